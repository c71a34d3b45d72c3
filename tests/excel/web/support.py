"""Talking to a test's own server, and opening its page or pane."""

import json
import time
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import httpx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from allsubsets_excel.web.installation import Settings
from allsubsets_excel.web.manifest import manifest
from tests.support import ROOT

NPM_PROJECT = ROOT / "xl_addin"
OFFICE_JS = "https://appsforoffice.microsoft.com/lib/1/hosted/"
PATIENCE = 300  # Seconds, which only a failing test waits out: a busy machine may be compiling.
HOST_INFO = "Excel$Win32$16.01$en-US$$$$3"  # 3: a shared runtime, with custom functions.


def node_module(*parts):
    path = NPM_PROJECT.joinpath("node_modules", *parts)
    if not path.exists():
        pytest.skip("run 'npm install --prefix xl_addin' first")
    return path


def simulated(seed, predictors=4, rows=80):
    """Correlated ratings x1, x2 ... and an outcome y."""
    random = np.random.default_rng(seed)
    x = random.normal(size=(rows, predictors)) + random.normal(size=(rows, 1))
    frame = pd.DataFrame(x, columns=[f"x{j + 1}" for j in range(predictors)])
    frame["y"] = x @ random.uniform(size=predictors) + random.normal(size=rows)
    return frame.round(3)


def book_with(frame, sheet, top=1, left=1):
    book = openpyxl.Workbook()
    book.active.title = sheet
    for row, values in enumerate([list(frame), *frame.astype(object).to_numpy().tolist()], top):
        for column, value in enumerate(values, left):
            book.active.cell(row, column, value)
    return book


def until(condition, pause=time.sleep):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        pause(0.02)


def shares_on(sheet, terms):
    """General dominance by term, from a Summary sheet."""
    rows = list(sheet.iter_rows(values_only=True))
    start = next(at for at, row in enumerate(rows) if "Part of R²" in row)
    column = rows[start].index("Part of R²")
    below = rows[start + 1 : start + 1 + len(terms)]
    return {row[0]: row[column] for row in below}


class Client(httpx.Client):
    def __init__(self, server):
        super().__init__(
            base_url=f"http://127.0.0.1:{server.port}",
            headers={"Authorization": f"Bearer {server.access.token}"},
            timeout=PATIENCE,
            trust_env=False,
        )

    def upload(self, frame, name="data.csv"):
        content = frame if isinstance(frame, bytes) else frame.to_csv(index=False).encode()
        return self.post("/api/data", params={"name": name}, content=content).json()

    def ending(self, path, **body):
        """The last line of a job."""
        reply = self.post(f"/api/{path}", json=body).raise_for_status()
        return json.loads(reply.text.splitlines()[-1])

    def job(self, path, **body):
        ending = self.ending(path, **body)
        assert "result" in ending, ending
        return ending["result"]


class Addin:
    """The add-in in a tab, loaded from the manifest's address with the npm copy of office.js."""

    def __init__(self, tab, server, host):
        self.tab, self.host, self.elsewhere = tab, host, []
        self._numbers = count(1)
        self._library = node_module("@microsoft", "office-js", "dist")
        self._manifest = ElementTree.fromstring(
            manifest(Settings(server.port, server.access.token))
        )
        address = self._manifest.find(".//{*}Url[@id='Pane']").get("DefaultValue")
        origin = f"https://localhost:{server.port}/"
        tab.route(lambda url: not url.startswith(origin), self._from_outside)
        tab.expose_function("runBatch", host.run_batch)
        tab.add_init_script(path=Path(__file__).with_name("host.js"))
        tab.set_viewport_size({"width": 320, "height": 720})
        where = "&on_the_web" if host.on_the_web else ""
        tab.goto(f"{address}{where}&_host_Info={HOST_INFO}")
        self._wait_for_office()

    def reload(self):
        self.host.calls.clear()
        self.tab.reload()
        self._wait_for_office()

    def _wait_for_office(self):
        self.until(lambda: "_SetOsfControlContainerReadyForCustomFunctions" in self.host.calls)
        self.until(lambda: self.tab.evaluate("standIn.ready()"))

    def _from_outside(self, route):
        url = route.request.url
        if url.startswith(OFFICE_JS):
            route.fulfill(path=self._library / url.removeprefix(OFFICE_JS))
        else:
            self.elsewhere.append(url)
            route.abort()

    def until(self, condition):
        until(condition, lambda pause: self.tab.wait_for_timeout(1000 * pause))

    def press(self, label):
        """Press the ribbon button that the manifest gives this label, and wait for the pane."""
        resource = self._manifest.find(f".//{{*}}String[@DefaultValue='{label}']").get("id")
        control = self._manifest.find(f".//{{*}}Control/{{*}}Label[@resid='{resource}']/..")
        self.host.calls.clear()
        self.tab.evaluate("name => standIn.press(name)", control.findtext(".//{*}FunctionName"))
        self.until(lambda: "GetRange" in self.host.calls)
        self.settle()

    def click(self, label):
        self.tab.get_by_role("button", name=label, exact=True).click()
        self.settle()

    def settle(self):
        self.tab.locator("#working[hidden], dialog[open]").wait_for(state="attached")

    def invoke(self, name, *arguments):
        """Start a formula. An argument is a value, rows, or (rows, address)."""
        pairs = [it if isinstance(it, tuple) else (it, "") for it in arguments]
        values = [it if it is None or isinstance(it, list) else [[it]] for it, _ in pairs]
        call = [next(self._numbers), name, values, [address for _, address in pairs]]
        self.tab.evaluate("call => standIn.invoke(...call)", call)
        return call[0]

    def result(self, number):
        self.until(lambda: number in self.host.results)
        return self.host.results[number]
