"""The report's tables as a JSON document."""

from contextlib import suppress
from typing import Any

from allsubsets.errors import NotApplicableError
from allsubsets.notes import texts
from allsubsets.report.compose.source import Source
from allsubsets.report.compose.table_blocks import plain
from allsubsets.report.document.blocks import FORMAT_VERSION
from allsubsets.stats.tables import json_tables


def to_document(source: Source) -> dict[str, Any]:
    """Ready for `json.dumps`, with None for missing values.

    After the notes on the input come the caveats on tables and the reasons why any is absent,
    each led by the names of its tables.
    """
    tables, caveats, brief = {}, dict[str, list[str]](), source.json_is_brief
    for name in json_tables(source.dataset):
        with suppress(NotApplicableError):  # Its note gives the reason.
            table = source.table(name, brief=brief)
            tables[name] = [
                dict(zip(table.columns, map(_json_value, row), strict=True))
                for row in table.itertuples(index=False, name=None)
            ]
        for text in dict.fromkeys(texts(source.notes_for(name, brief=brief))):
            caveats.setdefault(text, []).append(name)
    notes = texts(source.notes)
    notes += [f"{', '.join(names)}: {text}" for text, names in caveats.items() if text not in notes]
    return {"format": FORMAT_VERSION, "notes": notes, "tables": tables}


def _json_value(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else plain(value)
