"""The sentences say what the tables show, and no more."""

import re

import numpy as np
import pandas as pd
import pytest

from allsubsets import analyze
from allsubsets.frontend.results import source_of
from allsubsets.report.build import build_report
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.handover.paper import paper
from allsubsets.report.compose.handover.slides import deck
from allsubsets.report.render.html import report_html
from allsubsets.report.render.text import summary_text
from tests.report.cases import ITEMS, result, survey, wide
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
        "Check wait" in findings("restaurant", "Best subsets")["Stepwise."]
    )


@pytest.mark.slow
def test_stepwise_is_not_blamed_when_it_finds_the_suggested_model():
    assert findings("everything", "Best subsets")["Stepwise."].endswith(
        "would have found the same model."
    )
    assert "did not go that far" in findings("always", "Best subsets")["Stepwise."]


@pytest.mark.slow
def test_predictors_share_a_letter_unless_their_difference_is_clear():
    pairs = result("everything").differences.query("measure == 'general'")
    assert 0 < pairs.clear.sum() < len(pairs)
    assert (
        f"Of all 15 pairs, {pairs.clear.sum()} can be told"
        in findings("everything", "Bootstrap")[ORDER]
    )
    rows = table_titled(workbook("everything")["Summary"], "Predictors by importance")
    letters = {row["Predictor"]: set(row["Letters"].split()) for row in rows}
    assert [letters[p.i].isdisjoint(letters[p.j]) for p in pairs.itertuples()] == list(pairs.clear)


def test_nothing_is_told_apart_without_a_bootstrap():
    assert findings("no_bootstrap")[ORDER].startswith("Without a bootstrap there is no test")


def test_a_fit_that_could_be_chance_brings_no_advice():
    found = findings("unrelated")
    assert "Chance alone could give such a fit" in found["Fit."]
    assert found[ORDER].startswith("No two predictors can be told apart")
    assert found["Noise test."].startswith("No predictor has")
    assert "Negative drivers." not in found
    assert "Priorities." not in found
    assert "Chance" not in findings("restaurant")["Fit."]


def test_only_a_negative_direction_is_called_negative():
    importance = result("everything").importance.set_index("term")
    assert list(importance.query("direction == 'negative'").index) == ["Crowding"]
    assert findings("everything")["Negative drivers."].startswith(
        "Higher values of Crowding go with lower values of Overall."
    )


def test_a_sign_that_overlap_has_turned_is_not():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(300, 12)) + rng.normal(size=(300, 1))).add_prefix("Q")
    data["Y"] = data.iloc[:, :4].mean(axis=1) + rng.normal(size=300)
    analysis = analyze(data, bootstrap=0)
    importance = analysis.importance
    assert ((importance.sign < 0) & (importance.r > 0.25)).any()
    assert "Negative" not in str(build_report(source_of(analysis)).sheets[0].blocks)


def test_a_two_level_category_is_named_by_its_levels():
    data = survey().drop(columns=["Weight", "Region"])
    for spelled in (["Female", "Male"], ["Women", "Men"]):
        text = sentences(
            data.assign(Gender=np.where(data.Staff > 3, *spelled)), y="Overall", x=["Gender"]
        )
        first, second = sorted(spelled)
        way = "higher" if second == spelled[0] else "lower"
        assert f"{way} values of Overall where Gender is {second} rather than {first}" in text
        assert f"Higher if {spelled[0]}" in text
        assert "Higher values of" not in text


def test_categories_with_the_same_levels_share_a_sentence():
    data = survey()
    ticks = {name: np.where(data[name] > 3, "Yes", "No") for name in ("Staff", "Speed")}
    text = sentences(data[["Overall"]].assign(**ticks), y="Overall", bootstrap=0)
    assert re.search("where any of S\\w+ and S\\w+ is Yes rather than No", text)


@pytest.mark.slow
def test_the_last_slide_says_that_answers_were_imputed():
    data = survey()[["Staff", "Crowding", "Overall"]].astype(float)
    data.loc[::9, "Staff"] = np.nan
    analysis = analyze(data, "Overall", missing="impute", imputations=3, bootstrap=0)
    points = deck(Context(source_of(analysis))).slides[-1].points
    assert any("over 3 imputed data sets" in point.text for point in points)


def test_a_rare_tick_is_not_said_to_be_rated_low():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(1 * (rng.random((300, 3)) < [0.2, 0.6, 0.6]), columns=["a", "b", "c"])
    text = sentences(data.assign(y=3 * data.a + data.b + rng.normal(size=300)), bootstrap=0)
    assert "a is more important than average but less common than average" in text


def test_tick_boxes_are_ticked_whatever_their_mark():
    data = survey()
    ticks = {f"Q_{name}": np.where(data[name] > 3, "x", None) for name in ("Staff", "Crowding")}
    analysis = analyze(data[["Overall"]].assign(**ticks), "Overall", bootstrap=0)
    context = Context(source_of(analysis))
    said = (
        "A tick for Q_Staff goes with higher values of Overall. "
        "A tick for Q_Crowding goes with lower values of Overall."
    )
    text = " ".join(summary_text(build_report(source_of(analysis))).split())
    assert said in text and "Higher if not ticked" in text and "blank" not in text
    assert said in [point.text for point in deck(context).slides[1].points]
    assert said in paper(context).sections[1].paragraphs[1]


@pytest.mark.parametrize(
    ("recode", "options", "title", "definition"),
    [
        (lambda y: y, {"recode": "top2"}, "Overall (top two box)", "the answer is 9 or 10."),
        (lambda y: y, {"recode": "nps"}, "Overall (NPS)", "the Net Promoter Score"),
        (lambda y: y, {"recode": "reverse"}, "Overall (reversed)", ""),
        (lambda y: 2 - (y > 6), {"model": "logistic"}, "Overall = 2", "odds of Overall = 2"),
        (
            lambda y: np.where(y > 6, "1 - Yes", "2 - No"),
            {"model": "logistic"},
            "Overall = 2 - No",
            "the answer is 2 - No.",
        ),
        (lambda y: np.where(y > 6, "Yes", "No"), {}, "Overall = Yes", "lower chance of"),
    ],
)
def test_the_outcome_is_named_as_what_it_is(recode, options, title, definition):
    data = survey()[[*ITEMS, "Overall"]].assign(Overall=lambda d: recode(d.Overall))
    text = sentences(data, y="Overall", bootstrap=0, **options)
    assert f"predictors of {title} {title}: " in text
    assert definition in text


def test_under_pairwise_deletion_the_base_is_the_respondents():
    data = survey()[[*ITEMS, "Overall"]]
    data.loc[100:, "Website"] = np.nan
    report = build_report(source_of(analyze(data, missing="pairwise", bootstrap=0)))
    text = summary_text(report)
    assert "400 respondents" in " ".join(text.split()) and "n = 100" not in text
    assert re.search(r"Website .* 100\n", text) and re.search(r"Staff .* 400\n", text)
    for sheet in report.sheets:
        if sheet.name in ("Regression", "Best subsets"):
            assert "take n as 100" in str(sheet.blocks)


@pytest.mark.slow
def test_with_weights_the_report_gives_the_robust_errors():
    rows = table_titled(workbook("everything")["Regression"], "Coefficients")
    expected = result("everything").coefficients
    assert [row["Robust SE"] for row in rows] == pytest.approx(list(expected.robust_se))
    assert [row["p"] for row in rows] == pytest.approx(list(expected.robust_p_value))


def test_a_shortlist_is_not_blamed_on_the_budget():
    data = wide(16, 150).assign(Y=lambda d: (d.Y > 0) * 1)
    text = sentences(data, model="logistic", bootstrap=0, tolerance=0.01)
    assert "least AIC of a shortlist" in text and "not proved" not in text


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
    assert list(findings("one"))[1:] == ["Fit."]
    assert findings("perfect")["Suggested model."].startswith("Staff and Speed (fits perfectly)")
    suggested = findings("perfect", "Best subsets")["Suggested model."]
    assert "Staff and Speed is the smallest that fits" in suggested
    assert findings("matrix")["Suggested model."].startswith("None, as Cp needs")


def test_long_questions_are_named_by_the_words_that_differ():
    assert findings("long")["Main drivers."].startswith("Staff has the largest share")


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


@pytest.mark.slow
def test_a_fit_index_has_a_capital_only_at_the_start():
    data = survey().assign(Shop=np.arange(400) % 50)
    analysis = analyze(data, "Overall", ITEMS[:3], model="mixed", cluster="Shop", bootstrap=0)
    text = report_html(build_report(source_of(analysis)))
    assert "Part of marginal R²" in text and ">Marginal R²<" in text
    assert not re.search(r"[a-z,:] Marginal R²|[>.] ?marginal R²", text)
    assert ">t<" in text and ">z<" not in text  # Robust tests have degrees of freedom.
