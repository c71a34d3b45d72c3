"""Full disks, closed pipes, an early Ctrl-C, and names that a shell or a workbook would change."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

from allsubsets import analyze
from allsubsets.data.load import sheet_rows
from tests.cli.running import COMMAND, simulated

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX's pipes, limits or shells")
PACKAGES = ["allsubsets", "allsubsets_excel"]
LOOKS_ESCAPED = ["_x0041_", "_x005F_x0042_", "ax005F_b"]


def python(*arguments, **details):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, **details)


def as_command(package, first):
    """A script that runs the package's command as its launcher does, after `first`."""
    return f"import sys\n{first}\nfrom {package}.cli import main\nsys.exit(main())"


@posix
@pytest.mark.parametrize(
    ("package", "arguments"),
    [
        ("allsubsets", ["setup", "a.csv"]),
        ("allsubsets", ["setup", "a.xlsx"]),
        ("allsubsets", ["example", "."]),
        ("allsubsets_excel", ["build", "-o", "a.xlam"]),
    ],
)
def test_no_room_to_write_is_one_line_and_leaves_nothing(tmp_path, package, arguments):
    simulated(rows=300).to_csv(tmp_path / "a.csv", index=False)
    simulated(rows=300).to_excel(tmp_path / "a.xlsx", index=False)
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    ran = python("-B", "-c", as_command(package, limit), *arguments, cwd=tmp_path)
    # Progress and a first run's notice may come before it.
    assert ran.stderr.splitlines()[-1].endswith("Free some space on the disk, then try again.")
    assert (ran.returncode, ran.stderr.count("Error"), "Traceback" in ran.stderr) == (2, 1, False)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "a.xlsx"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("buffering", [[], ["-u"]])
@pytest.mark.parametrize(
    "arguments", [["allsubsets", "--version"], ["allsubsets", "-h"], ["allsubsets_excel", "-h"]]
)
def test_output_that_cannot_be_written_is_one_line(arguments, buffering):
    reading, writing = os.pipe()
    os.close(reading)
    with Path("/dev/full").open("w") as full, os.fdopen(writing, "w") as closed:
        for output, reason in [
            (full, "No space left on device"),
            (closed, "the program that was reading it has stopped"),
        ]:
            ran = python(*buffering, "-m", *arguments, stdout=output)
            assert ran.stderr == f"Error: Standard output cannot be written: {reason}.\n"
            assert ran.returncode == 2


@pytest.mark.parametrize("package", PACKAGES)
@pytest.mark.parametrize("reaction", ["raise", "pass", "raise ImportError"])
def test_ctrl_c_while_a_library_loads_is_one_line(package, reaction):
    hook = f"""
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
class Interrupting:
    def find_spec(name, *_):
        if name == "typer":
            try:
                signal.raise_signal({int(signal.SIGINT)})
            except KeyboardInterrupt:
                {reaction}
sys.meta_path.insert(0, Interrupting)
"""
    ran = python("-c", as_command(package, hook), "--help")
    assert (ran.returncode, ran.stderr) == (130, "Stopped.\n")


def test_the_add_ins_help_and_installer_load_no_slow_library():
    script = (
        "import sys, allsubsets_excel.desktop.install, allsubsets_excel.web.install\n"
        "from allsubsets_excel.cli import main; main(['-h'])\n"
        "sys.exit(' '.join({'numpy', 'openpyxl', 'pandas', 'numba'} & set(sys.modules)) or 0)"
    )
    ran = python("-c", script)
    assert (ran.returncode, ran.stderr) == (0, "")


@pytest.fixture
def piped():
    """Gives the name of a pipe that holds a small file, as a shell's <(cat file) does."""
    with ExitStack() as pipes:

        def pipe_of(path):
            reading, writing = os.pipe()
            pipes.callback(os.close, reading)
            with os.fdopen(writing, "wb") as pipe:
                pipe.write(Path(path).read_bytes())
            return f"/dev/fd/{reading}"

        yield pipe_of


@posix
@pytest.mark.slow
def test_data_and_setup_may_come_through_pipes(command, piped):
    simulated().to_csv("a.csv", index=False)
    assert command("setup", piped("a.csv"), "--y", "x2", "-o", "s.xlsx").status == 0
    expected = analyze("a.csv", "x2").importance
    assert analyze(piped("s.xlsx")).importance.equals(expected)
    assert analyze(piped("a.csv"), setup=piped("s.xlsx")).importance.equals(expected)
    arguments = [piped("a.csv"), "--setup", piped("s.xlsx"), "--bootstrap", 0]
    assert "Analysed 1 of 1" in command("batch", *arguments, "--out-dir", "out").out


@posix
def test_standard_input_may_be_the_data():
    command = [*COMMAND, "analyze", "/dev/stdin", "--json", "--bootstrap", "0"]
    text = simulated(rows=37).to_csv(index=False)
    assert '"n": 37' in subprocess.check_output(command, input=text, text=True)


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("stem", ["cost $HOME", 'it\'s `id` "a" *!', "-x", "two\nlines\t", "味"])
def test_the_command_that_setup_prints_names_the_file(command, stem):
    simulated().to_csv(f"{stem}.csv", index=False)
    printed = command("setup", f"./{stem}.csv").out.rpartition("and run: ")[2]
    script = f'allsubsets() {{ printf "%s\\0" "$@"; }}; {printed}'
    action, name, _ = subprocess.check_output(["bash", "-c", script]).decode().split("\0")
    assert (action, Path(name)) == ("analyze", Path(f"{stem}-setup.xlsx"))
    assert not name.startswith("-")


def save_as_excel_does(frame, path):
    """With the headers as shared strings, each underscore escaped."""
    frame.to_excel(
        "draft.xlsx",
        index=False,
        engine="openpyxl",
        header=[f"<{j}>" for j in range(frame.shape[1])],
    )
    with ZipFile("draft.xlsx") as draft:
        parts = {name: draft.read(name).decode() for name in draft.namelist()}
    sheet, items = "xl/worksheets/sheet1.xml", ""
    for j, name in enumerate(frame):
        inline = f't="inlineStr"><is><t>&lt;{j}&gt;</t></is>'
        assert inline in parts[sheet]
        parts[sheet] = parts[sheet].replace(inline, f't="s"><v>{j}</v>')
        items += f"<si><t>{name.replace('_', '_x005F_')}</t></si>"
    parts["xl/sharedStrings.xml"] = (
        f'<sst xmlns="{openpyxl.xml.constants.SHEET_MAIN_NS}">{items}</sst>'
    )
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        "</Types>",
        '<Override PartName="/xl/sharedStrings.xml" '
        f'ContentType="{openpyxl.xml.constants.SHARED_STRINGS}"/></Types>',
    )
    with ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


@pytest.mark.parametrize("source", ["a.csv", "a.xlsx"])
def test_text_that_looks_like_an_escape_stays_as_typed(command, source):
    frame = simulated().set_axis([*LOOKS_ESCAPED, "y"], axis=1)
    frame.to_csv("a.csv", index=False)
    save_as_excel_does(frame, "a.xlsx")
    ran = command("setup", source, "--label", "_x0041_=_x0043_")
    assert (ran.status, "Warning" in ran.err) == (0, False)
    result = analyze("a-setup.xlsx", bootstrap=0)
    assert (list(result.spec.x), result.spec.labels) == (LOOKS_ESCAPED, {"_x0041_": "_x0043_"})
    report = result.to_excel("out.xlsx")
    assert analyze("a.csv", setup=report).spec.x == result.spec.x
    assert "_x0043_" in [cell for row in sheet_rows(report, "Summary") for cell in row]
