"""From an analysis to its Report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from allsubsets import setup_sheet
from allsubsets.report import SHEET_NAMES
from allsubsets.report.compose.contents import report_tables
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.sheets import bootstrap, priorities, subsets
from allsubsets.report.compose.sheets.apa import apa
from allsubsets.report.compose.sheets.best_subsets import best_subsets
from allsubsets.report.compose.sheets.dominance import dominance
from allsubsets.report.compose.sheets.measures import measures
from allsubsets.report.compose.sheets.notes import notes
from allsubsets.report.compose.sheets.regression import regression
from allsubsets.report.compose.sheets.summary import summary
from allsubsets.report.compose.source import Source
from allsubsets.report.document.blocks import Block, Form, Paragraph, Report, Sheet
from allsubsets.report.document.byline import byline

__all__ = ["build_report", "report_tables", "summary_report"]

_MAKERS = (
    *(
        summary,
        priorities.priorities,
        priorities.segments,
        best_subsets,
        dominance,
        regression,
        measures,
    ),
    *(bootstrap.bootstrap, bootstrap.noise_test, bootstrap.intervals, bootstrap.differences),
    *(subsets.commonality, subsets.subsets, subsets.subset_intervals, subsets.subset_differences),
    *(subsets.r2_intervals, subsets.r2_differences, apa, notes),
)


def build_report(source: Source) -> Report:
    context = Context(source)
    sheets: list[Sheet] = [_without_repeats(sheet) for make in _MAKERS for sheet in make(context)]
    sheets.sort(key=lambda sheet: SHEET_NAMES.index(sheet.name))
    return Report(_byline(context), sheets, _forms(context))


def _without_repeats(sheet: Sheet) -> Sheet:
    """Several tables of a sheet may carry the same caveat."""
    seen: set[Paragraph] = set()

    def first_only(blocks: Sequence[Block]) -> Iterator[Block]:
        for block in blocks:
            if isinstance(block, Paragraph):
                if block in seen:
                    continue
                seen.add(block)
            yield block

    return replace(sheet, blocks=[*first_only(sheet.blocks)], beside=[*first_only(sheet.beside)])


def summary_report(source: Source) -> Report:
    """The Summary alone, which needs fewer tables."""
    context = Context(source)
    return Report(_byline(context), summary(context))


def _byline(context: Context) -> str:
    origin = context.dataset.origin
    facts = [f"Data: {origin.name}" + (f", {origin.sheet}" if origin.sheet else "")]
    if pd.notna(context.fit.n):
        facts.append(f"n = {context.fit.n:,.0f}")
    if context.spec.weights is not None:
        facts.append(f"weighted, effective n = {context.fit.effective_n:,.0f}")
    return byline(*facts)


def _forms(context: Context) -> list[Form]:
    write = partial(setup_sheet.write_sheet, spec=context.spec, variables=context.dataset.variables)
    forms = [Form(setup_sheet.SHEET_NAME, write)]
    if context.dataset.origin.layout == "aps":
        from allsubsets.report.render.xlsx.aps import write_aps_sheet

        forms.insert(0, Form("APS", partial(write_aps_sheet, source=context.source)))
    return forms
