import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import allsubsets
from allsubsets.spec import OPTIONS
from tests.cli.running import COMMAND, simulated
from tests.support import SWISS

QUICK = ("--bootstrap", "0")


def test_it_prints_a_summary_and_writes_a_workbook_here(command):
    ran = command("analyze", SWISS, "--y", "fertility")
    assert ran.status == 0
    assert "Education" in ran.out
    assert "0.707" in ran.out  # R² in R's summary(lm(Fertility ~ ., swiss)).
    assert [path.name for path in Path().iterdir()] == ["swiss-results.xlsx"]
    assert {"Summary", "Setup"} < set(openpyxl.load_workbook("swiss-results.xlsx").sheetnames)


@pytest.mark.slow
def test_what_was_assumed_is_printed(command):
    assert "The outcome is 'Infant.Mortality'" in command("analyze", SWISS, *QUICK).out


def test_flags_give_what_the_library_gives(command):
    frame = simulated(5).assign(w=range(1, 41), c=[1, 2, 3, 4] * 10)
    frame = frame.rename(columns={"x1": "Price, value"})
    frame.loc[0, "x2"], frame.loc[1, "x3"] = -99, 98
    frame.to_csv("data.csv", index=False)
    x = ["Price, value", "x2", "x3", "x4", "c"]
    ran = command(
        *("analyze", "data.csv", "--json", "--y=y", *(f"--x={name}" for name in x)),
        *("--always", "x5", "--group", "pair=x2,x3", "--categorical", "c", "--weights", "w"),
        *("--missing-codes", "-99,-98", "--missing-codes", "x3=98", "--measures", "first,last"),
        *("--bootstrap", "50", "--level", "90%", "--seed", "4", "--max-size", "3", "--noise"),
        *("--label", "x4=Speed, mostly", "--workers", "1"),
    )
    expected = allsubsets.analyze(
        "data.csv",
        "y",
        x,
        always="x5",
        groups={"pair": ["x2", "x3"]},
        categorical="c",
        weights="w",
        missing_codes={"*": [-99, -98], "x3": [98]},
        measures=["first", "last"],
        bootstrap=50,
        level=0.9,
        seed=4,
        max_size=3,
        noise=True,
        labels={"x4": "Speed, mostly"},
    )
    assert ran.tables["fit"][0]["n"] == 38
    assert json.loads(ran.out) == json.loads(expected.to_json())


@pytest.mark.slow
def test_json_writes_a_workbook_only_on_request(command):
    assert "importance" in command("analyze", SWISS, "--json", *QUICK).tables
    assert not list(Path().iterdir())
    assert "importance" in command("analyze", SWISS, "--json", "-o", "out", *QUICK).tables
    assert Path("out.xlsx").exists()


def test_warnings_go_to_standard_error_once(command):
    frame = simulated()
    frame.loc[:19, "x1"] = None
    frame.to_csv("gaps.csv", index=False)
    ran = command("analyze", "gaps.csv", *QUICK)
    warning = allsubsets.analyze("gaps.csv", bootstrap=0).warnings[0]
    assert f"Warning: {warning}" in ran.err
    assert warning[:40] not in ran.out


@pytest.mark.parametrize("name", ["analyze", "setup", "batch"])
def test_every_option_is_a_flag_with_its_help(command, name):
    shown = "".join(command(name, "--help").out.split())
    for option in OPTIONS.values():
        assert f"--{option.name.replace('_', '-')}" in shown
        assert "".join(option.help.split()) in shown


def test_the_help_cuts_no_summary_short_and_gives_a_flag_its_own_example(command):
    assert "..." not in command("--help").out.partition("Commands:")[2]
    shown = " ".join(command("analyze", "--help").out.split())
    assert "--weights COL" in shown
    assert "as in Pay=Pay_*. May be repeated." in shown


def test_version_and_help_load_no_slow_library():
    script = (
        "import sys; from allsubsets.cli import main; main(['--version']); main(['batch', '-h']); "
        "print(sorted({'numpy', 'openpyxl', 'pandas', 'numba'} & set(sys.modules)))"
    )
    out = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert (out[0], out[-1]) == (f"allsubsets {allsubsets.__version__}", "[]")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SWISS, "--y", "Fertilty"], "Did you mean 'Fertility'?"),
        ([SWISS, "--nbest", "many"], "'nbest' must be a whole number"),
        ([SWISS, "--nbset", "2"], "--nbest"),
        ([SWISS, "--group", "a,b"], "as in food=taste,menu"),
        ([SWISS, "--workers", "0"], "'workers' must be"),
        ([SWISS, "--setup", SWISS], "no Setup sheet"),
        ([SWISS, "--setup", "absent.xlsx"], "absent.xlsx"),
        (["absent.csv"], "absent.csv"),
        (["."], "is a folder"),
        ([""], "is empty"),
        ([], "FILE"),
        # The output is refused before the data is looked at.
        (["absent.csv", "-o", "nowhere/out.xlsx"], "'nowhere' does not exist"),
        (["absent.csv", "-o", "out.csv"], "ends in .xlsx"),
        (["absent.csv", "-o", "."], "is a folder"),
    ],
)
def test_bad_input_exits_2_with_one_message(command, arguments, message):
    ran = command("analyze", *arguments)
    assert (ran.status, ran.out, ran.err.count("Error: ")) == (2, "", 1)
    assert message in ran.err
    assert not list(Path().iterdir())


def test_no_input_is_rewritten(command):
    simulated().to_excel("data.xlsx", index=False)
    assert command("analyze", "data.xlsx", *QUICK).status == 0
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for arguments in (["-o", "./data.xlsx"], ["--setup", "data-results.xlsx"]):
        ran = command("analyze", "data.xlsx", *arguments)
        assert ran.status == 2
        assert "never rewritten" in ran.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_workbook_that_is_open_in_excel_is_refused(command):
    Path("out.xlsx").write_bytes(b"open")
    Path("~$out.xlsx").touch()
    assert "open in Excel" in command("analyze", SWISS, "-o", "out.xlsx").err
    assert Path("out.xlsx").read_bytes() == b"open"


def test_names_are_neither_markup_nor_terminal_control(command):
    names = {"x1": "[/red]a[bold]", "x2": "b\x1b[2Jc", "x3": ":smile:"}
    simulated().rename(columns=names).to_csv("names.csv", index=False)
    good = command("analyze", "names.csv", *QUICK)
    bad = command("analyze", "names.csv", "--y", "[/b]\x1b]0;title\x07")
    assert "[/red]a[bold]" in good.out
    assert ":smile:" in good.out
    assert "[/b]" in bad.err
    assert not {"\x1b", "\x07"} & set(good.out + good.err + bad.err)


def test_a_console_that_knows_only_ascii(tmp_path):
    frame = simulated().rename(columns={"x1": "味", "x2": "Qualité"})
    frame.to_csv(tmp_path / "данные.csv", index=False)
    out = subprocess.check_output(
        [*COMMAND, "analyze", "данные.csv", *QUICK],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        encoding="ascii",
    )
    assert all(text in out for text in ("R2 = ", "Qualite", "\\u5473"))
    assert (tmp_path / "данные-results.xlsx").exists()


@pytest.mark.slow
def test_the_examples_are_written_and_can_be_analysed(command):
    ran = command("example", "new/folder")
    assert all(str(path) in ran.out for path in Path("new/folder").iterdir())
    tables = command("analyze", "new/folder/restaurant.xlsx", "--json", *QUICK).tables
    assert len(tables["importance"]) == 10
