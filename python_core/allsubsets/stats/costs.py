"""What a set of tables will cost, for front ends that must refuse long work."""

from collections.abc import Collection

from allsubsets.stats.base import thresholds
from allsubsets.stats.families import work
from allsubsets.stats.resampling import draws
from allsubsets.stats.study.study import Study

_RESAMPLED = {
    *("bootstrap", "intervals", "differences", "reproducibility", "patterns", "rank_stability"),
    *("selection", "subset_intervals", "subset_differences"),
}
_SEARCHED = {"best_subsets", "stepwise", "runners_up", "selection"}
_SHARED = {"importance", "conditional", "dominance", "suppressors", "priorities", "segments"}
_PER_CELL = 3e-7


def estimated_seconds(study: Study, tables: Collection[str]) -> float:
    """A rough time on one core, whatever is already computed."""
    model, bootstrap, wanted = study.model, study.bootstrap, set(tables)
    p, segments = len(study.terms), len(getattr(study.dataset, "segment_names", ()))
    shares = work.shares(model, study.plan, study.sampled)
    jackknife = min(model.n or 0, draws.JACKKNIFE_ROWS) * (study.spec.interval == "bca")
    passes = (
        bool(wanted & _RESAMPLED)
        + 2 * ("noise_test" in wanted and study.spec.noise)
        + segments * ("segment_differences" in wanted)
    ) * bool(bootstrap.count)
    whole_table = not study.sampled and p <= thresholds.WHOLE_TABLE
    averages = "conditional" in wanted and "b" in study.choice.names and whole_table
    return (
        shares * (bool(wanted & _SHARED) + segments * ("segments" in wanted) + passes)
        + passes * (bootstrap.count + jackknife) * work.resample(model, bootstrap.plan)
        + work.search(model) * bool(wanted & _SEARCHED)
        + work.table_pass(model) * whole_table * (("dominance" in wanted) + averages * p)
        + ("subsets" in wanted and p <= thresholds.SUBSETS_TABLE)
        * (work.every_subset(model) + _PER_CELL * p * 2.0**p)
    )
