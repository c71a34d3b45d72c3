import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import allsubsets
from allsubsets.data.text.normalize import fold
from allsubsets.data.text.vocabulary import LANGUAGES
from tests.data.helpers import coded

SWEDISH = """
[words]
no_answer = ["vet ej"]
[scales]
ladders = [{ family = "frequency", steps = "aldrig;ibland;alltid" }]
[grammar]
weaker = "ganska"
stronger = "mycket"
opposites = { satisfaction = "missnöjd;nöjd" }
"""
CHECK = """
from allsubsets.data.text.normalize import means_missing
from allsubsets.data.text.scales import find_scale
steps = ["mycket missn\\xf6jd", "ganska missn\\xf6jd", "ganska n\\xf6jd", "mycket n\\xf6jd"]
print(means_missing("Vet ej"), find_scale(["aldrig", "alltid"]).high)
print(*map(find_scale(steps).numbers.get, steps))
"""


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_language_uses_the_keys_of_english_and_folded_words(language):
    for table, entries in language.items():
        assert entries.keys() <= LANGUAGES[0][table].keys()
    for words in language.get("words", {}).values():
        assert words == [fold(word) for word in words]
    for patterns in language.get("patterns", {}).values():
        assert not any(re.compile(pattern).groupindex for pattern in patterns)


@pytest.mark.parametrize(
    "cells", [("Ja", "Nein", "Keine Angabe"), ("Oui", "Non", "NSP"), ("Sí", "No", "No sabe")]
)
def test_yes_no_and_no_answer_in_other_languages(cells):
    assert coded(cells) == [1, 0, None]


def test_one_more_file_adds_a_language(tmp_path):
    copy = tmp_path / "allsubsets"
    shutil.copytree(Path(allsubsets.__file__).parent, copy, ignore=lambda *_: ["__pycache__"])
    (copy / "data/text/vocabulary/sv.toml").write_text(SWEDISH, encoding="utf-8")
    printed = subprocess.check_output([sys.executable, "-c", CHECK], cwd=tmp_path, text=True)
    assert printed.split() == ["True", "3", "1", "2", "3", "4"]
