import json
import threading
import time
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import openpyxl
import pytest

from allsubsets import Cancelled, Progress, analyze
from allsubsets_excel import functions
from allsubsets_excel.web.jobs import GoneError, Lane, Store
from tests.excel.web.support import Client, shares_on, simulated, until

QUICK = {"options": {"bootstrap": "20"}}
ENDLESS = {"options": {"bootstrap": "100000"}}


def idle(lane):
    return lane._places._value == lane._places._initial_value


@pytest.mark.slow
def test_twenty_clients_each_get_their_own_answer_while_some_cancel(server, client, workshop):
    together = threading.Barrier(20)

    def visit(number):
        with Client(server) as own:
            cancels = number % 4 == 0
            data = own.upload(simulated(number, predictors=19 if cancels else 3))
            together.wait()
            if cancels:
                with own.stream(
                    "POST", "/api/analysis", json={"data": data, "form": ENDLESS}
                ) as it:
                    # Some leave while they wait, and some once their work has begun.
                    stages = (json.loads(line)["progress"]["stage"] for line in it.iter_lines())
                    next(stage for stage in stages if number % 8 or "Waiting" not in stage)
                return None
            report = own.job("analysis", data=data, form=QUICK)["report"]
            return b64decode(own.job("workbook", report=report)["base64"])

    with ThreadPoolExecutor(20) as pool:
        workbooks = list(pool.map(visit, range(20)))
    assert sum(content is not None for content in workbooks) == 15
    for number, content in enumerate(workbooks):
        if content:
            expected = analyze(simulated(number, predictors=3)).importance.set_index("term").general
            shown = shares_on(openpyxl.load_workbook(BytesIO(content))["Summary"], expected.index)
            assert shown == pytest.approx(expected.to_dict(), abs=1e-12)
    until(lambda: idle(workshop.analyses))


@pytest.mark.slow
def test_columns_and_formulas_do_not_wait_for_long_analyses(server, client, workshop):
    body = {"data": client.upload(simulated(0, predictors=19)), "form": ENDLESS}
    with (
        client.stream("POST", "/api/analysis", json=body) as first,
        client.stream("POST", "/api/analysis", json=body),
    ):
        lines = map(json.loads, first.iter_lines())
        assert next(line for line in lines if line["progress"]["seconds_left"])
        assert len(client.job("first-look", data=body["data"])["form"]["columns"]) == 20
        assert len(client.job("formula", name="APS_R2_CI", arguments=[0.5, 100, 3])[0]) == 2
    until(lambda: idle(workshop.analyses))


def test_a_full_queue_says_so_and_a_cancelled_job_gives_up_its_place(client, workshop, monkeypatch):
    started, stopped = [], []

    def endless(name, arguments, progress):
        started.append(name)
        try:
            while True:
                progress(Progress("Working", 0.5, None))
                time.sleep(0.01)
        except Cancelled:
            stopped.append(name)
            raise

    def call(name):
        return client.stream("POST", "/api/formula", json={"name": name, "arguments": []})

    monkeypatch.setattr(functions, "call", endless)
    workshop.formulas = Lane(threads=1, places=2)
    with call("running") as running:
        progress = running.iter_lines()
        next(progress)
        until(lambda: started)
        with call("queued") as queued:
            waiting = queued.iter_lines()
            assert "Waiting" in next(waiting)
            assert client.ending("formula", name="third", arguments=[])["error"]["kind"] == "busy"
        until(lambda: workshop.formulas._places._value == 1)
    until(lambda: idle(workshop.formulas))
    assert started == stopped == ["running"]


def test_a_fault_is_a_sentence_and_the_server_goes_on(client, monkeypatch):
    monkeypatch.setattr(functions, "call", lambda *given: 1 / 0)
    error = client.ending("formula", name="APS_R2", arguments=[])["error"]
    assert error["kind"] == "fault" and "Traceback" not in error["message"]
    assert client.get("/api/alive").status_code == 204


def test_the_store_is_bounded_in_size_number_and_age():
    store = Store(6400, len)
    first, second, third = (store.put(bytes([n]) * 3000) for n in range(3))
    assert store.get(second)[0] == 1 and store.get(third)[0] == 2
    with pytest.raises(GoneError):
        store.get(first)
    assert len(store.get(store.put(bytes(10_000)))) == 10_000  # Alone, it is kept all the same.
    for _ in range(200):
        store.put(b"")
    assert len(store._values) == 64
    brief = Store(6400, len, seconds=0.01)
    brief.put(b"data")
    time.sleep(0.03)
    brief.expire()
    assert brief._values.currsize == 0
