"""Sampling orderings of the terms: a correlation matrix in, estimated shares out."""

from allsubsets.engine.orderings.blocks import block_gains
from allsubsets.engine.orderings.sample import (
    Sampled,
    random_orders,
    resample_conditional,
    sample_blocks,
    sampled_dominance,
)

__all__ = [
    "Sampled",
    "block_gains",
    "random_orders",
    "resample_conditional",
    "sample_blocks",
    "sampled_dominance",
]
