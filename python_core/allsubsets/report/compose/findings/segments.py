"""What differs between segments, and which segments cannot be relied on."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import by_count, finding, records
from allsubsets.report.compose.scores import FEWEST_FOR_TREND, Scorebook
from allsubsets.report.document.blocks import Paragraph
from allsubsets.report.document.style import display
from allsubsets.wording import counted, listed

_MOST_NAMED = 4
_TROUBLES = {
    "repaired": "missing answers left correlations that had to be repaired",
    "undefined_correlations": "missing answers left some correlations unknown",
    "ill_conditioned": "some predictors nearly repeat others",
    "separation": "the predictors separate the outcome perfectly",
    "few_events": "the rarer outcome has too few cases",
    "perfect_fit": "the predictors fit the outcome perfectly",
    "few_clusters_in_segment": "there are few clusters",
}


def segments(context: Context) -> list[Paragraph]:
    table = context.filled("segments")
    if table is None:
        return []
    parts = table.iloc[len(context.terms) :]
    differences = _differences(context, parts)
    return finding("Segments", *differences, untested_trend(context), *cautions(context))


def untested_trend(context: Context) -> str:
    """A steady rise can be plain to see while no one wave differs clearly from the rest."""
    if len(Scorebook(context).waves) < FEWEST_FOR_TREND:
        return ""
    return "Each wave is tested against the others together; a gradual trend is not tested."


def clear_segments(context: Context) -> pd.DataFrame:
    """The clear rows of the test, the surest first. Two segments mirror each other: one is kept."""
    tests = context.get("segment_tests")
    assert tests is not None
    clear = tests[tests["clear"]]
    if tests["segment"].nunique() == 2:
        clear = clear[clear["difference"] > 0]
    order = clear.assign(size=-clear["difference"].abs()).sort_values(["p_value", "size"]).index
    return clear.loc[order]


def _differences(context: Context, parts: pd.DataFrame) -> list[str]:
    names = parts["segment"].unique().tolist()
    if len(names) < 2:
        return [f"{'Only one' if names else 'No'} segment could be analysed on its own."]
    tests = context.get("segment_tests")
    if tests is None:
        return ["The segments are not tested.", context.left_out["segment_tests"]]
    if len(context.terms) == 1:
        return ["A single predictor has the whole share in every segment."]
    clear = clear_segments(context)
    basis = f"{context.level} level, allowing for all comparisons"
    if clear.empty:
        by = context.by
        return [
            f"No predictor's share differs clearly by {by} ({basis}), so the gaps between the "
            "segments may be chance."
        ]
    sentences = []
    for row in records(clear.head(_MOST_NAMED)):
        rest = the_rest(context, row.segment, names, "the other segments")
        here, there = (display(share, "whole_points") for share in (row.percent, row.rest))
        sentences.append(
            f"{context.mention(row.term)} has a {'larger' if row.difference > 0 else 'smaller'} "
            f"share in {named_segments(context, [row.segment])} ({here}) than in {rest} ({there})."
        )
    if (more := len(clear) - _MOST_NAMED) > 0:
        return [*sentences, f"The Segments sheet has {counted(more, 'more clear difference')}."]
    return [*sentences, f"No other difference is clear ({basis})."]


def cautions(context: Context) -> list[str]:
    parts = context.source.table("segments", brief=True).iloc[len(context.terms) :]
    left_out, troubled = list[str](), defaultdict[str, list[str]](list)
    tables = [name for name in ("segments", "segment_tests") if context.get(name) is not None]
    for note in dict.fromkeys(note for name in tables for note in context.source.notes_for(name)):
        if note.code == "segment_left_out":
            left_out += note.parts
        elif note.warning and note.parts:
            troubled[_TROUBLES.get(note.code, "the model gave a warning")] += note.parts

    def where(names: list[str]) -> str:
        everywhere = 1 < len(set(names)) == parts["segment"].nunique()
        return "every segment" if everywhere else named_segments(context, dict.fromkeys(names))

    sentences = [
        f"The shares are unreliable in {where(names)}, where {trouble}."
        for trouble, names in troubled.items()
    ]
    if left_out:
        sentences.insert(
            0, f"Left out, as no model could be fitted: {named_segments(context, left_out)}."
        )
    small = parts["segment"][parts["small_base"]].unique().tolist()
    if len(small) > 1 and parts["small_base"].all():
        sentences.append("Every segment has a small base.")
    elif small:
        sentences.append(f"{by_count(small, 'Small base', 'Small bases')}: {where(small)}.")
    return sentences


def named_segments(context: Context, segments: Iterable[str]) -> str:
    """A bare code such as 2 or B says little without its column's name."""
    names = list(segments)
    is_code = all(len(name) == 1 or name.replace(".", "").isdigit() for name in names)
    text = listed(names, 8)
    return f"{context.by} {text}" if is_code else text


def the_rest(context: Context, segment: str | None, segments: Iterable[str], several: str) -> str:
    """What `segment` is compared with: the other by its name, or else `several`."""
    others = [name for name in segments if name != segment]
    return named_segments(context, others) if len(others) == 1 else several
