"""How often the findings recur in the resamples: dominance, ranks and the suggested model."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from allsubsets.errors import NotApplicableError
from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base import thresholds
from allsubsets.stats.base.ranks import measure_ranks, pairwise_dominance
from allsubsets.stats.base.result import Result
from allsubsets.stats.study.study import Study
from allsubsets.stats.tables.best_subsets import best_subsets
from allsubsets.stats.tables.dominance import dominance, pair_columns
from allsubsets.stats.tables.intervals import bootstrap_notes, require_pairs
from allsubsets.stats.tables.subsets import require_at_most


def _dominance_by_level(study: Study, runner: Runner) -> dict[str, np.ndarray]:
    """D in each resample, (B, pairs), at the levels that the resamples have."""
    require_pairs(study)
    found, tie, levels = study.replicates(runner), study.model.tie, {}
    refitted = study.bootstrap.scheme.has_every_level
    if refitted and "complete" in found:
        levels["complete"] = found["complete"]
    if refitted and "conditional" in found:
        levels["conditional"] = pairwise_dominance(found["conditional"], tie)
    return levels | {"general": pairwise_dominance(found["general"][:, :, None], tie)}


def _notes(study: Study, runner: Runner, levels: Collection[str]) -> list[Note]:
    notes = bootstrap_notes(study, runner)
    possible = len(study.terms) <= thresholds.WHOLE_TABLE and not study.terms.hierarchical
    if possible and "complete" not in levels and study.bootstrap.thorough is not study.bootstrap:
        lacking = "complete" if "conditional" in levels else "complete and conditional"
        text = (
            f"The reproducibility of {lacking} dominance is left out, as it takes long at this "
            "size. To have it, set 'method' to exact."
        )
        notes.insert(0, Note("levels_left_out", text, fix={"method": "exact"}))
    return notes


def reproducibility(study: Study, runner: Runner) -> Result:
    return brief_reproducibility(study.following(study.bootstrap.thorough, runner), runner)


def patterns(study: Study, runner: Runner) -> Result:
    return brief_patterns(study.following(study.bootstrap.thorough, runner), runner)


def brief_reproducibility(study: Study, runner: Runner) -> Result:
    frames, levels = [], _dominance_by_level(study, runner)
    for level, drawn in levels.items():
        d, count = dominance(study, runner).frame[level].to_numpy(), len(drawn)
        p_ij, p_ji, p_none = (np.count_nonzero(drawn == v, axis=0) / count for v in (1, 0, 0.5))
        mean = p_ij + p_none / 2
        variance = p_ij * (1 - mean) ** 2 + p_ji * mean**2 + p_none * (0.5 - mean) ** 2
        columns = {
            "d": d,
            "mean": mean,
            "se": np.sqrt(variance * count / (count - 1)),
            "p_ij": p_ij,
            "p_ji": p_ji,
            "p_none": p_none,
            "reproducibility": np.select([d == 1, d == 0], [p_ij, p_ji], p_none),
        }
        frames.append(pd.DataFrame({"level": level, **pair_columns(study.terms.names), **columns}))
    return Result(pd.concat(frames, ignore_index=True), _notes(study, runner, levels))


def brief_patterns(study: Study, runner: Runner) -> Result:
    levels = _dominance_by_level(study, runner)
    rows = [
        (
            level,
            (drawn == dominance(study, runner).frame[level].to_numpy(np.float16))
            .all(axis=1)
            .mean(),
        )
        for level, drawn in levels.items()
    ]
    return Result(
        pd.DataFrame(rows, columns=["level", "recurrence"]), _notes(study, runner, levels)
    )


def rank_stability(study: Study, runner: Runner) -> Result:
    require_pairs(study)
    found, tie, rows = study.replicates(runner), study.model.tie, []
    for measure in ("general", *study.choice.names):
        defined = ~np.isnan(study.estimates(runner)[measure])
        own = measure_ranks(measure, study.estimates(runner)[measure][defined], tie)
        tau = pd.Series(_kendall(own, measure_ranks(measure, found[measure][:, defined], tie)))
        rows.append((measure, tau.mean(), tau.std()))
    frame = pd.DataFrame(rows, columns=["measure", "tau_mean", "tau_sd"])
    return Result(frame, bootstrap_notes(study, runner))


def _kendall(own: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    """Tau-b between one ranking (p,) and each of many (B, p)."""
    agreement, untied, own_untied = np.zeros(len(drawn)), np.zeros(len(drawn)), 0
    for i in range(len(own) - 1):
        signs, own_signs = (
            np.sign(drawn[:, i, None] - drawn[:, i + 1 :]),
            np.sign(own[i] - own[i + 1 :]),
        )
        agreement += signs @ own_signs
        untied += np.count_nonzero(signs, axis=1)
        own_untied += int(np.count_nonzero(own_signs))
    with np.errstate(invalid="ignore"):
        return agreement / np.sqrt(untied * own_untied)


def selection(study: Study, runner: Runner) -> Result:
    study.bootstrap.require()
    require_at_most(study, thresholds.SELECTION, "How often each term is selected")
    if study.family.criterion == "pred_r2":
        raise NotApplicableError(
            "Predicted R² cannot select terms in a resample, where a row's own copies would "
            "predict it. For selection frequencies, set 'criterion' to aic."
        )
    if "selected" not in study.replicates(runner):
        study = study.following(study.bootstrap.selecting, runner)
    found = study.replicates(runner)
    if "selected" not in found:
        raise NotApplicableError(
            f"A sampled {study.spec.model_choice.words} model does not select terms "
            "in each resample."
        )
    best = best_subsets(study, runner).frame
    chosen = {name for terms in best.terms[best.suggested] for name in terms}
    frame = pd.DataFrame({"term": study.terms.names})
    frame = frame.assign(
        suggested=frame.term.isin(chosen), frequency=found["selected"].mean(axis=0)
    )
    notes = bootstrap_notes(study, runner)
    if unproved := int((~found["proved"]).sum()):
        notes.append(
            Note(
                "unproved_resamples",
                f"In {unproved:,} resamples the subset is the best found, not proved best.",
            )
        )
    return Result(frame, notes)
