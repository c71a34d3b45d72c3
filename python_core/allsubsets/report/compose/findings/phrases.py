"""What the findings' sentences share."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import display


def finding(lead: str, *sentences: str) -> list[Paragraph]:
    return [Paragraph(" ".join(filter(None, sentences)), lead=f"{lead}.")]


def by_count(things: Any, one: str, several: str) -> str:
    return one if len(things) == 1 else several


def all_of(count: int) -> str:
    return "both" if count == 2 else f"all {count}"


def whole_percent(share: float) -> str:
    """Whole percentages, but never rounded to all or nothing."""
    if 1e-9 < share < 0.01:
        return "less than 1%"
    return "over 99%" if 0.99 < share < 1 - 1e-12 else display(share, "share")


def records(frame: pd.DataFrame) -> Iterator[Any]:
    return frame.itertuples(index=False)
