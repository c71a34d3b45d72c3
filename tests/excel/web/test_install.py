import os
import plistlib
import shutil
import socket
import ssl
import stat
import threading
from datetime import timedelta

import httpx
import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import load_pem_private_key
from cryptography.x509.verification import PolicyBuilder, Store

from allsubsets.errors import InputError
from allsubsets_excel.web import certificate, install, installation, server, systems
from allsubsets_excel.web.installation import AUTHORITY, CERTIFICATE, KEY, MANIFEST, SETTINGS
from tests.excel.web.support import PATIENCE, until
from tests.support import close_folders

pytestmark = pytest.mark.slow


def stored(name):
    return (installation.folder() / name).read_bytes()


def failures():
    return [check.name for check in install.checks() if not check.ok]


def run_install(*answers):
    said, asked = [], []

    def confirm(question):
        asked.append(question)
        return answers[len(asked) - 1]

    install.install(confirm, said.append)
    assert len(asked) == len(answers)
    return "\n".join(said)


@pytest.fixture
def mac(tmp_path, monkeypatch):
    """The Mac's steps on a home folder of our own, with `security` and `launchctl` imitated."""
    home = tmp_path / "home"
    (home / "Library/Containers/com.microsoft.Excel/Data").mkdir(parents=True)
    monkeypatch.setattr(systems.Path, "home", lambda: home)
    commands, trusted = [], set()

    def succeeds(*command):
        commands.append([str(word) for word in command])
        authority = x509.load_pem_x509_certificate(stored(AUTHORITY))
        fingerprint = authority.fingerprint(certificate.hashes.SHA1()).hex().upper()
        if command[1] == "add-trusted-cert":
            trusted.add(fingerprint)
        elif command[1] == "delete-certificate":
            trusted.discard(command[command.index("-Z") + 1])
        return command[1] != "verify-cert" or fingerprint in trusted

    monkeypatch.setattr(systems, "_succeeds", succeeds)
    monkeypatch.setattr(install, "current_system", systems.Mac)
    return home, commands, trusted


def test_the_certificate_is_for_localhost_and_no_kept_key_can_sign_another(settings):
    authority, own = (x509.load_pem_x509_certificate(stored(n)) for n in (AUTHORITY, CERTIFICATE))
    policy = PolicyBuilder().store(Store([authority]))
    assert policy.build_server_verifier(x509.DNSName("localhost")).verify(own, [])
    with pytest.raises(x509.verification.VerificationError):
        policy.build_server_verifier(x509.DNSName("site.invalid")).verify(own, [])
    keys = [
        path.name for path in installation.folder().iterdir() if b"PRIVATE" in path.read_bytes()
    ]
    assert keys == [KEY] and stored(KEY).count(b"BEGIN") == 1
    assert load_pem_private_key(stored(KEY), None).public_key() == own.public_key()
    assert own.public_key() != authority.public_key()
    assert not own.extensions.get_extension_for_class(x509.BasicConstraints).value.ca
    assert not own.extensions.get_extension_for_class(x509.KeyUsage).value.key_cert_sign
    assert own.not_valid_after_utc - own.not_valid_before_utc <= timedelta(days=825)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")
def test_other_users_cannot_read_the_token_or_the_key(settings):
    for path in (installation.folder(), *installation.folder().iterdir()):
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0, path


def test_a_client_that_trusts_only_our_authority_reaches_the_server(addin_server, settings):
    trust = ssl.create_default_context(cafile=installation.folder() / AUTHORITY)
    trust.verify_flags |= ssl.VERIFY_X509_STRICT
    with httpx.Client(verify=trust, trust_env=False, timeout=PATIENCE) as excel:
        address = f"https://localhost:{settings.port}/api/alive"
        assert excel.get(address).status_code == 401
        assert excel.get(address, headers={"Authorization": f"Bearer {settings.token}"}).is_success
    assert failures() == []


def test_doctor_names_each_broken_link(settings):
    assert failures() == ["Server"]
    with socket.create_server(("127.0.0.1", settings.port)) as squatter:
        threading.Thread(target=lambda: squatter.accept()[0].close()).start()
        assert "another program" in install.checks()[-1].detail
    (installation.folder() / KEY).write_text("damaged")
    (installation.folder() / MANIFEST).unlink()
    assert failures() == ["Certificate for localhost", "Manifest", "Server"]
    (installation.folder() / SETTINGS).write_text("{")
    assert "damaged" in install.checks()[0].detail
    run_install()
    assert failures() == ["Server"]


def test_installing_again_keeps_the_manifest_and_the_certificate(addin_server):
    before = stored(MANIFEST), stored(AUTHORITY)
    said = run_install()
    assert (stored(MANIFEST), stored(AUTHORITY)) == before
    assert "Upload My Add-in" in said and str(installation.folder() / MANIFEST) in said


def test_installing_again_leaves_a_port_that_another_program_took(settings):
    with socket.create_server(("127.0.0.1", settings.port)) as squatter:
        threading.Thread(target=lambda: squatter.accept()[0].close()).start()
        run_install()
    moved = installation.read_settings()
    assert moved.port != settings.port and moved.token != settings.token


def test_on_a_mac_it_installs_for_the_user_and_uninstalls_all_of_it(mac):
    home, commands, trusted = mac
    before = {path for path in home.rglob("*") if path.is_file()}
    run_install(True, True)
    assert install.installed() and len(trusted) == 1 and failures() == ["Server"]
    wef = home / "Library/Containers/com.microsoft.Excel/Data/Documents/wef"
    assert (wef / MANIFEST).read_bytes() == stored(MANIFEST)
    (agent,) = (home / "Library/LaunchAgents").iterdir()
    assert plistlib.loads(agent.read_bytes())["ProgramArguments"][-1] == "allsubsets_excel.web"
    assert ["launchctl", "load", str(agent)] in commands
    # Either would take an administrator.
    assert not any("sudo" in command or "-d" in command for command in commands)
    install.uninstall(lambda line: None)
    assert not install.installed() and not installation.folder().parent.exists() and not trusted
    assert {path for path in home.rglob("*") if path.is_file()} == before


def test_uninstall_finds_the_rest_after_the_folder_was_deleted_by_hand(mac, monkeypatch):
    home, _, _ = mac
    run_install(True, True)
    shutil.rmtree(installation.folder())
    monkeypatch.setattr(systems, "_succeeds", lambda *command: True)
    said = []
    install.uninstall(said.append)
    assert [path for path in home.rglob("*") if path.is_file()] == []
    assert certificate.AUTHORITY_NAME in said[0]
    said.clear()
    install.uninstall(said.append)
    assert said == []


def test_trust_is_withdrawn_even_if_excels_folder_is_closed_to_us(mac, monkeypatch):
    _, _, trusted = mac
    run_install(True, True)

    def refuse(system):
        raise PermissionError("Operation not permitted")

    monkeypatch.setattr(systems.Mac, "unload", refuse)
    with pytest.raises(InputError, match="could not be removed"):
        install.uninstall(lambda line: None)
    assert not trusted and install.installed()


def test_a_mac_that_closes_excels_folder_names_the_setting_and_goes_on(mac, monkeypatch):
    home, _, trusted = mac
    close_folders(monkeypatch, home / "Library/Containers")
    said = run_install(True, False)
    assert "Privacy & Security, Files & Folders" in said and "Upload My Add-in" in said
    assert failures() == ["Manifest", "Server"]
    install.uninstall(lambda line: None)
    assert not trusted and not install.installed()


def test_nothing_is_trusted_or_started_without_a_yes(mac):
    home, _, trusted = mac
    assert "not trusted" in run_install(False, False)
    assert not trusted and not (home / "Library/LaunchAgents").exists()
    assert failures() == ["Certificate trusted", "Server"]


def test_a_certificate_near_its_end_is_replaced_and_the_old_one_distrusted(mac, monkeypatch):
    _, _, trusted = mac
    with monkeypatch.context() as earlier:
        earlier.setattr(certificate, "_LIFETIME", timedelta(days=10))
        run_install(True, False)
    old = set(trusted)
    assert "Certificate for localhost" in failures()
    run_install(True, False)
    assert len(trusted) == 1 and trusted != old and failures() == ["Server"]


def test_a_folder_that_cannot_be_written_is_a_plain_message():
    installation.folder().parent.mkdir(parents=True)
    installation.folder().write_text("a file in the way")
    with pytest.raises(InputError, match="could not be installed"):
        run_install()


def test_the_background_server_stops_when_the_addin_is_removed(settings, monkeypatch):
    monkeypatch.setattr(server, "_WATCH_SECONDS", 0.05)
    background = threading.Thread(target=server.serve_in_background, daemon=True)
    background.start()
    until(lambda: failures() == [])
    install.uninstall(lambda line: None)
    background.join(PATIENCE)
    assert not background.is_alive()
    socket.create_server(("127.0.0.1", settings.port)).close()
