import subprocess
import sys
from pathlib import Path

from allsubsets.frontend.results import source_of
from allsubsets.report.build import file_bytes
from allsubsets.report.compose.sheets import SHEETS
from allsubsets.report.render.formats import FORMATS, WORKBOOK, format_of
from allsubsets.spec import EXTRA_SHEETS
from tests.report.cases import result


def test_spec_offers_exactly_the_words_that_ask_for_a_sheet():
    words = dict.fromkeys(kind.asked_by for kind in SHEETS if kind.asked_by)
    assert tuple(words) == EXTRA_SHEETS


def test_a_name_asks_for_its_format_in_any_case():
    for suffix, format in FORMATS.items():
        assert format_of(Path(f"out{suffix.upper()}")) is format
        assert file_bytes(source_of(result("one")), format)
    assert format_of(Path("out.csv")) is WORKBOOK


def test_sheets_and_formats_are_known_without_the_slow_libraries():
    code = (
        "import sys, allsubsets.report.compose.sheets, allsubsets.report.render.formats;"
        "print(*{'numpy', 'pandas', 'openpyxl', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
