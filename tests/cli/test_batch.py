from pathlib import Path

import openpyxl
import pytest

from allsubsets import analyze
from tests.cli.running import simulated


def cells(path):
    return [
        value for sheet in openpyxl.load_workbook(path) for row in sheet.values for value in row
    ]


@pytest.mark.slow
def test_one_setup_a_workbook_each_and_an_index(command):
    for seed, folder in enumerate(["north", "south"]):
        Path(folder).mkdir()
        simulated(4, seed=seed).to_csv(f"{folder}/survey.csv", index=False)
    Path("north/bad.csv").write_text("")
    command("setup", "north/survey.csv", "--y", "x1", "--x", "x2", "--x", "y", "-o", "setup.xlsx")
    ran = command(
        *("batch", "north", "south/*.csv", "absent.csv", "--setup", "setup.xlsx"),
        *("--out-dir", "new/out", "--bootstrap", "0", "--workers", "2"),
    )
    assert ran.status == 1
    assert "Analysed 2 of 4 files" in ran.out
    assert "bad.csv: failed" in ran.err
    assert "absent.csv: failed" in ran.err
    assert sorted(path.name for path in Path("new/out").iterdir()) == [
        "index.xlsx",
        "north-survey-results.xlsx",
        "south-survey-results.xlsx",
    ]
    index = cells("new/out/index.xlsx")
    assert "bad.csv" in index
    for folder in ("north", "south"):
        r2 = pytest.approx(analyze(f"{folder}/survey.csv", "x1", ["x2", "y"]).fit.r2[0], rel=1e-14)
        assert r2 in index
        assert r2 in cells(f"new/out/{folder}-survey-results.xlsx")


@pytest.mark.slow
def test_running_again_in_the_data_folder_passes_over_the_results(command):
    simulated().to_excel("wave.xlsx", index=False)
    before = Path("wave.xlsx").read_bytes()
    for _ in range(2):
        ran = command("batch", ".", "--out-dir", ".", "--bootstrap", "0")
        assert ran.status == 0
    assert "Passed over wave-results.xlsx" in ran.err
    assert {p.name for p in Path().iterdir()} == {"wave.xlsx", "wave-results.xlsx", "index.xlsx"}
    assert Path("wave.xlsx").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["*.sav", "--out-dir", "out"], "No data file matches"),
        (["a.csv", "--out-dir", "a.csv"], "a file has that name"),
        (["a.csv", "--out-dir", "out", "--level", "95"], "'level' must be"),
        (["a.csv", "--out-dir", "out", "--setup", "a.csv"], "has no Setup sheet"),
        (["a.csv"], "--out-dir"),
    ],
)
def test_what_would_fail_for_every_file_is_refused_once(command, arguments, message):
    simulated().to_csv("a.csv", index=False)
    ran = command("batch", *arguments)
    assert (ran.status, ran.err.count(message)) == (2, 1)
    assert [path.name for path in Path().iterdir()] == ["a.csv"]
