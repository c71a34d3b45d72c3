"""The two simulated studies, from the export to the result and on to the next wave."""

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

from allsubsets import InputError, analyze
from allsubsets.frontend.form import SetupForm, describe
from allsubsets.setup_sheet import to_cells
from allsubsets.spec import make_spec
from allsubsets.spec.text import parse_options
from tests.data.helpers import cases_in, check_case

CASES = cases_in("studies")
TRACKER, ENGAGEMENT = CASES[0], CASES[3]


def run(case, data=None, **changes):
    return analyze(case["file"] if data is None else data, **case["options"] | changes)


def setup_of(case):
    result = run(case)
    return to_cells(result.spec, result.variables)


def assert_shares(result, case):
    np.testing.assert_allclose(result.importance["general"], case["general"], atol=1e-12)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"].stem)
def test_a_study_gives_its_shares_and_counts(case):
    check_case(case)
    assert run(case).warnings == []


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"].stem)
def test_setup_and_the_pages_form_repeat_a_study(case):
    result = run(case)
    assert_shares(analyze(case["file"], setup=to_cells(result.spec, result.variables)), case)
    form = SetupForm(**describe(result.spec, result.variables)["form"])
    assert make_spec(form.chosen()) == result.spec


def test_a_formulas_range_of_options():
    rows = [["y", "Pref"], ["x", "Q5*"], ["stack", "auto"], ["weights", "Weight"]]
    rows += [["where", "Wave>1"], ["where", "Brand=Alpha, Beta"]]
    assert_shares(analyze(TRACKER["file"], **parse_options(rows)), CASES[2])


def test_templates_typed_into_the_form_of_an_unstacked_file():
    wide = analyze(TRACKER["file"], y="Pref_Alpha", weights="Weight", missing="pairwise")
    form = SetupForm(**describe(wide.spec, wide.variables)["form"])
    form.options |= {"stack": "Pref_{Brand}, Q5_{Brand}_*", "exclude": "Wave", "missing": ""}
    assert_shares(analyze(TRACKER["file"], **form.chosen()), TRACKER)


def test_the_next_wave_may_have_a_new_brand_and_a_new_attribute():
    frame = pd.read_csv(TRACKER["file"])
    omega = frame.filter(like="Beta").rename(columns=lambda name: name.replace("Beta", "Omega"))
    frame = pd.concat([frame, omega], axis=1)
    for brand in ("Alpha", "Beta", "Gamma", "Delta", "Omega"):
        frame[f"Q5_{brand}_Cool"] = frame[f"Q5_{brand}_Fun"].to_numpy()[::-1]
    result = analyze(frame, setup=setup_of(TRACKER))
    assert result.fit["n"][0] == TRACKER["n"] + frame["Pref_Omega"].count()
    assert "Q5_Cool" not in result.spec.x
    assert any("Not used" in note and "Q5_Cool" in note for note in result.notes)
    assert "Q5_Cool" in analyze(frame, x="Q5*", setup=setup_of(TRACKER)).spec.x


def test_a_stored_score_keeps_its_items():
    frame, setup = pd.read_csv(ENGAGEMENT["file"]), setup_of(ENGAGEMENT)
    result = analyze(frame.assign(Pay_5=frame["Team_1"]), setup=setup)
    assert_shares(result, ENGAGEMENT)
    assert any("items of 'Pay'" in note and "Pay_5" in note for note in result.notes)
    with pytest.raises(InputError, match=r"no column 'Pay_2' \(named in 'scores'\)"):
        analyze(frame.drop(columns="Pay_2"), setup=setup)


def test_arguments_overrule_what_setup_prepares():
    cleared = parse_options([["where", "(none)"]])
    assert_shares(analyze(TRACKER["file"], setup=setup_of(CASES[1]), **cleared), TRACKER)
    fewer = analyze(TRACKER["file"], setup=setup_of(TRACKER), exclude="Q5_H*")
    assert len(fewer.spec.x) == 8


def test_the_reverse_worded_items_are_named_with_or_without_scores():
    for options in (ENGAGEMENT["options"] | {"recode": None}, {"y": "Eng_1"}):
        notes = analyze(ENGAGEMENT["file"], **options)._results.dataset.remarks
        (warning,) = (note for note in notes if note.code.startswith("reversed_in"))
        assert warning.warning
        assert warning.fix == {"recode": ENGAGEMENT["options"]["recode"]}


@pytest.mark.slow
def test_the_workbook_shows_the_scores(tmp_path):
    path = run(ENGAGEMENT, bootstrap=0).to_excel(tmp_path / "result.xlsx")
    rows = [[c for c in row if c is not None] for row in load_workbook(path)["Scores"].values]
    (pay,) = (row for row in rows if row[:1] == ["Pay"])
    assert pay[1:3] == [4, pytest.approx(ENGAGEMENT["alpha"]["Pay"])]
    assert pay[-1] == "Pay_1, Pay_2, Pay_3 (reversed), Pay_4"
