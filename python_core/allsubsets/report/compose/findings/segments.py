"""How the segments differ."""

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.phrases import by_count, finding
from allsubsets.report.compose.table_blocks import excludes_zero
from allsubsets.report.document.blocks import Paragraph
from allsubsets.wording import counted, listed


def segments(context: Context) -> list[Paragraph]:
    table = context.filled("segments")
    if table is None:
        return []
    parts = table.iloc[len(context.terms) :]
    if parts.empty:
        return finding("Segments", "No segment could be analysed on its own.")
    leaders = parts[parts["rank"] == 1].groupby("term", sort=False)["segment"].agg(list)
    if len(leaders) == 1:
        text = f"{context.names(leaders.index)} has the largest share in every segment analysed."
    else:
        each = [f"{context.mention(name)} in {listed(where, 4)}" for name, where in leaders.items()]
        rest = "; and so on" if len(each) > 5 else ""
        text = f"The largest share goes to {'; '.join(each[:5])}{rest}."
    tested = "Without a bootstrap, differences between segments are not tested."
    if (differences := context.filled("segment_differences")) is not None:
        count, alpha = len(differences), 1 - context.spec.level
        tested = (
            f"Of {counted(count, 'comparison')} between segments, "
            f"{counted(excludes_zero(differences).sum(), 'shows', 'show')} a clear difference; "
            f"chance alone would give about {count * alpha:.0f}."
        )
    elif parts["segment"].nunique() == 1:
        tested = ""
    small = parts["segment"][parts["small_base"]].unique()
    bases = f"{by_count(small, 'Small base', 'Small bases')}: {listed(small, 6)}."
    if parts["small_base"].all():
        bases = "Every segment has a small base."
    return finding("Segments", text, tested, bases if len(small) else "")
