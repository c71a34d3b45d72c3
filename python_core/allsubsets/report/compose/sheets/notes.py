"""The Notes sheet: the data, the settings, what was left out, and the methods."""

from collections import defaultdict

import pandas as pd

from allsubsets import __version__
from allsubsets.data.dataset import CaseData
from allsubsets.notes import texts
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.methods_text import methods
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.sheets.summary import how_to_read
from allsubsets.report.compose.table_blocks import Field, facts, plain, tabulate
from allsubsets.report.document.blocks import (
    FORMAT_VERSION,
    Block,
    Heading,
    Paragraph,
    TableBlock,
    Value,
)
from allsubsets.report.document.text_fit import in_reading_order
from allsubsets.spec import chosen_options
from allsubsets.spec.text import cell_text, format_option
from allsubsets.stats.tables import TABLES
from allsubsets.wording import capitalised, listed

_ALWAYS_STATED = ("model", "missing", "bootstrap", "level", "seed")
_IN_VARIABLES = ("y", "x", "labels")


def notes(context: Context) -> SheetBody:
    blocks: list[Block] = [_data(context)]
    if told := texts(context.source.notes):
        blocks.append(Heading("What was chosen, dropped or recoded"))
        blocks += [Paragraph(in_reading_order(text)) for text in told]
    blocks += [Heading("Reading the Summary"), *how_to_read(context)]
    if context.shortened_terms:
        blocks.append(_whole_names(context))
    described = methods(context)
    blocks += [*_left_out(context), Heading("Methods"), Paragraph(described.text)]
    details: list[Block] = [Heading("References"), *map(note, described.references)]
    if (variables := context.filled("variables")) is not None:
        details += [_variables(context, variables), *context.caveats("variables")]
    details += [
        _settings(context),
        note("The Setup sheet holds every setting, and can be used to analyse new data alike."),
    ]
    return SheetBody("Notes", blocks, details=details)


def _whole_names(context: Context) -> TableBlock:
    terms = context.shortened_terms
    return tabulate(
        "Whole names",
        Field("Short name", (context.short[name] for name in terms)),
        Field("Whole name", map(context.label, terms)),
    )


def _data(context: Context) -> TableBlock:
    origin, fit = context.dataset.origin, context.fit
    cases = isinstance(context.dataset, CaseData)
    effective = plain(round(context.effective_rows, 1))
    return facts(
        "Data",
        ("Source", origin.name),
        ("Sheet", origin.sheet),
        ("Cells", origin.cells),
        ("Outcome", context.outcome),
        ("Rows read", origin.rows if cases else None),
        ("Respondents", None if fit.respondents == context.rows else plain(fit.respondents)),
        ("Cases used (n)", plain(context.rows) or "Not given"),
        ("Fewest behind a correlation", plain(fit.n) if fit.n < context.rows else None),
        ("Effective n (Kish)", None if context.spec.weights is None else effective),
    )


def _variables(context: Context, variables: pd.DataFrame) -> TableBlock:
    remarks = [
        "; ".join(
            text
            for text in (row.label if row.label != row.column else "", row.recoding, row.reason)
            if isinstance(text, str) and text
        )
        for row in variables.itertuples()
    ]
    rows = variables["valid"] + variables["missing"]
    return tabulate(
        "Variables",
        Field("Column", variables["column"]),
        Field("Role", variables["role"], "tag"),
        Field("Kind", variables["kind"], "tag"),
        Field("Valid", variables["valid"], "count"),
        Field("Count", variables["missing"], "count", "Missing"),
        Field("Share", 100 * variables["missing"] / rows.where(rows > 0), "points", "Missing"),
        Field("Mean", variables["mean"], "number"),
        Field("SD", variables["sd"], "number"),
        Field("Remarks", remarks),
    )


def _left_out(context: Context) -> list[Block]:
    by_reason = defaultdict(list)
    for name in context.wanted:
        if context.get(name) is None:
            by_reason[context.left_out[name]].append(TABLES[name].title)
    blocks: list[Block] = []
    for reason, titles in by_reason.items():
        blocks.append(Paragraph(reason, lead=f"{capitalised(listed(titles))}."))
    return [Heading("Left out of this report"), *blocks] if blocks else []


def _setting(name: str, value: object) -> Value:
    """Excel would round a long number, such as a seed."""
    cell = format_option(name, value)
    return cell if isinstance(cell, int | float) and cell < 1e10 else cell_text(cell)


def _settings(context: Context) -> TableBlock:
    spec = context.spec
    options = {name: getattr(spec, name) for name in _ALWAYS_STATED} | chosen_options(spec)
    return facts(
        "Settings",
        *(
            (name, _setting(name, value))
            for name, value in options.items()
            if name not in _IN_VARIABLES
        ),
        ("allsubsets version", __version__),
        ("Workbook format", FORMAT_VERSION),
    )
