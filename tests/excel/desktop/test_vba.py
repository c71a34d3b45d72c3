"""Our VBA for Windows, run in pyOpenVBA's interpreter.

It cannot call a DLL or start a program, so those calls go to the stand-ins below.
"""

import re

import pytest
from pyopenvba.apps.excel import ExcelApplication

from allsubsets_excel.desktop import build
from allsubsets_excel.functions import FUNCTIONS
from tests.excel.desktop.test_addin import RUNTIME

STAND_INS = """
Public Started As String, Loaded As String, Broken As String, Described As String
Public Shown As Boolean, Timed As String

Public Sub Break(ByVal link As String)
    Broken = link
End Sub

Public Sub FakeShell(ByVal commandLine As String, ByVal style As Long)
    Started = commandLine
End Sub

Public Sub FakeOnTime(ByVal moment As Date, ByVal procedure As String)
    If Broken = "timer" Then Err.Raise 1004
    Timed = procedure
End Sub

Public Function FakeGetAttr(ByVal path As String) As Long
    If Broken = "package" Then Err.Raise 53
End Function

Public Function FakeStrPtr(ByVal text As String) As String
    FakeStrPtr = text
End Function

Public Function LoadLibraryW(ByVal path As String) As Long
    Loaded = path
    If Broken <> "dll" Then LoadLibraryW = 1
End Function

Public Function XLPyDLLActivateAuto(result, ByVal commandLine, ByVal mode) As Long
    Started = commandLine
    If Broken = "python" Then
        result = "Could not create Python process. Access is denied."
        XLPyDLLActivateAuto = -2147467259
    Else
        Set result = New Echo
    End If
End Function

Public Sub FakeMacroOptions(Macro, Description, Category, ArgumentDescriptions)
    If Broken = "help" Or (Broken = "hidden" And Not Shown) Then Err.Raise 1004
    Described = Described & Macro & "|" & Description & "|" & Join(ArgumentDescriptions, "|") & vbLf
End Sub

Public Sub Click(ByVal callback As String, ByVal tag As String)
    Dim button As New IRibbonControl
    button.tag = tag
    Application.Run callback, button
End Sub
"""
ECHO = """
Public Function CallUDF(moduleName, functionName, values)
    CallUDF = Array(moduleName & "." & functionName, values)
End Function
"""


@pytest.fixture
def vba():
    return loaded()


def loaded(reading="Value2"):
    app = ExcelApplication()
    app.add_workbook()
    for name, text in build.vba_modules(RUNTIME).items():
        if name.startswith("AllSubsets"):
            text = re.sub(r"Private Declare (.*_\n)*.*\n", "", text)
            text = re.sub(
                r"\b(?:Application\.)?(Shell|GetAttr|StrPtr|MacroOptions|OnTime)\b", r"Fake\1", text
            )
            text = text.replace("Application.ThisWorkbook.IsAddin =", "Shown = Not")
            text = text.replace("Application.Hwnd", "4242").replace("LongPtr", "Long")
            app.add_module(text.replace("block.Value2", f"block.{reading}"), name=name)
    app.add_module(STAND_INS, name="StandIns")
    app.add_module(ECHO, name="Echo", kind="class")
    app.add_module("Public tag As String", name="IRibbonControl", kind="class")
    return app


def text(vba, name):
    """VBA's strings are UTF-16."""
    return vba.evaluate(name).encode("utf-16", "surrogatepass").decode("utf-16")


@pytest.mark.parametrize("button", build.buttons(), ids=lambda button: button["tag"])
def test_each_button_starts_the_recorded_python(vba, button):
    vba.run("Click", button["onAction"].rpartition(".")[2], button["tag"])
    assert text(vba, "Started") == f"{RUNTIME.command} {button['tag']} 4242"
    assert vba.dialogs == []


def test_a_package_that_has_gone_gets_a_message(vba):
    vba.run("Break", "package")
    vba.run("Click", "AllSubsetsOnData", "run")
    assert vba.evaluate("Started") == ""
    assert "allsubsets-excel doctor" in str(vba.dialogs)
    assert vba.evaluate("Application.StatusBar") is False


@pytest.mark.parametrize("status", [None, "All-Subsets: bootstrap, 40%"])
def test_the_status_bar_is_handed_back_only_if_python_never_took_it(vba, status):
    vba.run("Click", "AllSubsetsOnData", "run")
    assert "starting Python" in vba.evaluate("Application.StatusBar")
    if status:
        vba.add_module(f'Sub Work()\nApplication.StatusBar = "{status}"\nEnd Sub', name="Python")
        vba.run("Work")
    vba.run(vba.evaluate("Timed").rpartition("!")[2])
    assert vba.evaluate("Application.StatusBar") == (status or False)


def test_a_timer_that_is_refused_is_no_failure_to_start(vba):
    vba.run("Break", "timer")
    vba.run("Click", "AllSubsetsOnData", "run")
    assert vba.dialogs == []


def test_without_a_workbook_run_explains_and_examples_adds_one(vba):
    vba.workbook.vba_get("Close", [False])
    vba.run("Click", "AllSubsetsOnData", "run")
    assert "Open the workbook" in str(vba.dialogs)
    assert vba.evaluate("Started") == ""
    vba.run("Click", "AllSubsetsInExcel", "examples")
    assert len(vba.workbooks()) == 1


def test_a_formula_passes_values_and_no_workbook(vba):
    for address, value in {"A1": 1.23456789, "A2": 2.0, "B1": "x", "C1": 3.0}.items():
        vba.sheet().set_value(address, value)
    vba.add_module('Sub Money()\nRange("A1").NumberFormat = "$0.00"\nEnd Sub', name="Formats")
    vba.run("Money")
    target, values = vba.evaluate('APS_BEST(Range("A1:A2"), Range("B1:C2"), , 4)')
    assert target == "allsubsets_excel.desktop.udf.formula"
    assert values == ["APS_BEST", [[1.23456789], [2]], [["x", 3], [None, None]], None, 4, None]
    assert text(vba, "Started") == f"{RUNTIME.command} serve $(CLSID)"
    assert text(vba, "Loaded") == f"{RUNTIME.dll_folder}\\xlwings64-0.37.8.dll"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_formula_passes_its_arguments_in_order(vba, name):
    numbers = list(range(1, len(FUNCTIONS[name].arguments) + 1))
    assert vba.evaluate(f"{name}({', '.join(map(str, numbers))})")[1] == [name, *numbers]


@pytest.mark.parametrize(
    ("given", "read"),
    [
        (("A:A", "B:C"), ["$A$1:$A$3", "$B$1:$C$3"]),
        (("A2:A1048576", "B2:C1048576"), ["$A$2:$A$3", "$B$2:$C$3"]),
        (("A9:A1048576", "B1:C20"), ["$A$9", "$B$1:$C$20"]),
    ],
)
def test_whole_columns_stop_at_the_last_used_row(given, read):
    vba = loaded(reading="Address")
    vba.sheet().set_value("A2", 5.0)
    vba.sheet().set_value("B3", 6.0)
    assert vba.evaluate('APS_R2(Range("{}"), Range("{}"))'.format(*given))[1][1:3] == read


def test_whole_columns_of_two_sheets_get_the_same_rows():
    vba = loaded(reading="Address")
    fill = """Sub Fill()
    Worksheets.Add
    Worksheets(1).Range("A3").Value = 1
    Worksheets(2).Range("B7").Value = 1
    End Sub"""
    vba.add_module(fill, name="Data")
    vba.run("Fill")
    _, values = vba.evaluate('APS_R2(Worksheets(1).Range("A:A"), Worksheets(2).Range("B:C"))')
    assert values[1:3] == ["$A$1:$A$7", "$B$1:$C$7"]


def test_several_areas_are_refused_not_cut_to_the_first(vba):
    answer = vba.evaluate('APS_R2(Range("A1:A5"), Range("B1:B5,D1:D5"))')
    assert answer == "#APS! Give one block of cells; HSTACK joins several."


@pytest.mark.parametrize("link", ["dll", "python"])
def test_a_broken_link_is_a_short_message(vba, link):
    vba.run("Break", link)
    assert re.fullmatch(
        r"#APS! Python did not answer .* doctor' .*", vba.evaluate("APS_SWEEP(1, 1)")
    )
    assert bool(vba.evaluate("Started")) == (link == "python")  # No DLL is sought by name alone.


@pytest.mark.parametrize(
    ("link", "reason"), [("dll", "xlwings64-"), ("python", "Access is denied")]
)
def test_a_broken_link_gives_its_reason(vba, link, reason):
    vba.run("Break", link)
    assert reason in vba.evaluate("APS_SWEEP(1, 1)")


def test_help_that_is_refused_leaves_the_addin_hidden(vba):
    vba.run("Break", "help")
    vba.run("RegisterHelp")
    assert (vba.run("AllSubsetsHasHelp"), vba.evaluate("Shown")) == (False, False)


@pytest.mark.parametrize("refusal", ["", "hidden"])
def test_help_is_registered_once(vba, refusal):
    vba.run("Break", refusal)
    vba.run("RegisterHelp")
    vba.run("RegisterHelp")
    assert vba.run("AllSubsetsHasHelp") is True
    assert text(vba, "Described").splitlines() == [
        "|".join(
            [f"'{vba.workbook.vba_get('Name')}'!{f.name}", f.help, *(a.help for a in f.arguments)]
        )
        for f in FUNCTIONS.values()
    ]
