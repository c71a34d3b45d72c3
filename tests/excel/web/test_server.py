"""`allsubsets-excel serve` as a process."""

import os
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace
from urllib.parse import urlsplit

import httpx
import pytest

from allsubsets.errors import InputError
from allsubsets_excel.web import installation, server
from tests.excel.web.support import PATIENCE, Client, simulated

# Runs the command, and prints each file that it opens for writing.
WATCHED = """
import os, signal, sys
from pathlib import Path
from allsubsets_excel.cli import main
from allsubsets_excel.web import installation

folder = Path(sys.argv.pop())
installation.data_folder = lambda: folder

def watch(event, arguments):
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        print("wrote", arguments[0], file=sys.stderr)

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits "ignore".
sys.addaudithook(watch)
main()
"""


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C cannot be sent to one process on Windows")
def test_serve_keeps_data_off_the_disk_and_stops_on_ctrl_c_in_mid_analysis(tmp_path):
    from allsubsets.runtime.kernel_cache import _cache_root

    command = [
        sys.executable,
        "-B",
        "-c",
        WATCHED,
        "serve",
        "--port",
        "0",
        "--no-browser",
        tmp_path,
    ]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as process:
        try:
            link = urlsplit(next(line for line in process.stdout if line.startswith("http")))
            ticket = {"Authorization": f"Bearer {link.fragment.removeprefix('ticket=').strip()}"}
            address = f"http://{link.netloc}/api/token"
            reply = httpx.post(address, headers=ticket, trust_env=False, timeout=PATIENCE)
            running = SimpleNamespace(port=link.port, access=SimpleNamespace(token=reply.json()))
            with Client(running) as client:
                data = client.upload(simulated(0, rows=40_000))  # Past any spooling threshold.
                report = client.job("analysis", data=data, form={"options": {"bootstrap": "0"}})
                form = client.job("first-look", data=data)["form"]
                assert client.job("workbook", report=report["report"])["base64"]
                assert client.job("setup-sheet", data=data, form=form)["base64"]
                endless = {"data": data, "form": {"options": {"bootstrap": "100000"}}}
                with client.stream("POST", "/api/analysis", json=endless) as job:
                    lines = job.iter_lines()
                    next(line for line in lines if '"seconds_left":null' not in line)
                    process.send_signal(signal.SIGINT)
                    _, errors = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    assert process.returncode == 0
    kernels = str(_cache_root())
    assert [line for line in errors.splitlines() if kernels not in line] == []


def test_a_busy_port_gets_a_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(InputError, match=rf"Port {port} is in use.*--port {port + 1}"):
            server.serve(port, open_browser=False)
    with pytest.raises(InputError, match="There is no port 70000"):
        server.serve(70_000, open_browser=False)


def test_a_broken_addin_does_not_stop_the_page(settings, workshop, capsys):
    (installation.folder() / installation.KEY).unlink()
    assert server._addin_listeners(workshop) == []
    assert "install --web" in capsys.readouterr().out
    socket.create_server(("127.0.0.1", settings.port)).close()
