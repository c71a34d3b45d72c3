"""The installer for Windows, in a Wine of its own that has no other Python.

The tests follow one installation through its life, in order.
"""

import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from importlib.metadata import distributions

import openpyxl
import pytest

from allsubsets import __version__
from tests.excel.wine import wine, wine_environment, wine_home
from tests.support import ROOT, SWISS, program, reference_case

FOLDER = r"C:\Mes programmes\Données"
ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\allsubsets"
EXCEL_KEY = r"HKLM\Software\Classes\Excel.Application\CLSID"
QUIETLY = ("--port=0", "--no-browser")
EXCELS_WINDOW = """
import sys, win32gui
kind = win32gui.WNDCLASS()
kind.lpszClassName, kind.lpfnWndProc = "XLMAIN", {}
assert win32gui.CreateWindow(win32gui.RegisterClass(kind), "Excel", 0, 0, 0, 9, 9, 0, 0, 0, None)
print("open", flush=True)
sys.stdin.read()
"""

pytestmark = pytest.mark.timeout(1800)


class Computer:
    def __init__(self, prefix, installer):
        self.prefix, self.installer = prefix, installer
        self.drive = prefix / "drive_c"
        self.folder = self.drive / "Mes programmes" / "Données"
        self.app = self.folder / "app"
        (self.user,) = (path.parent for path in self.drive.glob("users/*/AppData"))
        self.addin = self.user / "AppData/Roaming/Microsoft/Excel/XLSTART/allsubsets.xlam"
        self.menu = self.user / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/All-Subsets"

    def run(self, *arguments):
        return wine(*arguments, cwd=self.drive, prefix=self.prefix)

    def command(self, name, *arguments):
        return self.run("cmd", "/c", "call", rf"{FOLDER}\app\commands\{name}.cmd", *arguments)

    def install(self, *options):
        return self.run(self.installer, "/S", *options).returncode

    def uninstall(self):
        """From a copy, as the uninstaller makes itself, but waiting for it."""
        copy = shutil.copy(self.folder / "uninstall.exe", self.prefix)
        return self.run(copy, "/S", *f"_?={FOLDER}".split()).returncode

    def stop(self, how):
        subprocess.run([program("wineserver"), how], env=wine_environment(self.prefix), check=False)

    def files(self):
        return {path for path in self.drive.rglob("*") if path.is_file()}

    @contextmanager
    def running(self, *command):
        """A process, once it has printed a line."""
        with subprocess.Popen(
            [program("wine"), *command],
            cwd=self.drive,
            env=wine_environment(self.prefix),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        ) as process:
            try:
                assert process.stdout.readline()
                yield process
            finally:
                process.kill()

    def assert_healthy(self):
        said = self.command("open-doctor").stdout
        assert "ok     A formula answers through xlwings' DLL" in said, said
        assert "Every check passed" in said, said
        assert "any key" in said  # The window stays open.


@pytest.fixture(scope="module")
def computer(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("windows")
    program("makensis"), program("uv")
    build = [sys.executable, ROOT / "xl_addin/installer/build.py", "-o", scratch, "--quick"]
    subprocess.run([*build, "--python", wine_home() / "Pythön 3.11"], check=True)
    prefix = scratch / "prefix"
    shutil.copytree(wine_home() / "new-prefix", prefix, symlinks=True)
    computer = Computer(prefix, scratch / f"allsubsets-{__version__}-setup.exe")
    computer.run("reg", "add", EXCEL_KEY, "/d", "{00024500-0000-0000-C000-000000000046}", "/f")
    # With this driver, which Wine loads as it starts, there can be windows but no screen.
    computer.run("reg", "add", r"HKCU\Software\Wine\Drivers", "/v", "Graphics", "/d", "null", "/f")
    computer.stop("--wait")
    # What the user installed for another Python 3.11 must not be loaded.
    theirs = computer.user / "AppData/Roaming/Python/Python311/site-packages"
    theirs.mkdir(parents=True)
    (theirs / "numpy.py").write_text("raise SystemExit(1)", encoding="utf-8")
    computer.before = computer.files()
    # NSIS takes the folder unquoted, spaces and all.
    assert computer.install("/NOCOMPILE", *f"/D={FOLDER}".split()) == 0
    yield computer
    computer.stop("--kill")
    shutil.rmtree(scratch)


def test_it_is_in_excel_the_start_menu_and_installed_apps(computer):
    assert computer.addin.is_file()
    for name, target in [("in your browser", "open-page"), ("doctor", "open-doctor")]:
        shortcut = (computer.menu / f"All-Subsets {name}.lnk").read_bytes()
        assert f"{target}.cmd".encode() in shortcut
        assert (computer.app / "commands" / f"{target}.cmd").is_file()
    entry = computer.run("reg", "query", ENTRY).stdout
    assert f"DisplayVersion    REG_SZ    {__version__}" in entry
    assert "uninstall.exe" in entry


def test_it_has_the_licences_and_nothing_of_this_machine(computer):
    packages = computer.app / "Lib" / "site-packages"
    names = [package.name for package in distributions(path=[str(packages)])]
    assert {"allsubsets", "pywin32", "xlwings"} <= set(names)
    for name in [*names, "python", "openssl", "vc14_runtime"]:
        assert any((computer.app / "licences" / name).iterdir()), name
    assert not (packages / "xlwings" / "pro").exists()
    here = [str(ROOT).encode(), str(wine_home()).encode()]
    for path in computer.app.rglob("*"):
        if path.is_file() and path.stat().st_size < 1_000_000:
            content = path.read_bytes()
            assert not any(folder in content for folder in here), path


def test_doctor_passes_with_a_formula_through_the_dll(computer):
    computer.assert_healthy()


def test_an_analysis_gives_what_r_gives(computer):
    shutil.copy(SWISS, computer.drive)
    outputs = ["-o", "out.xlsx", "-o", "out.pptx", "-o", "out.docx"]
    done = computer.command(
        "allsubsets", "analyze", "swiss.csv", "--y", "Fertility", "--json", *outputs
    )
    assert done.returncode == 0, done.stderr
    found = {row["term"]: row["general"] for row in json.loads(done.stdout)["tables"]["importance"]}
    assert found == pytest.approx(reference_case("relaimpo_swiss")["expected"]["lmg"], abs=1e-9)
    assert "Summary" in openpyxl.load_workbook(computer.drive / "out.xlsx").sheetnames
    for name in ["swiss.csv", *outputs[1::2]]:
        (computer.drive / name).unlink()


def test_nothing_is_changed_while_excel_is_open(computer):
    before = computer.files()
    with computer.running(computer.app / "python.exe", "-c", EXCELS_WINDOW) as excel:
        assert (computer.install(), computer.uninstall()) == (3, 3)
        assert excel.poll() is None
    assert computer.files() == before


def test_a_failed_upgrade_leaves_the_old_version_working(computer):
    (computer.app / "of the old version").touch()
    addin = computer.addin.read_bytes()
    computer.addin.unlink()
    computer.addin.mkdir()  # The last step, writing the add-in, now fails.
    try:
        assert computer.install() == 2
    finally:
        computer.addin.rmdir()
        computer.addin.write_bytes(addin)
    assert {path.name for path in computer.folder.iterdir()} == {"app", "uninstall.exe"}
    assert (computer.app / "of the old version").exists()
    computer.assert_healthy()


def test_an_upgrade_stops_our_server_and_outlasts_a_compile_that_is_cut_off(computer):
    (computer.app / "of the old version").touch()
    computer.addin.write_bytes(b"of the old version")
    kernels = computer.user / "AppData/Local/allsubsets/Cache"
    before = set(kernels.rglob("*.nbc"))
    serve = (computer.app / "python.exe", "-m", "allsubsets_excel", "serve", *QUIETLY)
    with ThreadPoolExecutor() as aside, computer.running(*serve) as server:
        upgrade = aside.submit(computer.install)
        while not (wait([upgrade], 0.5).done or set(kernels.rglob("*.nbc")) > before):
            pass
        assert server.poll() is not None
        app = rf"{FOLDER}\app"
        computer.run(rf"{app}\python.exe", rf"{app}\stop_python.py", app)
        assert upgrade.result() == 0
    assert {path.name for path in computer.folder.iterdir()} == {"app", "uninstall.exe"}
    assert not (computer.app / "of the old version").exists()
    assert set(kernels.rglob("*.nbc")) > before
    computer.assert_healthy()


def test_uninstalling_leaves_the_users_files_and_no_others(computer):
    theirs = {computer.folder / "survey.xlsx", computer.addin.with_name("PERSONAL.XLSB")}
    for path in theirs:
        path.touch()
    with computer.running("cmd", "/c", "call", rf"{FOLDER}\app\commands\open-page.cmd", *QUIETLY):
        assert computer.uninstall() == 0
    # Every Python on a computer shares these two caches, so they are not ours to remove.
    caches = [computer.user / "AppData/Local/matplotlib", *computer.user.glob("**/Temp/gen_py")]
    left = {path for path in computer.files() if not any(map(path.is_relative_to, caches))}
    assert left == computer.before | theirs
    assert not computer.menu.exists()
    assert computer.run("reg", "query", ENTRY).returncode == 1
