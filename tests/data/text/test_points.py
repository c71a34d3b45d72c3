"""Scale points in brackets, beside labels and as answer codes, and their look-alikes."""

import numpy as np
import pytest

from allsubsets.errors import InputError
from tests.data.helpers import beside_survey, coded, every_format, load, names, told, with_column


@every_format
@pytest.mark.parametrize(
    ("low", "between", "high"),
    [
        ("(1) Not clear", "({})", "(7) Very clear"),
        ("Not clear (1)", "({})", "Very clear (7)"),
        ("1 - Muddy", "({})", "7 - Clear"),
        ("[1] Muddy", "[{}]", "[7] Clear"),
        ("1) Muddy", "{})", "7) Clear"),
        ("1.) Muddy", "{}.)", "7.) Clear"),
        ("（1）低", "（{}）", "（7）高"),
        ("1. Muddy", "{}.", "7. Clear"),
        ("1.) Muddy", "{}.)", "7.) Clear"),
        ("（1）低", "（{}）", "（7）高"),
        ("1 = Muddy", "{} =", "7 = Clear"),
        ("(Not at all) 1", "{}", "(Very much) 7"),
        ("(1) (Not at all)", "({})", "(7) (Very much)"),
        ("Muddy - 1", "{}", "Crystal clear - 7"),
        ("1 Muddy", "{}", "7 Crystal clear"),
        ("Muddy\n1", "{}", "Clear!\n7"),
        ("1 不满", "{}", "7 满意"),
        ("(1) Muddy", "-{}", "(7) Clear"),
    ],
)
@pytest.mark.slow
def test_points_keep_their_numbers(save, low, between, high):
    cells = [low, *(between.format(n) for n in range(2, 7)), high]
    dataset = load(save(beside_survey(q=cells)), y="Overall")
    np.testing.assert_array_equal(dataset.values[:, 0], np.arange(60) % 7 + 1)
    assert dataset.warnings == ()


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["(3)", "(4)", "(5) Clear", "Don't know"], [3, 4, 5, None]),
        (["(-2) Cold", "(-1)", "(0)", "(+1)", "(+2) Warm"], [-2, -1, 0, 1, 2]),
        (["Cold -2", -1, 0, 1, "Warm +2"], [-2, -1, 0, 1, 2]),
        (["(1) Low", "(2)", "(3) High", -99, "(9) Don't know"], [1, 2, 3, None, None]),
        (["(1) Low", -2, -3, -4], [1, 2, 3, 4]),
        (["(1) Low", "(2) Mid", "(3) High", -9], [1, 2, 3, None]),
        (["--", "-", 0, "+", "++", "n/a"], [-2, -1, 0, 1, 2, None]),
        (["-", "+/-", "+", "++"], [-1, 0, 1, 2]),
        (["--", 2, "-", 4], [None, 2, None, 4]),
        (["①", "②", "③"], [1, 2, 3]),
        (["①很差", "②一般", "③很好"], [1, 2, 3]),
        (["👍", "👎"], [1, 0]),
        # Accountants' negatives.
        (["(5)", 3, "(2)", 7], [-5, 3, -2, 7]),
        (["(5)", "3", "(2)", "n/a"], [-5, 3, -2, None]),
        (["(5)", "(30)", "(2)"], [-5, -30, -2]),
        (["(5)", "(1.5)", "$4"], [-5, -1.5, 4]),
        (["(5)", 0, "(2)"], [-5, 0, -2]),
        (["1 star", "2 stars", "3 stars"], [1, 2, 3]),
    ],
)
def test_a_cell_is_judged_by_its_column(cells, numbers):
    assert coded(cells) == numbers


def test_parentheses_alone_are_points_with_a_warning():
    assert coded(["(2)", "(3)", "(5)"]) == [2, 3, 5]
    assert "negative amounts" in with_column(["(2)", "(3)", "(5)"]).warnings[0]


@pytest.mark.parametrize("cells", [["Wave 1", "Wave 2", "Wave 3"], ["Audi 4", "Mazda 3", "BMW 5"]])
def test_names_with_a_number_stay_categories(cells):
    assert len(with_column(cells).column_names) == 2


def test_a_remark_after_a_number_is_still_refused():
    with pytest.raises(InputError, match="'3 approx' among numbers"):
        with_column([1, 2, 3, 4, "3 approx"])


def test_a_first_row_of_labelled_ends_is_no_header():
    cells = ["Clear 5", 2, 3, 4, "Muddy 1"]
    rows = [["a", "b", "y"], *([cells[i % 5], cells[i * i % 5], cells[i // 6]] for i in range(30))]
    assert len(load(rows).values) == 30


@every_format
@pytest.mark.parametrize("columns", [["G[a]", "G[b]"], ["G_1", "G_2"], ["Speed", "Staff", "Care"]])
@pytest.mark.parametrize("form", ["A{}", "AO{:02}"])
def test_the_answer_codes_of_a_grid_are_ratings(save, columns, form):
    numbers = np.random.default_rng(3).choice([1, 2, 4, 7, 10], (len(columns), 60))
    cells = {name: map(form.format, row) for name, row in zip(columns, numbers, strict=True)}
    dataset = load(save(beside_survey(**cells)), y="Overall")
    np.testing.assert_array_equal(dataset.values[:, : len(columns)].T, numbers)
    assert "answer codes" in dataset.warnings[0]


def test_answer_codes_of_single_questions_are_categories_unless_the_outcome():
    rows = beside_survey(
        Q1=["A1", "A2"], Q2=["A1", "A2", "A3"], Paper=["A3", "A4", "B5", "A4", "A3"]
    )
    dataset = load(rows, y="Overall")
    assert dataset.column_names[:3] == ("Q1[A2]", "Q2[A2]", "Q2[A3]")
    assert [note.columns for note in dataset.remarks if note.warning] == [("Q2",)]
    assert load(rows, y="Q2", x="Food").y[:3].tolist() == [1, 2, 3]
    assert names(dataset)[2] == "Paper"


def test_codes_out_of_order_are_not_called_backward():
    cells = [
        "1 - Strongly disagree",
        "2 - Disagree",
        "6 - Neutral",
        "3 - Agree",
        "4 - Strongly agree",
    ]
    dataset = with_column(cells)
    assert "out of order" in told(dataset)
    assert "reverse" not in told(dataset)
    assert coded(cells, **dataset.remarks[0].fix) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("write", ["{} out of 5".format, "{}/5".format, "★".__mul__])
def test_stars_and_marks_out_of_one_top(write):
    assert coded([*map(write, (1, 2, 4, 5)), "n/a"]) == [1, 2, 4, 5, None]


@pytest.mark.parametrize("cells", [("1/5", "2/5", "3/10"), ("1/5", "8/5", "15/5")])
def test_other_fractions_stay_categories(cells):
    assert with_column(cells).terms[0].kind == "factor"


def test_marks_keep_their_spelling_as_segments():
    dataset = load(beside_survey(Day=["1/7", "2/7", "3/7"]), by="Day")
    assert dataset.segment_names == ("1/7", "2/7", "3/7")


@pytest.mark.parametrize(
    ("low", "between", "high"),
    [
        ("1<br>Poor", "{}", "5<br>Great"),
        ("<b>1</b> Low", "<b>{}</b>", "<b>5</b> High"),
        ("1分（非常不满意）", "{}分", "5分（非常满意）"),
        ("1 😞", "{}", "5 😀"),
        ("1️⃣", "{}️⃣", "5️⃣"),
        ("1 (0% sure)", "{}", "5 (100% sure)"),
        ("1 - ¡Nada!", "{}", "5 - ¡Mucho!"),
        ("(1) 0 days", "({})", "(5) 7 days a week"),
        ("1 Stern", "{} Sterne", "5 Sterne"),
        ("1 estrella", "{} estrellas", "5 estrellas"),
        ("1 stella", "{} stelle", "5 stelle"),
    ],
)
def test_points_in_other_dress(low, between, high):
    assert coded([low, *map(between.format, (2, 3, 4)), high]) == [1, 2, 3, 4, 5]


def test_two_units_are_not_a_singular_and_its_plural():
    assert with_column(["1 month", "2 years", "5 years"]).terms[0].kind == "factor"
    assert coded(["5分", "30分", "120分"]) == [5, 30, 120]
