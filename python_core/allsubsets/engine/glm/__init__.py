"""Newton's method for likelihood models: cases in, the log-likelihoods of subsets out."""

from allsubsets.engine.glm.subsets import (
    Design,
    Fit,
    block_log_likelihoods,
    fit,
    log_likelihood_table,
    log_likelihoods,
    subset_log_likelihoods,
)

__all__ = [
    "Design",
    "Fit",
    "block_log_likelihoods",
    "fit",
    "log_likelihood_table",
    "log_likelihoods",
    "subset_log_likelihoods",
]
