"""The suggested model under each criterion, against a look at every subset."""

from itertools import product

import numpy as np
import openpyxl
import pandas as pd
import pytest

from allsubsets import InputError, NotApplicableError, analyze
from allsubsets.spec.criteria import CRITERIA
from allsubsets.stats.base import thresholds

WIDTHS = {"a": 1, "b": 1, "c": 1, "d": 2, "e": 4, "f": 6}
GROUPS = {name: [f"{name}{j}" for j in range(width)] for name, width in WIDTHS.items()}
ROWS = 40


def simulated(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(ROWS, sum(WIDTHS.values()))) + rng.normal(size=(ROWS, 1)) / 2
    y = x @ rng.normal(size=x.shape[1]) / 4 + rng.normal(size=ROWS)
    return pd.DataFrame(x, columns=[name for own in GROUPS.values() for name in own]).assign(y=y)


def losses(data):
    """By criterion and subset, signed so that less is better."""
    y, found = data.y.to_numpy(), {}
    for inside in list(product((False, True), repeat=len(GROUPS)))[1:]:
        names = tuple(np.array([*GROUPS])[list(inside)].tolist())
        basis = np.linalg.qr(np.c_[np.ones(ROWS), data[[c for n in names for c in GROUPS[n]]]])[0]
        errors, k = y - basis @ (basis.T @ y), basis.shape[1]
        with np.errstate(all="ignore"):
            found[names] = (
                errors @ errors,
                k,
                np.sum((errors / (1 - (basis**2).sum(axis=1))) ** 2),
            )
    rss, k, press = np.array([*found.values()]).T
    columns = {
        "cp": rss / rss[-1] * (ROWS - k[-1]) + 2 * k,
        "aic": ROWS * np.log(rss) + 2 * k,
        "bic": ROWS * np.log(rss) + np.log(ROWS) * k,
        "adj_r2": rss / (ROWS - k),
        "pred_r2": press,
    }
    return pd.DataFrame(columns, pd.Index([*found], tupleize_cols=False))


def suggested(result):
    return result.best_subsets.query("suggested").terms.item()


@pytest.mark.parametrize("by_table", [15, 0])
@pytest.mark.slow
def test_the_search_finds_each_criterions_best(by_table, monkeypatch):
    monkeypatch.setattr(thresholds, "SEARCH_BY_TABLE", by_table)
    apart = set()
    for data in map(simulated, range(12)):
        for name, best in losses(data).idxmin().items():
            if by_table or name != "pred_r2":
                result = analyze(data, "y", groups=GROUPS, criterion=name, nbest=1, bootstrap=0)
                assert suggested(result) == best
                apart |= {name} if result.best_subsets["rank"].max() > 1 else set()
    assert apart >= {"aic", "bic"}  # The best fit of a size would not have done.


@pytest.mark.parametrize("by_table", [15, 0])
@pytest.mark.parametrize("name", ["aic", "bic", "adj_r2"])
@pytest.mark.slow
def test_each_resample_selects_by_the_criterion(name, by_table, monkeypatch):
    monkeypatch.setattr(thresholds, "SEARCH_BY_TABLE", by_table)
    data, rows = simulated(0), np.random.default_rng(1).integers(ROWS, size=(8, ROWS))
    chosen = [losses(data.iloc[own])[name].idxmin() for own in rows]
    found = analyze(data, "y", groups=GROUPS, criterion=name, resamples=rows).selection
    assert found.frequency.tolist() == [np.mean([t in own for own in chosen]) for t in GROUPS]


def test_a_logistic_model_follows_bic():
    data, names = simulated(3).eval("y = y > 0"), ["a0", "b0", "c0", "d0", "d1", "e0"]

    def run(criterion, **options):
        return analyze(data, "y", names, model="logistic", criterion=criterion, **options)

    every = run("auto", nbest=20).best_subsets
    best = {name: every.terms[every[name].idxmin()] for name in ("aic", "bic")}
    assert best["aic"] != best["bic"]
    for name, terms in best.items():
        result = run(name, resamples=[range(ROWS)] * 2)
        assert suggested(result) == terms
        assert tuple(result.selection.query("frequency == 1").term) == terms


@pytest.mark.parametrize("name", CRITERIA)
def test_imputed_sets_go_by_the_mean_criterion(name):
    sets = [simulated(0).assign(m=m, a0=simulated(m).a0) for m in (1, 2)]
    result = analyze(
        pd.concat(sets), "y", groups=GROUPS, imputation_column="m", criterion=name, nbest=1
    )
    first, second = map(losses, sets)
    assert suggested(result) == (first + second)[name].idxmin()


@pytest.mark.parametrize("name", ["bic", "pred_r2"])
@pytest.mark.slow
def test_the_report_speaks_of_it(name, tmp_path):
    result = analyze(simulated(0), "y", groups=GROUPS, criterion=name, extra_sheets=["apa"])
    book = openpyxl.load_workbook(result.to_excel(tmp_path / "out.xlsx"))
    for sheet in ("Best subsets", "APA"):
        text = " ".join(str(cell) for row in book[sheet].values for cell in row)
        assert CRITERIA[name].best in text
        assert "least Cp" not in text
    assert result.plot("best_subsets").axes[0].get_ylabel().lower() == CRITERIA[name].title.lower()


def test_refusals():
    data = simulated(0)
    for frame, options, cause in (
        (data.eval("y = y > 0"), {"model": "logistic", "criterion": "cp"}, "Use aic or bic"),
        (data.corr(), {"criterion": "bic"}, "number of cases"),
        (data.corr(), {"criterion": "pred_r2", "n": 40}, "whole rows"),
        (data.assign(g=data.a0**2), {"criterion": "pred_r2"}, "limited to 15 terms"),
    ):
        with pytest.raises(InputError, match=cause):
            analyze(frame, "y", **options)
    with pytest.raises(NotApplicableError, match="own copies"):
        analyze(data, "y", groups=GROUPS, criterion="pred_r2").compute("selection")
