"""Build the installer for Windows, on Linux: one file that needs no network and no Python."""

import argparse
import shutil
import sys
import tempfile
from importlib.metadata import distributions
from pathlib import Path

from windows_python import (
    PACKAGES,
    PYTHON_VERSION,
    ROOT,
    add_packages,
    make_windows_python,
    program,
    run,
)

_HERE = Path(__file__).resolve().parent
_MOST_BYTES = 250_000_000
# The whole module path. With this file, Python ignores the registry, PYTHONPATH and the packages
# that the user installed for another Python.
_MODULE_PATH = r"""
    . DLLs Lib Lib\site-packages Lib\site-packages\win32 Lib\site-packages\win32\lib
    Lib\site-packages\pythonwin
"""


def build(output: Path, python: Path | None, quick: bool) -> Path:
    makensis = program("makensis")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if python is None:
            make_windows_python(scratch / "python")
        else:
            (scratch / "python").symlink_to(python.absolute())
        version = _add_ours(scratch / "ours", scratch / "python")
        options = [f"-DSTAGE={scratch}", f"-DVERSION={version}"]
        options += ["-DQUICK"] if quick else []
        run(makensis, "-V2", "-WX", "-INPUTCHARSET", "UTF8", *options, _HERE / "allsubsets.nsi")
        size = (scratch / "built.exe").stat().st_size
        if size > _MOST_BYTES:
            sys.exit(f"The installer has {size:,} bytes, and may have {_MOST_BYTES:,}.")
        output.mkdir(parents=True, exist_ok=True)
        return Path(shutil.move(scratch / "built.exe", output / f"allsubsets-{version}-setup.exe"))


def _add_ours(folder: Path, python: Path) -> str:
    """Write what the installer lays over the Python, and return our version."""
    packages = folder / PACKAGES
    add_packages(packages, "--no-deps", "--no-cache", ROOT)
    shutil.rmtree(packages / "bin")  # These and the next hold this machine's paths.
    for record in packages.glob("*.dist-info/direct_url.json"):
        record.unlink()
    # pywin32 finds these through a .pth file, which a fixed module path leaves unread.
    for dll in (python / PACKAGES).glob("pywin32_system32/*.dll"):
        shutil.copy(dll, folder)
    shutil.copy(_HERE / "stop_python.py", folder)
    texts = {
        f"python{PYTHON_VERSION.replace('.', '')}._pth": "\n".join(_MODULE_PATH.split()),
        "licences/allsubsets/LICENSE.txt": (ROOT / "LICENSE").read_text("utf-8"),
        **{f"commands/{file.name}": file.read_text("ascii") for file in _HERE.glob("commands/*")},
    }
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8", newline="\r\n")
    (ours,) = distributions(path=[str(packages)])
    return ours.version


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--python", type=Path, metavar="DIR", help="reuse what windows_python.py has made"
    )
    parser.add_argument("--quick", action="store_true", help="compress less; for tests")
    given = parser.parse_args()
    installer = build(given.output, given.python, given.quick)
    print(f"{installer} ({installer.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main()
