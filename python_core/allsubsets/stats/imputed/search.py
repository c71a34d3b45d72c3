"""The subsets whose fit is best on average over the imputed sets."""

import math

import numpy as np

from allsubsets.engine import lattice
from allsubsets.engine.best import Best
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base import thresholds
from allsubsets.stats.families.base import Model, Search
from allsubsets.stats.imputed.rules import pooled_notes

_ROUNDING = 1e-12


def pooled_search(model: Model, runner: Runner) -> Search:
    terms, nbest = model.terms, model.spec.nbest
    found = [own.search(runner) for own in runner.each("Best subsets", model.sets)]
    notes = pooled_notes([own.notes for own in found])
    contenders = [members for own in found for members in own.contenders]
    most = min(model.family.exact_by_default, thresholds.SUBSETS_TABLE)
    if len(terms) <= most or terms.hierarchical:
        largest = terms.largest_size(model.spec.max_size)

        def best_by(loss: np.ndarray, count: int) -> Best:
            return lattice.best_in_table(
                loss, terms.widths, terms.parents, nbest=count, max_size=largest
            )

        if (losses := model.criterion_losses(runner)) is not None:
            contenders = [members for own in best_by(losses, 1).members for members in own]
        return Search(best_by(model.misfits(runner), nbest), _distinct(contenders), notes)
    members, proved = [], []
    for size, lists in enumerate(zip(*(own.best.members for own in found), strict=True), start=1):
        subsets = np.unique(np.concatenate(lists), axis=0)
        fits = _fits(model, subsets, runner)
        order = np.argsort(-fits, kind="stable")[:nbest]
        # A subset that no set lists fits each no better than the last that it does list.
        last = [_fits(own, its[-1:], runner)[0] for own, its in zip(model.sets, lists, strict=True)]
        is_whole = len(subsets) == math.comb(len(terms), size)
        is_sure = all(own.best.proved[size - 1] for own in found)
        members.append(subsets[order])
        proved.append(is_whole or (is_sure and fits[order[-1]] >= np.mean(last) - _ROUNDING))
    return Search(Best(members, np.array(proved)), _distinct(contenders), notes)


def _fits(model: Model, subsets: np.ndarray, runner: Runner) -> np.ndarray:
    """What ranks subsets. An index that can fall does not follow the likelihood, which does."""
    if model.family.can_fall:
        return -model.describe(subsets, runner)["deviance"].to_numpy()
    return model.r2_of(subsets, runner)


def _distinct(subsets: list[np.ndarray]) -> list[np.ndarray]:
    return list({members.tobytes(): members for members in subsets}.values())
