"""The subcommands. Each checks where it will write, and only then loads the slow libraries."""

import json
import os
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from allsubsets import __version__
from allsubsets.batch import run_batch
from allsubsets.batch.job import Extras, reportable
from allsubsets.batch.plan import typed_path
from allsubsets.cli.flags import given_options, with_spec_flags
from allsubsets.errors import InputError
from allsubsets.files import check_writable, write_atomically
from allsubsets.frontend.advice import command_warnings
from allsubsets.frontend.progress import Display, watched
from allsubsets.frontend.shells import as_argument, to_paste
from allsubsets.frontend.terminal import show, tell
from allsubsets.report.render.formats import (
    FORMATS,
    SLIDES,
    WORKBOOK,
    OutputFormat,
    format_of,
    read_template,
)
from allsubsets.runtime.runner import Progress, Runner

if TYPE_CHECKING:
    from allsubsets.report.document.handover import SlideTemplate

_WIDTH = 96

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _flag(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


File = Annotated[
    str, typer.Argument(metavar="FILE", help="The data: CSV, TSV, Excel, ODS, SPSS, Stata or SAS.")
]
Setup = Annotated[
    str | None,
    _flag(
        "--setup",
        metavar="WORKBOOK",
        help="Follow the Setup sheet of this workbook, not the data's own. Flags overrule it.",
    ),
]
Workers = Annotated[
    int | None, _flag("--workers", metavar="N", help="The number of cores to use. Default: all.")
]
Template = Annotated[
    str | None,
    _flag(
        "--template",
        metavar="FILE.potx",
        help="A .pptx or .potx file that gives the slides their layouts, fonts and colours.",
    ),
]


def _show_version(asked: bool) -> None:
    if asked:
        show(f"allsubsets {__version__}")
        raise typer.Exit


@app.callback()
def _allsubsets(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Best subsets and dominance analysis, from a data file to a finished workbook."""


@app.command("analyze")
@with_spec_flags
def _analyze(
    file: File,
    outputs: Annotated[
        list[str] | None,
        _flag(
            "-o",
            "--output",
            metavar="OUT.xlsx",
            help="A file to write: a workbook (.xlsx), slides (.pptx) or a paper (.docx). Repeat "
            "it for several. Default: <name>-results.xlsx in the current folder.",
        ),
    ] = None,
    template: Template = None,
    as_json: Annotated[
        bool, _flag("--json", help="Print the tables as JSON, and write files only with -o.")
    ] = False,
    setup: Setup = None,
    workers: Workers = None,
    **flags: Any,
) -> None:
    """Analyse a file, and write a workbook, slides or a paper."""
    options, source = given_options(flags), typed_path(file)
    setup_path = None if setup is None else typed_path(setup)
    template_path = None if template is None else typed_path(template)
    names: list[str | None] = [*outputs] if outputs else [] if as_json else [None]
    inputs = (source, setup_path, template_path)
    targets = list(dict.fromkeys(_target(name, "results", *inputs) for name in names))
    formats = list(dict.fromkeys(map(format_of, targets)))
    slide_template = _template(template_path, formats, "-o slides.pptx")

    def work(
        progress: Callable[[Progress], None],
    ) -> tuple[list[str], str, dict[OutputFormat, bytes]]:
        from allsubsets.report.build import build_report, file_bytes
        from allsubsets.report.compose.json import to_document
        from allsubsets.report.render.text import summary_text

        results = reportable(source, setup_path, options, workers, progress)
        report = build_report(results) if WORKBOOK in formats or not as_json else None
        if report is None or as_json:
            text = json.dumps(to_document(results), allow_nan=False)
        else:
            notes = [note.text for note in results.notes if not note.warning]
            text = "\n".join([summary_text(report, warnings=False), *_bulleted(notes)])
        contents = {
            format: format.write(report)
            if report and format is WORKBOOK
            else file_bytes(results, format, slide_template)
            for format in formats
        }
        return command_warnings(results), text, contents

    warnings, text, contents = watched(work)
    for target in targets:
        write_atomically(target, contents[format_of(target)])
    show(text)
    for warning in warnings:  # Last, so that they do not scroll away.
        tell(f"Warning: {warning}")
    for target in targets:
        (tell if as_json else show)(f"Wrote {target}")


@app.command("setup")
@with_spec_flags
def _setup(
    file: File,
    output: Annotated[
        str | None,
        _flag(
            "-o",
            "--output",
            metavar="WITH_SETUP.xlsx",
            help="The workbook to write. Default: <name>-setup.xlsx in the current folder.",
        ),
    ] = None,
    setup: Setup = None,
    **flags: Any,
) -> None:
    """Copy a file into a workbook with a Setup sheet to edit."""
    options, source = given_options(flags), typed_path(file)
    setup_path = None if setup is None else typed_path(setup)
    target = _target(output, "setup", source, setup_path, only=WORKBOOK)

    def work(progress: Callable[[Progress], None]) -> Any:
        from allsubsets.cli.with_setup import copy_with_setup

        return copy_with_setup(source, setup_path, options, progress)

    copy = watched(work)
    write_atomically(target, copy.content)
    for line in _bulleted(copy.notes):
        show(line)
    for warning in copy.warnings:
        tell(f"Warning: {warning}")
    show(f"Wrote {target}")
    command = to_paste([("allsubsets analyze", as_argument(target))])
    show(f"Edit its Setup sheet, save it, and run: {command}")


@app.command("batch")
@with_spec_flags
def _batch(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILES...", help="Files, folders, or patterns such as *.csv."),
    ],
    out_dir: Annotated[
        str, _flag("--out-dir", metavar="DIR", help="The folder to write to; made if need be.")
    ],
    also: Annotated[
        list[str] | None,
        _flag(
            "--also",
            metavar="pptx,docx",
            help="Beside each workbook, write slides (pptx), a paper (docx) or both.",
        ),
    ] = None,
    template: Template = None,
    setup: Setup = None,
    workers: Workers = None,
    **flags: Any,
) -> None:
    """Analyse many files alike, and write an index that compares them."""
    options, cores = given_options(flags), Runner(workers).workers
    setup_path = None if setup is None else typed_path(setup)
    formats = _further_formats(also or [])
    slide_template = _template(
        None if template is None else typed_path(template), formats, "--also pptx"
    )
    with Display() as display:
        display.update(Progress("Starting", 0.0, None))
        outcome = run_batch(
            files,
            typed_path(out_dir),
            setup=setup_path,
            options=options,
            extras=Extras(formats, slide_template),
            workers=cores,
            progress=display.update,
            tell=display.tell,
        )
    show(f"Analysed {outcome.done} of {outcome.done + outcome.failed} files. See {outcome.index}")
    if outcome.failed:
        raise typer.Exit(1)


@app.command("example")
def _example(
    folder: Annotated[
        str, typer.Argument(metavar="DIR", help="The folder to write to; made if need be.")
    ],
) -> None:
    """Write the example workbooks into a folder."""
    from allsubsets.examples import write_examples

    for path in write_examples(typed_path(folder)):
        show(f"Wrote {path}")


def _bulleted(notes: list[str]) -> list[str]:
    lines = [
        textwrap.fill(f"- {note}", _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
        for note in notes
    ]
    return ["Notes on the data", *lines, ""] if lines else []


def _further_formats(words: list[str]) -> list[OutputFormat]:
    formats = []
    for word in ",".join(words).replace(",", " ").split():
        if (format := FORMATS.get(f".{word.lower().lstrip('.')}")) is None:
            raise InputError(f"--also takes pptx, docx or both, but not '{word}'.")
        formats.append(format)
    return [format for format in dict.fromkeys(formats) if format is not WORKBOOK]


def _template(
    path: Path | None, formats: Iterable[OutputFormat], flag: str
) -> "SlideTemplate | None":
    if path is not None and SLIDES not in formats:
        raise InputError(f"--template is for slides, but none are asked for. Add {flag}.")
    return read_template(path)


def _target(
    output: str | None,
    ending: str,
    source: Path,
    *other_inputs: Path | None,
    only: OutputFormat | None = None,
) -> Path:
    usual = Path(f"{source.stem}-{ending}{WORKBOOK.suffix}")
    target = usual if output is None else typed_path(output)
    if not target.suffix and not os.path.isdir(target):  # noqa: PTH112 (Path's may raise)
        target = target.with_suffix(WORKBOOK.suffix)
    for protected in (source, *other_inputs):
        check_writable(target, source=protected)
    format = only or format_of(target)
    if target.suffix.lower() != format.suffix:
        suffixes = format.suffix if only else " or ".join(FORMATS)
        raise InputError(
            f"'{target}' would be {format.description}. Give a name that ends in {suffixes}."
        )
    return target
