"""Scores against pandas, and the test of gaps against a linearisation written out row by row."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from allsubsets import InputError, NotApplicableError, analyze
from allsubsets.data.dataset import AllAnswers
from allsubsets.stats.tables.ratings.gaps import GapTest
from tests.support import shared

ITEMS = ["a", "b", "c", "d"]


def survey(rows=600, seed=0):
    """Simulated. Brand B is better on `a`, and a fifth of the answers to `b` are missing."""
    rng = np.random.default_rng(seed)
    brand = rng.choice(list("ABC"), rows)
    latent = rng.normal(size=(rows, 4)) + rng.normal(size=(rows, 1)) / 2
    latent[:, 0] += brand == "B"
    frame = pd.DataFrame((latent + 3.3).round().clip(1, 5), columns=ITEMS)
    frame["y"] = (frame @ [0.9, 0.7, 0.2, 0.1] + 1 + rng.normal(size=rows)).round().clip(0, 10)
    frame.loc[rng.random(rows) < 0.2, "b"] = np.nan
    return frame.assign(brand=brand, w=rng.uniform(0.3, 3, rows))


def mean(frame, column):
    rows = frame[frame[column].notna()]
    return np.average(rows[column], weights=rows.w)


def test_scores_are_weighted_and_come_from_all_who_answered():
    frame = survey()
    frame.loc[:9, "brand"] = None
    table = analyze(frame, "y", ITEMS, weights="w", by="brand").performance
    assert list(table.segment.unique()) == ["Total", "A", "B", "C"]
    assert list(table.term[:5]) == ["y", *ITEMS]
    for row in table.itertuples():
        own = frame if row.segment == "Total" else frame[frame.brand == row.segment]
        answered = own[own[row.term].notna()]
        best = answered[row.term] >= (9 if row.term == "y" else 4)
        assert row.n == len(answered)
        assert_allclose(row.mean, mean(own, row.term))
        assert_allclose(row.top2, 100 * np.average(best, weights=answered.w))
        if row.segment != "Total":
            rest = frame[frame.brand.notna() & (frame.brand != row.segment)]
            assert_allclose(row.gap, row.mean - mean(rest, row.term))
    assert set(table[table.clear].term) <= {"y", "a"}
    assert table.set_index(["segment", "term"]).clear["B", "a"]


def test_the_airports_net_promoter_score():
    path = shared("survey/sfo_2018.csv")
    options = {"weights": "WEIGHT", "recode": "nps", "missing_codes": {"NETPRO": [11]}}
    table = analyze(path, "NETPRO", ["Q7ART", "Q7FOOD"], **options).performance
    assert round(table["mean"][0], 1) == 35.1


def test_a_groups_items_follow_it_and_it_has_a_priority():
    frame = survey()
    result = analyze(frame, "y", ITEMS, weights="w", groups={"front": ["a", "b"]})
    table = result.performance.set_index("term")
    assert list(table.index) == ["y", "front", "a", "b", "c", "d"]
    assert_allclose(
        table["mean"]["front"], mean(frame.assign(m=frame[["a", "b"]].mean(axis=1)), "m")
    )
    complete = frame.dropna()
    assert list(result.priorities.term) == ["front", "c", "d"]
    assert_allclose(result.priorities["mean"][0], (mean(complete, "a") + mean(complete, "b")) / 2)


def test_a_scores_items_are_given_after_recoding():
    frame = survey().assign(b=lambda it: 6 - it.b)
    result = analyze(frame, "y", ["s", "c"], scores={"s": ["a", "b"]}, recode={"b": "reverse"})
    table = result.performance.set_index("term")
    assert list(table.index) == ["y", "s", "a", "b", "c"]
    assert_allclose(table.top2["b"], 100 * (frame.b.dropna() <= 2).mean())


def test_an_item_that_no_one_gave_the_top_answer_keeps_the_scale_of_the_others():
    frame = survey().assign(d=lambda it: it.d.clip(upper=4))
    table = analyze(frame, "y", ITEMS).performance.set_index("term")
    assert_allclose(table.top2["d"], 100 * (frame.d == 4).mean())


def test_outcomes_that_are_words():
    frame = survey().assign(y=lambda it: np.where(it.y > 7, "stays", "leaves"))
    row = analyze(frame, "y", ITEMS, model="logistic").performance.iloc[0]
    assert_allclose(row["mean"], (frame.y == "stays").mean())
    row = analyze(frame, "brand", ITEMS, model="multinomial").performance.iloc[0]
    assert (row.n, np.isnan(row["mean"])) == (600, True)


def test_a_matrix_has_no_scores():
    with pytest.raises(NotApplicableError, match="not a matrix"):
        analyze(survey()[[*ITEMS, "y"]].corr(), n=100).performance  # noqa: B018


def test_the_test_of_a_gap_follows_the_design():
    rng = np.random.default_rng(1)
    clusters = np.repeat(np.arange(60), 5)
    strata, segments, w = clusters % 4, rng.integers(0, 3, 300), rng.uniform(0.5, 2, 300)
    y = rng.normal(size=300) + rng.normal(size=60)[clusters]
    found = GapTest(AllAnswers({}, w, segments, clusters, strata), w, 3)(y)
    for segment in range(3):
        sides = [segments == segment, segments != segment]
        means = [np.average(y[side], weights=w[side]) for side in sides]
        parts = [side * w / w[side].sum() for side in sides]
        errors = parts[0] * (y - means[0]) - parts[1] * (y - means[1])
        totals = pd.Series(errors).groupby([strata, clusters]).sum()
        variance = (15 * totals.groupby(level=0).var()).sum()
        pooled = np.cov(y, aweights=w, ddof=0) * sum(part @ part for part in parts)
        variance *= max(1, pooled / (errors @ errors))
        units = min(1 / (np.bincount(clusters, part) ** 2).sum() for part in parts)
        t = (means[0] - means[1]) / np.sqrt(variance * units / (units - 1))
        assert_allclose(found.p_value[segment], 2 * stats.t.sf(abs(t), units - 1))


def test_a_few_people_who_happen_to_agree_are_no_clear_gap():
    frame = survey().assign(brand=["tiny"] * 6 + ["rest"] * 594)
    frame.loc[:5, "c"] = 4
    assert not analyze(frame, "y", ITEMS, by="brand").performance.clear.any()


def test_segments_that_are_single_clusters_have_no_clear_gaps():
    frame = survey().assign(site=lambda it: it.brand)
    assert not analyze(frame, "y", ITEMS, by="brand", cluster="site").performance.clear.any()


def test_a_focus_sets_its_gaps_against_the_importance_in_the_total():
    result = analyze(survey(), "y", ITEMS, weights="w", by="brand", focus="a")
    own = result.performance.query("segment == 'A'")[1:]
    assert_allclose(result.priorities[["mean", "gap"]], own[["mean", "gap"]])
    assert_allclose(result.priorities.percent, result.importance.percent)
    assert result.priorities.quadrant[0] == "fix first"


def test_a_focus_may_be_a_number():
    frame = survey().assign(wave=[1, 2] * 300)
    result = analyze(frame, "y", ITEMS, by="wave", focus=2)
    assert_allclose(result.priorities["mean"][0], frame.a[1::2].mean())


@pytest.mark.parametrize(
    ("options", "message"),
    [({"focus": "A"}, "no segments"), ({"focus": "Z", "by": "brand"}, "no such segment.*'A'")],
)
def test_a_focus_must_be_a_segment(options, message):
    with pytest.raises(InputError, match=message):
        analyze(survey(), "y", ITEMS, **options)


@pytest.mark.slow
def test_a_setup_sheet_keeps_its_focus_only_with_its_segments(tmp_path):
    frame, path = survey().assign(wave=[1, 2] * 300), tmp_path / "first.xlsx"
    analyze(frame, "y", ITEMS, by="brand", focus="A", bootstrap=0).to_excel(path)
    assert analyze(frame, setup=path).spec.focus == "A"
    assert analyze(frame, setup=path, focus="B").spec.focus == "B"
    by_wave = analyze(frame, setup=path, by="wave")
    assert by_wave.spec.focus is None and any("focus 'A'" in note for note in by_wave.notes)
