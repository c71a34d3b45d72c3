import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from allsubsets import NotApplicableError, analyze
from allsubsets.engine.orderings.paths import mean_gains_along, rotated_orders
from allsubsets.report.compose import findings
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.sheets import segments as sheets
from allsubsets.report.document.blocks import TableBlock
from allsubsets.stats.base.moments import WeightedScores
from allsubsets.stats.shares.contrasts import Contrasts
from tests.benchmarks import segment_claims
from tests.stats import oracle
from tests.support import ROOT, shared

pytestmark = pytest.mark.slow

X = ["x0", "x1", "x2", "x3"]


def regions(effect=1.0, p=4, n=600):
    """Simulated: x1 matters in the South alone."""
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(n, p)) + 0.5 * rng.normal(size=(n, 1))).add_prefix("x")
    region = np.tile(["East", "North", "South"], n // 3)
    y = frame.x0 + 0.5 * frame.x2 + effect * frame.x1 * (region == "South") + rng.normal(size=n)
    return frame.assign(y=y, region=region, w=rng.uniform(0.5, 2, n), f=rng.choice(list("abc"), n))


def run(frame, x=X, **options):
    return analyze(frame, "y", x, **{"by": "region", "bootstrap": 0} | options)


def words(result):
    return findings.segments.segments(Context(result._results))[0].text


def test_the_rest_is_the_other_rows_about_their_own_means():
    frame = regions()
    result = run(frame, weights="w")
    for name, table in result.segment_tests.groupby("segment"):
        rest = frame[frame.region != name].copy()
        for _, rows in rest.groupby("region"):
            values = rows[[*X, "y"]]
            rest.loc[rows.index, [*X, "y"]] = values - np.average(values, 0, rows.w)
        shares = np.array(oracle.plain_shares(rest, X, rest.w))
        assert_allclose(table.rest, 100 * shares / shares.sum())
        assert_allclose(table.percent, result.segments.query("segment == @name").percent)
        assert_allclose(table.difference, table.percent - table.rest)


def test_a_logistic_rest_gives_each_segment_its_intercept():
    frame = regions().assign(y=lambda f: f.y + 2 * (f.region == "East") > 1)
    table = run(frame, model="logistic").segment_tests.query("segment == 'South'")
    rest = frame[frame.region != "South"]
    alone = analyze(rest, "y", [*X, "region"], always="region", model="logistic")
    assert_allclose(table.rest, alone.importance.percent)


@pytest.mark.parametrize("missing", ["listwise", "pairwise", "mean"])
def test_the_permuted_statistic_is_the_difference_of_separate_analyses(missing):
    frame = regions()
    if missing != "listwise":
        frame[X] = frame[X].mask(np.random.default_rng(0).random((600, 4)) < 0.2)
    options = {"weights": "w", "missing": missing, "always": "x3"}
    study = run(frame, **options)._results.study
    data = study.dataset
    rows = WeightedScores.of(list(data.values.T[study.terms.order]), data.weights, missing)
    found, _ = Contrasts.of(rows, study.terms, 0, roots=False)([data.segments], 3)
    for name, differences in zip(data.segment_names, found[0], strict=True):
        own, rest = (
            run(frame[(frame.region == name) == inside], by=None, **options).importance.percent
            for inside in (True, False)
        )
        assert_allclose(100 * differences, own - rest, atol=1e-8)


def test_gains_along_orderings_match_regressions():
    rng, widths = np.random.default_rng(0), np.array([1, 2, 1, 1])
    values = rng.normal(size=(11, 30, 6))
    values[3, :, 2] = values[3, :, 0]
    orders = rotated_orders(np.array([0b1100, 0, 0, 0]), 0, 2)
    places = orders.argsort()
    assert (places[:, 0] > places[:, 2:].max(axis=1)).all()
    found = mean_gains_along(values.mT @ values, widths, orders)
    for sample, gains in zip(values, found, strict=True):
        expected = np.zeros(4)
        for order in orders:
            before = 0
            for k, term in enumerate(order):
                x = sample[:, :-1][:, np.isin(np.repeat(range(4), widths), order[: k + 1])]
                fit = np.sum((x @ np.linalg.lstsq(x, sample[:, -1])[0]) ** 2)
                expected[term], before = expected[term] + fit - before, fit
        assert_allclose(gains, expected / len(orders), atol=1e-9)


@pytest.mark.parametrize(
    ("p", "options"),
    [
        (4, {"x": [*X, "f"], "groups": {"g": ["x2", "x3"]}, "always": "f"}),
        (4, {"x": [*X, "f", "x0:f"]}),
        (4, {"model": "logistic"}),
        (4, {"strata": "f", "weights": "w"}),
        (12, {}),
        (11, {"x": [*(f"x{j}" for j in range(11)), "x0:x2"]}),
        (26, {"method": "sampled"}),
    ],
    ids=str,
)
def test_a_planted_difference_is_found(p, options):
    frame = regions(2, p)
    if "model" in options:
        frame["y"] = frame.y > 0
    table = run(frame, **{"x": [f"x{j}" for j in range(p)]} | options).segment_tests
    row = table.set_index(["segment", "term"]).loc["South", "x1"]
    assert row.clear and row.difference > 0 and row.p_value == table.p_value.min()


def test_the_segments_means_change_nothing_even_with_an_interaction():
    frame, x = regions(0.4), [*X, "x0:x1"]
    shifted = frame.copy()
    shifted.loc[frame.region == "East", ["x0", "x1", "y"]] += [3, -2, 5]
    assert_frame_equal(run(shifted, x).segment_tests, run(frame, x).segment_tests)


def test_units_change_nothing():
    frame, x = regions(0.4), [*X, "x0:x1"]
    scaled = frame.assign(x0=frame.x0 * 1e120, w=frame.w * 1e200)
    assert_frame_equal(*(run(each, x, weights="w").segment_tests for each in (scaled, frame)))


def test_the_seed_alone_decides():
    first, second, third = (
        run(regions(0.4), workers=workers, seed=seed).segment_tests
        for workers, seed in ((1, 0), (3, 0), (1, 1))
    )
    assert_frame_equal(first, second, check_exact=True)
    assert not first.p_value.equals(third.p_value)


def test_repeating_each_row_within_a_cluster_adds_no_evidence():
    frame = regions(0.3).reset_index(names="person")
    repeated = frame.loc[frame.index.repeat(8)]
    once = run(frame).segment_tests.p_value
    assert_allclose(run(repeated, cluster="person").segment_tests.p_value, once)
    assert run(repeated).segment_tests.p_value.mean() < once.mean()


@pytest.mark.parametrize(
    "name", ["Sizes 1,000, 150, 60 and 40", "Clusters of 5, each in one segment"]
)
def test_false_alarms_are_few(name):
    assert segment_claims.share_found(segment_claims.DESIGNS[name], 0, 40) <= 0.15


def test_what_cannot_be_tested_says_why():
    frame = regions().assign(site=lambda f: f.region)
    with pytest.raises(NotApplicableError, match="single cluster"):
        _ = run(frame, cluster="site").segment_tests
    assert "not tested. Each segment is a single cluster" in words(run(frame, cluster="site"))
    lopsided = run(frame.assign(region=["Few"] * 2 + ["Most"] * 598))
    with pytest.raises(NotApplicableError, match="two fitted segments"):
        _ = lopsided.segment_tests
    assert "Left out, as no model could be fitted: Few." in words(lopsided)


def test_no_winner_is_named_at_chance_level():
    text = words(run(regions(0)))
    assert text.startswith("No predictor's share differs clearly by region") and "x0" not in text


def test_separation_is_named_beside_the_findings():
    frame = regions().assign(y=lambda f: np.where(f.region == "East", f.x0, f.y) > 0)
    assert "unreliable in East, where the predictors separate" in words(
        run(frame, model="logistic")
    )


def test_the_sheet_marks_exactly_the_clear_shares():
    result = run(regions())
    blocks = sheets.segments(Context(result._results)).blocks
    table = next(block for block in blocks if isinstance(block, TableBlock))
    shaded = {(table.columns[j].title, table.rows[i][0]) for i, j in table.arrows}
    clear = result.segment_tests.query("clear")
    assert ("South", "x1") in shaded
    assert shaded == set(zip(clear.segment, clear.term, strict=True))


def test_pairs_are_left_to_the_json_and_their_own_sheet():
    result = run(regions(), bootstrap=20)
    assert "segment_differences" not in Context(result._results).wanted
    assert {"segment_tests", "segment_differences"} <= set(json.loads(result.to_json())["tables"])


def test_the_airport_has_no_small_base_and_no_clear_difference():
    options = {"missing_codes": [0, 6], "missing": "pairwise", "weights": "WEIGHT", "by": "BAREA"}
    x = json.loads(shared("survey/sfo_2018.json").read_text())["x"]
    result = analyze(shared("survey/sfo_2018.csv"), "Q7ALL", x, **options)
    area = result.segments.query("segment == 'A'").iloc[0]
    assert area.respondents > 650 > 150 > area.n and not area.small_base
    text = words(result)
    assert text.startswith("No predictor's share") and "repaired" in text


def test_the_tracker_names_value_in_wave_2():
    result = analyze(
        ROOT / "python_core/allsubsets/examples/simulated-tracker.csv",
        "Pref",
        "Q5*",
        stack=["Pref_{Brand}", "Q5_{Brand}_*"],
        weights="Weight",
        by="Wave",
    )
    assert words(result).startswith("Q5_Value has a larger share in Wave 2 (25%) than in Wave 1")
    assert result.segments.respondents.unique().tolist() == [800, 400]
