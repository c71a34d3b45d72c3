"""Choosing default columns until none of them would stop the run."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from allsubsets.data import limits
from allsubsets.data.assemble.roles import choose_roles
from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.column_names import Names, named_columns
from allsubsets.notes import Remarks
from allsubsets.spec import Spec, group_of_each
from allsubsets.wording import quoted


@dataclass(frozen=True)
class Obstacle:
    """Default columns that would stop the run, and why."""

    columns: tuple[str, ...]
    reason: str  # A few words, for the table of variables.
    cause: str  # Sentences, for the warning.
    as_outcome: bool = False  # Whether they can still be predictors.


# Given the roles and the columns that may be passed over, the next of those that have to go.
ObstacleFinder = Callable[[Spec, Collection[str]], Sequence[Obstacle]]


def settle_roles(
    spec: Spec, variables: Sequence[Variable], names: Names, remarks: Remarks, find: ObstacleFinder
) -> tuple[Spec, dict[str, str]]:
    """`spec` with its roles filled in, and the reason of each column that was passed over.

    If nothing would be left to analyse, none is passed over, and the refusal gives the cause.
    """
    defaults = {v.name for v in variables}.difference(_mentioned(spec, names))
    found: list[Obstacle] = []
    while True:
        reasons = {name: o.reason for o in found if not o.as_outcome for name in o.columns}
        no_outcomes = {name for o in found if o.as_outcome for name in o.columns}
        left, said = [v for v in variables if v.name not in reasons], Remarks()
        chosen = choose_roles(spec, left, names, said, no_outcomes)
        if chosen.y is None or chosen.x is None:
            return choose_roles(spec, variables, names, remarks), {}
        free = defaults.intersection((*chosen.outcomes, *chosen.x))
        if isinstance(spec.recode, str):  # The rule was meant for this outcome and no other.
            free -= set(chosen.outcomes)
        if not (free and (more := find(chosen, free))):
            break
        found += more
    _warn(found, chosen, remarks)
    remarks.extend(said)
    return chosen, reasons


def with_reasons(variables: Iterable[Variable], reasons: dict[str, str]) -> list[Variable]:
    return [replace(v, reason=reasons[v.name]) if v.name in reasons else v for v in variables]


def beyond_term_limit(spec: Spec, free: Collection[str], most: int) -> list[Obstacle]:
    """The last columns go: choosing by their tie to the outcome would bias the results."""
    owners, x = group_of_each(spec), spec.x or ()
    counted = x if most == limits.MAX_TERMS else [name for name in x if name not in spec.always]
    excess = len({owners.get(name, name) for name in counted}) - most
    spare = [name for name in x if name in free]
    if not 0 < excess <= len(spare):
        return []
    cause = (
        f"{spec.model_choice.phrase} takes at most {most} predictors, so only the first columns "
        "were used. Choose the predictors in 'x'."
    )
    return [Obstacle(tuple(spare[-excess:]), "too many predictors", cause)]


def _mentioned(spec: Spec, names: Names) -> list[str]:
    """The columns that the user named, in a role or to have them coded."""
    coded = (*spec.categorical, *spec.recodings, *(spec.missing_codes or ()))
    return [*spec.outcomes, *spec.side_columns, *named_columns(spec, names), *coded]


def _warn(found: Sequence[Obstacle], spec: Spec, remarks: Remarks) -> None:
    alike: dict[tuple[str, bool], list[str]] = {}
    for obstacle in found:
        alike.setdefault((obstacle.cause, obstacle.as_outcome), []).extend(obstacle.columns)
    for (cause, as_outcome), columns in alike.items():
        role = f" as the outcome, for {quoted(spec.outcomes)}" if as_outcome else ""
        fix = {"y": spec.y} if as_outcome else {"exclude": (*spec.exclude, *columns)}
        text = f"Passed over {quoted(columns)}{role}. {cause}"
        remarks.warn("obstacle_passed_over", text, columns, fix=fix)
