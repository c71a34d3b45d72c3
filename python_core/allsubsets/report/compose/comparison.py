"""The workbook that compares the files of a batch."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from allsubsets import __version__
from allsubsets.errors import NotApplicableError
from allsubsets.notes import texts
from allsubsets.report.compose.charts import MOST_CLUSTERS, compared_shares
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.source import Source
from allsubsets.report.compose.table_blocks import Field, plain, tabulate, top_of
from allsubsets.report.document.blocks import (
    FORMAT_VERSION,
    Block,
    Column,
    Format,
    Paragraph,
    Report,
    Sheet,
    TableBlock,
    Value,
)
from allsubsets.report.document.byline import byline
from allsubsets.report.document.short_names import short_names
from allsubsets.wording import capitalised, counted, listed


@dataclass(frozen=True)
class Driver:
    label: str
    percent: float | None
    rank: int
    negative: bool


@dataclass(frozen=True)
class FileSummary:
    """What the index needs of one analysis: small, and picklable."""

    file: str
    workbook: str
    outcome: str
    n: float | None
    effective_n: float | None  # None without weights.
    fit_name: str
    r2: float
    drivers: Mapping[str, Driver]  # By term, the largest share first.
    sampling_se: float | None  # The largest, in percentage points. None if the shares are exact.
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class FileFailure:
    file: str
    message: str


def summarize(source: Source, *, file: str, workbook: str) -> FileSummary:
    """`file` and `workbook` are the names to show for the input and its result."""
    context = Context(source)
    fit = context.fit
    ranked = context.ranked.assign(negative=context.negative)
    drivers = {
        row.term: Driver(context.label(row.term), plain(row.percent), int(row.rank), row.negative)
        for row in ranked.itertuples()
    }
    return FileSummary(
        file=file,
        workbook=workbook,
        outcome=context.outcome,
        n=plain(fit.respondents),
        effective_n=None if context.spec.weights is None else plain(context.effective_rows),
        fit_name=context.fit_name,
        r2=fit.r2,
        drivers=drivers,
        sampling_se=context.sampling_points,
        warnings=tuple(texts(source.warnings)),
    )


def index_report(entries: Sequence[FileSummary | FileFailure]) -> Report:
    """The index, with files in the order given."""
    done = [entry for entry in entries if isinstance(entry, FileSummary)]
    failed = [entry for entry in entries if isinstance(entry, FileFailure)]
    blocks: list[Block] = []
    if failed:
        text = f"{len(failed):,} of {counted(len(entries), 'file')} could not be analysed."
        blocks += [
            Paragraph(text, "warning", "Warning."),
            _messages("Not analysed", "Why", [(entry.file, entry.message) for entry in failed]),
        ]
    if done:
        blocks.append(_files(done))
    if warnings := [(entry.file, text) for entry in done for text in entry.warnings]:
        blocks.append(_messages("Warnings", "Warning", warnings))
    sheets = [Sheet("Files", f"Batch of {counted(len(entries), 'file')}", blocks)]
    if done:
        sheets.append(Sheet("Comparison", "Importance by file", _comparison(done)))
    return Report(byline(f"version {__version__}", f"format {FORMAT_VERSION}"), sheets)


def _messages(title: str, heading: str, rows: Sequence[tuple[str, str]]) -> TableBlock:
    files, texts = zip(*rows, strict=True)
    return tabulate(title, Field("File", files), Field(heading, texts))


def _files(done: Sequence[FileSummary]) -> TableBlock:
    def leaders(entry: FileSummary) -> str:
        first = (d.label for d in entry.drivers.values() if d.rank == 1 and d.percent is not None)
        return listed(first, 3) + ("" if entry.sampling_se is None else " (sampled)")

    indices = {entry.fit_name for entry in done}
    return tabulate(
        "Analysed",
        Field("File", (entry.file for entry in done)),
        Field("Outcome", (entry.outcome for entry in done)),
        Field("n", (entry.n for entry in done), "count"),
        Field("Effective n", (entry.effective_n for entry in done), "count"),
        Field(capitalised(listed(sorted(indices))), (entry.r2 for entry in done), "fixed3"),
        Field("Fit index", (entry.fit_name for entry in done) if len(indices) > 1 else None),
        Field("Top driver", map(leaders, done)),
        Field("Warnings", (len(entry.warnings) for entry in done), "count"),
        Field("Results", (entry.workbook for entry in done)),
        frozen=len(done) > 20,
    )


def _comparison(done: Sequence[FileSummary]) -> list[Block]:
    labels = {name: driver.label for entry in done for name, driver in entry.drivers.items()}
    found = {name: [entry.drivers.get(name) for entry in done] for name in labels}

    def mean_share(name: str) -> float:
        shares = [driver.percent or 0 for driver in found[name] if driver]
        return sum(shares) / len(shares)

    terms = sorted(labels, key=mean_share, reverse=True)
    titles = [entry.file + ("" if entry.sampling_se is None else " (sampled)") for entry in done]
    by_file = list(zip(*(found[name] for name in terms), strict=True))
    shares = [[driver and driver.percent for driver in drivers] for drivers in by_file]
    ranks = [[driver and driver.rank for driver in drivers] for drivers in by_file]

    def table(
        title: str, cells: Sequence[Sequence[Value]], format: Format, **details: Any
    ) -> TableBlock:
        columns = [Column("Predictor"), *(Column(name, format) for name in titles)]
        rows = list(zip(map(labels.get, terms), *cells, strict=True))
        return TableBlock(title, columns, rows, **details)

    def where(test: Callable[[Driver], bool]) -> frozenset[tuple[int, int]]:
        return frozenset(
            (row, column)
            for column, drivers in enumerate(by_file, 1)
            for row, driver in enumerate(drivers)
            if driver and test(driver)
        )

    negative = where(lambda driver: driver.negative)
    blocks: list[Block] = [
        table("Share of R²", shares, "points", marked=where(lambda d: d.rank == 1), frozen=True),
        *_cautions(done),
    ]
    top = short_names([labels[name] for name in terms], 44)[:MOST_CLUSTERS]
    title = top_of("Importance by file", len(top), len(terms))
    series = [(name, values[: len(top)]) for name, values in zip(titles, shares, strict=True)]
    with suppress(NotApplicableError):
        blocks.append(compared_shares("files", title, "Share of R²", top, series))
    title = "Rank, with negative drivers shaded" if negative else "Rank"
    return [*blocks, table(title, ranks, "count", marked=negative)]


def _cautions(done: Sequence[FileSummary]) -> list[Paragraph]:
    cautions = []
    if len({(entry.outcome, entry.fit_name, frozenset(entry.drivers)) for entry in done}) > 1:
        text = (
            "The files differ in their outcome, predictors or model, so their shares are not "
            "like for like."
        )
        cautions.append(Paragraph(text, "warning", "Warning."))
    cautions.append(
        note(
            "The largest share in each column is shaded. Differences between files are not "
            "tested: for a test, stack the files and compare them as segments."
        )
    )
    if errors := [entry.sampling_se for entry in done if entry.sampling_se is not None]:
        text = f"Sampled shares have a standard error of at most {max(errors):.2g} points."
        cautions.append(note(text))
    return cautions
