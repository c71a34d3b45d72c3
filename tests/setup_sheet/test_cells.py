"""A Spec to a sheet and back, before and after people and spreadsheets have been at it."""

import subprocess
from io import BytesIO
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings

from allsubsets.data.load import sheet_rows
from allsubsets.data.sources import Upload
from allsubsets.errors import InputError
from allsubsets.files import is_marked
from allsubsets.setup_sheet import from_cells, setup_workbook, to_cells
from allsubsets.spec import OPTIONS, Spec, make_spec
from tests.setup_sheet.specs import specs
from tests.support import program

# Written by release 0.1.0 and never to be made again: later releases must still read it.
FORMAT_1 = Path(__file__).with_name("format-1.xlsx")
FORMAT_2 = Path(__file__).with_name("format-2.xlsx")  # Likewise never to be made again.
SPEC = Spec(
    y="Overall",
    x=["Taste", "Menu, range", "=Price", "2024", "Region", "味道", "Taste:=Price"],
    always=["2024"],
    groups={"Food": ["Taste", "Menu, range"]},
    categorical=["Region"],
    weights="Weight",
    by="Wave",
    missing="mean",
    missing_codes={"*": [99], "Taste": [0, 6, "Never ate"]},
    recode={"Overall": "top2", "味道": {"差": 1, "Fair, mostly": 2.5, "Unsure": None}},
    labels={"=Price": "Value for money"},
    measures=["pratt", "car"],
    nbest=2,
    p_enter=0.01,
    bootstrap=2000,
    noise=True,
    extra_sheets=["apa"],
    interval="bca",
    level=0.9,
    seed=7,
    sheet="Wave 1",
    cells="B3:L90",
    header_rows=1,
)


def variables(**roles):
    return pd.DataFrame(
        {"column": name, "label": f"How was {name}?", "role": role, "kind": "scale", "valid": 78}
        | {"missing": 2, "recoding": "No=0; Yes=1", "reason": None}
        for name, role in roles.items()
    )


def saved_rows(content):
    return sheet_rows(Upload("setup.xlsx", content), "Setup")


def position(rows, label):
    return next(number for number, row in enumerate(rows) if row[0] == label)


def edited(label, column, value):
    """SPEC's cells with one changed, and that cell's address."""
    rows = to_cells(SPEC)
    number = position(rows, label)
    rows[number]["ABCDEFGH".index(column)] = value
    return rows, f"{column}{number + 1}"


@settings(max_examples=200)
@given(specs())
@pytest.mark.slow
def test_a_spec_survives_the_cells(spec):
    assert make_spec(from_cells(to_cells(spec))) == spec


@given(specs())
@pytest.mark.slow
def test_a_spec_survives_a_file(spec):
    assert make_spec(from_cells(saved_rows(setup_workbook(spec)))) == spec


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"y": "a"},
        {"x": ["b", "a"]},
        {"recode": "nps"},
        {"always": ["a"], "groups": {"g": ["b", "c"]}, "labels": {"g": "Group"}},
    ],
)
def test_what_is_left_to_detection_stays_so(options):
    assert make_spec(from_cells(to_cells(Spec(**options)))) == Spec(**options)


def test_roles_are_pinned_and_what_was_detected_is_only_shown():
    found = variables(Id="ignored", b="predictor", a="predictor", y="outcome")
    rows = to_cells(Spec(y="y"), found)
    assert from_cells(rows) == {"y": "y", "x": ("b", "a")}
    assert rows[position(rows, "Id")][:3] == ["Id", "ignored", "auto"]
    assert rows[position(rows, "a")][-1] == "“How was a?”. Scale, 78 valid, 2 missing. No=0; Yes=1"


def test_predictors_keep_their_order_among_the_data_columns():
    found = variables(Id="ignored", a="predictor", y="outcome", b="predictor", c="always")
    options = from_cells(to_cells(Spec(y="y", x=["b", "a"], always=["c"]), found))
    assert options == {"y": "y", "x": ("b", "a", "c"), "always": ("c",)}


def test_format_1_is_still_read():
    assert make_spec(from_cells(saved_rows(FORMAT_1.read_bytes()))) == SPEC


def test_it_survives_being_saved_by_libreoffice(tmp_path):
    (tmp_path / "setup.xlsx").write_bytes(setup_workbook(SPEC))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", "ods", "setup.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert make_spec(from_cells(sheet_rows(tmp_path / "setup.ods", "Setup"))) == SPEC


def test_it_is_read_by_label_not_by_position():
    rows = [[None, row[0], "my note", *row[1:]] for row in to_cells(SPEC)[3:]]
    rows = [[*row[:4], *reversed(row[4:])] for row in rows]
    spaced = [line for row in rows for line in (row, [], [None, "Ask the client about this"])]
    assert make_spec(from_cells([*spaced, ["setup FORMAT:", None, "1"]])) == SPEC


def test_other_case_and_other_types_of_cell():
    rows = to_cells(SPEC)
    for row in rows:
        if row[0] in ("Column", "Option", "Interaction of", "max size", "interval"):
            row[:] = [cell.upper() if isinstance(cell, str) else cell for cell in row]
    for label, column, value in [
        ("Overall", 1, " Outcome "),
        ("Region", 2, "CATEGORY"),
        ("Menu, range", 3, "food "),
        ("味道", 6, "差=1; Fair, mostly=2,5; Unsure="),
        ("Taste", 5, "0;6;Never ate"),
        ("2024", 0, 2024.0),
        ("missing codes", 1, 99.0),
        ("level", 1, "90%"),
        ("p enter", 1, "0,01"),
        ("bootstrap", 1, "2.000"),
        ("noise", 1, True),
        ("seed", 1, "7"),
    ]:
        rows[position(rows, label)][column] = value
    assert make_spec(from_cells(rows)) == SPEC


def test_deleted_options_take_their_defaults():
    rows = [row for row in to_cells(SPEC) if row[0] not in ("seed", "level")]
    spec = make_spec(from_cells(rows))
    assert (spec.seed, spec.level, spec.nbest) == (0, 0.95, 2)


def test_an_ignored_column_leaves_its_group():
    options = from_cells(edited("Menu, range", "B", "ignored")[0])
    assert options["groups"] == {"Food": ("Taste",)}
    assert "Menu, range" not in options["x"]


@pytest.mark.parametrize(
    ("label", "column", "value", "message"),
    [
        ("Region", "B", "predicter", "not a role. Did you mean 'predictor'"),
        ("Region", "C", "date", "not a kind"),
        ("Region", "G", "top3", "'recode' cannot be 'top3'"),
        ("Region", "G", "North=one", "'North=one' is not a recoding"),
        ("Region", "F", "1e999", "'missing_codes' must be"),
        ("Region", "A", "Taste", "'Taste' is also in A"),
        ("nbest", "B", 0, "'nbest' must be a whole number"),
        ("nbest", "A", "nbset", "Did you mean 'nbest'"),
        ("nbest", "A", "weights", "set in the table of columns"),
        ("seed", "A", "nbest", "'nbest' is also set in B"),
        ("p enter", "B", 0.5, "is above 'p_remove'"),
        ("interval", "B", "bcx", "Did you mean 'bca'"),
        ("Setup format", "B", "one", "the format cannot be 'one'"),
    ],
)
def test_a_bad_entry_is_named_by_its_cell(label, column, value, message):
    rows, address = edited(label, column, value)
    with pytest.raises(InputError, match=f"^Setup sheet, cell {address}: .*{message}"):
        from_cells(rows)


@pytest.mark.parametrize(
    ("cells", "column", "message"),
    [
        (["Region"], "A", "needs two predictors"),
        ([None, "Region"], "B", "needs two predictors"),
        (["Region", "Weight"], "B", "'Weight' is not a predictor"),
        (["Taste", "=Price"], "A", "listed twice"),
    ],
)
def test_a_bad_interaction_is_named_by_its_cell(cells, column, message):
    rows = to_cells(SPEC)
    number = position(rows, "Interaction of") + 2
    rows[number] = cells
    with pytest.raises(InputError, match=f"cell {column}{number + 1}: .*{message}"):
        from_cells(rows)


def test_a_newer_format_is_refused_whatever_else_it_holds():
    with pytest.raises(InputError, match=r"format 3, from a newer allsubsets.*Update"):
        from_cells([["Setup format", 3.0], ["Anything"]])


def test_lost_headings_and_lost_predictors_are_refused():
    with pytest.raises(InputError, match="lost its row of headings 'Column' and 'Role'"):
        from_cells([row for row in to_cells(SPEC) if row[0] != "Column"])
    with pytest.raises(InputError, match="has the role predictor"):
        from_cells(to_cells(Spec(y="y"), variables(y="outcome", a="ignored")))


@pytest.mark.parametrize("rows", [[], [[None]], [["Column", "Role"], ["Ann", "Manager"]]])
def test_other_sheets_are_not_ours(rows):
    assert from_cells(rows) is None


def test_the_sheet_holds_no_formula_and_offers_every_choice():
    sheet = openpyxl.load_workbook(BytesIO(setup_workbook(SPEC)))["Setup"]
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}
    assert is_marked(cell.value for cell in sheet["A"][:3])
    rows = list(sheet.values)

    def offered(label, column):
        address = f"{column}{position(rows, label) + 1}"
        (rule,) = [v for v in sheet.data_validations.dataValidation if address in v.sqref]
        return rule.formula1.strip('"').split(",")

    assert {"outcome", "predictor", "ignored"} < set(offered("Region", "B"))
    assert offered("Region", "G") == ["top1", "top2", "nps", "reverse"]
    for option in OPTIONS.values():
        if option.kind in ("choice", "choices"):
            assert offered(option.name.replace("_", " "), "B") == list(option.choices)
    # Excel calls a file damaged if a list or a hint is longer than this.
    for rule in sheet.data_validations.dataValidation:
        assert max(len(rule.formula1 or ""), len(rule.prompt or "")) <= 255


PREPARED = Spec(
    y=["Pref", "Buy"],
    x=["Q5*", "Image"],
    stack=["Pref_{Brand}", "Buy_{Brand}", "Q5_{Brand}_*"],
    scores={"Image": ["Q6_1", "Q6_2"], "Trust": ["Q7a..Q7d"]},
    where={"Wave": [2, 3], "Age": [">=18"], "Region": ["North, far"]},
    exclude=["*_TEXT", "Q5_Other"],
    cluster="Home",
    pseudo_r2="mcfadden",
    recode={"Q6_2": [{"Now and then": 2, 9: None}, "reverse"]},
)


def test_format_2_is_read():
    assert make_spec(from_cells(sheet_rows(FORMAT_2, "Setup"))) == PREPARED
