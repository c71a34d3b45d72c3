"""Where the desktop add-in and its files go, and which Python it starts."""

import os
import sys
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path

from allsubsets.errors import InputError
from allsubsets_excel.folders import data_folder, is_there, mac_excel_container

ADDIN_NAME = "allsubsets.xlam"

# -E ignores PYTHONPATH and the like; -P keeps the current folder off sys.path.
LAUNCH_ARGUMENTS = ("-E", "-P", "-m", "allsubsets_excel.desktop")


def system() -> str:
    return {"win32": "Windows", "darwin": "Mac"}.get(sys.platform, sys.platform)


def addin_file() -> Path:
    """An add-in in the spare folder stays there, since the user has told Excel that place."""
    spare = spare_folder() / ADDIN_NAME
    return spare if system() == "Mac" and is_there(spare) else startup_file()


def spare_folder() -> Path:
    """For the add-in and for results, where the system keeps us out of Excel's folders."""
    return Path.home() / "All-Subsets"


def startup_file() -> Path:
    """In the user's start-up folder, whose add-ins Excel loads and trusts."""
    if system() == "Windows":
        return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", ADDIN_NAME)
    office = Path.home() / "Library" / "Group Containers" / "UBF8T346G9.Office"
    return office / "User Content.localized" / "Startup.localized" / "Excel" / ADDIN_NAME


def script_file() -> Path:
    """On a Mac, in the one folder from which Excel runs AppleScript."""
    scripts = Path.home() / "Library" / "Application Scripts" / "com.microsoft.Excel"
    return scripts / "allsubsets.applescript"


def state_folder() -> Path:
    """For the lock, the log, the help page and Self-test's report."""
    return data_folder() / "desktop"


def exchange_folder() -> Path:
    """For workbooks that Excel is to open."""
    return (mac_excel_container() if system() == "Mac" else state_folder()) / "allsubsets workbooks"


@dataclass(frozen=True)
class Runtime:
    """The paths that are written into the add-in."""

    python: str
    launcher: str
    dll_folder: str
    xlwings: str  # Its version, which is part of its DLL's name.

    @property
    def command(self) -> str:
        """For Windows. No shell reads it."""
        return " ".join([f'"{self.python}"', *LAUNCH_ARGUMENTS])


def this_runtime() -> Runtime:
    xlwings = distribution("xlwings")
    python = sys.executable  # Not resolved: a link's place is what makes it a virtual environment.
    folders = [Path(sys.prefix)]
    if system() == "Windows":
        folders += [Path(str(f.locate())).parent for f in xlwings.files or () if f.suffix == ".dll"]
        windowless = Path(python).with_name("pythonw.exe")
        python = _in_code_page(str(windowless) if windowless.exists() else python)
    dll = f"xlwings64-{xlwings.version}.dll"
    dll_folder = next((folder for folder in folders if (folder / dll).exists()), folders[0])
    launcher = str(Path(__file__).with_name("__main__.py"))
    if system() == "Windows":
        launcher = _in_code_page(launcher)
    return Runtime(python, launcher, os.path.normpath(dll_folder), xlwings.version)


def _in_code_page(path: str) -> str:
    """VBA and xlwings' DLL pass paths in the system's code page, and the DLL expands "$("."""
    import win32api

    def survives(text: str) -> bool:
        return text.encode("mbcs", "replace").decode("mbcs") == text and "$(" not in text

    if survives(path):
        return path
    folder, name = os.path.split(path)
    short = os.path.join(win32api.GetShortPathName(folder), name)  # noqa: PTH118
    if not survives(short):
        raise InputError(
            f"Excel cannot start a program in '{folder}', because of the characters in that name. "
            "Install allsubsets in a folder with a plain name, such as C:\\allsubsets."
        )
    return short


def cancel_file() -> Path:
    """Cancel runs in a process of its own, and leaves this file for the run to find."""
    return state_folder() / "cancel"
