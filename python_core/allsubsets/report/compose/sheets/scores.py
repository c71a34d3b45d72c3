"""The Scores sheet."""

from allsubsets.data.dataset import CaseData
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, tabulate


def scores(context: Context) -> SheetBody | None:
    dataset = context.dataset
    if not (isinstance(dataset, CaseData) and dataset.scores):
        return None
    if (table := context.get("scores")) is None:
        return None

    items = (map(context.as_scored, score.items, score.items) for score in dataset.scores)
    listing = tabulate(
        "Reliability and level of each score",
        Field("Score", map(context.label, table["score"])),
        Field("Items", table["items"], "count"),
        Field("Cronbach's alpha", table["alpha"], "fixed2"),
        Field("Mean", table["mean"], "fixed2"),
        Field("SD", table["sd"], "fixed2"),
        Field("Rows", table["n"], "count"),
        Field("Made from", map(", ".join, items)),
    )
    reading = note(
        "A score is the mean of its items, and is missing unless at least half of them are "
        "answered. Alpha says how well the items agree: by custom, 0.70 or more is acceptable. It "
        "comes from the rows that have all the items. These figures are unweighted."
    )
    return SheetBody("Scores", [listing, reading])
