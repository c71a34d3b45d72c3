"""Installing on Windows: the current user's certificate store and registry."""

import ctypes
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from allsubsets_excel.web.installation import SERVER_ARGUMENTS, der
from allsubsets_excel.web.manifest import ADDIN_ID

assert sys.platform == "win32"  # Also tells type checkers on other systems to stop here.

import winreg  # noqa: E402

_ADDINS = r"SOFTWARE\Microsoft\Office\16.0\Wef\Developer"
_AT_LOGIN = r"SOFTWARE\Microsoft\Windows\CurrentVersion\Run"
_LOGIN_NAME = "allsubsets"

# From wincrypt.h. These calls replace certutil, which many firms block.
_X509_ASN_ENCODING = 1
_CERT_STORE_ADD_USE_EXISTING = 2
_CERT_STORE_CTRL_COMMIT = 3
_CERT_FIND_EXISTING = 13 << 16

_crypt = ctypes.WinDLL("crypt32")
_Handle = ctypes.c_void_p
_crypt.CertOpenSystemStoreW.restype = _Handle
_crypt.CertCreateCertificateContext.restype = _Handle
_crypt.CertFindCertificateInStore.restype = _Handle


class Windows:
    def trust(self, authority: Path) -> None:
        with _roots_and(authority) as (store, ours):
            _crypt.CertAddCertificateContextToStore(store, ours, _CERT_STORE_ADD_USE_EXISTING, None)

    def distrust(self, authority: Path) -> None:
        with _roots_and(authority) as (store, ours):
            if found := _find(store, ours):
                _crypt.CertDeleteCertificateFromStore(found)  # This frees it too.
                _crypt.CertControlStore(store, 0, _CERT_STORE_CTRL_COMMIT, None)

    def trusts(self, authority: Path) -> bool:
        with _roots_and(authority) as (store, ours):
            found = _find(store, ours)
            _crypt.CertFreeCertificateContext(found)
            return bool(found)

    def sideload(self, manifest: Path) -> None:
        _write(_ADDINS, ADDIN_ID, str(manifest))

    def unload(self) -> None:
        _delete(_ADDINS, ADDIN_ID)

    def sideloaded(self) -> Path | None:
        path = _read(_ADDINS, ADDIN_ID)
        return Path(path) if path else None

    def start_at_login(self) -> None:
        windowless = Path(sys.executable).with_name("pythonw.exe")
        command = [str(windowless) if windowless.exists() else sys.executable, *SERVER_ARGUMENTS]
        _write(_AT_LOGIN, _LOGIN_NAME, subprocess.list2cmdline(command))
        nowhere = subprocess.DEVNULL
        subprocess.Popen(
            command,
            cwd=Path.home(),
            stdin=nowhere,
            stdout=nowhere,
            stderr=nowhere,
            creationflags=subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP,
        )

    def do_not_start_at_login(self) -> None:
        _delete(_AT_LOGIN, _LOGIN_NAME)

    def starts_at_login(self) -> bool:
        return _read(_AT_LOGIN, _LOGIN_NAME) is not None


@contextmanager
def _roots_and(certificate: Path) -> Iterator[tuple[_Handle, _Handle]]:
    """The user's store of trusted authorities, and the certificate as Windows holds one."""
    encoded = der(certificate)
    store = _Handle(_crypt.CertOpenSystemStoreW(None, "ROOT"))
    ours = _Handle(_crypt.CertCreateCertificateContext(_X509_ASN_ENCODING, encoded, len(encoded)))
    try:
        if not (store and ours):
            raise OSError("Windows did not open the certificate or its store")
        yield store, ours
    finally:
        _crypt.CertFreeCertificateContext(ours)
        _crypt.CertCloseStore(store, 0)


def _find(store: _Handle, certificate: _Handle) -> _Handle:
    query = (_X509_ASN_ENCODING, 0, _CERT_FIND_EXISTING, certificate)
    return _Handle(_crypt.CertFindCertificateInStore(store, *query, None))


def _write(key: str, name: str, value: str) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, key) as opened:
        winreg.SetValueEx(opened, name, 0, winreg.REG_SZ, value)


def _read(key: str, name: str) -> str | None:
    with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
        return str(winreg.QueryValueEx(opened, name)[0])
    return None


def _delete(key: str, name: str) -> None:
    with (
        suppress(FileNotFoundError),
        winreg.OpenKey(winreg.HKEY_CURRENT_USER, key, access=winreg.KEY_SET_VALUE) as opened,
    ):
        winreg.DeleteValue(opened, name)
