"""Which tables a report shows, and what it calls them and the measures."""

from allsubsets.report.compose.source import Source
from allsubsets.spec import EXTRA_SHEETS, Spec

EVERY_SUBSET = 12  # Up to this many terms, the Dominance sheet lists every subset.

TABLE_TITLES = {
    "fit": "model fit",
    "coefficients": "coefficients",
    "best_subsets": "best subsets",
    "stepwise": "stepwise paths",
    "importance": "shares",
    "conditional": "contributions by model size",
    "dominance": "pairwise dominance",
    "suppressors": "suppressors",
    "variables": "variables",
    "priorities": "priority chart",
    "bootstrap": "bootstrap",
    "intervals": "intervals",
    "differences": "differences between predictors",
    "reproducibility": "reproducibility",
    "patterns": "recurrence of the dominance pattern",
    "rank_stability": "rank stability",
    "subsets": "table of all subsets",
    "segments": "segments",
    "segment_differences": "differences between segments",
    "noise_test": "noise test",
    "selection": "selection frequencies",
    "subset_intervals": "intervals for subsets",
    "subset_differences": "differences between subsets",
    "r2_intervals": "intervals for R²",
    "r2_estimates": "estimates of the population R²",
    "r2_differences": "differences in R²",
    "runners_up": "runners-up",
}

# A measure's heading, and its meaning.
MEASURES = {
    "general": ("General dominance", "The gain in R², averaged over all orders of entry."),
    "percent": ("Share", "General dominance as a percentage of its total."),
    "b": ("b", "The coefficient in the data's units. Its rank depends on those units."),
    "beta": ("Beta", "The standardised coefficient in the full model."),
    "r": ("r", "The correlation with the outcome."),
    "structure": ("Structure", "The correlation with the predicted outcome: r divided by R."),
    "structure2": ("Structure²", "The squared structure coefficient."),
    "first": ("First", "The gain in R² when entered first."),
    "last": ("Last", "The gain in R² when entered last: the unique contribution."),
    "partial2": ("Partial r²", "The part explained of what all other predictors leave."),
    "common": ("Common", "First minus last: what is shared with other predictors."),
    "joint": ("Joint", "First minus general dominance."),
    "betasq": ("Beta²", "The squared standardised coefficient."),
    "pratt": ("Pratt", "Beta times r. These sum to R², but can be negative."),
    "relative_weight": ("Relative weight", "Johnson's approximation to general dominance."),
    "car": ("CAR", "The squared correlation with the outcome, once predictors are uncorrelated."),
    "pmvd": ("PMVD", "An average over orders that gives nothing to a zero coefficient."),
    "kruskal": ("Kruskal", "The squared partial correlation, averaged over all orders."),
    "theil": ("Theil", "Bits of information about the outcome, averaged over all orders."),
}


def extra_sheets(spec: Spec) -> set[str]:
    chosen = set(EXTRA_SHEETS if "all" in spec.extra_sheets else spec.extra_sheets)
    return chosen if spec.measures is None else chosen | {"measures"}


def report_tables(source: Source) -> list[str]:
    """The tables that the report asks for. Some may turn out not to apply."""
    spec = source.dataset.spec
    extras = extra_sheets(spec)
    few = len(source.dataset.free_terms) <= EVERY_SUBSET
    conditions = {
        "subsets": few or bool(extras & {"commonality", "subsets"}),
        "noise_test": spec.noise,
        **dict.fromkeys(("segments", "segment_differences"), spec.by is not None),
        **dict.fromkeys(
            ("selection", "subset_intervals", "subset_differences"), "intervals" in extras
        ),
        **dict.fromkeys(
            ("r2_intervals", "r2_estimates", "r2_differences", "runners_up"), "r2" in extras
        ),
    }
    return [name for name in TABLE_TITLES if conditions.get(name, True)]
