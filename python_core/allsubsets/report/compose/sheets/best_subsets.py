"""The Best subsets sheet, with the runners-up and the stepwise paths below what is printed."""

import pandas as pd

from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, in_sections, run_starts, tabulate
from allsubsets.report.document.blocks import Block, TableBlock
from allsubsets.report.document.short_names import short_names
from allsubsets.wording import capitalised

_WIDEST_GRID, _WIDEST_PRINTED = 60, 24
_UPRIGHT_NAME = 32
_MOST_SIZES = 16  # Of the table that is printed.


def best_subsets(context: Context) -> SheetBody | None:
    best = context.get("best_subsets")
    if best is None:
        return None
    winners = _winners(best)
    some = len(winners) < (best["rank"] == 1).sum()
    title = "The best subset of each size" + (", near the suggested one" if some else "")
    blocks: list[Block] = [
        *findings.selection.suggested_model(context),
        *findings.selection.stepwise(context),
        *charts.optional(charts.best_subsets, context),
        _subsets(context, winners, title, ranked=False),
        note(_how_to_read(context, best)),
        *context.n_of_tests("Cp, AIC, BIC, adjusted R² and the stepwise tests"),
        *context.caveats("best_subsets"),
    ]
    details: list[Block] = []
    if len(winners) < len(best) or len(context.dataset.terms) > _WIDEST_PRINTED:
        details.append(_subsets(context, best, "All sizes, with the runners-up", ranked=True))
    if (paths := context.filled("stepwise")) is not None:
        details.append(_paths(context, paths))
    (details or blocks).extend(context.caveats("stepwise"))
    return SheetBody("Best subsets of each size", blocks, details=details)


def _winners(best: pd.DataFrame) -> pd.DataFrame:
    winners = best[(best["rank"] == 1) | best["suggested"]]
    chosen = int(winners["suggested"].argmax())
    first = max(0, min(chosen - _MOST_SIZES // 2, len(winners) - _MOST_SIZES))
    return winners.iloc[first : first + _MOST_SIZES]


def _subsets(context: Context, best: pd.DataFrame, title: str, *, ranked: bool) -> TableBlock:
    """With or without ranks, its other columns stand in the same places."""
    mark = capitalised(context.family.chooser.best) if context.criterion else "Suggested"
    marks = [
        ", ".join(([mark] if chosen else []) + ([] if proved else ["not proved"]))
        for chosen, proved in zip(best["suggested"], best["proved"], strict=True)
    ]
    is_density = context.spec.model_choice.outcome in ("count", "number")
    chosen = {at: "chosen" for at, flag in enumerate(best["suggested"]) if flag}
    remarks = Field("", marks, "tag")
    widest = _WIDEST_GRID if ranked else _WIDEST_PRINTED
    members = _grid(context, best) if len(context.dataset.terms) <= widest else []
    if ranked:
        members = [*members, remarks] if members else [remarks, _changes(context, best)]
    return tabulate(
        title,
        Field("Size", best["size"], "count"),
        Field("Rank", best["rank"], "count") if ranked or not any(marks) else remarks,
        Field(
            "Columns (k)",
            None if best["columns"].equals(best["size"]) else best["columns"],
            "count",
        ),
        Field(context.fit_title, best["r2"], "fixed3"),
        Field("Adjusted R²", best["adj_r2"], "fixed3"),
        Field("Predicted R²", best["pred_r2"], "fixed3"),
        Field("−2 log-likelihood" if is_density else "Deviance", best.get("deviance"), "fixed1"),
        Field("Cp", best["cp"], "fixed2"),
        Field("AIC", best["aic"], "fixed1"),
        Field("BIC", best["bic"], "fixed1"),
        *members,
        styles=(run_starts(best["size"]) if ranked else {}) | chosen,
        frozen=ranked,
    )


def _has_grid(context: Context) -> bool:
    return len(context.dataset.terms) <= _WIDEST_GRID


def _grid(context: Context, best: pd.DataFrame) -> list[Field]:
    members = [set(terms) for terms in best["terms"]]
    names = [term.name for term in context.dataset.terms]
    titles = short_names([context.short[name] for name in names], _UPRIGHT_NAME)
    return [
        Field(title, [int(name in subset) for subset in members], "member")
        for name, title in zip(names, titles, strict=True)
    ]


def _changes(context: Context, best: pd.DataFrame) -> Field:
    """Hundreds of names would not fit a row, but neighbouring subsets differ in only a few."""
    texts, base = [], set(context.always)
    order = {term.name: at for at, term in enumerate(context.dataset.terms)}
    for terms, rank in zip(best["terms"], best["rank"], strict=True):
        members = set(terms)
        changed = sorted(members ^ base, key=lambda name: (name in base, order[name]))
        texts.append(
            "; ".join(f"{'−' if name in base else '+'} {context.short[name]}" for name in changed)
        )
        if rank == 1:
            base = members
    return Field("Change from the nearest best subset above", texts)


def _how_to_read(context: Context, best: pd.DataFrame) -> str:
    sentences = (
        ["In the grid, 1 marks a predictor that is in the model."] if _has_grid(context) else []
    )
    if best["cp"].notna().any():
        sentences.append(
            "Lower Cp, AIC and BIC are better; a model with k predictor columns that omits "
            "nothing important has a Cp near k + 1."
        )
    elif best["aic"].notna().any():
        sentences.append("Lower AIC and BIC are better; BIC favours smaller models.")
    if best["pred_r2"].notna().any():
        sentences.append("Predicted R² is the fit to each case when it is left out.")
    if (words := context.dataset.design_words) and not context.family.models_clusters:
        sentences.append(
            f"The criteria and the stepwise tests do not allow for the error that the {words} "
            "add, and so can favour too large a model."
        )
    sentences.append("A subset picked for its fit will fit new data less well than shown here.")
    return " ".join(sentences)


def _paths(context: Context, paths: pd.DataFrame) -> TableBlock:
    actions = [
        f"{action.title()} {context.short[term]}" if action != "start" else "Start"
        for action, term in zip(paths["action"], paths["term"], strict=True)
    ]
    missed = findings.selection.misses(paths)
    table = tabulate(
        "Stepwise paths",
        Field("Size", paths["size"], "count"),
        Field("p", paths["p_value"], "p"),
        Field(context.fit_title, paths["r2"], "fixed4"),
        Field("Best of that size", paths["best_r2"], "fixed4"),
        Field(
            "Step",
            [
                f"{action}: misses the best" if flag else action
                for action, flag in zip(actions, missed, strict=True)
            ],
        ),
    )
    sections = [
        f"{findings.selection.STEPWISE_NAMES[name].capitalize()} selection"
        for name in paths["method"]
    ]
    return in_sections(table, sections)
