"""The roles that a column can have. The reader, the Setup sheet and the page all follow these."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Role:
    name: str  # As Setup and the table of variables give it.
    option: str  # The field of `Spec` that names its columns.
    hint: str
    # The rest is for roles that only one column can hold.
    title: str = ""  # Of its list on the page.
    help: str = ""  # Under that list.
    is_category: bool = False  # Whether its values name groups, even if they are numbers.
    is_id: bool = False  # Whether its values only say which rows belong together.
    barred_as: str = ""  # If its column cannot be a predictor too, what the refusal calls it.


ROLES = (
    Role(
        "outcome",
        "y",
        "what you want to explain",
        title="Outcome",
        help="What you want to explain.",
        barred_as="outcome",
    ),
    Role("predictor", "x", "a possible driver"),
    Role("always", "always", "kept in every model"),
    Role("weight", "weights", "case weights", title="Weight"),
    Role(
        "segment",
        "by",
        "groups to compare",
        title="Compare by",
        help="A segment or wave column.",
        is_category=True,
        barred_as="segment column",
    ),
    Role(
        "cluster",
        "cluster",
        "rows that belong together",
        title="Cluster",
        help="Marks rows that belong together, such as one person's or one school's.",
        is_id=True,
    ),
    Role(
        "stratum",
        "strata",
        "groups sampled apart",
        title="Strata",
        help="The groups within which the sample was drawn.",
        is_id=True,
    ),
    Role(
        "imputation",
        "imputation_column",
        "set number",
        title="Imputed set",
        help="Only for data that is already imputed: the column that numbers its sets.",
        is_id=True,
        barred_as="column that numbers the imputed sets",
    ),
    Role("ignored", "", "left out"),
)
SINGLE_ROLES = tuple(role for role in ROLES if role.title)
