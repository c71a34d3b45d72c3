import pytest

from allsubsets_excel import folders
from allsubsets_excel.desktop import launch, places
from allsubsets_excel.desktop.buttons import macros, self_test, session, writing
from tests.excel.desktop import fake_excel


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the real user's folders, registry or trusted certificates."""
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setattr("pathlib.Path.home", lambda: home)
    monkeypatch.setattr(folders, "user_data_path", lambda *_, **__: home / "data")
    monkeypatch.setattr(macros, "user_documents_path", lambda: home / "Documents")
    monkeypatch.setattr("allsubsets_excel.web.install.current_system", lambda: None)
    # Whatever system the tests run on, the stand-in is not taken for the Excel of that system.
    monkeypatch.setattr(places, "system", lambda: "linux")
    return home


@pytest.fixture
def excel(monkeypatch):
    """The Excel that `launch.main` finds. What would be shown outside it is noted on it too."""
    app = fake_excel.App()
    app.revealed = []
    monkeypatch.setattr(launch, "_calling_excel", lambda window: app.wrapped)
    for module in (launch, session):
        monkeypatch.setattr(module, "tell_without_excel", app.messages.append)
    for module in (launch, macros, self_test, writing):
        monkeypatch.setattr(module, "reveal", app.revealed.append)
    return app


@pytest.fixture
def mac_excel(excel, monkeypatch):
    monkeypatch.setattr(places, "system", lambda: "Mac")
    excel.on_mac = True
    return excel
