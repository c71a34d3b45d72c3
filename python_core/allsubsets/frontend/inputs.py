"""Looking at data before it is analysed."""

from collections.abc import Mapping
from typing import Any

from allsubsets.data.impute.chained import rough_seconds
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
    "imputing_seconds",
    "inspect_columns",
    "options_for",
    "setup_workbook",
    "sheet_names",
    "sheet_rows",
]


def imputing_seconds(found: Inspection) -> float:
    """Roughly, on one core. `analyze` imputes at once, before any table is asked for."""
    spec = found.spec
    if spec.missing != "impute" or spec.imputation_column or not found.coded:
        return 0.0
    used = found.variables[found.variables["role"].isin(["outcome", "predictor", "always"])]
    rows, incomplete = len(found.coded[0].values), int((used["missing"] > 0).sum())
    return len(spec.outcomes) * spec.imputations * rough_seconds(rows, len(used), incomplete)


def options_for(data: Any, setup: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that `analyze` would follow: the arguments, then Setup."""
    return follow_setup(data, setup, options)[0]
