"""The examples: data that ships goes in, and the example workbooks come out."""

from os import PathLike
from pathlib import Path

from allsubsets.examples.diners import restaurant

__all__ = ["restaurant", "write_examples"]


def write_examples(folder: str | PathLike[str]) -> list[Path]:
    """Write the example workbooks into `folder`, and return their paths, APS.xlsx first.

    The raw exports of the two simulated studies come with them, as CSV files.
    No file is overwritten. Beside one that has been changed goes a fresh copy, as "APS (2).xlsx".
    """
    from allsubsets.examples.workbooks import write_all

    return write_all(Path(folder).expanduser())
