"""The current user's folders that the add-ins write to. Nothing here creates them."""

from pathlib import Path

from platformdirs import user_data_path

# From macOS 27 there is no question: other apps' folders are closed until the user opens them.
ALLOW_ON_MAC = (
    "To allow it, open System Settings, Privacy & Security, Files & Folders, and under Terminal "
    "switch on Excel; or give Terminal Full Disk Access there."
)


def data_folder() -> Path:
    """Our own folder. Each add-in keeps to a subfolder of it: `desktop` or `web`."""
    return user_data_path("allsubsets", appauthor=False)


def mac_excel_container() -> Path:
    """The folder that Excel for Mac can read and write without asking."""
    return Path.home() / "Library" / "Containers" / "com.microsoft.Excel" / "Data"


def mac_has_excel() -> bool:
    """macOS makes the container when Excel first runs."""
    try:
        return mac_excel_container().is_dir()
    except PermissionError:
        return True


def is_there(path: Path) -> bool:
    """False also where the system does not let us look."""
    try:
        return path.exists()
    except PermissionError:
        return False
