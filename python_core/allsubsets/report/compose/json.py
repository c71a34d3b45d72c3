"""The report's tables as a JSON document."""

from typing import Any

from allsubsets.notes import texts
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.source import Source
from allsubsets.report.compose.table_blocks import plain
from allsubsets.report.document.blocks import FORMAT_VERSION
from allsubsets.stats.tables import json_tables


def to_document(source: Source) -> dict[str, Any]:
    """Ready for `json.dumps`, with None for missing values.

    After the notes on the input come the caveats on tables and the reasons why any is absent,
    each led by the names of its tables.
    """
    context = Context(source)
    context.wanted = json_tables(source.dataset)
    tables, caveats = {}, dict[str, list[str]]()
    for name in context.wanted:
        if (table := context.get(name)) is not None:
            tables[name] = [
                dict(zip(table.columns, map(_json_value, row), strict=True))
                for row in table.itertuples(index=False, name=None)
            ]
        for caveat in context.caveats(name):
            caveats.setdefault(caveat.text, []).append(name)
    notes = texts(source.notes)
    notes += [f"{', '.join(names)}: {text}" for text, names in caveats.items() if text not in notes]
    return {"format": FORMAT_VERSION, "notes": notes, "tables": tables}


def _json_value(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else plain(value)
