"""What is printed for the user to paste gives the command their text, unchanged."""

import shutil
import subprocess
import sys

import pytest

from allsubsets.frontend.shells import to_paste

AWKWARD = ["Q7A..Q7F=0,6", "R&D's 1", '"a=b"=Ratio', r"a\%OS% $b's", "up 5%", "end\\", 'a" & b']


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("bash"), reason="needs bash")
def test_bash_passes_each_text_on():
    line = to_paste([("--x", text) for text in AWKWARD], windows=False)
    given = subprocess.check_output(["bash", "-c", f'printf "%s\\0" {line}'], text=True)
    assert given.split("\0")[1::2] == AWKWARD


def test_windows_shells_each_get_their_own_spelling_where_they_differ():
    assert to_paste([("go", "R&D's 1.xlsx"), ("--y", "Q1")], True) == 'go "R&D\'s 1.xlsx" --y Q1'
    assert to_paste([("go", r"a\%OS% $b's.xlsx")], True).splitlines()[1:] == [
        r"  in PowerShell: go 'a\%OS% $b''s.xlsx'",
        r'''  in Command Prompt: go "a\\"^%"OS"^%" $b's.xlsx"''',
    ]
    assert to_paste([("--x", 'a" & b\\')], True).endswith(r'Prompt: --x "a"" & b\\"')
