"""The best subsets of each size, and the model to suggest."""

import numpy as np
import pandas as pd

from allsubsets.notes import Note
from allsubsets.runtime.runner import Runner
from allsubsets.stats.base.lazy import once
from allsubsets.stats.base.result import Result
from allsubsets.stats.base.thresholds import PERFECT_FIT
from allsubsets.stats.families.base import Model
from allsubsets.stats.study.study import Study
from allsubsets.wording import listed


@once
def best_subsets(study: Study, runner: Runner) -> Result:
    model, terms, found = study.model, study.terms, study.model.search(runner)
    subsets = np.concatenate(found.best.members)
    known = {members.tobytes() for members in subsets}
    extra = [members for members in found.contenders if members.tobytes() not in known]
    ranked = np.arange(len(subsets) + len(extra)) < len(subsets)
    subsets = np.array([*subsets, *extra])
    free = subsets.sum(axis=1)
    frame = model.describe(np.vstack([subsets, np.zeros(len(terms), dtype=bool)]), runner)
    frame, of_none = frame.iloc[:-1].copy(), frame[model.family.criterion].iloc[-1]
    frame.insert(0, "size", free + terms.always)
    frame.insert(1, "terms", [terms.named(members) for members in subsets])
    frame["proved"] = found.best.proved[free - 1]
    frame["columns"] = terms.count_columns(subsets)
    # Rounding keeps the search's own order among fits that differ only by rounding error.
    misfit = frame["deviance"].round(9) if "deviance" in frame else -frame.r2.round(14)
    order = np.lexsort((misfit, ~ranked, free))
    frame, ranked = frame.iloc[order].reset_index(drop=True), ranked[order]
    frame["suggested"] = frame.index == _suggested(model, frame)
    frame = frame[ranked | frame.suggested].reset_index(drop=True)
    frame.insert(1, "rank", frame.groupby("size").cumcount() + 1)
    return Result(frame, [*found.notes, *_caveats(model, frame, of_none)])


def _suggested(model: Model, frame: pd.DataFrame) -> int:
    """The row of the model to suggest, or -1."""
    criterion = (
        frame["columns"][1 - frame.r2 < PERFECT_FIT]
        if model.perfect
        else frame[model.family.criterion] * model.family.chooser.sign
    )
    return int(criterion.idxmin()) if criterion.notna().any() else -1


def _caveats(model: Model, frame: pd.DataFrame, of_none: float) -> list[Note]:
    """`of_none` is the criterion of the model with no free term."""
    notes, terms = [], model.terms
    chooser = model.family.chooser
    if unproved := sorted(set(frame["size"][~frame.proved])):
        notes.append(
            Note(
                "unproved",
                f"The subsets of size {_runs(unproved)} are the best found, not proved best.",
            )
        )
    if terms.largest_size(model.spec.max_size) < len(terms):
        notes.append(
            Note("max_size", f"Only subsets of up to {model.spec.max_size} terms were searched.")
        )
    why = "" if model.family.criterion == "pred_r2" else ", with fewer columns"
    if frame["rank"].max() > model.spec.nbest:
        notes.append(
            Note(
                "suggested_apart",
                f"The model with the {chooser.best} is listed after the best fits of its size, "
                f"as it fits less well than they do{why}.",
            )
        )
    if model.family.least_squares and model.sample.has_cases and frame.pred_r2.isna().any():
        notes.append(
            Note(
                "empty_predicted_r2",
                "Predicted R² is empty where one case alone decides a coefficient, as a category "
                "with one case does.",
            )
        )
    if chooser.sign * of_none < (chooser.sign * frame[model.family.criterion]).min():
        base = "only the predictors always in" if terms.always else "no predictor at all"
        notes.append(
            Note(
                "empty_model_wins",
                f"The model with {base} has a {'higher' if chooser.is_fit else 'lower'} "
                f"{chooser.title} ({of_none:z.2f}) than any listed.",
            )
        )
    return notes


def _runs(sizes: list[int]) -> str:
    runs = np.split(np.array(sizes), np.flatnonzero(np.diff(sizes) > 1) + 1)
    return listed(f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs)
