from xml.etree.ElementTree import canonicalize
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from allsubsets import InputError
from allsubsets.examples import write_examples
from allsubsets.files import is_marked
from tests.support import ROOT


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return write_examples(tmp_path_factory.mktemp("examples") / "new" / "folder")


def parts(path):
    """What a workbook holds, whichever XML writer and zlib made it."""
    with ZipFile(path) as archive:
        return {
            name: canonicalize(archive.read(name), rewrite_prefixes=True)
            for name in archive.namelist()
        }


@pytest.mark.slow
def test_the_folder_of_workbooks_is_current(written):
    written = [path for path in written if path.suffix == ".xlsx"]
    kept = {path.name: path for path in (ROOT / "workbooks").glob("[!~]*.xlsx")}
    assert sorted(kept) == sorted(path.name for path in written)
    stale = [path.name for path in written if parts(path) != parts(kept[path.name])]
    assert not stale, "Run python workbooks/make.py"


@pytest.mark.slow
def test_a_changed_file_is_kept_and_gets_one_fresh_copy(written, tmp_path):
    for path in written:
        (tmp_path / path.name).write_bytes(path.read_bytes())
    (tmp_path / "APS.xlsx").write_bytes(b"a user's work")
    (tmp_path / "APS (2).xlsx").mkdir()

    expected = [tmp_path / "APS (3).xlsx", *(tmp_path / path.name for path in written[1:])]
    assert write_examples(str(tmp_path)) == expected
    assert write_examples(tmp_path) == expected
    assert (tmp_path / "APS.xlsx").read_bytes() == b"a user's work"
    assert expected[0].read_bytes() == written[0].read_bytes()
    assert len(list(tmp_path.iterdir())) == len(written) + 2


def test_a_file_in_the_way_of_the_folder(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match=r"taken' cannot be made"):
        write_examples(tmp_path / "taken")


@pytest.mark.slow
def test_no_example_sheet_passes_for_a_report_that_a_run_may_replace(written):
    for path in (path for path in written if path.suffix == ".xlsx"):
        for sheet in load_workbook(path):
            marked = is_marked(cell.value for cell in sheet["A"][:5])
            assert marked == (sheet.title == "Setup"), (path.name, sheet.title)
