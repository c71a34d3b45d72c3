"""The pieces of work behind the tables, each as rough seconds on one core."""

from allsubsets.stats.base import thresholds
from allsubsets.stats.families import cost
from allsubsets.stats.resampling.draws import JACKKNIFE_ROWS
from allsubsets.stats.study.bootstrap import Bootstrap
from allsubsets.stats.study.study import Study

_TYPICAL_BLOCKS = 100
_PER_CELL = 3e-7
_PER_SELECTION = 5e-8  # Times the cube of the number of terms.


def shares(study: Study) -> float:
    blocks = _TYPICAL_BLOCKS if study.sampled else 0
    return study.model.gains_seconds(blocks) + cost.table_work(study.plan)


def cross_validation(study: Study) -> float:
    return 0 if study.folds is None else (study.folds.max() + 1) * 1e-7 * 2.0 ** len(study.terms)


def search(study: Study) -> float:
    return study.model.search_seconds()


def resamples(study: Study) -> float:
    model, bootstrap = study.model, study.bootstrap
    if not bootstrap.count:
        return 0
    jackknife = min(model.n or 0, JACKKNIFE_ROWS) if study.spec.interval == "bca" else 0
    return shares(study) + (bootstrap.count + jackknife) * model.resample_seconds(bootstrap.plan)


def refits(study: Study) -> float:
    return _further_pass(study, study.bootstrap.thorough)


def by_size(study: Study) -> float:
    return _further_pass(study, study.bootstrap.by_size)


def selection(study: Study) -> float:
    p = len(study.terms)
    if p > thresholds.SELECTION:
        return 0
    searches = study.bootstrap.count * _PER_SELECTION * p**3
    return searches + _further_pass(study, study.bootstrap.selecting)


def _further_pass(study: Study, bootstrap: Bootstrap) -> float:
    if bootstrap is study.bootstrap:
        return 0
    return bootstrap.count * study.model.resample_seconds(bootstrap.plan)


def noise(study: Study) -> float:
    return 2 * resamples(study) if study.spec.noise else 0


def segment_shares(study: Study) -> float:
    return study.model.segments * shares(study)


def segment_resamples(study: Study) -> float:
    return segment_shares(study) + study.bootstrap.count * study.bootstrap.segment_seconds()


def table_pass(study: Study) -> float:
    whole = not study.sampled and len(study.terms) <= thresholds.WHOLE_TABLE
    return cost.table_pass(len(study.terms)) if whole else 0


def average_coefficients(study: Study) -> float:
    return len(study.terms) * table_pass(study) if "b" in study.choice.names else 0


def listing_subsets(study: Study) -> float:
    p = len(study.terms)
    if p > thresholds.SUBSETS_TABLE:
        return 0
    return study.model.every_subset_seconds() + _PER_CELL * p * 2.0**p
