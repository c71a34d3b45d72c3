"""Notes as records: their codes, their columns, and the fixes that settle them."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from allsubsets import data as input_path
from allsubsets.data.assemble.from_cases import CaseAssembly
from allsubsets.data.coding.table import code_table
from allsubsets.data.load import inspect_columns, load_dataset
from allsubsets.data.locate.choose import locate
from allsubsets.data.read.open import open_data
from allsubsets.spec import Spec
from tests.data.helpers import as_xlsx, load, ratings, rows_of, survey

FRAME = survey(60)
ROWS = rows_of(FRAME)
BACKWARD = ["1 - Strongly agree", "2 - Agree", "3 - Neutral", "4 - Disagree"]
GAPS = FRAME.assign(Food=FRAME.Food.mask(FRAME.index % 3 == 0))

RATINGS = ratings(200, "q1 q2 q3 q4 Overall")
TURNED = RATINGS.assign(q2=6 - RATINGS.q2)
ITEMS = {"y": "Overall", "scores": {"q": "q1..q4"}}
BRANDS = [
    f"{question}_{brand}" for brand in ("Ace", "Bolt") for question in ("Taste", "Price", "Like")
]


def beside(name, cells):
    frame = FRAME.copy()
    frame.insert(0, name, np.resize(cells, len(frame)))
    return frame


# The code, the data, the options, and the columns that the note is about.
FIXABLE = [
    ("code_unmatched", FRAME, {"missing_codes": {"Food": [1234, "Refused"]}}, ["Food"]),
    ("stackable", ratings(60, " ".join(BRANDS)), {}, [BRANDS[i] for i in (0, 3, 1, 4, 2, 5)]),
    ("reversed_in_battery", TURNED, {}, ["q2"]),
    ("reversed_in_score", TURNED, ITEMS, ["q2"]),
    ("reversed_in_score", RATINGS, ITEMS | {"recode": {"q3": "reverse"}}, ["q3"]),
    (
        "item_left_out",
        ratings(60, "q_1 q_2 q_3 y"),
        {"y": "y", "scores": {"q": ["q_1", "q_2"]}},
        ["q_3"],
    ),
    ("outcome_shares_items", RATINGS, ITEMS | {"y": "q", "x": ["q1", "Overall"]}, ["q1"]),
    ("suspect_codes", beside("q", [1, 2, 3, 4, 5, 98, 99]), {"missing_codes": {"q": 98}}, ["q"]),
    ("code_inside_scale", beside("q", [*range(1, 11)]), {"missing_codes": [9, 99]}, ["q"]),
    ("likely_weight", beside("weight", [0.8, 1.1, 1.2]), {}, ["weight"]),
    ("row_counter", beside("t", range(60)), {}, ["t"]),
    ("scale_backward", beside("q", BACKWARD), {"recode": {"Food": "top2"}}, ["q"]),
    ("labels_as_scale", beside("q", ["1 - North", "2 - East", "3 - West"]), {}, ["q"]),
    ("codes_as_categories", beside("q", ["A1", "A2", "A3"]), {}, ["q"]),
    ("codes_out_of_order", beside("q", ["Poor (1)", "Fair (7)", "Good (3)"]), {}, ["q"]),
    ("trial_rows", beside("Status", ["Survey Preview", "IP Address"]), {}, ["Status"]),
    ("codes_as_amounts", beside("store id", [1, 2, 3]), {"categorical": "Food"}, ["store id"]),
    ("listwise_heavy", GAPS, {}, ["Food"]),
    ("listwise_heavy", GAPS.assign(Overall=GAPS.Overall > 9), {"model": "logistic"}, ["Food"]),
    ("count_outcome", FRAME.assign(Overall=[0, 1, 2] * 19 + [3, 5, 12]), {}, ["Overall"]),
    ("unordered_outcome", beside("q", ["1 - North", "2 - East", "3 - West"]), {"y": "q"}, ["q"]),
    ("obstacle_passed_over", beside("Sum", FRAME.Food + FRAME.Price), {}, ["Sum"]),
    ("filter_unmatched", FRAME, {"where": {"Food": [2, 3, 4, 77]}}, ["Food"]),
    ("filter_overlaps", FRAME, {"where": {"Food": [">=2", "<=4"]}}, ["Food"]),
    ("rows_set_apart", as_xlsx([*ROWS[:-2], [], *ROWS[-2:]]), {}, []),
    (
        "clusters_nested",
        beside("Site", range(15)).assign(Area=FRAME.index // 30),
        {"y": "Overall", "cluster": "Site", "strata": "Area"},
        ["Site", "Area"],
    ),
    (
        "stack_gap",
        ratings(60, " ".join([*BRANDS, "Taste_Core", "Like_Core"])),
        {"y": "Like", "stack": ["Like_{Brand}", "Taste_{Brand}", "Price_{Brand}"]},
        ["Price"],
    ),
    (
        "looks_imputed",
        pd.concat([FRAME.assign(Imputation_=k) for k in (1, 2, 3)], ignore_index=True),
        {"y": "Overall"},
        ["Imputation_"],
    ),
    ("unused_label", FRAME, {"labels": {"Food": "Meal", "Drink": "Wine"}}, []),
    ("unused_sheet", FRAME, {"sheet": "Data"}, []),
    ("data_past_cells", as_xlsx(A=ROWS, B=ROWS), {"cells": "B!A1:D30"}, []),
    ("rival_sheets", as_xlsx(A=ROWS, B=ROWS), {}, []),
    ("no_header", ROWS[1:], {}, []),
    ("numbers_in_header", [["a", "b", 2024, "y"], *ROWS[1:]], {"missing_codes": list("aby")}, []),
    ("case_in_header", [["a", "b", "c", 2.5], *ROWS[1:]], {"missing_codes": list("abc")}, []),
]


@pytest.mark.parametrize(("code", "data", "options", "columns"), FIXABLE)
def test_a_fix_settles_its_note(code, data, options, columns):
    spec = Spec(**options)
    remarks = inspect_columns(data, spec).remarks
    (provoked,) = (note for note in remarks if note.code == code)
    assert provoked.fix
    assert provoked.columns == tuple(columns)
    for note in (note for note in remarks if note.fix):
        after = inspect_columns(data, replace(spec, **note.fix)).remarks
        assert note.code not in [other.code for other in after]
    assert load_dataset(data, replace(spec, **provoked.fix)).terms


@pytest.mark.slow
def test_every_note_that_is_made_with_a_fix_is_tried():
    trees = (
        ast.parse(f.read_text("utf-8")) for f in Path(input_path.__file__).parent.rglob("*.py")
    )
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    fixed = [
        call.args[0] for call in calls if any(k.arg == "fix" for k in call.keywords) and call.args
    ]
    codes = {first.value for first in fixed if isinstance(first, ast.Constant)}
    assert "likely_weight" in codes
    assert codes <= {case[0] for case in FIXABLE}


def test_a_fix_keeps_what_the_option_held():
    _, data, options, _ = next(case for case in FIXABLE if case[0] == "suspect_codes")
    assert load(data, **options).remarks[0].fix == {"missing_codes": {"q": (98, 99)}}


def test_an_inspection_starts_with_what_would_stop_the_analysis():
    found = inspect_columns(FRAME.assign(Food=3), Spec(x=["Food", "Price"]))
    assert [note.code for note in found.remarks] == [
        "refused",
        "outcome_detected",
        "unused_columns",
    ]
    assert found.warnings == (found.remarks[0].text,)


def test_coded_columns_serve_several_datasets():
    spec = Spec(y="Food", recode="reverse")
    table, origin = locate(open_data(FRAME, None), spec)
    coded = code_table(table, spec)
    first, second = (CaseAssembly(coded).dataset(origin) for _ in range(2))
    np.testing.assert_array_equal(second.y, 6 - FRAME.Food)
    assert first.remarks == second.remarks


@pytest.mark.parametrize(("model", "warned"), [("linear", True), ("ordinal", False)])
def test_only_a_model_of_amounts_warns_that_the_outcomes_codes_are_amounts(model, warned):
    dataset = load(beside("party id", [0, 1, 2, 3]), y="party id", model=model)
    assert ("codes_as_amounts" in {note.code for note in dataset.remarks}) == warned
