"""Running the Windows Python that .ci/wine prepares."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.support import ROOT, program


def wine_home():
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    home = Path(os.environ.get("ALLSUBSETS_WINE") or cache / "allsubsets-wine")
    if not (home / "ready").exists():
        pytest.skip("the Wine environment is absent: run .ci/wine")
    return home


def wine_environment(prefix=None):
    # Such as PYTHONPYCACHEPREFIX and NUMBA_CACHE_DIR name folders of this system.
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    return environment | {
        "WINEPREFIX": str(prefix or wine_home() / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree=;mshtml=;winedbg.exe=;winemenubuilder.exe=;ucrtbase=n,b",
        "LC_ALL": "C.UTF-8",
        "PYTHONIOENCODING": "utf-8",
    }


def wine(*arguments, cwd=ROOT, prefix=None):
    """The finished process, with its output as text."""
    return subprocess.run(
        [program("wine"), *map(str, arguments)],
        cwd=cwd,
        env=wine_environment(prefix),
        stdin=subprocess.PIPE,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=1200,
    )


def windows_python(*arguments, cwd=ROOT):
    return wine(wine_home() / "Pythön 3.11" / "python.exe", *arguments, cwd=cwd)
