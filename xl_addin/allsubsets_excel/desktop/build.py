"""Making allsubsets.xlam, the Mac script and the help page from the text in addin/."""

import tempfile
import zipfile
from html import escape
from importlib.resources import files
from io import BytesIO
from itertools import groupby
from pathlib import Path
from string import Template
from xml.etree import ElementTree

from allsubsets import __version__
from allsubsets_excel.desktop.places import ADDIN_NAME, LAUNCH_ARGUMENTS, Runtime
from allsubsets_excel.functions import FUNCTIONS, Function

ERROR_PREFIX = "#APS! "

_RIBBON_PART = "customUI/customUI14.xml"
_RIBBON_LINK = (
    f'<Relationship Id="ribbon" Target="{_RIBBON_PART}" '
    'Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"/>'
)
_PROPERTIES_PART = "docProps/core.xml"
_PROPERTIES = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<cp:coreProperties '
    'xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>All-Subsets</dc:title>'
    "<dc:description>{}</dc:description></cp:coreProperties>"
)


def xlam_bytes(runtime: Runtime) -> bytes:
    """The add-in. The same runtime gives the same bytes."""
    parts = _with_vba(vba_modules(runtime))
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(
        b"</Relationships>", f"{_RIBBON_LINK}</Relationships>".encode()
    )
    parts[_RIBBON_PART] = _filled("ribbon.xml").encode()
    parts[_PROPERTIES_PART] = _PROPERTIES.format(escape(description(runtime))).encode()
    content = BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        for part, data in parts.items():
            package.writestr(zipfile.ZipInfo(part), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def description(runtime: Runtime) -> str:
    return f"allsubsets {__version__} on {runtime.python}"


def description_in(addin: bytes) -> str:
    """The description that an add-in was built with."""
    try:
        properties = ElementTree.fromstring(zipfile.ZipFile(BytesIO(addin)).read(_PROPERTIES_PART))
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return "a damaged file"
    return properties.findtext("{*}description") or "another add-in"


def vba_modules(runtime: Runtime) -> dict[str, str]:
    """The source of each module. It is ASCII, so the code page of the user's Excel is no matter."""
    return {
        "ThisWorkbook": _filled("ThisWorkbook.cls"),
        "Sheet1": "Option Explicit\n",
        "AllSubsetsRibbon": _filled("Ribbon.bas"),
        "AllSubsetsBridge": _filled("Bridge.bas", error_prefix=ERROR_PREFIX),
        "AllSubsetsNative": _filled("Native.bas", xlwings=runtime.xlwings),
        "AllSubsetsFormulas": _module("AllSubsetsFormulas", *map(_wrapper, FUNCTIONS.values())),
        "AllSubsetsConstants": _module(
            "AllSubsetsConstants",
            "Option Private Module",
            _constant("LaunchCommand", runtime.command),
            _constant("LauncherFile", runtime.launcher),
            _constant("DllFolder", runtime.dll_folder),
            "\n".join(
                ["Public Sub DescribeFunctions()", *map(_help, FUNCTIONS.values()), "End Sub"]
            ),
        ),
    }


def applescript(runtime: Runtime) -> str:
    return _filled(
        "allsubsets.applescript",
        actions=", ".join(f'"{button["tag"]}"' for button in buttons()),
        python=_applescript_text(runtime.python),
        launcher=_applescript_text(runtime.launcher),
        arguments=" ".join(LAUNCH_ARGUMENTS),
    )


def help_page() -> str:
    rows = (f"<tr><th>{escape(b['label'])}<td>{escape(b['supertip'])}" for b in buttons())
    return _filled(
        "help.html",
        version=__version__,
        buttons="\n".join(rows),
        formulas="\n".join(map(_formula_help, FUNCTIONS.values())),
    )


def buttons() -> list[dict[str, str]]:
    """The attributes of the ribbon's buttons."""
    ribbon = ElementTree.fromstring(_filled("ribbon.xml"))
    return [button.attrib for button in ribbon.iterfind(".//{*}button")]


def _filled(file: str, **values: str) -> str:
    text = files(__package__).joinpath("addin", file).read_text(encoding="utf-8")
    return Template(text).substitute(values)


def _with_vba(modules: dict[str, str]) -> dict[str, bytes]:
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, ADDIN_NAME)
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            project.delete_module("Module1")
            for name, text in modules.items():
                source = text.replace("\n", "\r\n")
                if name in book.module_names():
                    book.set_module(name, book.get_module(name) + source)
                else:
                    project.add_module(name, source)
            book.save()
        with zipfile.ZipFile(path) as package:
            return {part: package.read(part) for part in package.namelist()}


def _module(name: str, *blocks: str) -> str:
    return "\n\n".join([f'Attribute VB_Name = "{name}"\nOption Explicit', *blocks]) + "\n"


def _wrapper(function: Function) -> str:
    declared = ", ".join(
        f"{'Optional ' if a.optional else ''}{a.name} As Variant" for a in function.arguments
    )
    passed = ", ".join(argument.name for argument in function.arguments)
    return (
        f"Public Function {function.name}({declared}) As Variant\n"
        f'    {function.name} = Answer("{function.name}", {passed})\n'
        "End Function"
    )


def _help(function: Function) -> str:
    arguments = ", _\n        ".join(_vba_text(argument.help) for argument in function.arguments)
    return (
        f'    Describe "{function.name}", {_vba_text(function.help)}, Array( _\n'
        f"        {arguments})"
    )


def _constant(name: str, text: str) -> str:
    """In pieces, because a line of VBA holds 1,023 characters."""
    pieces = (text[start : start + 40] for start in range(0, len(text), 40))
    lines = (f"    {name} = {name} & {_vba_text(piece)}" for piece in pieces)
    return "\n".join([f"Public Function {name}() As String", *lines, "End Function"])


def _vba_text(text: str) -> str:
    pieces = []
    for plain, run in groupby(text, _is_plain):
        if plain:
            pieces.append('"' + "".join(run).replace('"', '""') + '"')
        else:
            units = memoryview("".join(run).encode("utf-16-le", "surrogatepass")).cast("H")
            pieces.extend(f"ChrW({unit})" for unit in units)
    return " & ".join(pieces)


def _applescript_text(text: str) -> str:
    pieces = []
    for plain, run in groupby(text, lambda letter: _is_plain(letter) and letter not in '"\\'):
        if plain:
            pieces.append('"' + "".join(run) + '"')
        else:
            pieces.extend(f"(character id {ord(letter)})" for letter in run)
    return " & ".join(pieces)


def _is_plain(letter: str) -> bool:
    return " " <= letter <= "~"


def _formula_help(function: Function) -> str:
    names = ", ".join(f"[{a.name}]" if a.optional else a.name for a in function.arguments)
    rows = "".join(f"<tr><th>{a.name}<td>{escape(a.help)}" for a in function.arguments)
    return (
        f"<details><summary><code>{function.name}({names})</code><br>{escape(function.help)}"
        f"</summary><table>{rows}</table></details>"
    )
