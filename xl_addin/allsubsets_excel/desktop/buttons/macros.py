"""What the ribbon's buttons do."""

import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from platformdirs import user_documents_path

from allsubsets import Analysis, analyze
from allsubsets.errors import InputError
from allsubsets.frontend.choices import cell_changes, listed, make_spec, quoted
from allsubsets.frontend.inputs import inspect_columns, setup_workbook
from allsubsets.frontend.progress import duration
from allsubsets.frontend.reports import (
    PAPER,
    SLIDES,
    OutputFormat,
    build_report,
    file_bytes,
    read_template,
    workbook_bytes,
)
from allsubsets.frontend.results import compute_report, estimated_seconds, source_of
from allsubsets.frontend.workbooks import SHEET_NAME, SHEET_NAMES, make_folder, write_atomically
from allsubsets_excel.desktop.buttons.reading import Request, marked_sheets, read_request
from allsubsets_excel.desktop.buttons.session import Session
from allsubsets_excel.desktop.buttons.writing import fill_aps_sheet, place_sheets, show
from allsubsets_excel.desktop.outside import reveal
from allsubsets_excel.sheet_plan import occupants, place_of

_RESAMPLES = 1000
_LONG_SECONDS = 20
_MOST_EDITS = 8  # More would push the buttons of the message off the screen.
_TEXT_FILES = (".csv", ".txt", ".tsv")
_TEMPLATES = ("template.potx", "template.pptx")


def run(session: Session) -> None:
    run_in(session, session.app.books.active)


def run_in(session: Session, book: Any) -> None:
    _run(session, book, read_request(session, book))


def bootstrap(session: Session) -> None:
    """Run, with resamples even where Run leaves them out, and with the sheet of intervals."""
    book = session.app.books.active
    request = read_request(session, book)
    spec = make_spec(request.options)
    wanted: dict[str, Any] = {}
    if spec.bootstrap in ("auto", 0):
        wanted["bootstrap"] = _RESAMPLES
    if not {"intervals", "all"} & set(spec.extra_sheets):
        wanted["extra_sheets"] = (*spec.extra_sheets, "intervals")
    follows_setup = request.follows_setup and not wanted
    _run(session, book, Request(request.cells, request.options | wanted, follows_setup))


def set_up(session: Session) -> None:
    book = session.app.books.active
    _set_up(session, book, read_request(session, book))


def slides(session: Session) -> None:
    _hand_over(session, SLIDES)


def paper(session: Session) -> None:
    _hand_over(session, PAPER)


def examples(session: Session) -> None:
    """People type their own data into these, so one that is there already is left as it is."""
    from allsubsets.frontend.examples import write_examples

    session.step("writing the examples...")
    folder = user_documents_path() / "allsubsets examples"
    make_folder(folder)
    with tempfile.TemporaryDirectory() as scratch:
        written = write_examples(Path(scratch))
        for path in written:
            if not (folder / path.name).exists():
                write_atomically(folder / path.name, path.read_bytes())
    first = written[0].name
    if first.casefold() in (book.name.casefold() for book in session.app.books):
        show(session.app.books[first].sheets[0])
    else:
        session.app.books.open(folder / first)
    reveal(folder)


def _analysis(session: Session, request: Request) -> Analysis:
    session.step("checking the data...")
    try:
        return analyze(request.cells, progress=session.progress, **request.options)
    except InputError as error:
        where = "on the Setup sheet" if request.follows_setup else "with Set Up"
        raise InputError(f"{error}\n\nYou can choose the columns and options {where}.") from error


def _hand_over(session: Session, format: OutputFormat) -> None:
    """A workbook may be unsaved or in the cloud, so the file goes to Documents, by a new name."""
    book, folder = session.app.books.active, user_documents_path() / "allsubsets reports"
    found = [folder / name for name in _TEMPLATES if (folder / name).exists()]
    template = read_template(found[0]) if found and format is SLIDES else None
    request = read_request(session, book)
    result = _analysis(session, request)
    if not session.ask(_confirmation(result, request, [], fills_sheet=False)):
        _set_up(session, book, request)
        return
    compute_report(result, session.progress)
    session.step(f"writing the {format.noun}...")
    content = file_bytes(source_of(result), format, template)
    make_folder(folder)
    stem = f"{Path(book.name).stem}-results"
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{format.suffix}" for n in count(1))
    target = next(path for path in paths if not path.exists())
    write_atomically(target, content)
    try:
        reveal(target)
    except OSError:  # No program opens such files.
        session.tell(f"The {format.noun} is saved as {target}")


def _run(session: Session, book: Any, request: Request) -> None:
    result = _analysis(session, request)
    source = source_of(result)
    is_aps = source.dataset.origin.layout == "aps"
    left_out = _not_to_write(request, is_aps)
    session.wait_until_ready()
    is_ours = marked_sheets(book)
    replaced = occupants((name for name in SHEET_NAMES if name not in left_out), is_ours)
    if not session.ask(_confirmation(result, request, replaced, fills_sheet=is_aps)):
        _set_up(session, book, request)
        return

    compute_report(result, session.progress)
    session.step("laying out the sheets...")
    report = build_report(source)
    report = replace(report, forms=[form for form in report.forms if form.name not in left_out])
    names = {name: place_of(name, is_ours) for name in report.sheet_names}
    content = workbook_bytes(report, sheet_names=names)
    place_sheets(session, book, content, list(names.values()), replaced)
    if is_aps:
        fill_aps_sheet(session, book.sheets[request.cells.sheet], source)
    if book.name.lower().endswith(_TEXT_FILES):
        session.tell("A text file holds one sheet. To keep the results, use Save As with .xlsx.")


def _not_to_write(request: Request, is_aps: bool) -> set[str]:
    if is_aps:  # People paste other data and run again, which a Setup would hold to the old.
        return {"APS", SHEET_NAME}
    return {SHEET_NAME} if request.follows_setup else set()


def _confirmation(
    result: Analysis, request: Request, replaced: list[str], *, fills_sheet: bool
) -> str:
    source = source_of(result)
    dataset = source.dataset
    place = f"'{request.cells.sheet}' {dataset.origin.cells or ''}".strip()
    terms = [term.name for term in dataset.terms]
    outcomes = [*dataset.modelled, *(further.outcome for further in dataset.further)]
    lines = [
        f"{'Outcomes' if len(outcomes) > 1 else 'Outcome'}: {_shown(dataset.labels, outcomes)}",
        f"Predictors ({len(terms)}): {_shown(dataset.labels, terms)}",
        f"Data: {place}" + (", as the Setup sheet says" if request.follows_setup else ""),
    ]
    paragraphs = ["\n".join(lines)]
    if result.warnings:
        more = len(result.warnings) - 1
        rest = f" ({more} more will be in the report.)" if more else ""
        paragraphs.append(f"Warning: {result.warnings[0]}{rest}")
        paragraphs += _remedy(request, source.warnings[0].fix)
    seconds = estimated_seconds(result)
    if seconds > _LONG_SECONDS:
        paragraphs.append(f"This may take up to {duration(seconds)}. You can work meanwhile.")
    if fills_sheet:
        paragraphs.append("The yellow cells of this sheet will be overwritten.")
    if replaced:
        paragraphs.append(
            f"These sheets will be replaced: {quoted(replaced, most=25)}. Formulas that refer to "
            "them will break. To keep a sheet, cancel and rename it."
        )
    return "\n\n".join([*paragraphs, "Yes: run.\nNo: choose other columns on the Setup sheet."])


def _remedy(request: Request, fix: Mapping[str, Any]) -> list[str]:
    """A paragraph on the Setup cells that would settle a warning, if there are any."""
    if not fix:
        return []
    try:
        found = inspect_columns(request.cells, make_spec(request.options))
        edits = cell_changes(found.spec, found.variables, fix)
    except InputError:  # The fix does not go with the user's other choices.
        return []
    if not 0 < len(edits) <= _MOST_EDITS:
        return []
    return ["\n".join(["To settle it, click No. Then, on the Setup sheet:", *edits])]


def _shown(labels: Mapping[str, str], names: Iterable[str]) -> str:
    texts = (" ".join(labels.get(name, name).split()) for name in names)
    return listed(text if len(text) <= 60 else f"{text[:30]}…{text[-29:]}" for text in texts)


def _set_up(session: Session, book: Any, request: Request) -> None:
    is_ours = marked_sheets(book)
    name = place_of(SHEET_NAME, is_ours)
    replaced = occupants([SHEET_NAME], is_ours)
    if replaced and not session.ask(
        f"Write the sheet '{name}' again, for the columns that the data has now?"
        + (" Your choices on it are kept." if request.follows_setup else "")
        + "\n\nYes: replace it.\nNo: only show it."
    ):
        show(book.sheets[name])
        return
    session.step("looking at the columns...")
    found = inspect_columns(request.cells, make_spec(request.options))
    content = setup_workbook(found.spec, found.variables)
    place_sheets(session, book, content, [name], replaced)
