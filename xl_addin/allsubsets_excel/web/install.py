"""Installing, checking and removing the Office.js add-in for the current user."""

import http.client
import secrets
import shutil
import socket
import ssl
from collections.abc import Callable
from contextlib import closing, suppress

from allsubsets.errors import InputError
from allsubsets_excel.checks import Check
from allsubsets_excel.folders import ALLOW_ON_MAC
from allsubsets_excel.web.certificate import AUTHORITY_NAME, days_left, make_certificates
from allsubsets_excel.web.installation import (
    AUTHORITY,
    CERTIFICATE,
    INSTALL_AGAIN,
    KEY,
    MANIFEST,
    SETTINGS,
    Settings,
    folder,
    read_settings,
    write_private,
    write_settings,
)
from allsubsets_excel.web.manifest import manifest
from allsubsets_excel.web.systems import Mac, System, current_system

Confirm = Callable[[str], bool]
Say = Callable[[str], None]

_RENEW_DAYS = 30
_ANSWER_SECONDS = 5
# Drawn at random, so that users of one machine do not collide; below the ports that systems lend.
_PORTS = range(20_000, 32_000)
_SERVE = "Run 'allsubsets-excel serve' before you open Excel, and leave its window open."
_HARMLESS = (
    "It can vouch for nothing now; to remove it, use certmgr.msc on Windows or Keychain Access "
    "on a Mac."
)


def installed() -> bool:
    return (folder() / SETTINGS).exists()


def install(confirm: Confirm, say: Say) -> None:
    """Installing again keeps the port, token and certificate while they are good."""
    try:
        _install(current_system(), confirm, say)
    except OSError as error:
        raise InputError(f"The web add-in could not be installed: {error}.") from error


def uninstall(say: Say) -> None:
    """A server that started at log-in stops by itself once its settings are gone."""
    system = current_system()
    try:
        if not (folder().exists() or (system and _is_registered(system))):
            return
        if system:
            system.do_not_start_at_login()
            if not (folder() / AUTHORITY).exists():
                say(f"The certificate '{AUTHORITY_NAME}' may still be trusted. {_HARMLESS}")
            _withdraw_trust(system, say)
            system.unload()  # Last, as macOS may refuse it.
        if folder().exists():
            shutil.rmtree(folder())
    except OSError as error:
        raise InputError(f"The web add-in could not be removed: {error}.") from error
    with suppress(OSError):  # It is not empty if the desktop add-in is installed.
        folder().parent.rmdir()
    say("Removed the web add-in. Excel on the web forgets it when you clear the browser's data.")


def checks() -> list[Check]:
    try:
        settings = read_settings()
    except InputError as error:
        return [Check("Web add-in", False, str(error))]
    if settings is None:
        return [
            Check("Web add-in", False, "not installed", "Run 'allsubsets-excel install --web'.")
        ]
    days = _certificate_days()
    lasts = f"valid for {days} more days" if days > 0 else "missing, damaged or expired"
    found = [Check("Certificate for localhost", days > _RENEW_DAYS, lasts, INSTALL_AGAIN)]
    system = current_system()
    if system:
        trusted = days > 0 and system.trusts(folder() / AUTHORITY)
        found.append(Check("Certificate trusted", trusted, "", INSTALL_AGAIN))
    path = system.sideloaded() if system else folder() / MANIFEST
    current = bool(path and path.exists() and path.read_bytes() == manifest(settings).encode())
    detail = str(path) if current else "missing or out of date"
    found.append(Check("Manifest", current, detail, INSTALL_AGAIN))
    return [*found, _server_check(settings)]


def _install(system: System | None, confirm: Confirm, say: Say) -> None:
    settings = _settings_to_keep() or Settings(_free_port(), secrets.token_urlsafe(32))
    if _certificate_days() <= _RENEW_DAYS:
        if system:
            _withdraw_trust(system, say)
        made = make_certificates()
        for name, pem in ((AUTHORITY, made.authority), (CERTIFICATE, made.server), (KEY, made.key)):
            write_private(folder() / name, pem)
        say("Made a certificate for localhost. The key that signed it was not kept.")
    write_private(folder() / MANIFEST, manifest(settings).encode())
    write_settings(settings)
    if system:
        _ask_for_trust(system, confirm, say)
        _sideload(system, say)
    else:
        say(f"In your browser's settings, import {folder() / AUTHORITY} as a trusted authority.")
    if system and confirm("Start the server now and whenever you log in?"):
        system.start_at_login()
        say("The server now runs in the background, and will after each log-in.")
    else:
        if system:
            system.do_not_start_at_login()
        say(f"{_SERVE} If it is running now, stop it and start it again.")
    say(
        "For Excel on the web:\n"
        "  1. Open a workbook in a browser on this computer.\n"
        "  2. Choose Home > Add-ins > More Add-ins > My Add-ins > Upload My Add-in.\n"
        f"  3. Choose {folder() / MANIFEST}\n"
        "     It holds your key to the server, so do not pass it on.\n"
        "  4. If the browser asks about access to your local network or device, allow it."
    )


def _ask_for_trust(system: System, confirm: Confirm, say: Say) -> None:
    authority = folder() / AUTHORITY
    question = (
        "Excel loads add-ins only from a server that this computer trusts. "
        "Trust the certificate, for your account only? The system may ask you too."
    )
    if not system.trusts(authority) and confirm(question):
        system.trust(authority)
    if not system.trusts(authority):
        say(
            "The certificate is not trusted, so Excel will not load the add-in. Install again to "
            "trust it. The page that 'allsubsets-excel serve' opens works without it."
        )


def _sideload(system: System, say: Say) -> None:
    try:
        system.sideload(folder() / MANIFEST)
    except PermissionError:
        if not isinstance(system, Mac):
            raise
        say(
            "macOS keeps this program out of Excel's folder, so Excel for Mac will not show the "
            f"add-in. {ALLOW_ON_MAC} Then install again."
        )
        return
    if system.sideloaded():
        say("Restart Excel, then choose Home > Add-ins, and All-Subsets under Developer Add-ins.")
    else:
        say("Excel has not run on this computer. If you have it, open it once and install again.")


def _withdraw_trust(system: System, say: Say) -> None:
    authority = folder() / AUTHORITY
    with suppress(FileNotFoundError, ValueError):  # A missing or damaged file names nothing.
        system.distrust(authority)
        if system.trusts(authority):
            say(f"The certificate '{AUTHORITY_NAME}' is still trusted. {_HARMLESS}")


def _is_registered(system: System) -> bool:
    """Registrations outlast our folder if that is deleted by hand."""
    return system.starts_at_login() or system.sideloaded() is not None


def _certificate_days() -> int:
    """How long the server can go on using its certificate; 0 if it cannot."""
    try:
        server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        server.load_cert_chain(folder() / CERTIFICATE, folder() / KEY)
        return min(days_left((folder() / name).read_bytes()) for name in (AUTHORITY, CERTIFICATE))
    except (OSError, ValueError):
        return 0


def _settings_to_keep() -> Settings | None:
    with suppress(InputError):
        settings = read_settings()
        if settings and (_is_free(settings.port) or _server_check(settings).ok):
            return settings
    return None


def _free_port() -> int:
    for port in secrets.SystemRandom().sample(_PORTS, 50):
        if _is_free(port):
            return port
    raise InputError("No port could be opened on this computer. A firewall may be blocking Python.")


def _is_free(port: int) -> bool:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return False
    return True


def _server_check(settings: Settings) -> Check:
    """The token is sent only once the server has shown our certificate."""
    name, address = "Server", f"https://localhost:{settings.port}"
    if _is_free(settings.port):
        return Check(name, False, "not running", _SERVE)
    with suppress(OSError, http.client.HTTPException):
        ours = ssl.create_default_context(cafile=folder() / AUTHORITY)
        connection = http.client.HTTPSConnection(
            "127.0.0.1", settings.port, timeout=_ANSWER_SECONDS, context=ours
        )
        with closing(connection):
            token = {"Authorization": f"Bearer {settings.token}"}
            connection.request("GET", "/api/alive", headers=token)
            if connection.getresponse().status == 204:
                return Check(name, True, address)
    detail = f"another program, or a server from before the last install, is at {address}"
    return Check(name, False, detail, f"Close it. Or, to use another port: {INSTALL_AGAIN}")
