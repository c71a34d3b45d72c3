"""Carrying a form's choices over to data that has other columns."""

from allsubsets.frontend.form import SetupForm

_NAME, _ROLE = 0, 1


def carried_over(old: SetupForm, detected: SetupForm) -> tuple[SetupForm, list[str]]:
    """The old choices for the columns that are still there, and the used columns that are gone.

    While the outcome and a predictor remain, new columns are ignored, so that waves compare.
    """
    present = {cells[_NAME] for cells in detected.columns}
    scores = [entry for entry in old.lists.get("scores", []) if present.issuperset(entry[1:])]
    made = {name for entry in scores for name in entry[:1]}
    present |= made
    rows = {cells[_NAME]: cells for cells in old.columns if len(cells) > _ROLE}
    kept = {name: cells for name, cells in rows.items() if name in present}
    roles = {cells[_ROLE] for cells in kept.values()}

    def row(found: list[str]) -> list[str]:
        name, role, *rest = found
        if "outcome" not in roles and role == "outcome":
            return found
        is_taken = role in roles if "outcome" in roles else False
        return kept.get(name, [name, "ignored" if is_taken else role, *rest])

    columns = [*map(row, detected.columns), *(kept[name] for name in kept if name in made)]
    where = [entry for entry in old.lists.get("where", []) if present.issuperset(entry[:1])]
    interactions = [parts for parts in old.interactions if present.issuperset(filter(None, parts))]
    options = dict(old.options)
    if not any("segment" in cells[_ROLE] for cells in columns):
        options["focus"] = ""
    used = [name for name, cells in rows.items() if cells[_ROLE] not in ("", "ignored")]
    used += [name for entry in old.lists.get("where", []) for name in entry[:1]]
    lost = [name for name in dict.fromkeys(used) if name not in present]
    lists = old.lists | {"where": where, "scores": scores}
    return SetupForm(columns, interactions, options, lists), lost
