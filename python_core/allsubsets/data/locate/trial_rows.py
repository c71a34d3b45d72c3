"""Leaving out the rows that a survey program marks as previews, tests or spam."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from allsubsets.data.locate.column_names import Names
from allsubsets.data.locate.found import RawTable
from allsubsets.data.text.normalize import BLANK, fold, loose_key
from allsubsets.data.text.vocabulary import words
from allsubsets.notes import Remarks
from allsubsets.spec import Spec
from allsubsets.wording import counted, listed, shown

_QUALTRICS = {
    "responseid", "distributionchannel", "recordeddate", "duration(inseconds)", "userlanguage",
    "responseset", "ipaddress", "externalreference", "durationinseconds",
}  # fmt: skip
_STATUS_WORDS = words("trial_status")
_STATUS_CODES = {"1", "2", "8", "9", "12", "17"}
_REAL_STATUSES = {"", "0", "4", "16", "32", "40", "48", "256"}


def without_trial_rows(table: RawTable, spec: Spec) -> RawTable:
    """A user who names a marking column in `where` chooses the rows alone."""
    trial = np.zeros(len(table.rows), dtype=bool)
    markers: dict[str, list[str]] = {}  # With all that each holds.
    for j, marks in _marking_columns(table).items():
        positions, texts = table.written(j)
        # A question called Status has codes of its own.
        if not all(t in _STATUS_CODES | _REAL_STATUSES for t in texts if t.isdecimal()):
            continue
        labels = {shown(code): label for code, label in table.hints(j).value_labels.items()}
        meanings = [fold(labels.get(text, text)) for text in texts]
        if "ip address" in meanings:  # Qualtrics' word for real ones.
            marks = {*marks, *_STATUS_WORDS}
        is_mark = [
            fold(t) in marks or word in marks for t, word in zip(texts, meanings, strict=True)
        ]
        if any(is_mark):
            trial |= np.array(is_mark)[positions]
            markers[table.headings[j].name] = [text or BLANK for text in texts]
    if not markers:
        return table
    where, remarks = dict(spec.where or {}), Remarks(table.remarks)
    if any(map(Names([h for h in table.headings if h.name in markers]).knows, where)):
        return table
    name, values = next(iter(markers.items()))
    if trial.all():
        text = f"'{name}' marks every row as a preview, a test or spam. They were all analysed."
        remarks.warn("only_trial_rows", text, markers)
        return replace(table, remarks=remarks)
    numbers = listed((table.rows[trial] + table.grid.first_row).tolist(), most=6)
    places = (
        f": {'rows' if trial.sum() > 1 else 'row'} {numbers}" if table.grid.index is None else ""
    )
    remarks.warn(
        "trial_rows",
        f"Left out {counted(trial.sum(), 'row')} that '{name}' marks as a preview, a test or "
        f"spam{places}. To keep any, list the values of '{name}' to use in 'where'.",
        markers,
        fix={"where": {**where, name: values}},
    )
    return replace(table.take(~trial), remarks=remarks)


def _marking_columns(table: RawTable) -> dict[int, Collection[str]]:
    """The folded cells that mark such a row, by column."""
    keys = [{loose_key(t).replace("_", "") for t in (h.name, h.label)} for h in table.headings]
    present = set().union(*keys)
    signs = len(present & _QUALTRICS)
    has_id = "responseid" in present
    status = _STATUS_WORDS if signs else {"survey preview", "survey test"}
    marks: dict[str, Collection[str]] = {
        "status": status | _STATUS_CODES
        if signs > 1 or (has_id and "startdate" in present)
        else status,
        "distributionchannel": {"preview", "test"} if signs > 1 else {"preview"},
        "istestdata": {"1", "true", "yes"},  # Alchemer.
        "mode": {"pretest", "admin", "debug"} if "questnnr" in present else (),  # SoSci Survey.
    }
    marks["responsetype"] = marks["status"]
    return {j: marks[key] for j, own in enumerate(keys) for key in own if marks.get(key)}
