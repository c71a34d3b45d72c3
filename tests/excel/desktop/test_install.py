"""The command on a pretended Mac, and on Linux. test_wine.py has Windows."""

import os
import subprocess
import sys

import pytest

from allsubsets_excel import cli
from allsubsets_excel.desktop import build, doctor, places
from tests.support import close_folders

STARTUP = (
    "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
)
SCRIPT = "Library/Application Scripts/com.microsoft.Excel/allsubsets.applescript"


@pytest.fixture
def warmed(monkeypatch):
    calls = []
    monkeypatch.setattr("allsubsets.frontend.results.warm_up", calls.append)
    return calls


@pytest.fixture
def mac(home, monkeypatch, warmed):
    monkeypatch.setattr(places, "system", lambda: "Mac")
    (home / "Library/Containers/com.microsoft.Excel/Data").mkdir(parents=True)
    (home / STARTUP).mkdir(parents=True)
    (home / STARTUP / "Another.xlam").write_bytes(b"theirs")


def files(home):
    return {path.relative_to(home).as_posix() for path in home.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_install_doctor_and_uninstall_on_a_mac(mac, home, warmed, capsys):
    before = files(home)
    assert cli.main(["install"]) == 0
    assert files(home) - before == {f"{STARTUP}/allsubsets.xlam", SCRIPT}
    assert (home / SCRIPT).read_text(encoding="ascii") == build.applescript(places.this_runtime())
    assert len(warmed) == 1
    assert cli.main(["doctor"]) == 0
    assert "Every check passed" in capsys.readouterr().out

    places.exchange_folder().mkdir()
    (places.exchange_folder() / "results.xlsx").touch()
    assert cli.main(["uninstall"]) == 0
    assert files(home) == before
    assert cli.main(["uninstall"]) == 0
    assert capsys.readouterr().out.endswith("No add-in is installed.\n")


def test_doctor_names_each_broken_link_and_its_remedy(mac, home, capsys, monkeypatch):
    cli.main(["install"])
    (home / SCRIPT).unlink()
    monkeypatch.setattr(sys, "executable", "/moved/python")
    assert cli.main(["doctor"]) == 1
    said = capsys.readouterr().out
    assert "FAILED The script that starts Python is in place" in said
    assert "FAILED The add-in is up to date" in said
    assert "FAILED Python starts" in said
    assert "run 'allsubsets-excel install'" in said


def test_a_folder_that_cannot_be_written_gets_a_message(mac, home, capsys):
    (home / "Library/Application Scripts").touch()
    assert cli.main(["install"]) == 2
    assert "cannot be changed" in capsys.readouterr().err
    assert not places.addin_file().exists()


@pytest.mark.slow
def test_a_mac_that_closes_excels_folders_gets_the_addin_elsewhere(mac, home, capsys, monkeypatch):
    before = files(home)
    with monkeypatch.context() as patch:
        close_folders(patch, home / "Library/Group Containers", home / "Library/Containers")
        assert cli.main(["install"]) == 0
        spare = home / "All-Subsets" / "allsubsets.xlam"
        assert f"Browse, and open this file:\n{spare}\nRestart Excel" in capsys.readouterr().out
        assert spare.read_bytes() == build.xlam_bytes(places.this_runtime())
        assert cli.main(["doctor"]) == 0
        assert cli.main(["uninstall"]) == 0
    assert files(home) == before


def test_a_refusal_by_macos_names_the_setting(mac, home, capsys, monkeypatch):
    close_folders(monkeypatch, home / "Library/Application Scripts")
    assert cli.main(["install"]) == 2
    assert "Privacy & Security, Files & Folders" in capsys.readouterr().err


def test_compiling_can_be_left_for_later(mac, warmed):
    assert (cli.main(["install", "--no-compile"]), len(warmed)) == (0, 0)
    assert (cli.main(["compile"]), len(warmed)) == (0, 1)


def test_doctor_does_not_blame_antivirus_for_a_python_for_arm(monkeypatch):
    monkeypatch.setattr(doctor.sysconfig, "get_platform", lambda: "win-arm64")
    (check,) = doctor._formulas(places.this_runtime())
    assert not check.ok and "x64" in check.remedy
    assert "antivirus" not in str(check).casefold()


def test_linux_is_pointed_to_the_page(home, capsys, monkeypatch):
    monkeypatch.setattr(places, "system", lambda: "linux")
    assert cli.main(["install"]) == 2
    assert "allsubsets-excel serve" in capsys.readouterr().err
    assert cli.main(["doctor"]) == 1
    assert files(home) == set()


def test_build_works_anywhere(tmp_path, capsys):
    assert cli.main(["build", "-o", str(tmp_path / "mine.xlam")]) == 0
    assert (tmp_path / "mine.xlam").read_bytes() == build.xlam_bytes(places.this_runtime())
    assert cli.main(["build", "-o", str(tmp_path / "mine.xlsx")]) == 2
    assert "ends in .xlam" in capsys.readouterr().err


def test_serve_passes_its_options(monkeypatch):
    calls = []
    monkeypatch.setattr("allsubsets_excel.web.server.serve", lambda *given: calls.append(given))
    cli.main(["serve"])
    cli.main(["serve", "--port", "8123", "--no-browser"])
    assert calls == [(None, True), (8123, False)]


def test_files_beside_a_workbook_are_not_run(tmp_path):
    """Excel starts Python in its own current folder, which may be the workbook's."""
    sign = tmp_path / "ran"
    for module in ("allsubsets_excel", "numpy", "sitecustomize", "webbrowser"):
        (tmp_path / f"{module}.py").write_text(f"open({str(sign)!r}, 'w')", encoding="utf-8")
    done = subprocess.run(
        [sys.executable, *places.LAUNCH_ARGUMENTS, "check"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": "."},
        capture_output=True,
    )
    assert (done.returncode, sign.exists()) == (0, False), done.stderr
    subprocess.run(
        [sys.executable, *places.LAUNCH_ARGUMENTS[2:], "check"], cwd=tmp_path, capture_output=True
    )
    assert sign.exists()
