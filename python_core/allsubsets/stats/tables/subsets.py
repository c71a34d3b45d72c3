"""Every subset: its fit, its commonality, and what each other term would add."""

from itertools import compress

import numpy as np
import pandas as pd

from allsubsets.engine import lattice
from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.base.thresholds import SUBSETS_TABLE
from allsubsets.stats.shares.estimates import percents
from allsubsets.stats.study.study import Study


def require_at_most(study: Study, most: int, what: str) -> None:
    if len(study.terms) > most:
        raise NotApplicableError(
            f"{what} is limited to {most} terms, and there are {len(study.terms)}. "
            "Use fewer predictors, or group some."
        )


def names_of(terms: TermIndex, masks: np.ndarray) -> list[tuple[str, ...]]:
    """`TermIndex.named` for many subsets."""
    inside = np.c_[terms.members(masks), np.ones(len(masks), dtype=bool)]
    rows = inside[:, list(terms.positions.values())].tolist()
    return [tuple(compress(terms.positions, row)) for row in rows]


def subsets(study: Study, runner: Runner) -> Result:
    require_at_most(study, SUBSETS_TABLE, "The table of all subsets")
    terms, model, notes = study.terms, study.model, []
    values, masks = model.fit_values(runner), terms.all_masks()
    members = terms.members(masks)
    widths = terms.count_columns(members)
    columns = {
        "terms": names_of(terms, masks),
        "size": members.sum(axis=1) + terms.always,
        "r2": values[masks],
        "cp": np.mean(
            [own.cp(own.fit_values(runner)[masks], widths) for own in model.sets], axis=0
        ),
        "commonality": np.nan,
        "commonality_percent": np.nan,
    }
    if terms.hierarchical:
        notes.append(
            Note("interaction_commonality", "With interactions, commonality does not apply.")
        )
    else:
        common = runner.call("Commonality", lattice.commonality, values[None])[0, masks]
        columns["commonality"] = np.where(masks > 0, common, np.nan)
        columns["commonality_percent"] = np.where(masks > 0, percents(common), np.nan)
        if terms.always:
            notes.append(
                Note(
                    "always_commonality",
                    "Commonality divides what the other terms add to those always in.",
                )
            )
    for name, bit in zip(terms.names, terms.bits, strict=True):
        possible = (masks & bit == 0) & terms.allowed(masks | bit)
        columns[f"add_{name}"] = np.where(possible, values[masks | bit] - values[masks], np.nan)
    return Result(pd.DataFrame(columns), notes)
