"""The numbers in the workbook are those of the tables, or of the paper."""

import re
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from allsubsets import __version__, analyze
from allsubsets.files import is_marked
from allsubsets.frontend.results import source_of
from allsubsets.report.build import build_report, report_tables
from allsubsets.report.compose import table_blocks as tables
from allsubsets.report.compose.sheets import SHEET_NAMES
from allsubsets.report.document.blocks import Chart, TableBlock
from allsubsets.setup_sheet import from_cells
from allsubsets.spec import make_spec
from tests.report.cases import CASES, ITEMS, report, result, survey
from tests.report.reading import find, findings, table_at, table_titled, words, workbook
from tests.support import ROOT

pytestmark = pytest.mark.slow

ALL_SUBSETS = "All sizes, with the runners-up"
EXACT = {"rel": 1e-14, "abs": 1e-15}


def column(rows, title):
    return [row[title] for row in rows]


def sections(rows):
    """The rows under each subheading."""
    found = {}
    for row in rows:
        first, *rest = row.values()
        if all(value is None for value in rest):
            current = found[first] = []
        else:
            current.append(row)
    return found


def test_the_default_workbook_is_short_and_extras_come_on_request():
    assert workbook("restaurant").sheetnames == [
        *("Summary", "Priorities", "Best subsets", "Dominance", "Bootstrap", "Regression"),
        *("Notes", "Setup"),
    ]
    absent = ("Outcomes", "Scores", "APS")  # It has one outcome, no scores and an ordinary layout.
    assert workbook("everything").sheetnames == [n for n in SHEET_NAMES if n not in absent]


@pytest.mark.parametrize(
    ("options", "added"),
    [
        ({"measures": ["pratt"]}, {"Measures"}),
        ({"extra_sheets": "commonality"}, {"Commonality"}),
        ({"extra_sheets": "r2"}, {"R2 intervals", "R2 differences"}),
        ({"noise": True}, {"Noise test"}),
        ({"by": "Region"}, {"Scorecard", "Segments"}),
    ],
)
def test_an_option_adds_only_its_own_sheets(options, added):
    def names(**more):
        analysis = analyze(survey(), "Overall", ITEMS[:3], bootstrap=20, **more)
        return set(build_report(source_of(analysis)).sheet_names)

    assert names(**options) - names() == added


@pytest.mark.parametrize("case", CASES)
def test_every_note_and_caveat_reaches_the_reader(case):
    analysis = result(case)
    text = "\n".join(words(sheet) for sheet in workbook(case)).replace("\u200e", "")
    caveats = [
        note for name in report_tables(source_of(analysis)) for note in analysis.notes_for(name)
    ]
    assert caveats
    for note in [*analysis.notes, *caveats]:
        assert note.replace("\x07", " ").replace("_x0041_", "_x005F_x0041_") in text
    assert not re.search(r"\b(nan|inf)\b", text, re.IGNORECASE)


@pytest.mark.parametrize("case", CASES)
def test_every_sheet_is_marked_as_ours(case):
    for sheet in workbook(case).worksheets[:-1]:
        assert is_marked(cell.value for cell in sheet["A"][:3])
    assert not is_marked(["Satisfaction", 3, None])


def test_data_in_bruscos_layout_gets_its_sheet_back():
    analysis = analyze(ROOT / "workbooks" / "APS.xlsx", bootstrap=0)
    assert build_report(source_of(analysis)).sheet_names[-2:] == ["APS", "Setup"]


def test_summary_lists_the_shares_in_order_with_their_intervals():
    analysis = result("restaurant")
    rows = table_titled(workbook("restaurant")["Summary"], "Predictors by importance")
    expected = analysis.importance.sort_values("general", ascending=False)
    limits = analysis.intervals.query("measure == 'percent'").set_index("term").loc[expected.term]
    assert column(rows, "Predictor") == list(expected.term)
    assert column(rows, "Share") == approx(list(expected.percent), **EXACT)
    assert column(rows, "Part of R²") == approx(list(expected.general), **EXACT)
    assert column(rows, "Lower") == approx(list(limits.lower), **EXACT)
    assert column(rows, "Upper") == approx(list(limits.upper), **EXACT)
    assert [row["Direction"].lower() for row in rows] == list(expected.direction)


def test_summary_leads_with_the_warnings():
    warnings = result("gappy").warnings
    sheet = workbook("gappy")["Summary"]
    texts = [cell.value for cell in sheet["A"][2:] if cell.value][1:]  # After the score.
    assert len(warnings) >= 2
    for shown, whole in zip(texts, warnings, strict=False):
        assert f"Warning. {whole}".startswith(shown.removesuffix(" The notes have the rest."))
        assert whole in words(workbook("gappy")["Notes"])


def test_best_subsets_have_their_criteria_and_grid():
    best = result("restaurant").best_subsets
    sheet = workbook("restaurant")["Best subsets"]
    rows = table_titled(sheet, ALL_SUBSETS)
    for title, name in {"R²": "r2", "Cp": "cp", "BIC": "bic", "Predicted R²": "pred_r2"}.items():
        assert column(rows, title) == approx(list(best[name]), **EXACT)
    terms = result("restaurant").importance.term
    assert [{name for name in terms if row[name] == 1} for row in rows] == list(
        map(set, best.terms)
    )
    assert [at for at, row in enumerate(rows) if row[None] == "Least Cp"] == [best.cp.idxmin()]
    printed = table_titled(sheet, "The best subset of each size")
    assert printed == [
        {title: value for title, value in row.items() if title != "Rank"}
        for row in rows
        if row["Rank"] == 1
    ]


def test_without_a_grid_the_changes_rebuild_every_subset():
    sheet = workbook("wide")["Best subsets"]
    base = set()
    rows = table_titled(sheet, ALL_SUBSETS)
    for row, terms in zip(rows, result("wide").best_subsets.terms, strict=True):
        changes = row["Change from the nearest best subset above"].split("; ")
        members = base | {name[2:] for name in changes if name[0] == "+"}
        members -= {name[2:] for name in changes if name[0] == "−"}
        assert members == set(terms)
        base = members if row["Rank"] == 1 else base


def test_sizes_not_proved_best_are_marked():
    proved = result("unproved").best_subsets.proved
    sheet = workbook("unproved")["Best subsets"]
    marks = column(table_titled(sheet, ALL_SUBSETS), None)
    assert proved.any() and not proved.all()
    assert ["not proved" in (mark or "") for mark in marks] == list(~proved)
    assert "a better subset may exist" in findings("unproved", "Best subsets")["Suggested model."]
    assert "not proved best" in findings("unproved")["Suggested model."]


def test_additional_contributions_are_azen_and_budescus_table_3():
    _ = None
    published = [
        ("Null and k = 0 average", 0, 0.360, 0.090, 0.160, 0.250),
        ("X1", 0.360, _, 0.090, 0.117, 0.113),
        ("X2", 0.090, 0.360, _, 0.138, 0.223),
        ("X3", 0.160, 0.317, 0.068, _, 0.120),
        ("X4", 0.250, 0.223, 0.063, 0.030, _),
        ("k = 1 average", 0.215, 0.300, 0.074, 0.095, 0.152),
        ("X1 X2", 0.450, _, _, 0.124, 0.073),
        ("X1 X3", 0.477, _, 0.097, _, 0.037),
        ("X1 X4", 0.473, _, 0.051, 0.041, _),
        ("X2 X3", 0.228, 0.346, _, _, 0.110),
        ("X2 X4", 0.313, 0.210, _, 0.025, _),
        ("X3 X4", 0.280, 0.233, 0.058, _, _),
        ("k = 2 average", 0.370, 0.263, 0.069, 0.063, 0.073),
        ("X1 X2 X3", 0.574, _, _, _, 0.010),
        ("X1 X2 X4", 0.523, _, _, 0.061, _),
        ("X1 X3 X4", 0.513, _, 0.071, _, _),
        ("X2 X3 X4", 0.338, 0.246, _, _, _),
        ("k = 3 average", 0.487, 0.246, 0.071, 0.061, 0.010),
        ("X1 X2 X3 X4", 0.584, _, _, _, _),
        ("Overall average", _, 0.292, 0.076, 0.095, 0.121),
    ]  # The R² of an average row is the mean of the paper's rows above it.
    rows = table_titled(workbook("matrix")["Dominance"], "Additional contribution to every subset")
    assert len(rows) == len(published)
    for row, expected in zip(rows, published, strict=True):
        assert tuple(row.values()) == approx(expected, abs=0.00051)


def test_the_pairwise_matrix_names_the_strongest_level():
    rows = table_titled(workbook("restaurant")["Dominance"], "Which predictor dominates which")
    cells = [list(row.values())[2:] for row in rows]
    pairs = result("restaurant").dominance.itertuples()
    for (i, j), pair in zip(combinations(range(10), 2), pairs, strict=True):
        level = "Complete" if pair.complete != 0.5 else "Conditional"
        level = "General" if pair.conditional == 0.5 else level
        assert (cells[i][j], cells[j][i]) == ((level, None) if pair.general else (None, level))


def test_table_9_turns_each_pair_so_that_the_larger_share_is_first():
    analysis = result("restaurant")
    rank = analysis.importance.set_index("term")["rank"]
    expected = analysis.reproducibility.set_index(["level", "i", "j"])
    rows = table_titled(workbook("restaurant")["Bootstrap"], "Reproducibility of dominance")
    found = sections(rows)
    assert list(found) == ["Complete dominance", "Conditional dominance", "General dominance"]
    for title, pairs in found.items():
        assert len(pairs) == 45
        for row in pairs:
            level, i, j, *numbers = title.split()[0].lower(), *row.values()
            assert rank[i] < rank[j]
            if (level, i, j) in expected.index:
                d, mean, se, p_ij, p_ji, p_none, agree = expected.loc[level, i, j]
            else:
                d, mean, se, p_ji, p_ij, p_none, agree = expected.loc[level, j, i]
                d, mean = 1 - d, 1 - mean
            assert numbers == approx([d, mean, se, p_ij, p_ji, p_none, agree], **EXACT)


def test_turned_differences_change_sign_and_swap_limits():
    expected = result("everything").differences.query("measure == 'general'")
    limits = {(r.i, r.j): [r.estimate, r.lower, r.upper] for r in expected.itertuples()}
    limits |= {(j, i): [-e, -upper, -lower] for (i, j), (e, lower, upper) in limits.items()}
    clear = [{r.i, r.j} for r in expected.itertuples() if r.clear]
    rows = sections(table_titled(workbook("everything")["Differences"], "By measure"))
    assert len(rows["General dominance"]) == 15
    for row in rows["General dominance"]:
        shown = [row["i minus j"], row["Lower"], row["Upper"]]
        assert shown == approx(limits[row["i"], row["j"]], **EXACT)
        assert row["i minus j"] > 0
        assert (row["Clear"] == "Yes") == ({row["i"], row["j"]} in clear)


def test_regression_has_the_coefficients_and_fit():
    analysis, sheet = result("restaurant"), workbook("restaurant")["Regression"]
    rows = table_titled(sheet, "Coefficients")
    for title, name in {"b": "b", "SE": "se", "t": "t", "p": "p_value", "Upper": "upper"}.items():
        assert column(rows, title) == approx(list(analysis.coefficients[name]), **EXACT)
    fit = {row["Statistic"]: row["Value"] for row in table_titled(sheet, "Fit of the model")}
    assert [fit["Cases (n)"], fit["F"]] == approx([60, analysis.fit.f[0]], **EXACT)


def test_a_logistic_model_has_its_own_columns_and_words():
    book = workbook("logistic")
    rows = table_titled(book["Regression"], "Coefficients")
    assert column(rows, "Odds ratio") == approx(np.exp(column(rows, "b")))
    assert "z" in rows[0] and "t" not in rows[0]
    assert "Cp" not in words(book["Best subsets"]) + words(book["Summary"])
    assert "Least AIC" in words(book["Best subsets"])
    assert "explain" not in " ".join(findings("logistic").values())
    assert "Azen, R., & Traxel" in words(book["Notes"])


def test_measures_shade_the_ranks_that_disagree():
    importance = result("everything").importance.set_index("term")
    (sheet,) = (each for each in report("everything").sheets if each.name == "Measures")
    table = next(block for block in sheet.blocks if isinstance(block, TableBlock))
    at = [(each.group, each.title) for each in table.columns].index(("r", "Rank"))
    by_size = importance.r.abs().rank(ascending=False)
    assert (by_size != importance["rank"]).any()
    for position, row in enumerate(table.rows):
        assert row[at - 1 : at + 1] == (importance.r[row[0]], by_size[row[0]])
        assert table.is_marked(position, at) == (by_size[row[0]] != importance["rank"][row[0]])
    shown = {each.group for b in sheet.blocks if isinstance(b, TableBlock) for each in b.columns}
    assert len(shown - {""}) == 18


def test_commonality_covers_every_subset_and_sums_to_r2():
    sheet = workbook("everything")["Commonality"]
    found = sections(table_at(sheet, find(sheet, "Predictors")))
    assert [len(rows) for rows in found.values()] == [6, 15, 20, 15, 6, 1]
    rows = [row for part in found.values() for row in part]
    assert sum(column(rows, "Coefficient")) == approx(result("everything").fit.r2[0])
    assert sum(column(rows, "Share of R²")) == approx(100)
    unique = column(found["Unique to one"], "Coefficient")
    assert unique == approx(list(result("everything").importance["last"]))


def test_a_list_too_long_for_a_sheet_keeps_the_best_rows_and_says_so(monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 10)
    analysis = result("no_bootstrap")
    (sheet,) = (s for s in build_report(source_of(analysis)).sheets if s.name == "Subsets")
    *notes, table = sheet.blocks
    assert sorted(row[2] for row in table.rows) == sorted(analysis.subsets.r2)[-10:]
    assert any("Of 64 rows, only the 10 with the highest R²" in note.text for note in notes)


def test_segments_stand_beside_the_total_with_bases():
    expected = result("everything").segments
    rows = table_titled(workbook("everything")["Segments"], "Share of R²")
    shown = {row.pop("Predictor"): row for row in rows}
    assert next(iter(shown["Staff"])) == "Total"
    for row in expected.itertuples():
        title = "Islands*" if row.segment == "Islands" else row.segment
        cells = [shown[name][title] for name in (row.term, "Base (n)", "Effective n", "R²")]
        assert cells == approx([row.percent, row.n, row.effective_n, row.r2], **EXACT)


def test_segment_pairs_are_sorted_by_the_interval_of_the_share():
    expected = result("everything").segment_differences
    clear = expected[(expected.percent_lower > 0) | (expected.percent_upper < 0)]
    title = "Differences between segments, with 95% intervals"
    found = sections(table_titled(workbook("everything")["Segment pairs"], title))
    excluding, including = found
    assert "excludes zero" in excluding and "includes zero" in including
    shown = {(r["Predictor"], r["Segment A"], r["Segment B"]) for r in found[excluding]}
    assert shown == set(zip(clear.term, clear.a, clear.b, strict=True))
    assert ("Price", "North", "South") in shown


def test_whatever_rests_on_sampled_shares_says_so():
    for sheet in report("sampled").sheets:
        if sheet.name in ("Summary", "Priorities", "Segments", "Dominance", "Bootstrap"):
            titles = [b.title for b in sheet.all_blocks if isinstance(b, TableBlock | Chart)]
            assert titles and all("sampled" in title for title in titles)
    book = workbook("sampled")
    rows = table_titled(book["Summary"], "Predictors by importance (sampled)")
    expected = result("sampled").importance.sort_values("rank").sampling_se
    assert column(rows, "Sampling SE") == approx(list(expected), **EXACT)
    assert "sampled" not in words(workbook("restaurant")["Summary"])


def test_notes_give_the_loss_per_column_the_seed_and_the_versions():
    sheet = workbook("gappy")["Notes"]
    rows = {row["Column"]: row for row in table_titled(sheet, "Variables")}
    assert (rows["Website"]["Count"], rows["Website"]["Share"]) == (134, 33.5)
    for name, value in {"seed": 0, "allsubsets version": __version__}.items():
        assert find(sheet, name).offset(column=1).value == value
    assert workbook("gappy").custom_doc_props["allsubsets format"].value == 1


@pytest.mark.parametrize("case", ["everything", "logistic", "matrix"])
def test_each_citation_has_its_reference_and_no_other_is_listed(case):
    text = words(workbook(case)["APA"])
    method, references = text.split("\nReferences\n")
    cited = set(re.findall(r"(\w+)(?: & \w+)?, (\d{4})[;)]", method))
    listed = set(re.findall(r"^(\w+), .*?\((\d{4})\)", references, re.MULTILINE))
    assert len(cited) >= 4
    assert cited == listed


def test_apa_note_reports_the_model_as_journals_do():
    fit = result("matrix_n").fit.iloc[0]
    expected = f"N = 100. R² = .584, adjusted R² = .567, F(4, 95) = {fit.f:.2f}, p < .001."
    assert expected in words(workbook("matrix_n")["APA"])


@pytest.mark.parametrize("case", ["everything", "groups"])
def test_the_setup_sheet_runs_the_same_analysis_again(case):
    options = from_cells(workbook(case)["Setup"].iter_rows(values_only=True))
    assert make_spec(options).weights == result(case).spec.weights
    again = analyze(survey(), **options)
    assert dict(zip(again.importance.term, again.importance.general, strict=True)) == approx(
        dict(zip(result(case).importance.term, result(case).importance.general, strict=True))
    )


def test_a_table_that_does_not_apply_is_named_with_its_reason():
    book = workbook("no_bootstrap")
    assert "Bootstrap" not in book.sheetnames
    (reason,) = result("no_bootstrap").notes_for("intervals")
    left_out = words(book["Notes"]).split("Left out of this report\n")[1].split("\n")[0]
    assert "reproducibility" in left_out and left_out.endswith(reason)


def test_other_errors_are_not_swallowed(monkeypatch):
    source = source_of(analyze(survey(), "Overall", ITEMS[:2], bootstrap=0))
    table = source.table
    monkeypatch.setattr(
        source, "table", lambda name, **how: 1 / 0 if name == "stepwise" else table(name, **how)
    )
    with pytest.raises(ZeroDivisionError):
        build_report(source)
