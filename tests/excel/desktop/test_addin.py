"""The built .xlam, read back by tools other than the one that wrote it."""

import json
import re
import subprocess
import sysconfig
import zipfile
from io import BytesIO
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xmlschema
from oletools.olevba import VBA_Parser

from allsubsets_excel.desktop import build
from allsubsets_excel.desktop.places import Runtime
from allsubsets_excel.functions import FUNCTIONS
from tests.support import shared

FOLDER = "C:\\Users\\Zoë O'Neil & 李😀\\" + "a long name\\" * 12
RUNTIME = Runtime(FOLDER + "pythonw.exe", FOLDER + "__main__.py", FOLDER, "0.37.8")
SYSTEMS = ["Mac=False,Win64=True", "Mac=False,Win64=False", "Mac=True,Win64=False"]


@pytest.fixture(scope="module")
def addin():
    return build.xlam_bytes(RUNTIME)


@pytest.fixture(scope="module")
def modules(addin):
    parser = VBA_Parser("allsubsets.xlam", data=addin)
    return {name: code for _, _, name, code in parser.extract_macros()}


def part(addin, name):
    return zipfile.ZipFile(BytesIO(addin)).read(name).decode()


def tool(name, *arguments):
    program = Path(sysconfig.get_path("scripts"), name)
    return subprocess.run([program, *arguments], capture_output=True, text=True)


def validator_errors(modules, folder, system):
    for name, code in modules.items():
        (folder / name).write_bytes(code.encode("ascii"))
    report = folder / "report.json"
    tool("vbalidator", folder, "--host", "excel", "--define", system, "--output", report)
    found = json.loads(report.read_text(encoding="utf-8"))
    # It lacks the object model of Excel for Mac.
    return [i["message"] for i in found["issues"] if "'AppleScriptTask'" not in i["message"]]


def test_olevba_finds_every_module_as_written(modules):
    found = {Path(name).stem: code for name, code in modules.items()}
    for name, text in build.vba_modules(RUNTIME).items():
        assert found[name].endswith(text.replace("\n", "\r\n"))
        assert max(map(len, text.splitlines())) <= 1023


def test_the_build_is_reproducible(addin):
    assert build.xlam_bytes(RUNTIME) == addin


def test_the_package_is_an_addin_that_links_its_ribbon(addin):
    assert "application/vnd.ms-excel.addin.macroEnabled" in part(addin, "[Content_Types].xml")
    links = {link.get("Type"): link for link in ElementTree.fromstring(part(addin, "_rels/.rels"))}
    link = links["http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"]
    assert "<customUI" in part(addin, link.get("Target"))
    assert build.description_in(addin).endswith(RUNTIME.python)


def test_the_ribbon_is_valid(addin):
    schema = xmlschema.XMLSchema(shared("schemas", "customui14.xsd"))
    ribbon = part(addin, "customUI/customUI14.xml")
    assert list(schema.iter_errors(ribbon)) == []
    assert not schema.is_valid(ribbon.replace('size="large"', 'size="huge"'))


def test_every_button_has_its_callback_in_this_addin(addin, modules):
    buttons = ElementTree.fromstring(part(addin, "customUI/customUI14.xml")).findall(".//{*}button")
    assert [button.get("label") for button in buttons] == [
        *("Run All-Possible-Subsets", "Set Up", "Bootstrap", "Cancel"),
        *("PowerPoint", "Word"),
        *("Examples", "Self-test", "Help"),
    ]
    for button in buttons:
        # The form of xlwings' own ribbon, which is known to work on Windows and Mac.
        module, callback = re.fullmatch(r"(\w+)\.(\w+)", button.get("onAction")).groups()
        assert f"Public Sub {callback}(control As IRibbonControl)" in modules[f"{module}.bas"]


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_vba_passes_vbalidator(modules, tmp_path, system):
    assert validator_errors(modules, tmp_path, system) == []


def test_vbalidator_sees_a_fault_only_in_the_branch_it_checks(modules, tmp_path):
    broken = {name: code.replace("If problem <>", "If problm <>") for name, code in modules.items()}
    assert validator_errors(broken, tmp_path, SYSTEMS[0]) == []
    assert "problm" in str(validator_errors(broken, tmp_path, SYSTEMS[2]))


def test_the_vba_passes_pyvbaanalysis(addin, tmp_path):
    (tmp_path / "allsubsets.xlam").write_bytes(addin)
    done = tool("pyvbaanalysis", "--fail-level", "warning", tmp_path / "allsubsets.xlam")
    assert done.returncode == 0, done.stdout + done.stderr


def test_no_workbook_has_a_say_in_what_runs(modules):
    """The modules that start Python never look at a workbook, a setting or a shell."""
    code = modules["AllSubsetsNative.bas"] + modules["AllSubsetsRibbon.bas"]
    code = re.sub(r'"[^"\r]*"|\'[^\r]*', "", code).replace("ActiveWorkbook Is Nothing", "")
    words = set(re.findall(r"\w+", code.lower()))
    assert not words & {"activeworkbook", "activesheet", "sheets", "worksheets", "range", "names"}
    assert not words & {
        "environ",
        "curdir",
        "getsetting",
        "open",
        "run",
        "createobject",
        "evaluate",
    }
    assert RUNTIME.command == f'"{RUNTIME.python}" -E -P -m allsubsets_excel.desktop'


def test_no_formula_is_volatile(modules):
    assert modules["AllSubsetsFormulas.bas"].count("Public Function APS_") == len(FUNCTIONS) == 15
    assert not any("volatile" in code.lower() for code in modules.values())


def test_help_fits_the_function_wizard():
    for function in FUNCTIONS.values():
        for text in [function.help, *(argument.help for argument in function.arguments)]:
            assert 10 < len(text) <= 255


def test_the_mac_script_spells_out_the_interpreter_in_ascii():
    python = '/Users/zoë "z"/my env\\/bin/python'
    script = build.applescript(Runtime(python, "/x/__main__.py", "", "0.37.8"))
    expression = re.search(r"set interpreter to quoted form of \((.*)\)\n", script)[1]
    pieces = re.findall(r'"([^"\\]*)"|\(character id (\d+)\)', expression)
    assert "".join(text or chr(int(code)) for text, code in pieces) == python
    assert script.isascii()


def test_the_help_page_has_every_button_and_formula():
    page = build.help_page()
    assert all(f"<code>{name}(" in page for name in FUNCTIONS)
    assert all(f"<th>{button['label']}<" in page for button in build.buttons())
