"""Workbooks: a document in, the bytes of an .xlsx file out."""

from allsubsets.report.render.xlsx.workbook import workbook_bytes

__all__ = ["workbook_bytes"]
