"""The words that the reader knows: a TOML file for each language in, their union out."""

import tomllib
from importlib.resources import files
from typing import Any

# Where two languages claim a scale, the first wins: English, then the rest by name.
LANGUAGES: list[dict[str, Any]] = [
    tomllib.loads(file.read_text(encoding="utf-8"))
    for file in sorted(files(__name__).iterdir(), key=lambda f: (f.name != "en.toml", f.name))
    if file.name.endswith(".toml")
]


def words(key: str) -> frozenset[str]:
    return frozenset(_entries("words", key))


def pattern(key: str) -> str:
    """A regular expression, as one group, for any entry of any language."""
    return f"(?:{'|'.join(_entries('patterns', key))})"


def _entries(table: str, key: str) -> list[str]:
    english = LANGUAGES[0][table][key]  # It has every key, so a misspelt one fails here.
    return [*english, *(e for other in LANGUAGES[1:] for e in other.get(table, {}).get(key, ()))]
