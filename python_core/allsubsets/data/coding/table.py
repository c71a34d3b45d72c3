"""Coding every column of a table, as the options ask."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from allsubsets.data.coding.batteries import code_answer_codes, find_ends
from allsubsets.data.coding.column import code_column
from allsubsets.data.coding.draft import Choices
from allsubsets.data.coding.identifiers import code_identifiers
from allsubsets.data.coding.non_predictors import follow_declarations, screen
from allsubsets.data.coding.other_columns import OtherColumns
from allsubsets.data.coding.tick_all import as_lists_of_choices
from allsubsets.data.coding.tick_boxes import code_tick_boxes
from allsubsets.data.coding.unknown_scales import warn_of_unknown_scales
from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.column_names import Names, named_columns, spelled_as_data
from allsubsets.data.locate.found import ColumnHeading, RawTable
from allsubsets.data.text.numerals import DECIMAL_MARKS
from allsubsets.notes import Remarks
from allsubsets.spec import EVERY_COLUMN, Spec
from allsubsets.spec.checks import first_mapping, steps_of


@dataclass(frozen=True)
class CodedTable:
    """Assembling leaves it as it is, so one can serve several datasets."""

    table: RawTable
    spec: Spec  # With every name as the data spells it.
    names: Names
    variables: list[Variable]
    remarks: Remarks


def code_table(table: RawTable, spec: Spec, derived: Sequence[ColumnHeading] = ()) -> CodedTable:
    """`derived` are columns that are made later, which the options may already name."""
    names, remarks = Names([*table.headings, *derived], spec.groups or ()), Remarks(table.remarks)
    spec = spelled_as_data(spec, names, remarks)
    if table.is_aps and spec.y is None:
        spec = replace(spec, y=table.headings[-1].name)
    predictors = named_columns(spec, names)
    named = {*spec.outcomes, *spec.side_columns, *predictors, *spec.categorical}
    named = named.union(*(spec.scores or {}).values())
    codes = spec.missing_codes or {}
    side_columns = spec.side_columns
    categories = {*spec.categorical, *(n for r, n in spec.role_columns.items() if r.is_category)}
    if spec.model_choice.outcome == "categories":
        categories |= {name for name in spec.outcomes if name not in spec.recodings}
    ids = {name for role, name in spec.role_columns.items() if role.is_id}
    ids |= {spec.fold_column} if spec.fold_column else set()
    ids -= {*predictors, *(name for role, name in spec.role_columns.items() if not role.is_id)}
    texts = OtherColumns(table, DECIMAL_MARKS[spec.decimal])
    variables = []
    for j, heading in enumerate(table.headings):
        name = heading.name
        if name in ids:
            variables.append(code_identifiers(texts, j, codes.get(name, ())))
            continue
        is_claimed = name in named or name in spec.recodings
        if not is_claimed and (lists := as_lists_of_choices(table, j, spec)):
            variables.append(lists)
            continue
        shared = () if name in side_columns else codes.get(EVERY_COLUMN, ())
        choices = Choices(
            missing=(*shared, *codes.get(name, ())),
            mapping=first_mapping(spec.recodings.get(name, ())),
            is_category=name in categories,
            is_named=name in named,
            is_weight=name == spec.weights,
            is_outcome=name in spec.outcomes,
        )
        variables.append(code_column(texts, j, choices))
    if not table.is_aps:
        mapped = {
            name for name, how in spec.recodings.items() if not isinstance(steps_of(how)[0], str)
        }
        code_tick_boxes(variables, table, mapped | {spec.weights or ""}, categories)
        code_answer_codes(variables, spec.outcomes, categories)
        follow_declarations(variables, table)
        screen([v for v in variables if v.name not in {*spec.categorical, *ids}], named)
        warn_of_unknown_scales(variables, spec, categories)
    for variable in (v for v in variables if v.name in spec.recodings):
        variable.ends = find_ends(variable, variables, first_mapping(spec.recodings[variable.name]))
    return CodedTable(table, spec, names, variables, remarks)
