"""Checking each link from Excel to Python, in the order that a click or a formula follows."""

import math
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from allsubsets_excel.checks import Check
from allsubsets_excel.desktop import places
from allsubsets_excel.desktop.build import description, description_in
from allsubsets_excel.desktop.install import wanted_files
from allsubsets_excel.folders import is_there, mac_has_excel

_INSTALL = "Quit Excel, then run the installer again, or run 'allsubsets-excel install'."
_REINSTALL = (
    "Run the installer again. If you installed with pip, repeat that with --force-reinstall."
)
_OFFICE = r"Microsoft\Office\16.0\Excel"
_START_SECONDS = 180


def checks() -> Iterator[Check]:
    runtime = places.this_runtime()
    yield _excel()
    yield from _files(runtime)
    yield _python_starts(runtime)
    if places.system() == "Windows":
        yield from _trust_center()
        yield from _formulas(runtime)


def _excel() -> Check:
    if places.system() == "Mac":
        found = mac_has_excel()
    else:
        found = _registry("HKEY_CLASSES_ROOT", r"Excel.Application\CLSID", "") is not None
    return Check(
        "Desktop Excel is installed",
        found,
        remedy="Install Excel and start it once. For Excel on the web, use 'install --web'.",
    )


def _files(runtime: places.Runtime) -> Iterator[Check]:
    for path, content in wanted_files().items():
        name = "The add-in" if path == places.addin_file() else "The script that starts Python"
        yield Check(f"{name} is in place", is_there(path), str(path), _INSTALL)
        if is_there(path):
            found, detail = path.read_bytes(), ""
            if path == places.addin_file():
                detail = description_in(found)
                if detail != description(runtime):
                    detail += f"; this is {description(runtime)}"
            yield Check(f"{name} is up to date", found == content, detail, _INSTALL)


def _python_starts(runtime: places.Runtime) -> Check:
    name = "Python starts as Excel starts it"
    command = [runtime.python, *places.LAUNCH_ARGUMENTS, "check"]
    # A file, because a pipe stays open while any process that inherited it lives.
    with tempfile.TemporaryFile() as output:
        try:
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                timeout=_START_SECONDS,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            remedy = f"Antivirus software may be in the way: ask to have {runtime.python} allowed."
            return Check(name, False, str(error), remedy)
        output.seek(0)
        last_line = output.read().decode(errors="replace").strip().rpartition("\n")[2]
    return Check(name, done.returncode == 0, last_line if done.returncode else "", _REINSTALL)


def _trust_center() -> Iterator[Check]:
    """Macros in the start-up folder run without a prompt, unless one of these says otherwise."""
    where = "Under File, Options, Trust Center, Trust Center Settings, "
    otherwise = " If you may not, use 'allsubsets-excel install --web', which needs no macros."
    for name, key, value, remedy in [
        (
            "Excel trusts its start-up folder",
            r"Security\Trusted Locations",
            "AllLocationsDisabled",
            "Trusted Locations, clear 'Disable all Trusted Locations'.",
        ),
        (
            "Excel allows add-ins",
            "Security",
            "DisableAllAddins",
            "Add-ins, clear 'Disable all Application Add-ins'.",
        ),
        (
            "Excel allows unsigned add-ins",
            "Security",
            "RequireAddinSig",
            "Add-ins, clear 'Require Application Add-ins to be signed'.",
        ),
    ]:
        policy, chosen = (
            _registry("HKEY_CURRENT_USER", rf"{root}\{_OFFICE}\{key}", value)
            for root in (r"Software\Policies", "Software")
        )
        yield Check(
            name, not (chosen if policy is None else policy), "", where + remedy + otherwise
        )


def _formulas(runtime: places.Runtime) -> Iterator[Check]:
    if sysconfig.get_platform() == "win-arm64":
        detail = "this Python is for ARM64, for which xlwings has no DLL"
        remedy = "Use the installer, or another Python for x64, which Windows on ARM also runs."
        yield Check("Python can answer formulas", False, detail, remedy)
    else:
        yield _dlls(runtime)
        yield _formula(runtime)


def _dlls(runtime: places.Runtime) -> Check:
    """Excel may be of 32 bits although Python is of 64."""
    names = [f"xlwings{bits}-{runtime.xlwings}.dll" for bits in (32, 64)]
    absent = [name for name in names if not Path(runtime.dll_folder, name).is_file()]
    detail = f"{runtime.dll_folder} lacks {' and '.join(absent)}" if absent else runtime.dll_folder
    remedy = "Antivirus software may have taken it. " + _REINSTALL
    return Check("xlwings' DLL is in place", not absent, detail, remedy)


def _formula(runtime: places.Runtime) -> Check:
    name = "A formula answers through xlwings' DLL"
    remedy = f"Mend what failed above. If nothing did, have {runtime.python} allowed by antivirus."
    try:
        from allsubsets_excel.desktop.com_client import call_formula, formula_server

        y, x = ([(float(v),) for v in column] for column in ((1, 3, 2, 5, 4), (1, 2, 3, 4, 5)))
        r2 = call_formula(formula_server(runtime), "APS_R2", [y, x])
    except Exception as error:
        return Check(name, False, " ".join(str(error).split()), remedy)
    right = isinstance(r2, float) and math.isclose(r2, 0.8**2)
    return Check(name, right, "" if right else str(r2), remedy)


def _registry(root: str, key: str, value: str) -> Any:
    if sys.platform != "win32":
        return None
    import winreg

    try:
        with winreg.OpenKey(getattr(winreg, root), key) as opened:
            return winreg.QueryValueEx(opened, value)[0]
    except OSError:
        return None
