"""Newton's method for likelihood models: cases in, the log-likelihoods of subsets out."""

from allsubsets.engine.glm.cases import (
    Cases,
    Design,
    logistic_cases,
    multinomial_cases,
    negative_binomial_cases,
    ordinal_cases,
    poisson_cases,
)
from allsubsets.engine.glm.reweighted import reweighted_gains, weight_changes
from allsubsets.engine.glm.subsets import (
    Fit,
    fit,
    log_likelihood_table,
    log_likelihoods,
    subset_log_likelihoods,
    unit_scores,
)

__all__ = [
    "Cases",
    "Design",
    "Fit",
    "fit",
    "log_likelihood_table",
    "log_likelihoods",
    "logistic_cases",
    "multinomial_cases",
    "negative_binomial_cases",
    "ordinal_cases",
    "poisson_cases",
    "reweighted_gains",
    "subset_log_likelihoods",
    "unit_scores",
    "weight_changes",
]
