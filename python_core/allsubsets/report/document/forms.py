"""Sheets with a layout of their own, as plain data. Only workbooks have these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from allsubsets.setup_sheet import SHEET_NAME
from allsubsets.spec import Spec

if TYPE_CHECKING:
    import pandas as pd

SLOTS = 20  # In APS, columns B to U hold predictors, and rows 9 to 28 the best subset of each size.
CP_TITLE = "Mallows' Cp of the best subset of each size"
CP_ANCHOR = "X30"
CP_SIZE = (640, 340)  # In pixels.
CP_X_TITLE, CP_Y_TITLE = "Number of predictors", "Cp"

CellRows = list[list[str | float | None]]


@dataclass(frozen=True)
class ApsSheet:
    """Brusco's (2019, section 4.2) layout: data and results at fixed addresses."""

    name: ClassVar[str] = "APS"
    byline: str
    lines: Sequence[str]  # Up to three, of explanation.
    headings: Sequence[str]  # The outcome's is last.
    cases: int
    data: Mapping[int, Sequence[float | None]]  # By column of the sheet.
    results: Sequence[tuple[str, CellRows]]  # Each yellow region's first cell, and its rows.
    has_cp: bool


@dataclass(frozen=True)
class SetupSheet:
    name: ClassVar[str] = SHEET_NAME
    spec: Spec
    variables: "pd.DataFrame"


Form = ApsSheet | SetupSheet
