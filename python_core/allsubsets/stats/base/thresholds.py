"""The sizes at which methods change or stop, and the numerical thresholds."""

from allsubsets.spec.models import MAX_VIF

# In free terms.
EXACT_BY_DEFAULT = 30
WHOLE_TABLE = 25  # What needs the fit of all 2^p subsets at once.
SUBSETS_TABLE = 20
WHOLE_IN_JSON = 20  # Up to here, the JSON has every level of dominance in the resamples unasked.
EVERY_SUBSET = 12  # Up to here, the report lists every subset unasked.
R2_TABLES = 12
SUBSET_INTERVALS = 8
SEARCH_BY_TABLE = 15  # Up to here, looking at every subset beats branch and bound.
OUT_OF_SAMPLE = 22
BEST_PREDICTED_R2 = 15  # Nothing short of refitting every subset to every row finds it.
SELECTION = 60

VIF_WARNING = 1e6
VIF_REFUSAL = MAX_VIF
PERFECT_FIT = 1e-12  # Of 1 - R².
LEAST_TIE = 1e-12

SMALL_BASE = 100  # Effective cases.
FEW_ROWS_PER_COLUMN = 10
