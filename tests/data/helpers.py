"""Small simulated data, and ways to save and load it."""

import csv
import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from allsubsets import analyze
from allsubsets.data.load import load_dataset
from allsubsets.data.read.csv import SCAN_FROM_BYTES
from allsubsets.data.sources import Cells, Upload
from allsubsets.errors import InputError
from allsubsets.spec import Spec
from tests.support import REFERENCE, STUDIES


def load(data, **options):
    return load_dataset(data, Spec(**options))


def refusal(data, **options):
    with pytest.raises(InputError) as caught:
        load(data, **options)
    return str(caught.value)


def told(dataset):
    return "\n".join([*dataset.warnings, *dataset.notes])


def names(dataset):
    return [term.name for term in dataset.terms]


def variable(dataset, column):
    return dataset.variables.set_index("column").loc[column]


def survey(n=40, seed=0):
    """Three ratings from 1 to 5, and an outcome with two decimals."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.integers(1, 6, (n, 3)), columns=["Food", "Service", "Price"])
    return frame.assign(Overall=(frame.sum(axis=1) + rng.normal(size=n)).round(2))


def rows_of(frame):
    return [list(frame.columns), *frame.astype(object).to_numpy().tolist()]


def with_column(cells, **options):
    """Load a column "q" that repeats these cells, beside an outcome."""
    cells = list(cells) * 3
    rows = [["q", "y"], *([cell, i * i % 17 + 0.5] for i, cell in enumerate(cells))]
    return load(rows, **{"y": "y", "missing": "pairwise", **options})


def coded(cells, **options):
    """The numbers that these cells become, with None for missing."""
    values = with_column(cells, **options).values[: len(cells), 0]
    return [None if np.isnan(value) else value for value in values]


def as_csv(rows, separator=",", encoding="utf-8", line_end="\n", **dialect):
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=separator, lineterminator=line_end, **dialect).writerows(rows)
    return Upload("data.csv", text.getvalue().encode(encoding))


def text_file(text):
    return Upload("data.csv", text.encode("utf-8"))


def as_xlsx(rows=None, edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, cells in (sheets or {"Data": rows}).items():
        sheet = book.create_sheet(title)
        for row in cells:
            sheet.append(row)
    if edit:
        edit(book)
    content = io.BytesIO()
    book.save(content)
    return Upload("data.xlsx", content.getvalue())


def assert_holds(dataset, frame):
    """The dataset is exactly this frame, whose last column is the outcome."""
    assert [*dataset.column_names, dataset.outcome] == list(frame.columns)
    np.testing.assert_array_equal(dataset.values, frame.to_numpy(float))


def cases_in(folder):
    """The cases of tests/reference/exports or studies; "file" is the file's path."""
    cases = json.loads((REFERENCE / folder / "cases.json").read_text(encoding="utf-8"))
    files = STUDIES if folder == "studies" else REFERENCE / folder
    return [{**case, "file": files / case["file"]} for case in cases]


def check_case(case):
    """The analysis gives all that a case expects, as tests/reference/README.md describes."""
    try:
        result = analyze(case["file"], **case["options"])
    except InputError as refused:
        if "message" not in case:
            raise
        assert case["message"] in str(refused).lower()
        return
    if "message" in case:
        assert case["message"] in "\n".join(result.warnings).lower()
    else:
        np.testing.assert_allclose(result.importance["general"], case["general"], rtol=0, atol=1e-9)
    for count in case.keys() & {"n", "respondents"}:
        assert result.fit[count][0] == case[count]
    if "alpha" in case:
        alphas = result.scores.set_index("score")["alpha"].to_dict()
        assert alphas == pytest.approx(case["alpha"], abs=1e-9)


def _cell(text):
    """As Excel takes a typed text: whole numbers become numbers."""
    return int(text) if isinstance(text, str) and text.isdigit() and text[0] != "0" else text


def _frame(rows):
    return pd.DataFrame([list(map(_cell, row)) for row in rows[1:]], columns=rows[0])


def _scanned_csv(rows):
    """Blank lines at the end make the file long enough for the compiled scanner."""
    small = as_csv(rows)
    return Upload(small.name, small.content + (b" " * 999 + b"\n") * (SCAN_FROM_BYTES // 1000))


FORMATS = {
    "csv": as_csv,
    "semicolons": lambda rows: as_csv(rows, ";", quoting=csv.QUOTE_ALL),
    "utf-16": lambda rows: as_csv(rows, "\t", "utf-16"),
    "scanned": _scanned_csv,
    "xlsx": lambda rows: as_xlsx([list(map(_cell, row)) for row in rows]),
    "frame": _frame,
    "cells": lambda rows: Cells([list(map(_cell, row)) for row in rows], sheet="Data"),
}
every_format = pytest.mark.parametrize("save", FORMATS.values(), ids=FORMATS)


def beside_survey(n=60, **columns):
    """The rows of `survey`, after columns that repeat these cells."""
    repeated = {name: (list(cells) * n)[:n] for name, cells in columns.items()}
    return rows_of(pd.DataFrame(repeated, dtype=object).join(survey(n)))


def ratings(rows, names, seed=0, loading=0.75):
    """Simulated answers from 1 to 5 that share one factor. `names` has spaces between."""
    rng = np.random.default_rng(seed)
    own = rng.normal(size=(rows, len(names.split())))
    latent = loading * rng.normal(size=(rows, 1)) + (1 - loading**2) ** 0.5 * own
    return pd.DataFrame(np.clip(np.round(3 + 1.1 * latent), 1, 5), columns=names.split())
