"""From a Report to a workbook."""

from allsubsets.report.render.xlsx.workbook import chart_placements
from allsubsets.report.render.xlsx.workbook import workbook_bytes

__all__ = ["chart_placements", "workbook_bytes"]
