"""A column that nobody named never stops the run."""

import numpy as np
import pandas as pd
import pytest

from allsubsets import analyze
from allsubsets.data.load import inspect_columns
from allsubsets.errors import InputError
from allsubsets.setup_sheet import to_cells
from allsubsets.spec import Spec
from tests.data.helpers import load, names, variable

ITEMS = ["Food", "Service", "Price", "Noise"]


def good(n=120, seed=0):
    rng = np.random.default_rng(seed)
    latent = rng.normal(size=(n, 1)) * 0.6 + rng.normal(size=(n, 4))
    frame = pd.DataFrame(np.clip(np.round(latent + 3), 1, 5), columns=ITEMS)
    return frame.assign(Overall=(frame @ [0.5, 0.3, 0.2, 0.1] + rng.normal(size=n)).round(2))


def asked_of(frame, rows, rng):
    return pd.Series(rng.integers(1, 6, len(frame))).where(rows)


def stray_word(frame, rng):
    codes = rng.integers(100, 900, len(frame)).astype(object)
    codes[len(frame) // 2] = "pending"
    return {"Lookup": codes}


def branches(frame, rng):
    branch = np.arange(len(frame)) % 3
    return {f"Branch {k}": asked_of(frame, branch == k, rng) for k in range(3)}


JUNK = {
    "stray word": stray_word,
    "branches": branches,
    "two answers": lambda f, rng: {"Why": pd.Series([1, 4]).reindex(f.index)},
    "total": lambda f, rng: {"Sum": f[ITEMS].sum(axis=1)},
    "mean": lambda f, rng: {"Avg": f[ITEMS[:2]].mean(axis=1)},
    "mean to 1 decimal": lambda f, rng: {"Avg1": f[ITEMS[:3]].mean(axis=1).round(1)},
    "mean to 2 decimals": lambda f, rng: {"Avg2": f[ITEMS[1:]].mean(axis=1).round(2)},
    "mean to 4 decimals": lambda f, rng: {"Avg4": f[["Food", *ITEMS[2:]]].mean(axis=1).round(4)},
    "total with a reversed item": lambda f, rng: {"Keyed": f.Food + f.Price + 6 - f.Noise},
    "gap": lambda f, rng: {"Gap": f.Service - f.Price},
    "copy": lambda f, rng: {"Food again": f.Food},
}


def assert_as_without(frame, junk, **options):
    result = analyze(frame, bootstrap=0, **options)
    clean = analyze(frame.drop(columns=list(junk)), bootstrap=0, **options)
    pd.testing.assert_frame_equal(result.importance, clean.importance)
    pd.testing.assert_frame_equal(result.fit, clean.fit)
    assert result.spec == clean.spec
    roles = result.variables.set_index("column")["role"]
    for name in junk:
        assert roles[name] == "ignored"
        assert any(w.startswith("Passed over") and f"'{name}'" in w for w in result.warnings)
    return result


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("kind", JUNK)
@pytest.mark.slow
def test_junk_is_passed_over_wherever_it_stands(kind, first):
    frame = good()
    junk = pd.DataFrame(JUNK[kind](frame, np.random.default_rng(1)))
    assert_as_without(
        pd.concat([junk, frame] if first else [frame, junk], axis=1), junk, y="Overall"
    )


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_any_mix_of_junk_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    frame, junk = good(int(rng.choice([60, 200, 3000])), seed), {}
    for kind in rng.choice(list(JUNK), rng.integers(1, 6), replace=False):
        junk |= JUNK[kind](frame, rng)
    frame = frame.assign(**junk)
    assert_as_without(frame[rng.permutation(frame.columns)], junk, y="Overall")


@pytest.mark.parametrize("missing", ["listwise", "pairwise", "mean"])
@pytest.mark.parametrize("seed", range(25))
@pytest.mark.slow
def test_junk_never_refuses_a_file_with_gaps(seed, missing):
    rng = np.random.default_rng(seed)
    frame = good(int(rng.choice([25, 80, 2500])), seed)
    frame = frame.mask(rng.random(frame.shape) < 0.04)
    for kind in rng.choice(list(JUNK), rng.integers(1, 6), replace=False):
        frame = frame.assign(**JUNK[kind](frame, rng))
    for k in range(rng.integers(4)):
        texts = pd.Series(rng.choice(list("abcdefgh")[: rng.integers(2, 9)], len(frame)))
        frame[f"Kind {k}"] = ("kind " + texts).where(rng.random(len(frame)) < rng.random())
    frame = frame[rng.permutation(frame.columns)]
    result = analyze(frame, "Overall", missing=missing, bootstrap=0)
    assert inspect_columns(frame, Spec(y="Overall", missing=missing)).spec.x == result.spec.x


@pytest.mark.parametrize("kind", ["stray word", "branches", "total", "copy"])
def test_a_named_column_is_refused(kind):
    frame = good()
    junk = JUNK[kind](frame, np.random.default_rng(1))
    with pytest.raises(InputError, match=next(iter(junk))):
        analyze(frame.assign(**junk), "Overall", [*ITEMS, *junk])


def test_a_screener_goes_and_the_rows_that_it_alone_cost_come_back():
    frame = good().assign(Member=1.0)
    frame.loc[:49, ITEMS], frame.loc[:49, "Member"] = np.nan, 0
    frame.loc[100:, "Member"] = np.nan
    assert assert_as_without(frame, ["Member"], y="Overall").fit.n[0] == 70


def test_a_follow_up_goes_rather_than_the_question_that_leads_to_it():
    frame, rng = good(), np.random.default_rng(2)
    frame["Complained"] = (rng.random(120) < 0.2).astype(int)
    frame["Handling"] = asked_of(frame, frame.Complained == 1, rng)
    assert "Complained" in assert_as_without(frame, ["Handling"], y="Overall").spec.x


def test_a_follow_up_that_makes_the_outcome_constant_goes():
    frame = good().assign(Overall=lambda f: (f.Overall > 3).astype(int))
    frame["Why not"] = asked_of(frame, frame.Overall == 0, np.random.default_rng(2))
    assert_as_without(frame, ["Why not"], y="Overall", model="logistic")


def test_pairs_that_never_meet_go_under_pairwise_deletion():
    junk = branches(good(), np.random.default_rng(3))
    assert_as_without(good().assign(**junk), junk, y="Overall", missing="pairwise")


def test_a_sparse_column_that_stops_nothing_stays():
    frame = good()
    frame["Delivery"] = asked_of(frame, frame.index < 40, np.random.default_rng(2))
    assert analyze(frame, "Overall").fit.n[0] == 40


@pytest.mark.parametrize("missing", ["pairwise", "mean"])
@pytest.mark.slow
def test_a_total_goes_though_gaps_hide_it(missing):
    frame = good().mask(np.random.default_rng(5).random((120, 5)) < 0.05)
    frame = frame.assign(Sum=frame.Food + frame.Price + frame.Noise)
    assert_as_without(frame, ["Sum"], y="Overall", missing=missing)


def test_a_rating_that_is_only_close_to_a_mean_stays():
    frame = good()
    near = frame[ITEMS].mean(axis=1) + np.random.default_rng(2).normal(0, 0.05, 120)
    assert "Near" in names(load(frame.assign(Near=near.round(1)), y="Overall"))


def test_the_most_frequent_of_a_full_set_of_dummies_goes():
    region = np.random.default_rng(2).choice(["N", "S", "W"], 120, p=[0.2, 0.5, 0.3])
    assert_as_without(good().join(pd.get_dummies(region, dtype=int)), ["S"], y="Overall")


def test_a_region_goes_beside_its_cities():
    city = pd.Series(np.random.default_rng(2).choice(["Leeds", "York", "Bath", "Ely"], 120))
    frame = good().assign(Region=city.isin(["Leeds", "York"]).map({True: "North", False: "South"}))
    assert_as_without(frame.assign(City=city), ["Region"], y="Overall")


def test_an_item_goes_if_the_total_is_named():
    frame = good().assign(Sum=lambda f: f.Food + f.Price)
    x = analyze(frame, "Overall", always="Sum").spec.x
    assert "Sum" in x
    assert len({"Food", "Price"}.intersection(x)) == 1


@pytest.mark.parametrize(
    ("rows", "columns", "model", "kept"),
    [(12, 30, "linear", 10), (700, 520, "linear", 500), (400, 70, "logistic", 60)],
)
def test_the_last_columns_go_where_there_are_too_many(rows, columns, model, kept):
    rng = np.random.default_rng(4)
    frame = pd.DataFrame(rng.normal(size=(rows, columns))).add_prefix("v")
    result = analyze(frame.assign(y=np.arange(rows) % 2), "y", model=model, bootstrap=0)
    assert result.spec.x == tuple(frame.columns[:kept])


def test_a_default_outcome_that_cannot_be_read_gives_way():
    frame = good().assign(**stray_word(good(), np.random.default_rng(1)))
    assert assert_as_without(frame, ["Lookup"]).spec.y == "Overall"


def test_follow_ups_at_the_end_are_not_the_default_outcome():
    junk = branches(good(), np.random.default_rng(3))
    assert assert_as_without(good().assign(**junk), junk).spec.y == "Overall"


def test_a_logistic_model_takes_the_last_column_with_two_values():
    frame = good().assign(Overall=lambda f: (f.Overall > 3).astype(int), Age=np.arange(120) % 37)
    result = analyze(frame, model="logistic")
    assert (result.spec.y, result.spec.x) == ("Overall", (*ITEMS, "Age"))
    assert "'Age' as the outcome, for 'Overall'" in result.warnings[0]


def test_a_total_in_a_matrix_goes():
    frame = good()
    frame.insert(0, "Sum", frame[ITEMS].sum(axis=1))
    assert analyze(frame.cov(), "Overall", n=120).spec.x == tuple(ITEMS)


def test_the_cause_is_given_if_no_predictor_would_be_left():
    frame = good()[["Overall"]].assign(**stray_word(good(), np.random.default_rng(1)))
    with pytest.raises(InputError, match="'pending'"):
        analyze(frame, "Overall")


def test_set_up_agrees_with_the_run():
    frame = good().assign(Sum=lambda f: f.Food + f.Price)
    result, found = analyze(frame, "Overall"), inspect_columns(frame, Spec(y="Overall"))
    assert (found.spec, list(found.warnings)) == (result.spec, result.warnings)
    assert variable(found, "Sum")["reason"] == "computed from other columns"
    again = analyze(frame, setup=to_cells(found.spec, found.variables))
    pd.testing.assert_frame_equal(again.importance, result.importance)


@pytest.mark.parametrize("bands", [(0, 0, 0, 1, 1), ("Low", "Low", "Middle", "High", "High")])
def test_bands_of_the_outcome_are_passed_over_unless_named(bands):
    frame = good()
    frame["Band"] = frame.Noise.map(dict(enumerate(bands, start=1))).mask(frame.index < 5)
    dataset = load(frame, y="Noise")
    assert "Band" not in names(dataset) and len(dataset.y) == len(frame)
    assert "computed from the outcome 'Noise'" in dataset.warnings[0]
    assert "Band" in names(load(frame, y="Noise", x=["Food", "Band"]))
    frame.loc[10, "Band"] = bands[0] if frame.Noise[10] > 3 else bands[-1]
    assert "Band" in names(load(frame, y="Noise"))


def test_a_screener_in_the_last_column_is_not_the_outcome():
    frame = good().assign(Eligible=1)
    frame.loc[:14] = [np.nan] * 5 + [2]
    dataset = load(frame)
    assert (dataset.outcome, names(dataset)) == ("Overall", ITEMS)


def test_a_rounded_index_goes_and_a_close_relative_stays():
    frame = good()
    total = frame[ITEMS[:3]].sum(axis=1)
    for index in (((total - 3) / 0.12).round(1), ((total - total.mean()) / total.std()).round(2)):
        assert names(load(frame.assign(Index=index), y="Overall")) == ITEMS
    near = (total + np.random.default_rng(1).normal(0, 0.2, len(total))).round(1)
    assert "Index" in names(load(frame.assign(Index=near), y="Overall"))


def test_the_files_own_rounded_score_does_not_count_twice():
    frame = good().assign(Mean=good()[ITEMS[:3]].mean(axis=1).round(2))
    assert names(load(frame, y="Overall", scores={"Meal": ITEMS[:3]})) == ["Noise", "Meal"]
