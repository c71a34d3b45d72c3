"""How much work the test of segments does, and what that costs in rough seconds on one core."""

import math

from allsubsets.data.dataset import CaseData
from allsubsets.stats.families.cost import PER_MULTIPLICATION
from allsubsets.stats.study import costs
from allsubsets.stats.study.study import Study

_FIRST_ROUND = 10  # In permutations that reach the critical value: 200 at a level of 95%.
_ALL_ROUNDS = 50
_MOST_PERMUTATIONS = 20_000
_PERMUTATION_SECONDS = 20  # Beyond this, the first round is the only one.
_EXACT_REST_SECONDS = 0.5  # For all segments together.
_REST_BLOCKS = (4, 200)


def permutation_rounds(study: Study) -> list[int]:
    """How many labellings have been seen after each round, the data's own among them."""
    first, last = (
        min(_MOST_PERMUTATIONS, max(20 * tail, math.ceil(round(tail / (1 - study.spec.level), 6))))
        for tail in (_FIRST_ROUND, _ALL_ROUNDS)
    )
    affordable = last * permutation_seconds(study) <= _PERMUTATION_SECONDS
    return [first, last] if affordable and last > first else [first]


def permutation_seconds(study: Study) -> float:
    rows, q = study.model.sample.rows, study.terms.predictors + 1
    if rows is None:
        return 0
    passes = 1 if rows.present is None else 4
    sums = len(rows.weights) * passes * (2e-8 + PER_MULTIPLICATION * q**2 / 2)
    matrix = 2e-6 + 20 * PER_MULTIPLICATION * q**2 * (10 + min(q, 25) / 4 + 50 * rows.pairwise)
    return 5e-5 + sums + 2 * _segments(study) * matrix


def rest_blocks(study: Study) -> int:
    """The blocks of orderings behind the shares outside a segment; 0 for as many as usual."""
    each = _EXACT_REST_SECONDS / max(_segments(study), 1)
    if study.terms.hierarchical or study.spec.method == "exact" or costs.shares(study) <= each:
        return 0
    fewest, most = _REST_BLOCKS
    blocks = max(fewest, min(most, int(each / study.model.block_seconds())))
    return blocks if study.model.gains_seconds(blocks) < costs.shares(study) else 0


def segment_tests(study: Study) -> float:
    """At most: the permutations stop early if nothing comes near being clear."""
    count, blocks = _segments(study), rest_blocks(study)
    if not count:
        return 0
    rest = study.model.gains_seconds(blocks) if blocks else costs.shares(study)
    fitting = 1e-3 + 5e-8 * study.model.sample.row_count * study.terms.predictors
    permuting = permutation_rounds(study)[-1] * permutation_seconds(study)
    return permuting + (count * (rest + fitting) if count > 2 else 0)


def _segments(study: Study) -> int:
    return len(study.dataset.segment_names) if isinstance(study.dataset, CaseData) else 0
