"""The references in the docs against the code, the survey guide's commands, and the links."""

import re
import shlex
import shutil
from collections import defaultdict
from contextlib import suppress

import pytest

from allsubsets import NotApplicableError, analyze
from allsubsets.analysis import TABLES
from allsubsets.spec import OPTIONS
from tests.cli.running import run_here, simulated
from tests.support import INPUTS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MEASURES = set(OPTIONS["measures"].choices) - {"general", "all"}

# Ratings from 1 to 5, which `priorities` needs.
FRAME = (simulated(rows=120).round().clip(-2, 2) + 3).assign(region=["north", "south"] * 60)
EVERYTHING = {"y": "y", "x": ["x1", "x2", "x3"], "by": "region", "bootstrap": 20, "measures": "all"}
# Between them these must give every table and column, and use every model.
ANALYSES = [
    (FRAME, {"model": "linear", "scores": {"x9": ["x1", "x2"]}, "x": ["x9", "x3"]}),
    (FRAME, {"model": "linear", "noise": True, "focus": "north"}),
    (FRAME, {"model": "linear", "method": "sampled", "measures": ["r"], "strata": "region"}),
    (FRAME.assign(x1=FRAME.x1[10:]), {"model": "linear", "missing": "impute", "imputations": 2}),
    (FRAME, {"model": "linear", "measures": ["out_of_sample"]}),
    (
        FRAME.rename(columns={"x1": "x1_A", "x2": "x1_B", "y": "y_A"}).assign(y_B=FRAME.x3),
        {"model": "linear", "stack": ["y_{Brand}", "x1_{Brand}"], "x": ["x1"]},
    ),
    (FRAME.assign(y=FRAME.y > 3), {"model": "logistic"}),
    *(
        (FRAME, {"model": name})
        for name in ("ordinal", "multinomial", "poisson", "negative_binomial")
    ),
    (FRAME.assign(team=FRAME.index // 6), {"model": "mixed", "cluster": "team"}),
    (FRAME, {"model": "multivariate", "y": ["y", "x3"], "x": ["x1", "x2"]}),
]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def reference(heading):
    """The rows of python.md's table with this first heading, by the names in their first cell."""
    table = re.search(rf"^\| {heading} \|.*\n.*\n((?:\|.*\n)+)", page("python.md"), re.MULTILINE)
    rows = (line.split("|", 2) for line in table[1].splitlines())
    return {name: rest for _, first, rest in rows for name in quoted(first)}


@pytest.fixture(scope="module")
def columns():
    """By table, the columns that any of the analyses gives."""
    assert {options["model"] for _, options in ANALYSES} == set(OPTIONS["model"].choices)
    found = defaultdict(set)
    for frame, options in ANALYSES:
        result = analyze(frame, **EVERYTHING | options)
        for name in TABLES:
            with suppress(NotApplicableError):
                found[name] |= {re.sub(r"_x\d$", "_<term>", it) for it in getattr(result, name)}
    return found


def test_the_options_are_those_of_the_spec():
    assert set(reference("Option")) == set(OPTIONS)


def test_every_choice_of_an_option_is_named():
    rows = reference("Option")
    rows |= {"measures": page("methods.md"), "extra_sheets": page("workbook.md")}
    missing = [
        (name, choice)
        for name, option in OPTIONS.items()
        for choice in set(option.choices) - {"all", "general"}
        if not re.search(rf"[`\"]{choice}[`\"]", rows[name])
    ]
    assert missing == []


def test_the_tables_are_those_of_an_analysis():
    assert set(reference("Table")) == set(TABLES)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.slow
def test_a_table_has_the_columns_that_the_docs_give(table, columns):
    # What stands in parentheses explains a column, or lists its values.
    documented = set(quoted(re.sub(r"\(.*?\)", "", reference("Table")[table])))
    if table == "importance":
        documented |= MEASURES
    assert documented == columns[table]


@pytest.mark.slow
def test_the_survey_guides_commands_run_and_say_what_it_quotes(tmp_path, monkeypatch, capsys):
    shutil.copytree(INPUTS, tmp_path / INPUTS.relative_to(ROOT))
    monkeypatch.chdir(tmp_path)
    lines = defaultdict(list)
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page("survey-guide.md"), re.DOTALL):
        lines[language] += block.splitlines()
    said = []
    for line in lines["sh"]:
        name, *arguments = shlex.split(line)
        ran = run_here(capsys, *arguments)
        assert (name, ran.status) == ("allsubsets", 0), ran.err
        said += (ran.out + ran.err).split()
    assert lines["text"]
    assert [line for line in lines["text"] if line not in " ".join(said)] == []
    assert (tmp_path / "waves" / "index.xlsx").exists()


def anchors(path):
    headings = re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_within_the_project_leads_somewhere():
    broken = []
    for path in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", path.read_text(encoding="utf-8")):
            file, _, anchor = link.partition("#")
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((path.name, link))
    assert broken == []
