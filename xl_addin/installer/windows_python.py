"""Making, on Linux, a Python for x64 Windows that has every dependency and its licence.

The installer packs it, and the tests run it under Wine. Usage: windows_python.py FOLDER
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.metadata import distributions
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PYTHON_VERSION = "3.11"
PACKAGES = Path("Lib", "site-packages")

# Tools for developers, Tk, and what conda lays out for Linux. Some hold this machine's paths.
_UNUSED = """
    bin conda-meta etc include lib libs Scripts Tools **/*.pdb DLLs/_tkinter.pyd
    Lib/ensurepip Lib/idlelib Lib/lib2to3 Lib/test Lib/tkinter Lib/turtledemo
    Library/include Library/lib
    Library/bin/*.exe Library/bin/*.pl Library/bin/t[ck]*
"""
_REMOVED_WITH_THOSE = ("packaging", "pip", "setuptools", "tk", "wheel")
_UNUSED_OF_PACKAGES = "bin matplotlib/tests numba/**/tests pandas/tests scipy/**/tests *.chm"
# These need a paid key, so they are not ours to pass on.
_XLWINGS_PRO = "xlwings/pro xlwings/xlwingslib*"
_LICENCE_WORDS = ("licen", "copying", "notice")


def make_windows_python(folder: Path) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch, "python")
        run(
            *(program("micromamba"), "create", "--yes", "--quiet", "--prefix", draft),
            *("--platform", "win-64", "--override-channels", "--channel", "conda-forge"),
            f"python={PYTHON_VERSION}",
        )
        bundled = list(_licences_from_conda(draft))
        _remove(draft, _UNUSED)
        packages = draft / PACKAGES
        add_packages(packages, "--only-binary", ":all:", "--requirements", ROOT / "pyproject.toml")
        # An ordinary install puts xlwings' DLLs beside python.exe.
        for dll in packages.glob("xlwings*.dll"):
            dll.rename(draft / dll.name)
        _remove(packages, f"{_UNUSED_OF_PACKAGES} {_XLWINGS_PRO}")
        bundled += _licences_from_wheels(draft)
        heading = "allsubsets comes with these. The folders beside this file hold their licences."
        lines = [heading, "", *sorted(bundled, key=str.casefold), ""]
        (draft / "licences" / "README.txt").write_text("\n".join(lines), "utf-8", newline="\r\n")
        draft.rename(folder)


def add_packages(target: Path, *arguments: str | Path) -> None:
    """With uv, since pip reads environment markers for the machine that it runs on."""
    run(
        *(program("uv"), "pip", "install", "--quiet", "--python", sys.executable),
        *("--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON_VERSION),
        *("--link-mode", "copy", "--target", target, *arguments),
    )
    (target / ".lock").unlink(missing_ok=True)


def program(name: str) -> str:
    found = shutil.which(name) or shutil.which(name, path=Path(sys.executable).parent)
    if found is None:
        sys.exit(f"{name} is not installed. See 'The installers' in docs/development.md.")
    return found


def run(*command: str | Path) -> None:
    if status := subprocess.run(command, stdout=sys.stderr, check=False).returncode:
        sys.exit(f"{Path(command[0]).name} failed with status {status}.")


def _remove(folder: Path, patterns: str) -> None:
    for pattern in patterns.split():
        for path in list(folder.glob(pattern)):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def _licences_from_conda(python: Path) -> Iterator[str]:
    """Copy them from conda's cache, and yield a line for each package."""
    for record in python.glob("conda-meta/*.json"):
        package = json.loads(record.read_text(encoding="utf-8"))
        if package["name"] in _REMOVED_WITH_THOSE:
            continue
        texts = Path(package["extracted_package_dir"], "info", "licenses")
        if texts.is_dir():  # SQLite is in the public domain, and has none.
            shutil.copytree(texts, python / "licences" / package["name"])
        yield f"{package['name']} {package['version']}: {package['license']}"


def _licences_from_wheels(python: Path) -> Iterator[str]:
    """Copy them out of the packages, and yield a line for each package."""
    for package in distributions(path=[str(python / PACKAGES)]):
        folder = python / "licences" / package.name
        folder.mkdir(exist_ok=True)
        texts = [
            source
            for file in package.files or ()
            if any(word in str(file).casefold() for word in _LICENCE_WORDS)
            and file.suffix != ".py"
            and (source := Path(str(file.locate()))).is_file()
        ]
        for number, text in enumerate(texts, 1):
            shutil.copyfile(text, folder / f"{number}-{text.name}")
        if not texts:  # Its description then names the licence.
            (folder / "METADATA.txt").write_text(package.read_text("METADATA") or "", "utf-8")
        yield f"{package.name} {package.version}"


if __name__ == "__main__":
    make_windows_python(Path(sys.argv[1]).absolute())
