"""Progress, the first run's compiling, and Ctrl-C."""

import os
import signal
import sys

import openpyxl
import pytest

from allsubsets.frontend.progress import Display
from allsubsets.runtime.runner import COMPILING, Progress
from tests.cli.running import simulated, start

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and terminals")
# Days of work, so a command that ends has stopped. The benchmark measures how soon.
ENDLESS = ("--method", "exact", "--bootstrap", "0", "--max-size", "1")
PATIENCE = 30


@pytest.fixture
def wide(tmp_path):
    simulated(46, rows=200).to_csv(tmp_path / "wide.csv", index=False)
    return tmp_path / "wide.csv"


def interrupt_at(process, words):
    """Send Ctrl-C once standard error has said `words`; return the status and what followed."""
    try:
        assert any(words in line for line in process.stderr)
        os.killpg(process.pid, signal.SIGINT)
        return process.wait(PATIENCE), process.stderr.read()
    finally:
        process.kill()
        process.communicate()


def test_a_log_gets_a_line_now_and_then(capsys):
    now = 0.0
    with Display(lambda: now) as display:
        display.update(Progress("Quick", 0.5, 0.1))
        for now in range(1, 9):
            display.update(Progress("Slow", now / 1000, 1000 - now))
    assert capsys.readouterr().err.splitlines() == ["Slow: 0%, about 17 minutes left"] * 2


def test_compiling_is_mentioned_once(capsys):
    with Display() as display:
        for stage in (COMPILING, "Bootstrap", COMPILING):
            display.update(Progress(stage, 0.0, None))
    assert capsys.readouterr().err.count("first run") == 1


@posix_only
def test_ctrl_c_after_an_estimate_leaves_the_old_workbook(wide, tmp_path):
    (tmp_path / "out.xlsx").write_bytes(b"last week's")
    process = start("analyze", wide, "-o", tmp_path / "out.xlsx", *ENDLESS)
    assert interrupt_at(process, " left") == (130, "Stopped.\n")
    assert (tmp_path / "out.xlsx").read_bytes() == b"last week's"
    assert {path.name for path in tmp_path.iterdir()} == {"wide.csv", "out.xlsx"}


@posix_only
def test_ctrl_c_while_compiling(wide, tmp_path):
    environment = os.environ | {"ALLSUBSETS_CACHE_DIR": str(tmp_path / "cache")}
    process = start("analyze", wide, *ENDLESS, cwd=tmp_path, env=environment)
    assert interrupt_at(process, "first run") == (130, "Stopped.\n")
    assert {path.name for path in tmp_path.iterdir()} == {"wide.csv", "cache"}


@posix_only
def test_ctrl_c_ends_a_batch_and_keeps_what_is_done(wide, tmp_path):
    simulated().to_csv(tmp_path / "small.csv", index=False)
    process = start("batch", ".", "--out-dir", "out", "--workers", "2", *ENDLESS, cwd=tmp_path)
    # Standard error reaches its end only when no process of the batch is left.
    status, said = interrupt_at(process, "small.csv: wrote")
    assert (status, said.splitlines()[-1]) == (130, "Stopped.")
    assert "Traceback" not in said
    (workbook,) = (tmp_path / "out").iterdir()
    assert "Summary" in openpyxl.load_workbook(workbook).sheetnames


@posix_only
def test_a_terminal_gets_a_bar_and_its_cursor_back(wide, tmp_path):
    ours, theirs = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    process = start("analyze", wide, *ENDLESS, cwd=tmp_path, env=environment, stderr=theirs)
    os.close(theirs)

    def read_until(words):
        seen = b""
        while words not in seen:
            seen += os.read(ours, 4096)
        return seen

    try:
        assert "━".encode() in read_until(b" left")
        os.killpg(process.pid, signal.SIGINT)
        assert b"\x1b[?25h" in read_until(b"Stopped.")
    finally:
        process.kill()
        process.communicate()
        os.close(ours)
