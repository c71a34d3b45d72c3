"""What to improve first."""

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.fit import could_be_chance
from allsubsets.report.compose.findings.phrases import by_count, finding
from allsubsets.report.document.blocks import Paragraph


def priorities(context: Context) -> list[Paragraph]:
    table = context.filled("priorities")
    if table is None or could_be_chance(context):
        return []
    first = table[table["quadrant"] == "fix first"].sort_values("general", ascending=False)
    positive, negative = first["term"][first["sign"] >= 0], first["term"][first["sign"] < 0]
    if first.empty:
        return []
    text = ""
    if len(positive):
        text = (
            f"{context.names(positive, 6)} {by_count(positive, 'is', 'are')} more important "
            "than average but rated below average: look there first for improvement."
        )
    exception = ""
    if len(negative):
        exception = (
            f"{context.names(negative, 6)} {by_count(negative, 'is', 'are')} important and low "
            "rated, but with a negative sign, so a higher rating may not help."
        )
    return finding("Priorities", text, exception)
