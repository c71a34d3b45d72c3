import pandas as pd
import pytest

from allsubsets import analyze
from allsubsets.examples.paper import PublishedValues
from allsubsets.examples.workbooks import PAPERS
from tests.support import ROOT


@pytest.mark.parametrize("name", PAPERS)
def test_we_agree_with_the_print_or_say_why_not(name):
    comparisons = PAPERS[name].compare(PAPERS[name].analyze)
    assert comparisons
    for comparison in comparisons:
        table = comparison.table()
        differing = {table.rows[row][0] for row, _ in table.marked}
        if name.startswith("tan") and "by central F" in table.title:
            assert "3.7 to 3.9" in comparison.remark
        elif name.startswith("tan") and "differences" in table.title:
            assert "uncorrelated" in comparison.remark
            assert not any("given" in label for label in differing)
        else:
            assert not differing, table.title


def test_a_value_is_marked_by_the_digits_that_were_printed():
    lines = {"near": (".25 .250", [0.259, 0.2509]), "far": (".25 .250", [0.261, 0.2511])}
    table = PublishedValues("", ["a", "b"], lines).table()
    assert table.marked == {(1, 2), (1, 4)}
    assert [column.title for column in table.columns[1:3]] == ["Paper", "Ours"]


@pytest.mark.parametrize("name", PAPERS)
def test_each_workbook_runs_as_the_paper_did(name):
    from_file, expected = analyze(ROOT / "workbooks" / f"{name}.xlsx"), PAPERS[name].analyze()
    pd.testing.assert_frame_equal(from_file.importance, expected.importance)
    for option in ("y", "n", "r2_method", "extra_sheets"):
        assert getattr(from_file.spec, option) == getattr(expected.spec, option)
