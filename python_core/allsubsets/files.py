"""Writing output so that a file is either whole or as it was."""

import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from allsubsets.errors import InputError

# A cell that starts with this, in the first rows of column A, shows that we wrote the sheet.
SHEET_MARK = "Made by allsubsets"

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
            raise InputError(
                f"'{path}' is open in Excel. Close it, or choose another name. "
                f"If Excel is not running, delete the hidden file '{owner_file.name}' beside it."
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


def probe(folder: Path) -> None:
    """Raise OSError unless a file can be made in `folder`. Permission bits can mislead."""
    draft = _draft_in(folder)
    draft.touch(exist_ok=False)
    draft.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".allsubsets-{secrets.token_hex(6)}.tmp"


def _cannot_write(path: Path, error: OSError) -> InputError:
    if isinstance(error, PermissionError):
        return InputError(
            f"'{path}' cannot be written: it is open in Excel, or it or its folder is read-only. "
            "Close it, or choose another name."
        )
    return InputError(f"'{path}' cannot be written: {error.strerror}. {_RENAME}")


def is_marked(first_cells: Iterable[object]) -> bool:
    """Whether a sheet is ours, from the first few cells of its column A."""
    return any(isinstance(cell, str) and cell.startswith(SHEET_MARK) for cell in first_cells)
