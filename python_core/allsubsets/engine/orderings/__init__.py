"""Sampling orderings of the terms: a correlation matrix in, estimated shares out."""

from allsubsets.engine.orderings.sample import (
    Sampled,
    resample_conditional,
    sample_blocks,
    sampled_dominance,
)

__all__ = ["Sampled", "resample_conditional", "sample_blocks", "sampled_dominance"]
