"""The front door: laziness, cancelling, threads and executors."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import allsubsets
from allsubsets import Analysis, Cancelled, InputError, analyze
from allsubsets.analysis import TABLES
from allsubsets.frontend.results import estimated_seconds, subset_fit
from tests.stats import oracle
from tests.support import SWISS


def test_every_public_name_and_table_exists():
    assert all(getattr(allsubsets, name) for name in allsubsets.__all__)
    assert all(getattr(Analysis, name).__doc__ for name in TABLES)


def test_the_input_is_copied_and_never_changed():
    frame = oracle.simulated(0, 30, 3)
    before = frame.copy()
    result = analyze(frame)
    pd.testing.assert_frame_equal(frame, before)
    frame.iloc[:, 0] = 0.0
    pd.testing.assert_frame_equal(result.intervals, analyze(before).intervals)


def test_changing_a_table_does_not_change_the_report():
    result = analyze(SWISS, "Fertility", bootstrap=0)
    result.importance["general"] = 0.0
    shares = [row["general"] for row in json.loads(result.to_json())["tables"]["importance"]]
    assert sum(shares) == pytest.approx(result.fit.r2.item())


def test_a_cancelled_table_is_not_cached():
    frame, seen = oracle.simulated(1, 60, 5), []

    def cancel_midway(update):
        seen.append(update)
        if update.stage == "Bootstrap":
            raise Cancelled

    result = analyze(frame)
    with pytest.raises(Cancelled):
        result.compute("intervals", progress=cancel_midway)
    calls = len(seen)
    pd.testing.assert_frame_equal(result.intervals, analyze(frame).intervals)
    assert len(seen) == calls


def test_one_analysis_does_not_block_another():
    frame, others = oracle.simulated(2, 40, 3), []
    with ThreadPoolExecutor(1) as pool:

        def meanwhile(update):
            if not others:
                others.append(pool.submit(lambda: analyze(frame).importance).result(timeout=120))

        pd.testing.assert_frame_equal(analyze(frame, progress=meanwhile).importance, others[0])


def test_threads_may_share_an_analysis():
    frame, names = oracle.simulated(3, 60, 6), ["intervals", "stepwise", "patterns", "subsets"] * 2
    shared, alone = analyze(frame), analyze(frame)
    with ThreadPoolExecutor(8) as pool:
        for name, table in zip(names, pool.map(shared.__getattribute__, names), strict=True):
            pd.testing.assert_frame_equal(table, getattr(alone, name))


@pytest.mark.slow
def test_a_dask_cluster_gives_identical_results():
    from distributed import Client, LocalCluster

    wide, narrow = oracle.simulated(4, 150, 40), oracle.simulated(4, 150, 8)
    jobs = [
        (wide.iloc[:, 16:], {}, ["importance"]),
        (wide, {"bootstrap": 20, "tolerance": 1e-3}, ["importance", "best_subsets", "intervals"]),
        (narrow, {"interval": "bca"}, ["intervals", "reproducibility"]),
        (narrow.assign(y=narrow.y > 0), {"model": "logistic", "bootstrap": 10}, ["intervals"]),
    ]
    settings = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        for frame, options, tables in jobs:
            local = analyze(frame, "y", **options).compute(*tables)
            before = cluster.scheduler.n_tasks
            spread = analyze(frame, "y", executor=client.get_executor(), **options)
            for name in tables:
                ours, theirs = getattr(local, name), getattr(spread, name)
                pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
            assert cluster.scheduler.n_tasks > before


def test_mistyped_names_get_a_suggestion():
    with pytest.raises(InputError, match=r"no option 'weight'. Did you mean 'weights'"):
        analyze(SWISS, weight="Catholic")
    with pytest.raises(InputError, match="Did you mean 'intervals'"):
        analyze(SWISS).compute("interval")


@pytest.mark.slow
def test_a_result_workbook_is_the_setup_for_new_data(tmp_path):
    options = {"always": "Catholic", "bootstrap": 0, "nbest": 2}
    setup = analyze(SWISS, "Fertility", **options).to_excel(tmp_path / "first.xlsx")
    fresh = pd.read_csv(SWISS)[5:]
    expected = analyze(fresh, "Fertility", **options | {"nbest": 1})
    pd.testing.assert_frame_equal(
        analyze(fresh, setup=setup, nbest=1).best_subsets, expected.best_subsets
    )


def test_the_input_file_is_never_rewritten(tmp_path):
    path = tmp_path / "swiss.xlsx"
    pd.read_csv(SWISS).to_excel(path, index=False)
    content = path.read_bytes()
    with pytest.raises(InputError, match="input file"):
        analyze(path, "Fertility").to_excel(path)
    with pytest.raises(InputError, match="no Setup sheet"):
        analyze(SWISS, setup=path)
    assert path.read_bytes() == content


def test_one_subset_and_the_estimate_of_work():
    frame = oracle.simulated(5, 100, 28)
    result = analyze(frame, always="x0")
    assert subset_fit(result, ["x3"])["r2"] == pytest.approx(oracle.r2(frame, ["x0", "x3"]))
    resampled = analyze(frame, bootstrap=1000)
    assert (
        estimated_seconds(resampled, "intervals") > estimated_seconds(resampled, "importance") > 0
    )


@pytest.mark.parametrize("model", ["linear", "logistic"])
def test_an_analysis_can_be_pickled_at_any_point(model):
    frame = oracle.simulated(6, 120, 3)
    frame = frame.assign(y=frame.y > frame.y.median(), half=["a", "b"] * 60)
    options = {"y": "y", "by": "half", "model": model, "bootstrap": 20}
    result = analyze(frame, progress=lambda update: None, **options)
    fresh = pickle.loads(pickle.dumps(result))
    whole = result.to_json()
    assert fresh.to_json() == pickle.loads(pickle.dumps(result)).to_json() == whole


def test_the_spec_names_the_fit_index_in_force():
    rows = [["x", "y"], *([i % 7, int(i % 3 == 0)] for i in range(40))]
    assert analyze(rows, model="logistic").spec.pseudo_r2 == "mcfadden"
