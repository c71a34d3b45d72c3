"""Writing output so that a file is either whole or as it was."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from allsubsets.errors import InputError

# A cell that starts with this, in the first rows of column A, shows that we wrote the sheet.
SHEET_MARK = "Made by allsubsets"

MAKE_ROOM = "Free some space on the disk, then try again."
_RENAME = "Choose another name for the output."


def check_writable(path: Path, *, source: Path | None = None) -> None:
    """Refuse an output path that is bound to fail, or that is the input file `source`."""
    try:
        if path.is_dir():
            raise InputError(f"'{path}' is a folder. Give the name of a file to write.")
        if not path.parent.is_dir():
            raise InputError(f"The folder '{path.parent}' does not exist. Create it first.")
        if not path.exists():
            probe(path.parent)
            return
        if source is not None and source.exists() and path.samefile(source):
            raise InputError(f"'{path}' is the input file, which is never rewritten. {_RENAME}")
        # Excel for Mac takes no lock that would stop us; its owner file is the only sign.
        owner_file = path.with_name(f"~${path.name}")
        if os.path.lexists(owner_file):
            program = _program(path)
            raise InputError(
                f"'{path}' is open in {program}. Close it, or choose another name. "
                f"If {program} is not running, delete the hidden file '{owner_file.name}' "
                "beside it."
            )
        path.open("r+b").close()
    except OSError as error:
        raise _cannot_write(path, error) from error


def write_atomically(path: Path, content: bytes) -> None:
    """Write `content` beside `path`, then move it into place."""
    check_writable(path)
    target = path.resolve()  # A link stays a link.
    draft = _draft_in(target.parent)
    try:
        draft.write_bytes(content)
        with suppress(OSError):  # There may be no earlier file, or no modes on this drive.
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = "a file has that name" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"The folder '{folder}' cannot be made: {reason}. Choose another."
        ) from error


def probe(folder: Path) -> None:
    """Raise OSError unless a file can be made in `folder`. Permission bits can mislead."""
    draft = _draft_in(folder)
    draft.touch(exist_ok=False)
    draft.unlink()


def is_full(error: BaseException) -> bool:
    """Whether the disk, the user's quota or the limit on a file's size was reached."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _program(path: Path) -> str:
    return {".pptx": "PowerPoint", ".docx": "Word"}.get(path.suffix.lower(), "Excel")


def _draft_in(folder: Path) -> Path:
    return folder / f".allsubsets-{secrets.token_hex(6)}.tmp"


def _cannot_write(path: Path, error: OSError) -> InputError:
    if isinstance(error, PermissionError):
        return InputError(
            f"'{path}' cannot be written: it is open in {_program(path)}, or it or its folder is "
            "read-only. Close it, or choose another name."
        )
    advice = MAKE_ROOM if is_full(error) else _RENAME
    return InputError(f"'{path}' cannot be written: {error.strerror}. {advice}")


def is_marked(first_cells: Iterable[object]) -> bool:
    """Whether a sheet is ours, from the first few cells of its column A."""
    return any(isinstance(cell, str) and cell.startswith(SHEET_MARK) for cell in first_cells)
