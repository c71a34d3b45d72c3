"""Run by the installer: end every other process of the Python in a folder, such as our server.

Windows cannot replace a program that is running. Usage: stop_python.py FOLDER
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

import pywintypes
import win32api
import win32con
import win32event
import win32process

_ACCESS = (
    win32con.PROCESS_QUERY_INFORMATION
    | win32con.PROCESS_VM_READ
    | win32con.PROCESS_TERMINATE
    | win32con.SYNCHRONIZE
)
_WAIT_MILLISECONDS = 10_000


def stop(folder: Path) -> None:
    for process_id in set(win32process.EnumProcesses()) - {os.getpid()}:
        with suppress(pywintypes.error, OSError):  # It is another user's, or it has ended.
            process = win32api.OpenProcess(_ACCESS, False, process_id)
            program = Path(win32process.GetModuleFileNameEx(process, 0))
            if program.stem.lower() in ("python", "pythonw") and program.parent.samefile(folder):
                win32api.TerminateProcess(process, 0)  # Status 0 lets its window close.
                win32event.WaitForSingleObject(process, _WAIT_MILLISECONDS)


if __name__ == "__main__":
    stop(Path(sys.argv[1]))
