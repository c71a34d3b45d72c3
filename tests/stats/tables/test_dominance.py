"""Shares and best subsets against one least-squares fit for each subset."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from allsubsets import InputError, NotApplicableError, analyze, dominance_from
from tests.stats import oracle

seeds = st.integers(0, 10**6)


def run(frame, **options):
    return analyze(frame, "y", **{"x": [c for c in frame if c[0] == "x"], **options})


@given(seeds, st.integers(1, 5), st.booleans(), st.booleans(), st.booleans())
@pytest.mark.slow
def test_shares_and_best_subsets(seed, p, weighted, grouped, with_always):
    frame = oracle.simulated(seed, 30, p + grouped + with_always, correlation=0.8)
    frame["w"] = np.random.default_rng(seed).uniform(0.2, 3, 30) if weighted else 1.0
    groups = {"pair": [f"x{p - 1}", f"x{p}"]} if grouped else {}
    terms = {f"x{j}": [f"x{j}"] for j in range(p - grouped)} | groups
    always = [f"x{p + grouped}"] * with_always
    result = run(frame, weights="w", groups=groups, always=always)
    fit = oracle.fitter(frame, terms, always, frame.w)

    shares = result.importance.general
    assert_allclose(shares, oracle.shares(fit, list(terms)), atol=1e-12)
    assert (shares >= 0).all()
    assert shares.sum() == pytest.approx(result.fit.r2[0] - result.fit.r2_always[0], abs=1e-12)
    assert result.importance.percent.sum() == pytest.approx(100)

    every = oracle.subsets(terms)[1:]
    for size, best in result.best_subsets.groupby("size"):
        fits = sorted((fit(s) for s in every if len(s) + len(always) == size), reverse=True)
        assert_allclose(best.r2[:3], fits[:3], atol=1e-12)

    def cp(subset):
        columns = len(always) + sum(len(terms[name]) for name in subset)
        df = 30 - (p + grouped + with_always) - 1
        return (1 - fit(subset)) / (1 - fit(every[-1])) * df - 30 + 2 * (columns + 1)

    assert result.best_subsets.query("suggested").cp.item() == pytest.approx(min(map(cp, every)))


@given(seeds, st.integers(2, 9))
@pytest.mark.slow
def test_order_units_and_workers_change_no_share(seed, p):
    frame = (oracle.simulated(seed, 40, p) * 10).round()
    expected = run(frame, workers=1).importance.set_index("term").general
    shuffled = frame[np.random.default_rng(seed).permutation(frame.columns)]
    for changed in (shuffled, frame * 1e-8, frame + 1e9, frame * 1e100):
        actual = run(changed).importance.set_index("term").general
        assert_allclose(actual[expected.index], expected, atol=1e-12)
    assert run(frame, workers=3).importance.general.tolist() == expected.tolist()


def test_least_cp_is_listed_even_if_wide_terms_fit_better():
    rng = np.random.default_rng(5)
    frame = pd.DataFrame(rng.normal(size=(60, 14))).add_prefix("x")
    frame["y"] = 0.3 * frame.x0 + rng.normal(size=60)
    best = run(frame, groups={"wide": [f"x{j}" for j in range(1, 14)]}, nbest=1).best_subsets
    assert best.terms.tolist() == [("wide",), ("x0",), ("x0", "wide")]
    assert best.suggested.tolist() == [False, True, False]


@pytest.mark.parametrize("groups", [None, {"pair": ["x0", "x1"]}])
@pytest.mark.slow
def test_search_above_the_table_size_agrees_with_all_subsets(groups):
    result = run(oracle.simulated(1, 80, 17), groups=groups)
    best = result.best_subsets.query("rank == 1")
    assert_allclose(best.r2, result.subsets.groupby("size").r2.max()[1:], atol=1e-12)
    assert result.best_subsets.query("suggested").cp.item() == pytest.approx(
        result.subsets.cp.min()
    )


def test_a_small_budget_leaves_sizes_unproved_and_says_so():
    result = run(oracle.simulated(1, 200, 40), budget=2000)
    assert not result.best_subsets.proved.all()
    assert "not proved best" in " ".join(result.notes_for("best_subsets"))


def test_interactions_with_a_factor_a_group_always_and_weights():
    frame = oracle.simulated(2, 90, 5).assign(f=list("abc") * 30, w=np.linspace(0.5, 2, 90))
    x = ["x0", "x1", "x2", "x3", "x4", "f", "x0:f", "x0:x1"]
    result = run(frame, x=x, always="x1", groups={"g": ["x2", "x3", "x4"]}, weights="w")
    for level in "bc":
        frame[level] = frame.f == level
        frame[f"x0{level}"] = frame.x0 * frame[level]
    frame["x0x1"] = frame.x0 * frame.x1
    terms = {"x0": ["x0"], "g": ["x2", "x3", "x4"], "f": ["b", "c"]}
    terms |= {"x0:f": ["x0b", "x0c"], "x0:x1": ["x0x1"]}
    parents = {"x0:f": ["x0", "f"], "x0:x1": ["x0"]}
    fit = oracle.fitter(frame, terms, ["x1"], frame.w)
    assert_allclose(result.importance.general, oracle.shares(fit, list(terms), parents), atol=1e-12)
    for table in (result.best_subsets, result.subsets, result.stepwise):
        for model in table.terms:
            assert all(set(parents.get(name, ())) <= set(model) for name in model)
    assert result.dominance[["complete", "conditional"]].isna().all(axis=None)
    assert set(result.reproducibility.level) == {"general"}
    with pytest.raises(NotApplicableError, match="interactions"):
        _ = result.conditional


def test_a_measure_undefined_for_groups_is_left_out_or_refused():
    frame, groups = oracle.simulated(3, 40, 4), {"g": ["x0", "x1"]}
    result = run(frame, groups=groups, measures="all")
    assert "pratt" not in result.importance
    assert "pratt" in " ".join(result.notes_for("importance"))
    assert result.importance.beta.isna().tolist() == [True, False, False]
    with pytest.raises(InputError, match=r"'pratt' is not defined.*'g'"):
        run(frame, groups=groups, measures="pratt")


def test_decompositions_sum_to_what_the_free_terms_add():
    result = run(oracle.simulated(4, 50, 5), always="x2", measures="all")
    totals = result.importance[["general", "pratt", "relative_weight", "car", "pmvd"]].sum()
    assert_allclose([*totals, result.subsets.commonality.sum()], totals.general)
    assert totals.general == pytest.approx(result.fit.r2[0] - result.fit.r2_always[0])


def test_ties_share_the_lower_rank_and_do_not_dominate():
    r = np.eye(4)
    r[3, :3] = r[:3, 3] = 0.4, 0.4, 0.2
    result = analyze(pd.DataFrame(r, index=list("abcy"), columns=list("abcy")))
    assert result.importance["rank"].tolist() == [1, 1, 3]
    assert result.dominance.iloc[0, 2:].tolist() == [0.5, 0.5, 0.5]


def test_sampling_says_so_and_its_errors_are_honest():
    frame = oracle.simulated(5, 300, 14)
    exact, sampled = run(frame).importance, run(frame, method="sampled")
    errors = (sampled.importance.general - exact.general) / sampled.importance.sampling_se
    assert 0.4 < errors.std() < 2
    assert sampled.importance.general.sum() == pytest.approx(exact.general.sum(), abs=1e-12)
    assert "sampling_se" not in exact
    assert sampled.dominance.complete.isna().all()
    for table in ("importance", "conditional", "dominance", "intervals"):
        assert "sampled" in " ".join(sampled.notes_for(table))


def test_limits_are_refused_by_name():
    frame = oracle.simulated(6, 120, 49)
    with pytest.raises(InputError, match="limited to 48"):
        run(frame, method="exact")
    with pytest.raises(InputError, match="limited to 25"):
        run(frame, measures="pmvd")
    with pytest.raises(InputError, match="limit is 25"):
        run(frame, x=[*frame.columns[:30], "x0:x1"])
    for table, limit in (("subsets", 20), ("r2_intervals", 12)):
        with pytest.raises(NotApplicableError, match=f"limited to {limit}"):
            getattr(run(frame), table)


def test_any_fit_names_what_is_missing():
    with pytest.raises(InputError, match="no value for 'a' and 'b'"):
        dominance_from({frozenset("a"): 1, frozenset("b"): 2}, ["a", "b"])
    with pytest.raises(InputError, match="finite number"):
        dominance_from(lambda terms: None, ["a"])
