"""A new family is one module and one choice: here, a probit model that the library lacks."""

import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import statsmodels.api as sm

from allsubsets import analyze, dominance_from
from allsubsets.engine.glm import Fit
from allsubsets.frontend.results import source_of
from allsubsets.report.build import build_report
from allsubsets.report.render.html import report_html
from allsubsets.spec import OPTIONS
from allsubsets.spec.models import MODELS
from allsubsets.stats.families.base import Family
from allsubsets.stats.families.likelihood.fits import Likelihood
from allsubsets.stats.families.likelihood.model import LikelihoodModel
from tests.stats import oracle


class ProbitLikelihood(Likelihood):
    def null(self):
        return self.fit(np.zeros(len(self.design.widths), bool)).log_likelihood

    def fit(self, members):
        x, y, weights, _, _ = self.design
        rows = np.repeat(np.arange(len(y)), weights.round().astype(int))
        model = sm.Probit(y[rows], np.c_[np.ones(len(y)), x[:, members]][rows])
        found = model.fit(disp=0)
        return Fit(found.params, -model.hessian(found.params), found.llf, False)


class ProbitModel(LikelihoodModel):
    likelihood = ProbitLikelihood
    family = Family(
        title="Probit regression",
        method="probit regression",
        effect="chances",
        scale="the probit of the outcome",
        statistic="z",
        criterion="aic",
        exact_by_default=10,
        exact_on_request=10,
        resample_orderings=6,
    )


@pytest.fixture
def frame(monkeypatch):
    monkeypatch.setitem(MODELS, "probit", replace(MODELS["logistic"], name="probit"))
    monkeypatch.setitem(OPTIONS, "model", replace(OPTIONS["model"], choices=tuple(MODELS)))
    module = SimpleNamespace(MODEL=ProbitModel)
    monkeypatch.setitem(sys.modules, "allsubsets.stats.families.probit", module)
    data = oracle.simulated(0, 150, 3)
    return data.assign(y=(data.y > data.y.median()).astype(int))


def probit(frame, terms):
    return sm.Probit(frame.y, frame[sorted(terms)].assign(one=1)).fit(disp=0)


@pytest.mark.parametrize("method", ["exact", "sampled"])
def test_its_shares_and_coefficients(frame, method):
    terms = list(frame.columns[:-1])
    result = analyze(frame, model="probit", method=method, bootstrap=0)
    expected = dominance_from(lambda subset: probit(frame, subset).prsquared, terms)
    # The rotations of three terms and of their reverse are all six orderings.
    assert list(result.importance.general) == pytest.approx(list(expected.importance.general))
    assert list(result.coefficients.se[1:]) == pytest.approx(list(probit(frame, terms).bse[terms]))


def test_its_report_is_in_its_own_words(frame):
    result = analyze(frame, model="probit", bootstrap=4, extra_sheets="all")
    page = report_html(build_report(source_of(result)))
    assert "by probit regression" in page
    assert "the probit of the outcome" in page
    assert "logistic" not in page.lower()
