"""Respondents who gave every item the same answer."""

from collections.abc import Sequence

import numpy as np

from allsubsets.data.assemble.deletion import LARGE_SHARE
from allsubsets.data.coding.variable import Variable
from allsubsets.data.ratings import (
    FEWEST_FOR_STRAIGHT_LINES,
    is_rating,
    straight_lines,
    value_range,
)
from allsubsets.notes import Remarks
from allsubsets.wording import counted


def note_straight_liners(
    predictors: Sequence[Variable], kept: np.ndarray, remarks: Remarks, *, stacked: bool
) -> None:
    """Count the kept rows that give every rating alike."""
    items = {
        v.name: v.as_answered
        for v in predictors
        if v.kind in ("number", "scale")
        and is_rating(v.as_answered)
        and value_range(v.as_answered)[1] >= 4
    }
    if len(items) < FEWEST_FOR_STRAIGHT_LINES:
        return
    count = int(np.count_nonzero(straight_lines(list(items.values())) & kept))
    share = count / np.count_nonzero(kept)
    who = counted(count, "stacked row" if stacked else "respondent")
    sentence = (
        f"{who} ({share:.1%}) gave one and the same answer across the "
        f"{len(items)} ratings (straight-lining). They were kept; many such answers raise R² and "
        "make the drivers look alike."
    )
    if count:
        remarks.note("straight_liners", sentence, items, warning=bool(share > LARGE_SHARE))
