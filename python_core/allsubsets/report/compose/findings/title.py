"""The one sentence that says what was found. It claims only what the tests show."""

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.order import MOST_RIVALS, ahead_of
from allsubsets.report.compose.findings.phrases import by_count, whole_percent
from allsubsets.report.document.style import display
from allsubsets.report.document.text_fit import places
from allsubsets.wording import listed

_MOST_LEADERS = 3
_ROOM_FOR_NAMES = 90  # In places.
_ROOM_FOR_RIVALS = 32
_WAYS = {"negative": " (negative)", "mixed": " (mixed direction)"}


def headline(context: Context) -> str:
    """Without a full stop: it is a title."""
    ranked = context.ranked
    of_it, for_it = (
        "" if context.has_long_outcome else f" {word} {context.the_outcome}"
        for word in ("of", "for")
    )
    terms = list(ranked["term"])
    if ranked["percent"].isna().all() or could_be_chance(context):
        return f"No clear driver{of_it} was found"
    if len(terms) == 1:
        return _only_predictor(context)
    ahead = ahead_of(context)
    if ahead is None:
        first = list(ranked["term"][ranked["rank"] == 1])
        place = by_count(first, "ranks first", "tie for first")
        return f"{_named(context, first)} {place} among the {len(terms)} predictors{of_it}"
    if leaders := clear_leaders(terms, ahead):
        verb = by_count(leaders, "matters", "matter")
        return f"{_named(context, leaders)} {verb} most{for_it}"
    top = _named(context, terms[:1])
    if not ahead[terms[0]]:
        return f"{top} ranks first{for_it}, but no predictor clearly leads"
    close = [name for name in terms[1:] if name not in ahead[terms[0]]]
    rivals = " or ".join(map(context.mention, close))
    if len(close) > MOST_RIVALS or places(rivals) > _ROOM_FOR_RIVALS:
        beaten = f"{len(ahead[terms[0]])} of the other {len(terms) - 1}"
        return f"{top} ranks first{for_it}, clearly ahead of {beaten}"
    return f"{top} ranks first{for_it}, but is not clearly ahead of {rivals}"


def clear_leaders(terms: list[str], ahead: dict[str, list[str]]) -> list[str]:
    """The fewest of the first `terms` that are each clearly ahead of all the rest, if few are."""
    for count in range(1, min(_MOST_LEADERS, (len(terms) + 1) // 2) + 1):
        if all(set(terms[count:]) <= set(ahead[name]) for name in terms[:count]):
            return terms[:count]
    return []


def _named(context: Context, terms: list[str]) -> str:
    """A reader takes a driver to be positive, unless told otherwise."""
    ways = context.importance.set_index("term")["direction"]
    names = [
        context.mention(name) + ("" if context.levels(name) else _WAYS.get(ways[name], ""))
        for name in terms
    ]
    if len(names) > 1 and places(listed(names)) > _ROOM_FOR_NAMES:
        return f"{names[0]} and {len(names) - 1} more"
    return listed(names)


def _only_predictor(context: Context) -> str:
    name, outcome = _named(context, context.terms), context.the_outcome
    part = float(context.importance["general"].iloc[0])
    if not context.family.least_squares:
        return f"{name} adds {display(part, 'fixed3')} to the {context.fit_name} of {outcome}"
    further = "a further " if context.always and part >= 0.01 else ""
    return f"{name} explains {further}{whole_percent(part)} of the variation in {outcome}"
