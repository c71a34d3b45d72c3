"""The sentences say what the tables show, and no more."""

import numpy as np
import pandas as pd

from allsubsets import analyze
from allsubsets.frontend.results import source_of
from allsubsets.report.build import build_report
from allsubsets.report.render.text import summary_text
from tests.report.cases import result
from tests.report.reading import findings, table_titled, workbook

ORDER = "How sure is the order?"


def sentences(data, **options):
    return " ".join(summary_text(build_report(source_of(analyze(data, **options)))).split())


def test_the_restaurant_shows_its_lessons():
    found = findings("restaurant")
    assert "explain 66% of the variation in Satisfaction" in found["Fit."]
    assert found["Main drivers."].startswith("Entrees has the largest share")
    assert "Entrees, Desserts, Lighting, Check wait and Courtesy" in found["Suggested model."]
    assert (
        "two-way selection would have missed the best subset of 3: with Food wait in place of "
        "Check wait" in found["Stepwise."]
    )


def test_stepwise_is_not_blamed_when_it_finds_the_suggested_model():
    assert findings("everything")["Stepwise."].endswith("would have found the same model.")
    assert "did not go that far" in findings("always")["Stepwise."]


def test_predictors_are_told_apart_by_the_interval_of_their_difference():
    analysis = result("restaurant")
    pairs = analysis.differences.query("measure == 'general'")
    wins = [*pairs[pairs.lower > 0][["i", "j"]].values, *pairs[pairs.upper < 0][["j", "i"]].values]
    assert f"Of all 45 pairs, {len(wins)} can be told apart" in findings("restaurant")[ORDER]

    rank = analysis.importance.set_index("term")["rank"]
    for row in table_titled(workbook("restaurant")["Summary"], "Predictors by importance"):
        shown = set()
        for run in str(row["Ahead of ranks"]).replace("none", "").split(", "):
            ends = [int(end) for end in run.split("–") if end]
            shown |= set(range(ends[0], ends[-1] + 1)) if ends else set()
        assert shown == {rank[loser] for winner, loser in wins if winner == row["Predictor"]}


def test_nothing_is_told_apart_without_a_bootstrap():
    assert findings("no_bootstrap")[ORDER].startswith("Without a bootstrap there is no test")


def test_a_fit_that_could_be_chance_brings_no_advice():
    found = findings("unrelated")
    assert "Chance alone could give such a fit" in found["Fit."]
    assert found[ORDER].startswith("No two predictors can be told apart")
    assert found["Noise test."].startswith("No predictor has")
    assert found["Negative drivers."].endswith("could be chance.")
    assert "Priorities." not in found
    assert "Chance" not in findings("restaurant")["Fit."]


def test_only_a_significant_negative_sign_is_stated_as_a_fact():
    coefficients = result("restaurant").coefficients.set_index("term")
    assert list(coefficients.query("b < 0 and p_value < 0.05").index) == ["Check wait"]
    assert findings("restaurant")["Negative drivers."] == (
        "Higher values of Check wait go with lower values of Satisfaction, other predictors being "
        "equal. Food wait and Quiet are negative too, but that could be chance."
    )


def test_the_simulated_survey_gives_up_what_was_put_in():
    found = findings("everything")
    assert found["Priorities."].startswith("Speed and Price are more important than average")
    assert found["Likely suppressor."].startswith("Crowding adds more")
    assert "Price has a larger share in North" in found["Segments."]
    assert "Small base: Islands" in found["Segments."]


def test_shares_are_of_the_gain_when_a_predictor_is_always_in():
    fit = result("always").fit.iloc[0]
    assert (
        f"the shares divide the remaining {fit.r2 - fit.r2_always:.3f}"
        in findings("always")["Fit."]
    )


def test_special_cases_have_their_own_words():
    assert list(findings("one")) == ["Fit."]
    assert "Staff and Speed is the smallest that fits" in findings("perfect")["Suggested model."]
    assert findings("matrix")["Suggested model."].startswith("None, as Cp needs")


def test_long_questions_are_named_by_the_words_that_differ():
    assert findings("long")["Main drivers."].startswith("“…staff…” has the largest share")


def test_tied_predictors_are_not_put_in_order():
    names = ["y", "a", "b"]
    matrix = pd.DataFrame([[1, 0.5, 0.5], [0.5, 1, 0.2], [0.5, 0.2, 1]], names, names)
    assert "a and b tie for the largest share" in sentences(matrix, y="y")


def test_predictors_that_explain_nothing_have_no_shares():
    data = pd.DataFrame(np.tile([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], (5, 1)))
    text = sentences(data.set_axis(["a", "b", "y"], axis=1), bootstrap=20, extra_sheets="all")
    assert "explain nothing, so there are no shares" in text


def test_disagreements_between_measures_are_named():
    importance = result("everything").importance.set_index("term")
    found = findings("everything", "Measures")
    assert f"{importance.common.idxmax()} comes first on Common" in found["First place."]
    assert "Crowding ranks 4 on general dominance but 6 on r." in found["Widest disagreements."]
