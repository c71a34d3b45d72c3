"""Refusals. Each wrong name here is only a header, sent to the test's own server on loopback."""

import socket

import pytest

from allsubsets_excel.web import guard
from allsubsets_excel.web.app import make_app
from tests.excel.web.support import PATIENCE, Client, simulated

pytestmark = pytest.mark.slow


def api_routes(workshop, server):
    routes = make_app(workshop, server.access)._app.routes
    return [(min(r.methods), r.path) for r in routes if r.path.startswith("/api/")]


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer wrong", "Bearer é".encode()])
def test_every_route_refuses_a_wrong_token(client, workshop, server, header):
    routes = api_routes(workshop, server)
    assert len(routes) > 10
    for method, path in routes:
        assert client.request(method, path, headers={"Authorization": header}).status_code == 401


@pytest.mark.parametrize(
    "origin",
    ["https://site.invalid", "null", "http://127.0.0.1:1", "http://127.0.0.1:{port}.site.invalid"],
)
def test_another_origin_is_refused_even_with_the_token(client, server, origin):
    headers = {"Origin": origin.format(port=server.port)}
    for method in ("POST", "OPTIONS"):
        reply = client.request(method, "/api/data", headers=headers)
        assert reply.status_code == 403
        assert "access-control-allow-origin" not in reply.headers
    own = {"Origin": f"http://127.0.0.1:{server.port}"}
    assert client.post("/api/data", headers=own).status_code == 200


@pytest.mark.parametrize(
    "host", ["site.invalid:{port}", "localhost.site.invalid:{port}", "localhost"]
)
@pytest.mark.parametrize("path", ["/", "/pane.html", "/api.js", "/functions.json", "/api/alive"])
def test_another_host_name_is_refused(client, server, host, path):
    assert client.get(path, headers={"Host": host.format(port=server.port)}).status_code == 403
    assert client.get(path, headers={"Host": f"localhost:{server.port}"}).is_success


@pytest.mark.parametrize(
    ("path", "limit"), [("/api/data", guard.DATA_LIMIT), ("/api/formula", guard.REQUEST_LIMIT)]
)
def test_an_oversized_body_is_refused_before_it_is_sent(server, path, limit):
    with socket.create_connection(("127.0.0.1", server.port), timeout=PATIENCE) as connection:
        connection.sendall(
            f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1:{server.port}\r\n"
            f"Authorization: Bearer {server.access.token}\r\n"
            f"Content-Length: {limit + 1}\r\n\r\n".encode()
        )
        assert connection.recv(1000).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize("path", ["/api/data", "/api/formula"])
def test_a_body_that_does_not_state_its_size_is_counted(client, monkeypatch, path):
    monkeypatch.setattr(guard, "DATA_LIMIT", guard.MEGABYTE)
    monkeypatch.setattr(guard, "REQUEST_LIMIT", guard.MEGABYTE)
    reply = client.post(path, content=(b" " * 100_000 for _ in range(11)))
    assert reply.status_code == 413
    assert "larger than the 1 MB" in reply.json()["detail"]


def test_a_ticket_works_once_and_only_to_get_the_token(client, server):
    ticket = {"Authorization": f"Bearer {server.link.partition('#ticket=')[2]}"}
    assert client.get("/api/alive", headers=ticket).status_code == 401
    assert client.post("/api/token", headers=ticket).json() == server.access.token
    assert client.post("/api/token", headers=ticket).status_code == 401


def test_what_needs_no_token_holds_none(server):
    with Client(server) as stranger:
        del stranger.headers["Authorization"]
        for path in ("/", "/pane.html", "/functions.js", "/functions.json"):
            text = stranger.get(path).raise_for_status().text
            assert server.access.token not in text and server.access.ticket not in text
        for path in ("/manifest.xml", "/%2e%2e/app.py", "/docs", "/openapi.json"):
            assert stranger.get(path).status_code == 404
        assert "frame-ancestors 'none'" in stranger.get("/").headers["content-security-policy"]


def test_the_pane_may_load_office_js_from_its_old_and_its_new_host(server):
    with Client(server) as client:
        pane, page = (client.get(p).headers["content-security-policy"] for p in ("/pane.html", "/"))
    (scripts,) = (part.split() for part in pane.split(";") if "script-src" in part)
    for host in ("appsforoffice.microsoft.com", "officeapis.public.onecdn.static.microsoft"):
        assert f"https://{host}" in scripts and host not in page


def test_it_listens_on_loopback_only(server):
    assert {it.getsockname()[0] for it in server._sockets} <= {"127.0.0.1", "::1"}


def test_no_field_is_taken_as_a_path(client, tmp_path):
    path = tmp_path / "private.csv"
    simulated(1).to_csv(path, index=False)
    assert client.ending("first-look", data=str(path))["error"]["kind"] == "gone"
    named = client.ending("first-look", data=client.upload(b"", str(path)))
    holding = client.ending("first-look", data=client.upload(str(path).encode()))
    assert "x1" not in str([named, holding])
    data = client.upload(simulated(2))
    for name in ("setup", "data", "resamples", "executor"):
        ending = client.ending("analysis", data=data, form={"options": {name: str(path)}})
        assert f"There is no option '{name}'" in ending["error"]["message"]
    assert (
        client.post("/api/first-look", json={"data": data, "setup": str(path)}).status_code == 422
    )
    ending = client.ending("formula", name="APS_R2", arguments=["y", str(path)])
    assert ending["error"]["kind"] == "input"


def test_data_is_never_cached_and_the_ribbons_icons_may_be(client):
    assert client.get("/api/example").headers["cache-control"] == "no-store"
    assert client.get("/pane.js").headers["cache-control"] == "no-cache"
    assert "cache-control" not in client.get("/icons/run-32.png").raise_for_status().headers
