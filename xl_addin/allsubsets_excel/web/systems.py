"""What installing does outside our own folder. It is all per user: no administrator is needed."""

import plistlib
import subprocess
import sys
from hashlib import sha1
from pathlib import Path
from typing import Protocol

from allsubsets_excel.folders import is_there, mac_excel_container, mac_has_excel
from allsubsets_excel.web import installation
from allsubsets_excel.web.installation import SERVER_ARGUMENTS, der


class System(Protocol):
    """`trust` and `distrust` may show the system's own question; `trusts` tells the answer."""

    def trust(self, authority: Path) -> None: ...
    def distrust(self, authority: Path) -> None: ...
    def trusts(self, authority: Path) -> bool: ...

    def sideload(self, manifest: Path) -> None: ...
    def unload(self) -> None: ...
    def sideloaded(self) -> Path | None:
        """The manifest that Excel will read."""

    def start_at_login(self) -> None:
        """Start the server now, too."""

    def do_not_start_at_login(self) -> None: ...
    def starts_at_login(self) -> bool: ...


def current_system() -> System | None:
    """None where there is no Excel to install into."""
    if sys.platform == "win32":
        from allsubsets_excel.web.windows import Windows

        return Windows()
    return Mac() if sys.platform == "darwin" else None


class Mac:
    _LABEL = "allsubsets.server"

    def __init__(self) -> None:
        self._agent = Path.home() / "Library" / "LaunchAgents" / f"{self._LABEL}.plist"
        self._keychain = Path.home() / "Library" / "Keychains" / "login.keychain-db"
        self._manifest = mac_excel_container() / "Documents" / "wef" / installation.MANIFEST

    def trust(self, authority: Path) -> None:
        for_tls = ("-r", "trustRoot", "-p", "ssl")
        _succeeds("security", "add-trusted-cert", *for_tls, "-k", self._keychain, authority)

    def distrust(self, authority: Path) -> None:
        fingerprint = sha1(der(authority), usedforsecurity=False).hexdigest().upper()
        _succeeds("security", "delete-certificate", "-t", "-Z", fingerprint, self._keychain)

    def trusts(self, authority: Path) -> bool:
        server = authority.with_name(installation.CERTIFICATE)
        return _succeeds("security", "verify-cert", "-c", server, "-p", "ssl", "-s", "localhost")

    def sideload(self, manifest: Path) -> None:
        if mac_has_excel():
            installation.write_private(self._manifest, manifest.read_bytes())

    def unload(self) -> None:
        if self.sideloaded():
            self._manifest.unlink()

    def sideloaded(self) -> Path | None:
        return self._manifest if is_there(self._manifest) else None

    def start_at_login(self) -> None:
        self.do_not_start_at_login()
        agent = {
            "Label": self._LABEL,
            "ProgramArguments": [sys.executable, *SERVER_ARGUMENTS],
            "RunAtLoad": True,
            "ProcessType": "Interactive",  # Or launchd would throttle the analyses.
        }
        installation.write_private(self._agent, plistlib.dumps(agent))
        _succeeds("launchctl", "load", self._agent)

    def do_not_start_at_login(self) -> None:
        if self._agent.exists():
            _succeeds("launchctl", "unload", self._agent)
            self._agent.unlink()

    def starts_at_login(self) -> bool:
        return self._agent.is_file()


def _succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, capture_output=True, check=False).returncode == 0
