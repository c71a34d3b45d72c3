"""The Best subsets sheet, with the stepwise paths beside it."""

import pandas as pd

from allsubsets.report.compose import charts, findings
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import Field, in_sections, run_starts, tabulate
from allsubsets.report.document.blocks import Block, TableBlock
from allsubsets.report.document.short_names import shortened

_WIDEST_GRID = 60
_UPRIGHT_NAME = 26


def best_subsets(context: Context) -> SheetBody | None:
    best = context.get("best_subsets")
    if best is None:
        return None
    blocks: list[Block] = [
        _subsets(context, best),
        *findings.selection.suggested_model(context, most=len(context.dataset.terms)),
        note(_how_to_read(context, best)),
        *context.n_of_tests("Cp, AIC, BIC, adjusted R² and the stepwise tests"),
        *context.caveats("best_subsets"),
    ]
    beside: list[Block] = [*charts.optional(charts.best_subsets, context)]
    if (paths := context.filled("stepwise")) is not None:
        beside += [_paths(context, paths), *findings.selection.stepwise(context)]
    beside += context.caveats("stepwise")
    return SheetBody("Best subsets of each size", blocks, beside)


def _subsets(context: Context, best: pd.DataFrame) -> TableBlock:
    mark = f"Least {context.family.criterion_name}" if context.criterion else "Suggested"
    marks = [
        ", ".join(([mark] if chosen else []) + ([] if proved else ["not proved"]))
        for chosen, proved in zip(best["suggested"], best["proved"], strict=True)
    ]
    chosen = {at: "chosen" for at, flag in enumerate(best["suggested"]) if flag}
    return tabulate(
        "",
        Field("Size", best["size"], "count"),
        Field("Rank", best["rank"], "count"),
        Field(
            "Columns (k)",
            None if best["columns"].equals(best["size"]) else best["columns"],
            "count",
        ),
        Field(context.fit_name, best["r2"], "fixed3"),
        Field("Adjusted R²", best["adj_r2"], "fixed3"),
        Field("Predicted R²", best["pred_r2"], "fixed3"),
        Field("Deviance", best.get("deviance"), "fixed1"),
        Field("Cp", best["cp"], "fixed2"),
        Field("AIC", best["aic"], "fixed1"),
        Field("BIC", best["bic"], "fixed1"),
        Field("", marks, "tag"),
        *(_grid(context, best) if _has_grid(context) else [_changes(context, best)]),
        styles=run_starts(best["size"]) | chosen,
        frozen=True,
    )


def _has_grid(context: Context) -> bool:
    return len(context.dataset.terms) <= _WIDEST_GRID


def _grid(context: Context, best: pd.DataFrame) -> list[Field]:
    members = [set(terms) for terms in best["terms"]]
    return [
        Field(
            shortened(context.short[term.name], _UPRIGHT_NAME),
            [int(term.name in subset) for subset in members],
            "member",
        )
        for term in context.dataset.terms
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
    if context.criterion == "cp":
        sentences.append(
            "Lower Cp, AIC and BIC are better; a model with k predictor columns that omits "
            "nothing important has a Cp near k + 1."
        )
    elif context.criterion:
        sentences.append("Lower AIC and BIC are better; BIC favours smaller models.")
    if best["pred_r2"].notna().any():
        sentences.append("Predicted R² is the fit to each case when it is left out.")
    if words := context.dataset.design_words:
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
    table = tabulate(
        "Stepwise paths",
        Field("Step", actions),
        Field("p", paths["p_value"], "p"),
        Field("Size", paths["size"], "count"),
        Field(context.fit_name, paths["r2"], "fixed4"),
        Field("Best of that size", paths["best_r2"], "fixed4"),
        Field(
            "",
            ["Misses the best" if flag else "" for flag in findings.selection.misses(paths)],
            "tag",
        ),
    )
    sections = [
        f"{findings.selection.STEPWISE_NAMES[name].capitalize()} selection"
        for name in paths["method"]
    ]
    return in_sections(table, sections)
