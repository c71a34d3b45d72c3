"""What goes in the cells of Brusco's (2019, section 4.2) APS layout."""

import math
from typing import Any

from allsubsets.data.dataset import CaseData, Dataset
from allsubsets.files import SHEET_MARK
from allsubsets.report.compose.source import Source
from allsubsets.report.document.blocks import Value
from allsubsets.report.document.forms import (
    CP_ANCHOR,
    CP_SIZE,
    CP_TITLE,
    CP_X_TITLE,
    CP_Y_TITLE,
    SLOTS,
    ApsSheet,
    CellRows,
)

MOST_COPIED_ROWS = 10_000


def aps_sheet(source: Source) -> ApsSheet:
    """The layout as a sheet of a report. Its mark keeps it from being read as input."""
    dataset = source.dataset
    assert isinstance(dataset, CaseData)
    cases, has_cp = len(dataset.y), aps_chart(source) is not None
    lines = [f"The results for {dataset.origin.name}. The best subsets are to the right, from Y9."]
    if cases > MOST_COPIED_ROWS:
        data = {}
        lines.append(
            f"The data is not repeated here, as it has more than {MOST_COPIED_ROWS:,} rows."
        )
    else:
        data = _data(dataset)
        lines.append(
            "The rows are those analysed, after any recoding; only plain numbers are repeated."
        )
    if not has_cp:
        lines.append("There is no Cp to show here. The report's notes say why.")
    headings = [dataset.labels.get(name, name) for name in dataset.variables["column"]]
    return ApsSheet(SHEET_MARK, lines, headings, cases, data, aps_blocks(source), has_cp)


def _data(dataset: CaseData) -> dict[int, list[float | None]]:
    positions = {name: position for position, name in enumerate(dataset.column_names)}
    positions[dataset.outcome] = -1
    names = list(dataset.variables["column"])
    return {
        column: [_cell(value) for value in dataset.values[:, positions[name]]]
        for column, name in [*enumerate(names[:-1], 2), (SLOTS + 2, names[-1])]
        if name in positions
    }


def aps_blocks(source: Source) -> list[tuple[str, CellRows]]:
    """The yellow regions, each as its first cell and its rows.

    Every region has its full size, so that writing it also clears an earlier, larger run.
    """
    names = _slot_names(source.dataset)
    shares: list[Value] = [None] * SLOTS
    total = None
    subsets: CellRows = [[None] * (SLOTS + 2) for _ in range(SLOTS)]
    if _fits_layout(source.dataset):
        importance = source.table("importance")
        total = float(importance["general"].sum())
        for term, share in zip(importance["term"], importance["general"], strict=True):
            shares[names.index(term)] = float(share)
        for best in _best_of_each_size(source):
            flags = [int(name in best.terms) for name in names]
            subsets[best.size - 1][: len(names) + 2] = [_cell(best.r2), _cell(best.cp), *flags]
    else:
        shares[0] = (
            "These cells cannot show groups, interactions or an outcome outside column V. "
            "See the report's sheets."
        )
    return [
        ("B9", [shares]),
        ("C8", [[total]]),
        ("Y9", [row[:1] for row in subsets]),
        ("Z9", [row[1:2] for row in subsets]),
        ("AA9", [row[2:] for row in subsets]),
    ]


def aps_chart(source: Source) -> dict[str, Any] | None:
    """What it takes to draw the Cp chart on a user's own sheet, or None if there is no Cp.

    Sizes are in points. The layout reserves no cells for x, which is 1, 2, 3 and so on.
    """
    if all(cp is None for (cp,) in dict(aps_blocks(source))["Z9"]):
        return None
    return {
        "title": CP_TITLE,
        "anchor": CP_ANCHOR,
        "width": CP_SIZE[0] * 0.75,
        "height": CP_SIZE[1] * 0.75,
        "y": f"Z9:Z{8 + SLOTS}",
        "x_title": CP_X_TITLE,
        "y_title": CP_Y_TITLE,
    }


def _slot_names(dataset: Dataset) -> list[str]:
    """The columns from B on, whatever their role. The last variable is column V."""
    return list(dataset.variables["column"])[:-1]


def _fits_layout(dataset: Dataset) -> bool:
    names = _slot_names(dataset)
    in_slots = all(term.kind != "group" and term.name in names for term in dataset.terms)
    return in_slots and dataset.outcome not in names


def _best_of_each_size(source: Source) -> list[Any]:
    table = source.table("best_subsets")
    return list(table[table["rank"] == 1].itertuples())


def _cell(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
