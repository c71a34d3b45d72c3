"""What the user should know about how the cases enter the model."""

from allsubsets.notes import Note
from allsubsets.stats.base.thresholds import FEW_ROWS_PER_COLUMN
from allsubsets.stats.families.base import Model
from allsubsets.wording import counted

_FEW_CLUSTERS = 30  # Beyond one for each stratum.


def model_notes(model: Model) -> list[Note]:
    dataset, rows, notes = model.dataset, model.sample.rows, []
    if rows is not None and dataset.spec.weights is not None:
        notes.append(
            Note(
                "effective_n",
                f"With the weights, the {counted(len(rows.weights), 'row')} are worth "
                f"{len(rows.weights) / (rows.weights**2).mean():,.0f} unweighted ones "
                "(Kish's effective n).",
            )
        )
    if rows is not None and rows.pairwise:
        notes.append(
            Note(
                "pairwise",
                "Each correlation comes from the rows that have both values. Cp and the "
                f"model's own tests use the smallest such number of rows, {model.n:,}.",
            )
        )
    elif rows is not None and rows.present is not None and not dataset.imputations:
        notes.append(
            Note(
                "mean_filled",
                f"Missing values ({int((1 - rows.present).sum()):,}) were filled with their "
                "column's mean. That weakens correlations, and the tests treat the "
                "filled values as real.",
            )
        )
    notes += [*(note for note in design_notes(model) if not note.warning), *model.notes()]
    if model.n is not None and model.n < FEW_ROWS_PER_COLUMN / 2 * model.terms.predictors:
        notes.append(
            Note(
                "few_rows",
                f"There are few rows ({model.n}) for "
                f"{counted(model.terms.predictors, 'predictor column')}, so R² overstates the fit "
                "and the ranking is uncertain.",
            )
        )
    return notes


def design_notes(model: Model) -> list[Note]:
    design, spec, notes = model.drawn_design, model.spec, []
    if design is None:
        return []
    unit = "cluster" if spec.cluster or design.clusters < len(design.cluster_of_row) else "row"
    drawn = counted(design.clusters, unit)
    if len(design.sizes) > 1:
        drawn += f" in {len(design.sizes):,} strata"
    notes.append(Note("design", f"The robust errors and the bootstrap rest on {drawn}."))
    if unit == "cluster" and design.df + 1 < _FEW_CLUSTERS:
        notes.append(
            Note(
                "few_clusters",
                f"With only {drawn}, intervals are too narrow and tests too eager, however many "
                "rows there are. They need about 50 clusters to be trusted.",
                (spec.cluster,) if spec.cluster else (),
                warning=True,
            )
        )
    if design.lone_strata:
        fate = "merged into one" if design.lone_strata > 1 else "merged with the next smallest"
        notes.append(
            Note(
                "lone_strata",
                f"A stratum with one {unit} shows no sampling error. '{spec.strata}' has "
                f"{design.lone_strata:,} such, {fate}, which errs towards wider intervals.",
                (str(spec.strata),),
            )
        )
    return notes
