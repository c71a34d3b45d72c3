"""The files of an installed add-in, all in one folder that only its user can read."""

import json
import ssl
from dataclasses import asdict, dataclass
from pathlib import Path

from allsubsets.errors import InputError
from allsubsets_excel.folders import data_folder

FORMAT_VERSION = 1
INSTALL_AGAIN = "Run 'allsubsets-excel install --web' again."

AUTHORITY, CERTIFICATE, KEY = "authority.crt", "localhost.crt", "localhost.key"
MANIFEST, SETTINGS = "allsubsets-manifest.xml", "settings.json"


@dataclass(frozen=True)
class Settings:
    """What the manifest promises Excel, and so what the server must keep to."""

    port: int
    token: str


def folder() -> Path:
    return data_folder() / "web"


def read_settings() -> Settings | None:
    """None if the add-in is not installed."""
    path = folder() / SETTINGS
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format"] == FORMAT_VERSION:
            return Settings(int(stored["port"]), str(stored["token"]))
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise InputError(f"'{path}' is damaged, or from another version. {INSTALL_AGAIN}")


def write_settings(settings: Settings) -> None:
    stored = {"format": FORMAT_VERSION, **asdict(settings)}
    write_private(folder() / SETTINGS, json.dumps(stored).encode())


def write_private(path: Path, content: bytes) -> None:
    """On Windows the modes do nothing, but a user's profile is closed to other users."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch(mode=0o600)
    path.chmod(0o600)
    path.write_bytes(content)


# -P keeps the working folder off the module path.
SERVER_ARGUMENTS = ("-P", "-m", "allsubsets_excel.web")


def der(certificate: Path) -> bytes:
    return ssl.PEM_cert_to_DER_cert(certificate.read_text(encoding="ascii"))
