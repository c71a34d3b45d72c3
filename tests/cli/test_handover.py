"""Slides and papers from the command."""

import subprocess
import sys
from pathlib import Path

import pytest
from docx import Document
from pptx import Presentation

from tests.report import templates
from tests.support import SWISS

QUICK = ("--y", "Fertility", "--bootstrap", "0")
pytestmark = pytest.mark.slow


def test_each_output_goes_by_its_suffix(command):
    Path("firm.potx").write_bytes(templates.potx())
    outputs = ("-o", "a.xlsx", "-o", "b.PPTX", "-o", "c.docx", "--template", "firm.potx")
    ran = command("analyze", SWISS, *QUICK, *outputs)
    assert ran.out.endswith("Wrote a.xlsx\nWrote b.PPTX\nWrote c.docx\n")
    assert Presentation("b.PPTX").slide_width == Presentation().slide_width
    assert "R² = .707" in " ".join(paragraph.text for paragraph in Document("c.docx").paragraphs)


def test_slides_alone_come_with_the_summary_and_no_workbook(command):
    assert "Education" in command("analyze", SWISS, *QUICK, "-o", "a.pptx").out
    assert [path.name for path in Path().iterdir()] == ["a.pptx"]


def test_a_batch_writes_them_beside_each_workbook(command):
    Path("firm.potx").write_bytes(templates.potx())
    further = ("--also", "pptx,docx", "--template", "firm.potx")
    assert command("batch", SWISS, *QUICK, "--out-dir", "out", *further).status == 0
    names = {f"swiss-results.{suffix}" for suffix in ("xlsx", "pptx", "docx")}
    assert {path.name for path in Path("out").iterdir()} == {"index.xlsx", *names}
    assert Presentation("out/swiss-results.pptx").slide_width == Presentation().slide_width


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "-o", "a.pptx", "--template", "firm.potx"], "'firm.potx' cannot be read"),
        (["analyze", "--template", "firm.potx"], "Add -o slides.pptx"),
        (["analyze", "-o", "a.xlsx", "-o", "a.pdf"], ".xlsx or .pptx or .docx"),
        (["setup", "-o", "a.pptx"], "ends in .xlsx."),
        (["batch", "--out-dir", "out", "--also", "pdf"], "not 'pdf'"),
        (["batch", "--out-dir", "out", "--template", "firm.potx"], "Add --also pptx"),
    ],
)
def test_a_wrong_request_is_refused_before_the_data_is_read(command, arguments, message):
    ran = command(*arguments, "absent.csv")
    assert ran.status == 2
    assert message in ran.err
    assert list(Path().iterdir()) == []


def test_the_default_command_neither_composes_them_nor_loads_their_libraries(tmp_path):
    code = (
        "import sys; from allsubsets.cli import main; main(sys.argv[1:]);"
        "print('Loaded:', *(name for name in sys.modules if name.split('.')[0] in ('pptx', 'docx')"
        " or name.startswith('allsubsets.report.compose.handover')))"
    )
    command = [sys.executable, "-c", code, "analyze", SWISS, *QUICK]
    assert subprocess.check_output(command, cwd=tmp_path).splitlines()[-1] == b"Loaded:"
