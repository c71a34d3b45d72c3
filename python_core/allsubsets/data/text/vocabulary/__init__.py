"""The words that the reader knows: a TOML file for each language in, their union out."""

import re
import tomllib
import unicodedata
from importlib.resources import files
from typing import Any

# Where two languages claim a scale, the first wins: English, then the rest by name.
LANGUAGES: list[dict[str, Any]] = [
    tomllib.loads(file.read_text(encoding="utf-8"))
    for file in sorted(files(__name__).iterdir(), key=lambda f: (f.name != "en.toml", f.name))
    if file.name.endswith(".toml")
]

_ACCENT = re.compile("[\u0300-\u036f]")
_NO_LETTER = re.compile(r"[^\w|]+")
_SIMPLER = {
    ord(pair[0]): pair[1]
    for language in LANGUAGES
    for pair in language.get("letters", {}).get("simpler", "").split()
}


def plain(text: str) -> str:
    """Without accents, and with traditional Chinese signs as the simplified ones."""
    if text.isascii():
        return text
    bare = _ACCENT.sub("", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", bare).translate(_SIMPLER)


def words(key: str) -> frozenset[str]:
    return frozenset(_entries("words", key))


def metadata_names() -> list[tuple[frozenset[str], frozenset[str]]]:
    """Each language's sure and doubtful names of an export's own columns, as `letters_key`s."""
    tables = (language["metadata"] for language in LANGUAGES if "metadata" in language)
    return [(_letters_keys(table["sure"]), _letters_keys(table["perhaps"])) for table in tables]


def letters_key(name: str) -> str:
    return _NO_LETTER.sub("", plain(name.casefold()))


def _letters_keys(names: str) -> frozenset[str]:
    return frozenset(_NO_LETTER.sub("", plain(names.casefold())).split("|")) - {""}


def pattern(key: str) -> str:
    """A regular expression, as one group, for any entry of any language."""
    return f"(?:{'|'.join(_entries('patterns', key))})"


def _entries(table: str, key: str) -> list[str]:
    english = LANGUAGES[0][table][key]  # It has every key, so a misspelt one fails here.
    return [*english, *(e for other in LANGUAGES[1:] for e in other.get(table, {}).get(key, ()))]
