"""Looking at data before it is analysed."""

from collections.abc import Mapping
from typing import Any

from allsubsets.data.load import (
    Inspection,
    holds_only_results,
    inspect_columns,
    sheet_names,
    sheet_rows,
)
from allsubsets.options import follow_setup
from allsubsets.setup_sheet import setup_workbook

__all__ = [
    "Inspection",
    "holds_only_results",
    "inspect_columns",
    "options_for",
    "setup_workbook",
    "sheet_names",
    "sheet_rows",
]


def options_for(data: Any, setup: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that `analyze` would follow: the arguments, then Setup."""
    return follow_setup(data, setup, options)[0]
