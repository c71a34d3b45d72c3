"""Input past the limits is refused, in a process that may use no more than 2 GB."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.data.helpers import as_xlsx, assert_holds, load, refusal, rows_of, survey

ROWS = rows_of(survey())
CAPPED = """
import json, os, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
from allsubsets.data.load import InputError, Spec, load_dataset
messages = {}
for path in sys.argv[1:]:
    try:
        load_dataset(path, Spec())
    except InputError as error:
        messages[os.path.basename(path)] = str(error)
print(json.dumps(messages))
"""


def with_cell(address):
    def edit(book):
        book["Data"][address] = 1

    return as_xlsx(ROWS, edit=edit).content


def declaring(part, size):
    """A workbook whose directory gives this size for one part."""
    source, target = zipfile.ZipFile(io.BytesIO(as_xlsx(ROWS).content)), io.BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name))
        if part not in source.namelist():
            archive.writestr(part, "<sst/>")
        archive.getinfo(part).file_size = size
    return target.getvalue()


def replaced(content, old, new):
    source, target = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new))
    return target.getvalue()


def far_ods():
    rows = (
        b'<table:table-row table:number-rows-repeated="90000"><table:table-cell/></table:table-row>'
        b'<table:table-row><table:table-cell table:number-columns-repeated="999"/>'
        b'<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    content = (Path(__file__).with_name("files") / "swiss.ods").read_bytes()
    return replaced(content, b"</table:table>", rows + b"</table:table>")


FILES = {
    "corner.xlsx": (lambda: with_cell("XFD1048576"), "stretches to XFD1048576"),
    "far.xlsx": (lambda: with_cell("CL1000000"), "stretches to CL1000000"),
    "undeclared.xlsx": (
        lambda: replaced(with_cell("CL1000000"), b"A1:CL1000000", b"A1:D41"),
        "stretches to CL1000000",
    ),
    "far.ods": (far_ods, "stretches to ALL90049"),
    "huge.xlsx": (lambda: declaring("xl/worksheets/sheet1.xml", 3 << 30), "the limit is 2 GB"),
    "strings.xlsx": (lambda: declaring("xl/sharedStrings.xml", 1 << 30), "memory"),
    "understated.xlsx": (lambda: declaring("xl/worksheets/sheet1.xml", 100), "damaged"),
    "understated styles.xlsx": (lambda: declaring("xl/styles.xml", 100), "damaged"),
    "long.csv": (lambda: b"a,b\n" + b"1,2\n3,5\n" * 1_500_000, "more than 2,000,000 rows"),
    "just too long.csv": (lambda: b"a,b\n1,1\n" + b"1,2\n3,5\n" * 10**6, "more than 2,000,000"),
    "wide.csv": (lambda: (b"1," * 99_999 + b"1\n") * 3, "100,000 columns"),
    "ragged.csv": (lambda: b"1,2\n" * 300_000 + b"1," * 9_000, "Row 300,001"),
}


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, (make, _) in FILES.items():
        (folder / name).write_bytes(make())
    command = [sys.executable, "-c", CAPPED, *(str(folder / name) for name in FILES)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.parametrize("name", FILES)
def test_files_past_the_limits(messages, name):
    if name == "strings.xlsx" and sys.platform != "linux":
        pytest.skip("the memory cap is set on Linux only")
    assert FILES[name][1] in messages[name]


def test_formatting_far_away_is_harmless():
    def edit(book):
        book["Data"]["XFD1048576"].number_format = "0.00"

    assert_holds(load(as_xlsx(ROWS, edit=edit)), survey())


def test_too_many_terms_unless_they_are_grouped():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(20, 502))).add_prefix("v")
    assert "501 predictors; the limit is 500" in refusal(frame, x=frame.columns[:-1])
    assert len(load(frame, x=frame.columns[:-1], groups={"pair": ["v0", "v1"]}).terms) == 500


def test_too_many_categories():
    frame = survey(1_000).assign(a=np.arange(1_000) % 201, b=np.arange(1_000) % 50)
    assert "limit for categories is 200" in refusal(frame, y="Overall", categorical="a")
    frame["a"] %= 51
    options = {"y": "Overall", "x": "a:b", "categorical": ["a", "b"]}
    assert "2,450 of them for 'a:b'" in refusal(frame, **options)
