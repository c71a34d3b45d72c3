"""Reference cases, and finding the files and programs that some tests need."""

import errno
import json
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
REFERENCE = ROOT / "tests" / "reference"
STUDIES = ROOT / "python_core" / "allsubsets" / "examples"  # They ship, so their data is there.
INPUTS = REFERENCE / "inputs"
SWISS = REFERENCE / "data" / "swiss.csv"


def reference_case(name):
    """What an R package gives, as tests/reference/README.md describes; "data" is the CSV's path."""
    case = json.loads((REFERENCE / "peers" / f"{name}.json").read_text(encoding="utf-8"))
    if case["data"]:
        case["data"] = REFERENCE / case["data"]
    return case


def shared(*parts):
    """A path in ../shared, which holds what may not be redistributed; skips the test if absent."""
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"../shared/{'/'.join(parts)} is absent")
    return path


def program(*names):
    """The path of the first of these programs that is installed; skips the test if none is."""
    for name in names:
        if found := shutil.which(name):
            return found
    pytest.skip(f"{names[0]} is not installed")


def close_folders(monkeypatch, *folders):
    """As macOS closes other apps' containers: nothing inside can be seen, made or removed."""

    def refusing(method):
        def guarded(path, *arguments, **options):
            if any(path.is_relative_to(folder) for folder in folders):
                raise PermissionError(errno.EPERM, "Operation not permitted", str(path))
            return method(path, *arguments, **options)

        return guarded

    for name in ("stat", "open", "mkdir", "touch", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
