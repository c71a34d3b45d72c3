"""Carrying a form's choices over to data that has other columns."""

from allsubsets.frontend.form import SetupForm

_NAME, _ROLE = 0, 1


def carried_over(old: SetupForm, detected: SetupForm) -> tuple[SetupForm, list[str]]:
    """The old choices for the columns that are still there, and the used columns that are gone.

    While the outcome and a predictor remain, new columns are ignored, so that waves compare.
    """
    present = {cells[_NAME] for cells in detected.columns}
    scores = [entry for entry in old.lists.get("scores", []) if present.issuperset(entry[1:])]
    present |= {name for entry in scores for name in entry[:1]}
    rows = {cells[_NAME]: cells for cells in old.columns if len(cells) > _ROLE}
    columns = _columns({name: rows[name] for name in rows if name in present}, detected.columns)

    filters = [entry for entry in old.lists.get("where", []) if entry]
    lists = old.lists | {
        "where": [entry for entry in filters if entry[_NAME] in present],
        "scores": scores,
    }
    interactions = [parts for parts in old.interactions if present.issuperset(filter(None, parts))]
    has_segments = any("segment" in cells[_ROLE] for cells in columns)
    options = old.options if has_segments else old.options | {"focus": ""}

    used = [name for name, cells in rows.items() if cells[_ROLE] not in ("", "ignored")]
    used += [entry[_NAME] for entry in filters]
    used += [item for entry in old.lists.get("scores", []) for item in entry[1:]]
    lost = [name for name in dict.fromkeys(used) if name not in present]
    return SetupForm(columns, interactions, options, lists), lost


def _columns(kept: dict[str, list[str]], detected: list[list[str]]) -> list[list[str]]:
    """The data's columns with their kept rows, if they have one, and then the kept scores."""
    filled = {cells[_ROLE] for cells in kept.values()}
    has_outcome = "outcome" in filled
    columns = dict[str, list[str]]()
    for name, role, *found in detected:
        _, own_role, *rest = kept.get(name, [name, "", *found])
        if has_outcome:
            role = own_role or ("ignored" if role in filled else role)
        elif role != "outcome":
            role = own_role or role
        columns[name] = [name, role, *rest]
    return [*columns.values(), *(cells for name, cells in kept.items() if name not in columns)]
