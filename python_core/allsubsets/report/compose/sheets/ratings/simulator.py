"""The Simulator sheet: new mean ratings in, and live formulas for the outcome."""

from dataclasses import replace

import numpy as np

from allsubsets.errors import NotApplicableError
from allsubsets.report.compose import rating_charts
from allsubsets.report.compose.context import Context, note
from allsubsets.report.compose.scores import Scorebook
from allsubsets.report.compose.sheets import SheetBody
from allsubsets.report.compose.table_blocks import plain_list
from allsubsets.report.document.blocks import Block, Column, Format, Paragraph, TableBlock, Value
from allsubsets.report.document.formulas import Formula, TableCells
from allsubsets.stats.tables.ratings.simulation import Simulation

MOST_LEVERS = 60  # The workings grow with their square.
# The tables' titles, by which formulas find them.
_RESULT, _ENTRIES = "Prediction", "Mean ratings"
_CONSTANTS, _SLOPES, _CURVE = "Workings", "Workings: slopes and covariances", "Workings: the curve"
_NOW, _NEW, _CHANGE, _LOW, _HIGH, _CHECK = range(1, 7)  # Columns of the entries.
_SHIFT, _REACH, _CRITICAL, _FLOOR, _LOWEST, _HIGHEST = (
    TableCells(_CONSTANTS, row, 1) for row in range(6)
)


def simulator(context: Context) -> SheetBody:
    try:
        whole = context.source.simulation()
    except NotApplicableError as reason:
        return SheetBody("Simulator", [Paragraph(f"There is no simulator. {reason}")])
    book = Scorebook(context)
    order = [whole.names.index(name) for name in context.ranked["term"] if name in whole.names]
    order = order[:MOST_LEVERS]
    model = whole._replace(
        names=[whole.names[at] for at in order],
        means=whole.means[order],
        ends=whole.ends[order],
        slopes=whole.slopes[order],
        covariance=whole.covariance[np.ix_(order, order)],
    )
    has_interval = bool(np.isfinite(model.covariance).all() and np.isfinite(model.critical))
    blocks: list[Block] = [
        Paragraph("In the workbook, type new means in the shaded cells. The prediction follows."),
        _result(book, model, has_interval),
        _entries(book, model),
        Paragraph(
            "This shows association, not cause. Raising a rating may not move the outcome by this "
            "much, and the further you go from today's means, the less the data can say.",
            "warning",
        ),
        note(_assumptions(context, model, len(whole.names), has_interval)),
        rating_charts.impact(context),
        *context.caveats("impact"),
    ]
    workings = _workings(context, model, has_interval)
    return SheetBody(f"What if? Simulate {context.the_outcome}", blocks, workings=workings)


def _assumptions(context: Context, model: Simulation, count: int, has_interval: bool) -> str:
    sentences = [
        "The prediction comes from the full model and the rows that it used. Everyone's rating "
        "moves by the change, and whatever you leave alone is held equal."
    ]
    if has_interval:
        sentences.append("The interval covers the sampling error of the coefficients only.")
    else:
        sentences.append("There is no interval, as the error of some coefficients is unknown.")
    if count > len(model.names):
        sentences.append(f"Only the {len(model.names)} most important of {count} can be changed.")
    return " ".join(sentences)


def _column(table: str, column: int, count: int) -> TableCells:
    return TableCells(table, 0, column, count)


def _predicted(model: Simulation, shift: str, *cells: TableCells) -> Formula:
    """The mean outcome once `shift`, an expression in `cells`, is added to the linear predictor."""
    now = TableCells(_RESULT, 0, 1)
    if model.link == "identity":
        return Formula(f"{{}}+{shift}", (now, *cells))
    if model.link == "log":
        return Formula(f"{{}}*EXP({shift})", (now, *cells))
    nodes, weights = (_column(_CURVE, column, len(model.nodes)) for column in (0, 1))
    text = f"{{}}+SUMPRODUCT({{}}/(1+EXP(-{{}}-MAX(-400,{shift}))))"
    return Formula(text, (_FLOOR, weights, nodes, *cells))


def _result(book: Scorebook, model: Simulation, has_interval: bool) -> TableBlock:
    context, now, predicted = book.context, TableCells(_RESULT, 0, 1), TableCells(_RESULT, 0, 2)
    change: Format = "fixed1" if book.unit else "fixed2" if abs(model.now) >= 0.1 else "fixed5"
    level: Format = "points" if book.yes_no else change
    columns = [Column("Outcome"), Column("Now", level), Column("Predicted", level)]
    group = f"Change in {book.unit}" if book.unit else "Change"
    group += f", with its {context.level} interval" if has_interval else ""
    columns.append(Column("Estimate", change, group))
    formulas = [_predicted(model, "{}", _SHIFT), Formula("{}-{}", (predicted, now))]
    if has_interval:
        for title, sign in (("Lower", "-"), ("Upper", "+")):
            limit = _predicted(model, f"{{}}{sign}{{}}", _SHIFT, _REACH)
            formulas.append(Formula(f"{limit.text}-{{}}", (*limit.cells, now)))
            columns.append(Column(title, change, group))
    checks = _column(_ENTRIES, _CHECK, len(model.names))
    off_scale = Formula('""')
    if model.link == "identity" and not np.isnan(model.outcome_ends).any():
        cells = (predicted, _LOWEST, predicted, _HIGHEST)
        off_scale = Formula('IF(OR({}<{},{}>{}),"Off the scale","")', cells)
    formulas.append(
        Formula(
            f'IF(SUMPRODUCT(LEN({{}}))>0,"Check below",{off_scale.text})',
            (checks, *off_scale.cells),
        )
    )
    row: list[Value] = [context.outcome, model.now, model.now, *[0.0] * (len(columns) - 3), ""]
    return TableBlock(
        _RESULT,
        [*columns, Column("Warning")],
        [row],
        {0: "total"},
        formulas={(0, at): formula for at, formula in enumerate(formulas, 2)},
    )


def _entries(book: Scorebook, model: Simulation) -> TableBlock:
    format = book.format(*model.names)
    ends: Format = (
        "share" if format == "share" else "fixed2" if (model.ends % 1 > 0).any() else "count"
    )
    columns = [
        Column("Predictor"),
        *(Column(title, format) for title in ("Now", "New", "Change")),
        *(Column(title, ends, "Scale") for title in ("From", "To")),
        Column("Warning"),
    ]
    rows: list[list[Value]] = []
    formulas = {}
    for at, name in enumerate(model.names):
        now, new, low, high = (TableCells(_ENTRIES, at, c) for c in (_NOW, _NEW, _LOW, _HIGH))
        mean = float(model.means[at])
        rows.append([_label(book.context, name), mean, mean, 0.0, *plain_list(model.ends[at]), ""])
        formulas[at, _CHANGE] = Formula("IF(ISNUMBER({}),{}-{},0)", (new, new, now))
        check = Formula('IF(OR({}<{},{}>{}),"Off the scale","")', (new, low, new, high))
        if np.isnan(model.ends[at]).any():
            check = Formula('""')
        text = f'IF(ISNUMBER({{}}),{check.text},"Type a number")'
        formulas[at, _CHECK] = Formula(text, (new, *check.cells))
    entries = frozenset((at, _NEW) for at in range(len(rows)))
    return TableBlock(_ENTRIES, columns, rows, entries=entries, formulas=formulas)


def _label(context: Context, name: str) -> str:
    """The mean of a two-level category is the share in its second level."""
    is_factor = any(term.name == name and term.kind == "factor" for term in context.dataset.terms)
    levels = context.levels(name) if is_factor else None
    return context.label(name) + (f" (share of {levels[1]})" if levels else "")


def _workings(context: Context, model: Simulation, has_interval: bool) -> list[TableBlock]:
    count = len(model.names)
    changes, slopes, parts = (
        _column(table, column, count)
        for table, column in ((_ENTRIES, _CHANGE), (_SLOPES, 1), (_SLOPES, 2))
    )
    names = ["Shift", "Its margin of error", "Critical value", "Floor", "Lowest", "Highest"]
    values = plain_list([0.0, 0.0, model.critical, model.floor, *model.outcome_ends])
    constants = TableBlock(
        _CONSTANTS,
        [Column("Quantity"), Column("Value", "number")],
        list(zip(names, values, strict=True)),
        formulas={
            (0, 1): Formula("SUMPRODUCT({},{})", (slopes, changes)),
            (1, 1): Formula("{}*SQRT(MAX(0,SUM({})))", (_CRITICAL, parts)),
        },
    )
    columns = [Column("Predictor"), Column("Slope", "number")]
    rows: list[list[Value]] = [
        [context.label(name), float(b)] for name, b in zip(model.names, model.slopes, strict=True)
    ]
    formulas = {}
    if has_interval:
        columns += [Column("Variance", "number"), *(Column(str(r[0]), "number") for r in rows)]
        for at, row in enumerate(rows):
            row += [0.0, *model.covariance[at].tolist()]
            cells = (TableCells(_ENTRIES, at, _CHANGE), _column(_SLOPES, 3 + at, count), changes)
            formulas[at, 2] = Formula("{}*SUMPRODUCT({},{})", cells)
    else:
        constants = replace(constants, formulas={(0, 1): constants.formulas[0, 1]})
    tables = [constants, TableBlock(_SLOPES, columns, rows, formulas=formulas)]
    if model.nodes:
        points = list(zip(model.nodes, model.weights, strict=True))
        tables.append(
            TableBlock(_CURVE, [Column("Log odds", "number"), Column("Weight", "number")], points)
        )
    return tables
