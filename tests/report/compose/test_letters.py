import numpy as np
import pytest

from allsubsets.report.compose.letters import shared_letters


def spelled_out(text):
    return {chr(c) for run in text.split() for c in range(ord(run[0]), ord(run[-1]) + 1)}


@pytest.mark.parametrize("seed", range(10))
def test_a_letter_is_shared_exactly_by_the_pairs_that_are_not_apart(seed):
    rng = np.random.default_rng(seed)
    shares, se = np.sort(rng.random(20))[::-1], rng.uniform(0.03, 0.15, 20)
    apart = np.abs(shares[:, None] - shares) > 2 * np.hypot(se[:, None], se)
    letters = list(map(spelled_out, shared_letters(apart)))
    assert [[a.isdisjoint(b) for b in letters] for a in letters] == apart.tolist()
    assert "a" in letters[0]


def test_there_are_none_where_the_alphabet_runs_out():
    assert shared_letters(~np.eye(27, dtype=bool)) is None
