"""A warning's fix settles it, and each front end can say what the fix is."""

import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from allsubsets import Spec, analyze
from allsubsets.frontend.advice import as_button, command_warnings, for_command, with_titles
from allsubsets.frontend.inputs import inspect_columns
from allsubsets.frontend.results import source_of
from allsubsets.notes import Note
from allsubsets.spec import chosen_options
from allsubsets.spec.text import option_name, parse_option
from tests.support import shared

_RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame(_RANDOM.normal(size=(60, 3)).round(2), columns=["a", "b", "y"]).assign(
    Age=np.arange(60) + 15, Home=np.arange(60) % 10, Area=np.arange(60) % 3
)
ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]
ROLES = {"y": "y", "x": ["a", "b"]}


def remarks(data, spec):
    return {note.code: note for note in inspect_columns(data, spec).remarks}


@pytest.mark.parametrize(
    ("code", "data", "options", "label"),
    [
        ("clusters_nested", FRAME, {"cluster": "Home", "strata": "Area"}, "Clear Strata"),
        (
            "filter_overlaps",
            FRAME,
            {"where": {"Age": [">=18", "<=65"]}},
            "Keep the rows where Age is 18..65",
        ),
        ("filter_unmatched", FRAME, {"where": {"Area": [1, 7]}}, "Keep the rows where Area is 1"),
        ("filter_unmatched", FRAME, {"where": {"Area": ["<>7"]}}, "Remove the filter on Area"),
        ("code_unmatched", FRAME, {"missing_codes": [99]}, "Remove 99 from the missing codes"),
        ("rows_set_apart", [*ROWS, [None] * 6, ROWS[5]], {}, "Read only the cells A1:F61"),
        ("obstacle_passed_over", FRAME.assign(c=FRAME.a), {"x": None}, "Leave out c"),
    ],
)
def test_a_fix_settles_its_warning_and_raises_no_other(code, data, options, label):
    spec = Spec(**ROLES | options)
    before = remarks(data, spec)
    assert as_button(before[code], spec) == label
    after = remarks(data, replace(spec, **before[code].fix))
    assert {name for name, note in after.items() if note.warning} <= set(before) - {code}


def test_the_flags_that_the_command_gives_settle_the_airports_warnings():
    path, spec = shared("survey", "sfo_2018.csv"), Spec(y="Q7ALL", x=["Q7*"])
    found = inspect_columns(path, spec)
    columns, options = list(found.variables["column"]), chosen_options(spec)
    advice = [
        for_command(note, found.spec, columns).removeprefix(f"{note.text} To settle it: ")
        for note in found.remarks
        if note.warning
    ]
    assert advice == ["--missing-codes Q7ART..Q7RENTAL=0,6", "--weights WEIGHT"]
    for flag, value in map(shlex.split, advice):
        options[option_name(flag)] = parse_option(flag, [value])
    assert remarks(path, Spec(**options)).keys().isdisjoint(["suspect_codes", "likely_weight"])


def test_a_flag_is_quoted_for_the_shell():
    result = analyze(FRAME, where={"Age": [">=18", "<=65"]}, bootstrap=0, **ROLES)
    assert command_warnings(source_of(result))[0].endswith("--where Age=18..65")
    spec = Spec(**ROLES)
    note = replace(remarks(FRAME, spec)["unused_columns"], fix={"weights": "My weight"})
    assert shlex.split(for_command(note, spec, []).split(": ")[-1]) == ["--weights", "My weight"]


def test_no_flag_is_given_for_a_fix_that_another_option_rules_out():
    note = Note("count_outcome", "It looks like a count.", fix={"model": "poisson"})
    assert for_command(note, Spec(**ROLES), []).endswith("--model poisson")
    assert for_command(note, Spec(missing="pairwise", **ROLES), []) == note.text


def test_options_become_controls_but_the_users_names_stay():
    text = "'model' looks like a case weight. Name it in 'weights', or set 'missing' to mean."
    assert with_titles(text, {"model"}) == (
        "'model' looks like a case weight. Name it in “Weight”, or set “Missing values” to mean."
    )
