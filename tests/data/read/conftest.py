import pytest

from allsubsets.data.read import csv as delimited


@pytest.fixture(params=["csv module", "scanner"])
def either_reader(request, monkeypatch):
    monkeypatch.setattr(delimited, "SCAN_FROM_BYTES", 0 if request.param == "scanner" else 2**40)
