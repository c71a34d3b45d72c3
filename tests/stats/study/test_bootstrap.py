"""The bootstrap against refitting each resample from scratch."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import kendalltau

from allsubsets import InputError, NotApplicableError, analyze
from tests.stats import oracle

N, B = 40, 39  # With 39 resamples, 95% limits are the least and the greatest.
ROWS = np.random.default_rng(0).integers(N, size=(B, N))


def survey(holes=False):
    frame = oracle.simulated(1, N, 4).assign(w=np.linspace(0.5, 2, N))
    if holes:
        frame.loc[[1, 7, 20], "x0"] = frame.loc[[3, 30], "x2"] = np.nan
    return frame


def assert_limits(table, replicates):
    assert_allclose(table.lower, np.min(replicates, axis=0), atol=1e-9)
    assert_allclose(table.upper, np.max(replicates, axis=0), atol=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        {"measures": "all"},
        {"measures": "all", "always": "x1"},
        {"measures": "all", "groups": {"g": ["x0", "x3"]}},
        {"x": ["x0", "x1", "x2", "x0:x1"]},
        {"missing": "mean"},
        {"missing": "pairwise"},
    ],
    ids=str,
)
@pytest.mark.slow
def test_every_measure_is_that_of_the_resampled_rows(options):
    frame, options = survey("missing" in options), {"y": "y", "weights": "w", **options}
    result = analyze(frame, resamples=ROWS, **options)
    refits = [analyze(frame.iloc[rows], **options) for rows in ROWS]
    for measure, table in result.intervals.groupby("measure"):
        if measure.startswith("conditional"):
            size = int(measure.rpartition("_")[2])
            drawn = [
                refit.conditional.contribution[refit.conditional["size"] == size]
                for refit in refits
            ]
        else:
            drawn = [refit.importance[measure].dropna() for refit in refits]
        assert_limits(table, drawn)
        assert_allclose(table.se, np.std(drawn, axis=0, ddof=1), atol=1e-9)

    shares = result.intervals.query("measure == 'general'")
    ranks = np.array([refit.importance["rank"] for refit in refits])
    assert_allclose(shares[["rank_lower", "rank_upper"]].T, [ranks.min(axis=0), ranks.max(axis=0)])
    taus = [kendalltau(result.importance["rank"], drawn).statistic for drawn in ranks]
    assert_allclose(
        result.rank_stability.iloc[0, 1:].tolist(), [np.mean(taus), np.std(taus, ddof=1)]
    )
    for level, recurrence in result.patterns.values:
        same = [refit.dominance[level].equals(result.dominance[level]) for refit in refits]
        assert recurrence == pytest.approx(np.mean(same))
    chosen = [refit.best_subsets.query("suggested").terms.item() for refit in refits]
    expected = [np.mean([term in terms for terms in chosen]) for term in result.selection.term]
    assert_allclose(result.selection.frequency, expected)


def test_selection_and_complete_dominance_above_the_table_size():
    frame = oracle.simulated(2, 200, 16)
    rows = np.random.default_rng(1).integers(200, size=(6, 200))
    result, refits = (
        analyze(frame, "y", resamples=rows),
        [analyze(frame.iloc[r], "y") for r in rows],
    )
    chosen = [refit.best_subsets.query("suggested").terms.item() for refit in refits]
    expected = [np.mean([term in terms for terms in chosen]) for term in result.selection.term]
    assert_allclose(result.selection.frequency, expected)
    complete = result.reproducibility.query("level == 'complete'")
    drawn = np.array([refit.dominance.complete for refit in refits])
    assert_allclose(complete[["mean", "se"]].T, [drawn.mean(axis=0), drawn.std(axis=0, ddof=1)])


def test_each_subset_has_intervals_and_differences():
    frame = survey().drop(columns="w")
    result = analyze(frame, "y", resamples=ROWS)
    refits = [
        {row["terms"]: row for row in analyze(frame.iloc[rows], "y").subsets.to_dict("records")}
        for rows in ROWS
    ]

    def drawn(statistic, terms, added):
        column = f"add_{added}" if statistic == "addition" else statistic
        return np.array([refit[terms][column] for refit in refits])

    table = result.subset_intervals
    assert table.statistic.value_counts().to_dict() == {"addition": 28, "r2": 15, "commonality": 15}
    assert_limits(
        table, np.transpose([drawn(r.statistic, r.terms, r.added) for r in table.itertuples()])
    )
    table = result.subset_differences
    assert table.statistic.value_counts().to_dict() == {"r2": 27, "commonality": 27, "addition": 18}
    gaps = [
        drawn(r.statistic, r.terms_a, r.added_a) - drawn(r.statistic, r.terms_b, r.added_b)
        for r in table.itertuples()
    ]
    assert_limits(table, np.transpose(gaps))


def test_residuals_are_drawn_onto_the_fitted_values():
    frame, names = survey(), ["x0", "x1", "x2", "x3"]
    result = analyze(frame, "y", weights="w", resamples=ROWS, resampling="residuals")
    roots, design = np.sqrt(frame.w.to_numpy()), np.c_[np.ones(N), frame[names]]
    fitted = design @ np.linalg.lstsq(design * roots[:, None], frame.y * roots)[0]
    residuals = (frame.y.to_numpy() - fitted) * roots
    drawn = [
        oracle.plain_shares(frame.assign(y=fitted + residuals[rows] / roots), names, frame.w)
        for rows in ROWS
    ]
    assert_limits(result.intervals.query("measure == 'general'"), drawn)


@pytest.mark.slow
def test_parametric_bootstrap_matches_simulated_normal_samples():
    correlation = oracle.simulated(3, 200, 3).corr()
    result = analyze(correlation, "y", n=25, bootstrap=4000)
    samples = np.random.default_rng(0).multivariate_normal(
        np.zeros(4), correlation, size=(4000, 25)
    )
    drawn = np.array([oracle.matrix_shares(np.corrcoef(sample.T)) for sample in samples])
    assert_allclose(result.intervals.se[:3], drawn.std(axis=0), rtol=0.08)
    assert_allclose(result.intervals.upper[:3], np.quantile(drawn, 0.975, axis=0), rtol=0.1)
    assert "parametric" in " ".join(result.notes_for("intervals"))


def test_bca_of_a_matrix_is_near_fishers_interval_for_r():
    correlation = pd.DataFrame([[1, 0.8], [0.8, 1]], index=["x", "y"], columns=["x", "y"])
    row = analyze(correlation, n=60, interval="bca", bootstrap=8000).intervals.query(
        "measure == 'r'"
    )
    fisher = np.tanh(np.arctanh(0.8) + np.array([-1.96, 1.96]) / np.sqrt(57))
    assert_allclose(row[["lower", "upper"]].iloc[0], fisher, atol=0.02)


def test_grouped_jackknife_is_near_the_full_one(monkeypatch):
    frame = np.exp(oracle.simulated(4, 3200, 2) / 2)
    grouped = analyze(frame, "y", interval="bca", bootstrap=400)
    assert "random groups" in " ".join(grouped.notes_for("intervals"))
    monkeypatch.setattr("allsubsets.stats.resampling.draws.JACKKNIFE_ROWS", 4000)
    full = analyze(frame, "y", interval="bca", bootstrap=400).intervals[:2]
    assert ((grouped.intervals[:2].upper - full.upper).abs() < 0.15 * full.se).all()


def test_a_rare_category_makes_degenerate_resamples_that_are_counted():
    frame = survey().assign(x3=np.arange(N) == 5).astype(float)
    result = analyze(frame, "y", ["x0", "x1", "x3"], resamples=ROWS)
    lacking = int((ROWS != 5).all(axis=1).sum())
    assert result.bootstrap.degenerate.item() == lacking > 0
    drawn = [oracle.plain_shares(frame.iloc[rows], ["x0", "x1", "x3"]) for rows in ROWS]
    assert_limits(result.intervals.query("measure == 'general'"), drawn)
    assert f"{lacking} of {B} resamples were degenerate" in result.notes_for("intervals")[0]


def test_resamples_with_a_constant_outcome_are_left_out():
    result = analyze(survey().assign(y=1.0 * (np.arange(N) == 5)), "y", ["x0"], resamples=ROWS)
    lacking = int((ROWS != 5).all(axis=1).sum())
    assert f"{lacking} of {B} resamples had a constant outcome" in result.notes_for("intervals")[0]
    assert result.intervals.lower[0] > 0


def test_seed_alone_decides_the_resamples():
    def shares(**options):
        return analyze(survey(), "y", weights="w", **options).intervals[:4]

    pd.testing.assert_frame_equal(shares(workers=1), shares(workers=3), check_exact=True)
    pd.testing.assert_frame_equal(shares(), shares(measures="all"), atol=1e-13)
    assert not np.allclose(shares().lower, shares(seed=1).lower)


def test_sampled_resamples_give_nearly_the_exact_intervals():
    frame = oracle.simulated(5, 300, 14)
    exact, sampled = (
        analyze(frame, "y", method=method, bootstrap=200).intervals.query("measure == 'general'")
        for method in ("exact", "sampled")
    )
    assert ((sampled.upper - exact.upper).abs() < 0.15 * exact.se).all()


@pytest.mark.parametrize("as_matrix", [False, True])
def test_noise_separates_a_real_predictor_from_a_useless_one(as_matrix):
    frame = oracle.simulated(6, 300, 2, correlation=0)
    frame["y"] = frame.x0 + np.random.default_rng(1).normal(size=300)
    data, options = (frame[["x1", "y", "x0"]].cov(), {"n": 300}) if as_matrix else (frame, {})
    result = analyze(data, "y", ["x0", "x1"], noise=True, **options)
    assert result.noise_test.above_noise.tolist() == [True, False]
    assert_allclose(result.noise_test.general, result.importance.general, atol=0.01)


def test_automatic_bootstrap_stops_above_a_hundred_terms():
    result = analyze(oracle.simulated(7, 300, 101), "y")
    with pytest.raises(NotApplicableError, match="set 'bootstrap' to a number"):
        _ = result.intervals
    assert "bootstrap was not run" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resamples": ROWS[:, 1:]}, "40 row numbers"),
        ({"resamples": ROWS + 1}, "from 0 to 39, but it holds 40"),
        ({"resamples": ROWS, "bootstrap": 100}, "holds 39"),
        ({"resamples": ROWS, "resampling": "parametric"}, "does not draw"),
    ],
)
def test_bad_resamples(options, message):
    with pytest.raises(InputError, match=message):
        analyze(survey(), "y", weights="w", **options)


def test_a_random_factor_is_not_above_noise():
    frame = oracle.simulated(8, 300, 2)
    frame["f"] = np.random.default_rng(2).choice(list("abcdefghijkl"), 300)
    test = analyze(frame, "y", noise=True).noise_test.set_index("term")
    assert not test.above_noise["f"]
    assert test.noise["f"] > test.noise["x0"]


def test_parametric_resamples_have_the_effective_n():
    frame = oracle.simulated(9, 400, 2).assign(w=np.tile([1, 1e-9, 1e-9, 1e-9], 100))
    weighted = analyze(frame, "y", weights="w", resampling="parametric").intervals
    quarter = analyze(frame[::4], "y", ["x0", "x1"], resampling="parametric").intervals
    assert_allclose(weighted.se, quarter.se, rtol=1e-5)
