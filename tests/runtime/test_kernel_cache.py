import os
import subprocess
import sys
from pathlib import Path

import pytest

import allsubsets
from allsubsets.runtime import kernel_cache

KERNEL = "from allsubsets.runtime.jit import kernel\n"
FILES = {
    "__init__.py": "",
    "constants.py": "SCALE = 2\n",
    "inner/__init__.py": "from kernels.inner.value import OFFSET, value\n",
    "inner/value.py": f"{KERNEL}from ..constants import SCALE\nOFFSET = 0\n"
    "@kernel\ndef value(x): return SCALE * x\n",
    "outer.py": f"{KERNEL}from kernels.inner import OFFSET, value\n"
    "@kernel\ndef result(x): return value(x) + OFFSET\n",
}


@pytest.fixture
def run(tmp_path):
    """Gives a kernel's result in a new process, and whether its code came from the cache."""
    for name, text in FILES.items():
        (tmp_path / "kernels" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "kernels" / name).write_text(text)

    def run(argument=10, first=""):
        script = (
            f"{first}\nfrom kernels.outer import result\n"
            f"print(result({argument}), bool(result.stats.cache_hits))"
        )
        environment = os.environ | {"ALLSUBSETS_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", script]
        ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert (ran.returncode, ran.stderr) == (0, "")
        return ran.stdout.strip()

    return run


def test_a_constant_behind_a_packages_exports_reaches_the_compiled_code(run, tmp_path):
    assert run() == "20 False"
    (tmp_path / "kernels/constants.py").write_text("SCALE = 3\n")
    assert run() == "30 False"


def test_the_least_pivot_is_in_the_key_of_the_kernels_that_use_it():
    package = Path(allsubsets.__file__).parent
    found = kernel_cache._imported(package / "engine/glm/newton.py", package.parent, "allsubsets")
    assert package / "engine/constants.py" in found


def zeros_in_the_machine_code(content):
    start = len(content) // 8
    return content[:start] + bytes(200) + content[start + 200 :]


def test_a_damaged_cache_is_compiled_again_and_heals(run, tmp_path):
    run()
    for pattern, damage in [
        ("*.nbi", lambda content: content[: len(content) // 2]),
        ("*.nbc", lambda content: content[: len(content) // 2]),
        ("*.nb?", lambda content: b"garbage"),
        ("*.nbc", zeros_in_the_machine_code),
    ]:
        for path in (tmp_path / "cache").rglob(pattern):
            path.write_bytes(damage(path.read_bytes()))
        assert run() == "20 False"
    assert run() == "20 True"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_cache_that_cannot_be_saved_is_done_without(run, tmp_path):
    room_for_the_index = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (3000, 3000))"
    run()
    for index in (tmp_path / "cache").rglob("*.nbi"):
        index.unlink()
    assert run(0.25, room_for_the_index) == "0.5 False"
    # The new index now names the file that holds the code for whole numbers.
    assert list((tmp_path / "cache").rglob("*.nbi"))
    assert run(0.25) == "0.5 False"
