"""SPSS files, with their variable and value labels."""

import io
from dataclasses import replace

from allsubsets.data import limits
from allsubsets.data.read.frames import _tidied, grid_from_frame
from allsubsets.data.read.grid import Grid, Hints
from allsubsets.data.text.normalize import tidy
from allsubsets.errors import InputError


def grid_from_spss(content: bytes, name: str) -> Grid:
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f"{name} is an SPSS file, and reading those needs one more package. "
            "Run: pip install pyreadstat. Or save the data as .xlsx from SPSS."
        ) from None
    try:
        _, about = pyreadstat.read_sav(io.BytesIO(content), metadataonly=True)
        limits.check_shape(about.number_rows or 0, about.number_columns or 0, name)
        frame, about = pyreadstat.read_sav(
            io.BytesIO(content), user_missing=True, row_limit=limits.MAX_ROWS + 1
        )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        raise InputError(f"{name} cannot be read ({error}). Save it again from SPSS.") from None
    hints = {
        number: Hints(
            label=tidy(about.column_names_to_labels.get(column) or ""),
            value_labels={
                _tidied(value): tidy(label)
                for value, label in about.variable_value_labels.get(column, {}).items()
            },
            missing=tuple((r["lo"], r["hi"]) for r in about.missing_ranges.get(column, ())),
            nominal=about.variable_measure.get(column) == "nominal",
        )
        for number, column in enumerate(frame.columns, start=1)
    }
    grid = grid_from_frame(frame, name)
    return replace(grid, hints=hints, index=range(1, len(frame) + 1))
