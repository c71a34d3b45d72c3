"""Putting the desktop add-in in place for the current user, and taking it away."""

import shutil
import sys
from contextlib import suppress
from pathlib import Path

from allsubsets.errors import InputError
from allsubsets.frontend.workbooks import MAKE_ROOM, is_full
from allsubsets_excel.desktop import places
from allsubsets_excel.desktop.build import applescript, xlam_bytes
from allsubsets_excel.folders import ALLOW_ON_MAC, is_there


def is_supported() -> bool:
    return places.system() in ("Windows", "Mac")


def installed() -> bool:
    return is_supported() and is_there(places.addin_file())


def wanted_files() -> dict[Path, bytes]:
    """What an install by this Python writes. The add-in is last, so it never lacks its script."""
    runtime = places.this_runtime()
    script = {places.script_file(): applescript(runtime).encode("ascii")}
    return (script if places.system() == "Mac" else {}) | {places.addin_file(): xlam_bytes(runtime)}


def install() -> list[Path]:
    """Returns the files of the add-in."""
    if not is_supported():
        raise InputError(
            "Desktop Excel runs only on Windows and Mac. Here, use 'allsubsets-excel serve' "
            "for the page in a browser, or 'allsubsets-excel install --web' for Excel on the web."
        )
    if "WindowsApps" in Path(sys.base_prefix).parts:
        raise InputError(
            "This Python is the Microsoft Store's, whose files Windows hides from Excel. "
            "Install Python from python.org, and allsubsets into that."
        )
    return [_put(path, content) for path, content in wanted_files().items()]


def next_steps() -> str:
    """What the user does after installing. Excel loads only its start-up folder unasked."""
    steps = "Restart Excel, open the All-Subsets tab and click Self-test."
    if places.addin_file() == places.startup_file():
        return steps
    return (
        "macOS keeps this program out of Excel's start-up folder. Once, in Excel, choose Tools, "
        f"Excel Add-ins, Browse, and open this file:\n{places.addin_file()}\n{steps}"
    )


def uninstall() -> list[Path]:
    """Returns what was removed."""
    if not is_supported():
        return []
    ours = [places.addin_file(), places.exchange_folder(), places.state_folder()]
    if places.system() == "Mac":
        ours.insert(1, places.script_file())
    present = [path for path in ours if is_there(path)]
    for path in present:
        try:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        except OSError as error:
            raise _refused(path, error) from error
    for folder in (places.state_folder().parent, places.spare_folder()):
        with suppress(OSError):
            folder.rmdir()  # Only if nothing else is in it.
    return present


def _put(path: Path, content: bytes) -> Path:
    """Returns where the file went."""
    try:
        # If it is the same, leave it: Excel may be running, and holds the file.
        if not (path.is_file() and path.read_bytes() == content):
            path.parent.mkdir(parents=True, exist_ok=True)
            _replace(path, content)
    except OSError as error:
        is_closed = isinstance(error, PermissionError) and places.system() == "Mac"
        if is_closed and path == places.startup_file():
            return _put(places.spare_folder() / places.ADDIN_NAME, content)
        raise _refused(path, error) from error
    return path


def _replace(path: Path, content: bytes) -> None:
    """The draft is kept out of the start-up folder, where Excel opens every file."""
    draft = path.parent.with_name(f"{path.name}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _refused(path: Path, error: OSError) -> InputError:
    advice = "Quit Excel, then try again."
    if is_full(error):
        advice = MAKE_ROOM
    elif places.system() == "Mac" and isinstance(error, PermissionError):
        advice = f"macOS may be refusing. {ALLOW_ON_MAC}"
    return InputError(f"'{path}' cannot be changed: {error.strerror}. {advice}")
