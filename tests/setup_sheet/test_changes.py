"""A fix, as cells to change."""

import pandas as pd
import pytest

from allsubsets import Spec
from allsubsets.setup_sheet import cell_changes

SPEC = Spec(y="y", x=["a", "b", "w"], missing_codes={"b": [9]}, sheet="Old")
VARIABLES = pd.DataFrame({"column": list("abwy"), "role": [*["predictor"] * 3, "outcome"]})


@pytest.mark.parametrize(
    ("fix", "edits"),
    [
        ({"missing": "pairwise"}, ["Beside 'missing' enter: pairwise"]),
        ({"sheet": None}, ["Beside 'sheet' clear the cell"]),
        ({"weights": "w"}, ["Under Role, for 'w', enter: weight"]),
        ({"x": ["b", "w"]}, ["Under Role, for 'a', enter: ignored"]),
        (
            {"missing_codes": {"a": [0, 6], "b": [9], "y": [0, 6]}},
            ["Under Missing codes, for 'a' and 'y', enter: 0, 6"],
        ),
        ({"missing_codes": {}}, ["Under Missing codes, for 'b', clear the cell"]),
        ({"recode": {"a": "reverse"}}, ["Under Recoding, for 'a', enter: reverse"]),
        ({"sheet": "Old"}, []),
    ],
)
def test_only_the_cells_that_differ_are_named(fix, edits):
    assert cell_changes(SPEC, VARIABLES, fix) == edits
