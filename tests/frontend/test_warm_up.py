"""The installers compile through `warm_up`, so that no user's run has to."""

import subprocess
import sys

# In a new process, where no other test has loaded a kernel. One that a kernel calls comes with it.
IDLE_KERNELS = """
import importlib, pkgutil
from numba.core.dispatcher import Dispatcher
from allsubsets import engine
from allsubsets.frontend.results import warm_up

warm_up(lambda progress: None)
modules = pkgutil.walk_packages(engine.__path__, "allsubsets.engine.")
found = [value for each in modules for value in vars(importlib.import_module(each.name)).values()]
kernels = {value for value in found if isinstance(value, Dispatcher)}
functions = [kernel.py_func for kernel in kernels]
called = {id(f.__globals__.get(name)) for f in functions for name in f.__code__.co_names}
outer = [kernel for kernel in kernels if "no_cpython_wrapper" not in kernel.targetoptions]
entries = [kernel for kernel in outer if id(kernel) not in called]
print(len(entries), *(kernel.__name__ for kernel in entries if not kernel.overloads))
"""


def test_warming_up_reaches_every_kernel():
    count, *idle = subprocess.check_output([sys.executable, "-c", IDLE_KERNELS], text=True).split()
    assert int(count) > 10
    assert idle == []
