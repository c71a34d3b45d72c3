"""Many files and one Setup go in; a workbook each, and an index that compares them, come out."""

from allsubsets.batch.run import run_batch

__all__ = ["run_batch"]
