"""The routes. They serve only our own page, and are no public interface.

Data comes as the bytes of a request and is held in memory. No field is ever opened as a path.
"""

import json
import mimetypes
from base64 import b64encode
from collections.abc import Callable, Coroutine
from dataclasses import asdict
from functools import partial
from pathlib import Path
from string import Template
from typing import Any, Literal

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse, StreamingResponse
from fastapi.routing import APIRoute
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel, Field

from allsubsets.errors import InputError
from allsubsets.frontend.choices import from_cells
from allsubsets.frontend.examples import restaurant
from allsubsets.frontend.form import SetupForm
from allsubsets.frontend.reports import (
    CSS,
    FORMATS,
    Report,
    SlideTemplate,
    build_report,
    cell_count,
    chart_placements,
    file_bytes,
    workbook_bytes,
)
from allsubsets.frontend.results import Source
from allsubsets.frontend.workbooks import Upload
from allsubsets_excel import functions
from allsubsets_excel.web import inspection, manifest, results, worksheet
from allsubsets_excel.web.guard import DATA_LIMIT, Access, Guard
from allsubsets_excel.web.jobs import Lane, OnProgress, Store, Work
from allsubsets_excel.web.worksheet import Cell, Selection, Sheets

_HERE = Path(__file__).parent
_REPORT_CELLS = 5_000_000
_KEPT_ANALYSES = 2
_PAGE_SCRIPTS = '<script type="module" src="browser.js"></script>'
_PANE_SCRIPTS = (
    '<script src="https://appsforoffice.microsoft.com/lib/1/hosted/office.js"></script>'
    '<script src="functions.js"></script>'
    '<script type="module" src="pane.js"></script>'
)
_TO_ANY_SITE = {"Access-Control-Allow-Origin": "*", "Access-Control-Allow-Private-Network": "true"}


class FirstLook(BaseModel):
    data: str
    afresh: bool = False
    setup: list[list[Cell]] | None = None
    selection: Selection | None = None
    form: SetupForm | None = None  # Made for other data.


class OfData(BaseModel):
    data: str


class WithForm(BaseModel):
    data: str
    form: SetupForm


class CarryOverRequest(WithForm):
    keep_roles: bool


class RedrawRequest(BaseModel):
    report: str
    form: SetupForm
    width: int = Field(ge=200, le=4000)


class WorkbookRequest(BaseModel):
    report: str
    charts: bool = True
    sheet_names: dict[str, str] | None = None


class HandoverRequest(BaseModel):
    analysis: str
    suffix: Literal[".pptx", ".docx"]
    data: str | None = None  # A template for the slides.


class SetupRows(BaseModel):
    rows: list[list[Cell]]


class FormulaRequest(BaseModel):
    name: str
    arguments: list[list[list[Cell]] | Cell]


class Workshop:
    """The threads and the memory that all ports share."""

    def __init__(self) -> None:
        # A look at the columns must not wait behind a long analysis.
        self.analyses, self.formulas, self.errands = (Lane(threads=2, places=32) for _ in range(3))
        self.uploads = Store[Upload](2 * DATA_LIMIT, lambda upload: len(upload.content))
        self.reports = Store[Report](_REPORT_CELLS, cell_count)
        # Slides and papers are composed on request. An analysis holds its data, so few are kept.
        self.sources = Store[Source](_KEPT_ANALYSES, lambda _: 1)

    def data(self, key: str) -> inspection.Data:
        upload = self.uploads.get(key)
        return upload if upload.name else worksheet.cells_from(upload.content)

    def expire(self) -> None:
        self.uploads.expire()
        self.reports.expire()
        self.sources.expire()


class _StrictRequest(Request):
    async def json(self) -> Any:
        """Python reads NaN, Infinity and half a character, none of which a reply could hold."""
        value = await super().json()
        try:
            json.dumps(value, allow_nan=False, ensure_ascii=False).encode()
        except ValueError:
            raise HTTPException(
                400, "The request holds a number that is not finite, or text that is not Unicode."
            ) from None
        return value


class _StrictRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_strictly(request: Request) -> Response:
            return await handle(_StrictRequest(request.scope, request.receive))

        return handle_strictly


async def _misshapen(_: Request, error: RequestValidationError) -> Response:
    """FastAPI's own reply repeats the input, and fails if that is not text."""
    faults = [{key: fault[key] for key in ("type", "loc", "msg")} for fault in error.errors()]
    return JSONResponse({"detail": faults}, 422)


def make_app(workshop: Workshop, access: Access) -> Guard:
    app = FastAPI(openapi_url=None, exception_handlers={RequestValidationError: _misshapen})
    app.router.route_class = _StrictRoute
    _add_small_routes(app, workshop, access)
    _add_looks(app, workshop)
    _add_jobs(app, workshop)
    _add_files(app)
    return Guard(app, access)


def _add_small_routes(app: FastAPI, workshop: Workshop, access: Access) -> None:
    @app.post("/api/token")
    async def token() -> str:
        return access.redeem()

    @app.get("/api/alive", status_code=204)
    async def alive() -> None:
        pass

    @app.get("/api/example")
    def example() -> list[list[Any]]:
        diners = restaurant()
        return [list(diners.columns), *diners.to_numpy().tolist()]

    @app.post("/api/data")
    async def data(request: Request, name: str = "") -> str:
        """A file, or without a name the cells of a sheet. Multipart would spool to disk."""
        return workshop.uploads.put(Upload(name, await request.body()))

    @app.post("/api/sheets")
    def sheets(body: Sheets) -> dict[str, Any]:
        return worksheet.plan(body)


def _job(lane: Lane, work: Work, form: SetupForm | None = None) -> StreamingResponse:
    """With the form that led to it, a refusal names the page's controls."""

    def reworded(progress: OnProgress) -> Any:
        try:
            return work(progress)
        except InputError as error:
            raise (form.reworded(error) if form else error) from None

    return StreamingResponse(lane.stream(reworded), media_type="application/x-ndjson")


def _add_looks(app: FastAPI, workshop: Workshop) -> None:
    errand = partial(_job, workshop.errands)

    @app.post("/api/data-sheet")
    async def data_sheet(body: SetupRows) -> StreamingResponse:
        return errand(lambda _: (from_cells(body.rows) or {}).get("sheet"))

    @app.post("/api/stored-setup")
    async def stored_setup(body: OfData) -> StreamingResponse:
        return errand(lambda _: inspection.stored_setup(workshop.data(body.data)))

    @app.post("/api/first-look")
    async def first_look(body: FirstLook) -> StreamingResponse:
        def work(_: OnProgress) -> dict[str, Any]:
            data = workshop.data(body.data)
            if body.form:
                return inspection.with_other_setup(data, body.form)
            return inspection.first_look(data, body.setup, body.selection, afresh=body.afresh)

        return errand(work)

    @app.post("/api/look")
    async def look(body: WithForm) -> StreamingResponse:
        return errand(
            lambda _: inspection.look_again(workshop.data(body.data), body.form), body.form
        )

    @app.post("/api/carry-over")
    async def carry_over(body: CarryOverRequest) -> StreamingResponse:
        def work(_: OnProgress) -> dict[str, Any]:
            data = workshop.data(body.data)
            form, lost = inspection.fitted_to(data, body.form, keep_roles=body.keep_roles)
            return {"form": asdict(form), "lost": lost}

        return errand(work, body.form)

    @app.post("/api/setup-sheet")
    async def setup_sheet(body: WithForm) -> StreamingResponse:
        def work(_: OnProgress) -> dict[str, Any]:
            return _file(inspection.setup_file(workshop.data(body.data), body.form), [])

        return errand(work, body.form)


def _add_jobs(app: FastAPI, workshop: Workshop) -> None:
    @app.post("/api/analysis")
    async def analysis(body: WithForm) -> StreamingResponse:
        def work(progress: OnProgress) -> dict[str, Any]:
            source = results.analysed(workshop.data(body.data), body.form, progress)
            report = build_report(source)
            keys = {
                "report": workshop.reports.put(report),
                "analysis": workshop.sources.put(source),
            }
            return results.view(report, body.form) | keys | {"fixes": results.fixes(source)}

        return _job(workshop.analyses, work, body.form)

    @app.post("/api/redraw")
    async def redraw(body: RedrawRequest) -> StreamingResponse:
        def work(_: OnProgress) -> dict[str, Any]:
            return results.view(workshop.reports.get(body.report), body.form, body.width)

        return _job(workshop.errands, work)

    @app.post("/api/workbook")
    async def workbook(body: WorkbookRequest) -> StreamingResponse:
        def work(_: OnProgress) -> dict[str, Any]:
            report = workshop.reports.get(body.report)
            content = workbook_bytes(report, charts=body.charts, sheet_names=body.sheet_names)
            return _file(content, [] if body.charts else chart_placements(report, body.sheet_names))

        return _job(workshop.errands, work)

    @app.post("/api/handover")
    async def handover(body: HandoverRequest) -> StreamingResponse:
        def work(_: OnProgress) -> dict[str, Any]:
            source, template = workshop.sources.get(body.analysis), None
            if body.data is not None:
                upload = workshop.uploads.get(body.data)
                template = SlideTemplate(upload.name, upload.content)
            return _file(file_bytes(source, FORMATS[body.suffix], template), [])

        return _job(workshop.errands, work)

    @app.post("/api/formula")
    async def formula(body: FormulaRequest) -> StreamingResponse:
        def work(progress: OnProgress) -> list[list[Any]]:
            try:
                return functions.call(body.name, body.arguments, progress)
            except InputError as error:
                raise InputError(manifest.with_web_names(str(error))) from None

        return _job(workshop.formulas, work)


def _file(content: bytes, charts: list[dict[str, Any]]) -> dict[str, Any]:
    return {"base64": b64encode(content).decode("ascii"), "charts": charts}


def _add_files(app: FastAPI) -> None:
    template = Template((_HERE / "page.html").read_text(encoding="utf-8"))
    fill = partial(template.substitute, most_bytes=DATA_LIMIT)

    @app.get("/")
    async def page() -> Response:
        return HTMLResponse(fill(home="browser", scripts=_PAGE_SCRIPTS))

    @app.get("/pane.html")
    async def pane() -> Response:
        return HTMLResponse(fill(home="excel", scripts=_PANE_SCRIPTS))

    @app.get("/report.css")
    async def report_style() -> Response:
        return Response(CSS, media_type="text/css")

    @app.get("/functions.js")
    async def function_script() -> Response:
        return Response(manifest.function_script(), media_type="text/javascript")

    @app.api_route("/functions.json", methods=["GET", "OPTIONS"])
    async def function_metadata() -> Response:
        """Excel on the web fetches this from its own site."""
        return JSONResponse(manifest.function_metadata(), headers=_TO_ANY_SITE)

    # Python takes these from the Windows registry, where they are often wrong.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app.mount("/", StaticFiles(directory=_HERE / "static"))
