"""Round axes."""

import math
from collections.abc import Iterable

from allsubsets.report.document.blocks import Axis, Format

_DECIMALS: tuple[Format, ...] = ("count", "fixed1", "fixed2", "fixed3", "fixed4", "fixed5")


def round_axis(
    title: str,
    values: Iterable[float | None],
    *,
    margin: float = 0.03,
    percent: bool = False,
    whole: bool = False,
    ticks: int = 8,
) -> Axis:
    """An axis that holds `values`. The margin takes it neither below zero nor above 100%."""
    present = [value for value in values if value is not None]
    low, high = min(present, default=0), max(present, default=1)
    span = high - low if high - low > 1e-9 * max(1, abs(high)) else abs(high) or 1
    low = max(0, low - margin * span) if low > -1e-12 else low - margin * span
    high = min(high + margin * span, 100 if percent and high < 100 + 1e-9 else math.inf)
    rough = max((high - low) / ticks, 1 if whole else 0)
    exponent = math.floor(math.log10(rough))
    step = next(size * 10.0**exponent for size in (1, 2, 5, 10) if size * 10.0**exponent >= rough)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    format = _DECIMALS[decimals] if decimals < len(_DECIMALS) else "plain"
    if percent and decimals < 2:
        format = "points" if decimals else "whole_points"
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    return Axis(title, format, round(first * step, decimals), round(last * step, decimals), step)
