import pytest
from playwright.sync_api import expect, sync_playwright

from allsubsets_excel.web import install, installation
from allsubsets_excel.web.app import Workshop
from allsubsets_excel.web.server import Listener
from tests.excel.web.support import PATIENCE, Client
from tests.support import program

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
]


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test here touches the real user's folders, registry or trusted certificates."""
    monkeypatch.setattr(installation, "data_folder", lambda: tmp_path / "data" / "allsubsets")
    monkeypatch.setattr(install, "current_system", lambda: None)
    monkeypatch.setattr(install, "_ANSWER_SECONDS", PATIENCE)


@pytest.fixture
def workshop():
    return Workshop()


@pytest.fixture
def listen():
    """Starts servers, and stops them after the test."""
    started = []

    def start(*arguments):
        started.append(Listener(*arguments))
        return started[-1]

    yield start
    for listener in started:
        listener.stop()


@pytest.fixture
def server(listen, workshop):
    return listen(workshop, 0)


@pytest.fixture
def client(server):
    with Client(server) as opened:
        yield opened


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=1000 * PATIENCE)
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def tab(browser):
    """A page in a fresh profile. The test fails if a script does."""
    context = browser.new_context(ignore_https_errors=True)
    context.set_default_timeout(1000 * PATIENCE)
    page = context.new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(error.stack or error.message))
    yield page
    context.close()
    assert faults == []


@pytest.fixture
def settings():
    """Those of an add-in installed into the test's own folder."""
    install.install(lambda question: False, lambda line: None)
    return installation.read_settings()


@pytest.fixture
def addin_server(listen, workshop, settings):
    return listen(workshop, settings.port, settings.token)


@pytest.fixture
def page(tab, server):
    """The page, which must ask for nothing but the server's own files."""
    asked = []
    tab.on("request", lambda request: asked.append(request.url))
    tab.on("console", lambda line: "Content Security" in line.text and asked.append(line.text))
    with tab.expect_response("**/api/alive"):
        tab.goto(server.link)
    tab.wait_for_function("() => history.state?.step")
    yield tab
    assert [url for url in asked if not url.startswith(f"http://127.0.0.1:{server.port}/")] == []
