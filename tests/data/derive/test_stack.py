"""Stacking brands, against a reshape in pandas."""

import numpy as np
import pandas as pd
import pytest

from allsubsets import InputError
from allsubsets.data.derive.templates import detect_templates
from tests.data.helpers import as_csv, load, ratings, rows_of

TEMPLATES = ["Pref_{Brand}", "Q5_{Brand}_*"]
QUESTIONS = [("Pref_", ""), ("Q5_", "_Taste"), ("Q5_", "_Price"), ("Q5_", "_Fun")]
# The outcome's name, an attribute's, their templates, and an attribute's name once stacked.
STYLES = [
    ("Pref_{b}", "Q5_{b}_{a}", TEMPLATES, "Q5_{a}"),
    ("{b}.Pref", "{b}.{a}", ["{Brand}.*"], "{a}"),
    ("Pref - {b}", "{a} - {b}", ["* - {Brand}"], "{a}"),
    ("Pref [{b}]", "Rate {a} [{b}]", ["Pref [{Brand}]", "Rate * [{Brand}]"], "Rate {a}"),
]


def tracker(brands=("Ace", "Bolt", "Coca_Cola"), rows=40):
    names = [f"{start}{b}{end}" for b in brands for start, end in QUESTIONS]
    return ratings(rows, " ".join(names))


@pytest.mark.parametrize("seed", range(24))
def test_stacking_equals_a_reshape_in_pandas(seed):
    rng = np.random.default_rng(seed)
    outcome, attribute, templates, stacked = STYLES[seed % len(STYLES)]
    brands = rng.permutation(["Ace", "Bolt", "Cré", "7", "NA"])[: rng.integers(2, 6)]
    attributes, n = ["Taste", "Price", "Fun", "Green"][: rng.integers(2, 5)], 30
    cells = {("Pref", b): outcome.format(b=b) for b in brands}
    cells |= {
        (stacked.format(a=a), b): attribute.format(a=a, b=b) for a in attributes for b in brands
    }
    values = np.where(rng.random((n, len(cells))) < 0.12, np.nan, rng.normal(size=(n, len(cells))))
    wide = pd.DataFrame(values, columns=pd.MultiIndex.from_tuples(cells, names=[None, "Brand"]))
    weights = pd.Series(rng.uniform(0.5, 2, n), name="w")
    long = wide.rename_axis("person").stack("Brand", future_stack=True).reset_index()
    long = long.join(weights, on="person").dropna(subset="Pref").set_index(["person", "Brand"])

    flat = wide.set_axis(list(cells.values()), axis=1).assign(w=weights)
    flat = flat[rng.permutation(flat.columns)]
    x = [stacked.format(a=a) for a in attributes]
    data = load(flat, y="Pref", x=x, stack=templates, weights="w", by="Brand", missing="pairwise")
    keys = list(zip(data.sheet_rows - 2, np.array(data.segment_names)[data.segments], strict=True))
    assert sorted(keys) == sorted(long.index)
    ours = np.column_stack([data.values, data.weights])
    np.testing.assert_array_equal(ours, long.loc[keys, [*x, "Pref", "w"]])
    np.testing.assert_array_equal(data.clusters, pd.factorize(data.sheet_rows)[0])
    assert data.count_respondents() == long.index.get_level_values("person").nunique()


def test_auto_is_stored_as_its_templates_and_the_brand_is_no_default_predictor():
    data = load(tracker(), y="Pref", stack="auto")
    assert data.spec.stack == tuple(TEMPLATES)
    assert data.column_names == ("Q5_Taste", "Q5_Price", "Q5_Fun")
    named = load(tracker(), y="Pref", x=["Q5*", "Brand"], stack="auto")
    assert len(named.terms[-1].columns) == 2


def test_a_named_cluster_takes_the_respondents_place():
    frame = tracker().assign(Home=np.arange(40) // 4)
    data = load(frame, y="Pref", x="Q5*", stack=TEMPLATES, cluster="Home")
    assert (data.clusters.max() + 1, data.count_respondents()) == (10, 40)


@pytest.mark.parametrize("missing", ["listwise", "pairwise", "mean"])
def test_a_row_whose_outcome_is_a_missing_code_goes(missing):
    frame = tracker()
    frame.loc[:4, "Pref_Bolt"] = 99
    assert len(load(frame, y="Pref", stack=TEMPLATES, missing_codes=99, missing=missing).y) == 115


def test_a_fault_is_placed_in_the_users_own_cell():
    rows = rows_of(tracker())
    rows[6][rows[0].index("Q5_Bolt_Price")] = "oops"
    with pytest.raises(InputError, match=r"'Q5_Price' has 'oops'.* G7"):
        load(rows, y="Pref", x="Q5*", stack=TEMPLATES)


def test_a_brand_that_lacks_an_attribute():
    frame = tracker()
    ticks = frame.filter(like="Q5").columns
    frame[ticks] = np.where(frame[ticks] > 3, 1, np.nan)
    frame = frame.drop(columns="Q5_Bolt_Fun")
    options = {"y": "Pref", "stack": TEMPLATES}
    with pytest.raises(InputError, match="'Q5_Fun' has no column for Brand 'Bolt'"):
        load(frame, x="Q5*", **options)
    by_default = load(frame, **options)
    assert (len(by_default.y), by_default.column_names) == (120, ("Q5_Taste", "Q5_Price"))
    assert any("'Bolt'" in warning for warning in by_default.warnings)
    pairwise = load(frame, x="Q5*", missing="pairwise", **options)
    assert np.flatnonzero(np.isnan(pairwise.x[:, 2])).tolist() == list(range(40, 80))
    assert len(load(frame, x="Q5*", where={"Brand": "<>Bolt"}, **options).y) == 80
    assert len(load(frame, x="Q5*", exclude="Q5_Fun", **options).y) == 120


def test_a_brand_that_lacks_the_outcome():
    frame = tracker().drop(columns="Pref_Bolt")
    with pytest.raises(InputError, match="'Pref' has no column for Brand 'Bolt'"):
        load(frame, y="Pref", stack=TEMPLATES)
    assert len(load(frame, y="Pref", stack=TEMPLATES, where={"Brand": "<>Bolt"}).y) == 80
    assert len(load(frame, y="Pref", stack=TEMPLATES, exclude="*Bolt*").y) == 80


@pytest.mark.parametrize(
    ("extra", "options", "message"),
    [
        ("", {"stack": "Pref_*"}, "not a template"),
        ("", {"stack": "Perf_{Brand}"}, "'Perf_{Brand}' in 'stack' matches no column"),
        ("", {"stack": ["Pref_{Brand}", "Q5_{Make}_*"]}, "different names in braces"),
        ("", {"stack": "Pref_{Brand}Bolt"}, "matches no column"),
        ("Brand", {}, "already has 'Brand'. Put another name in the braces"),
        ("Pref", {}, "already has 'Pref'"),
        ("", {"recode": {"Q5_Ace_Fun": "reverse"}}, "stacked into 'Q5_Fun'"),
        ("", {"resampling": "residuals"}, "several rows"),
    ],
)
def test_what_cannot_be_stacked_is_refused(extra, options, message):
    frame = tracker().assign(**{extra or "Age": range(40)})
    with pytest.raises(InputError, match=message):
        load(frame, **{"stack": TEMPLATES} | options)


def grid(form, first, second):
    return [form.format(a, b) for a in first.split() for b in second.split()]


@pytest.mark.parametrize(
    ("names", "templates"),
    [
        (list(tracker()), TEMPLATES),
        (list(tracker(["1", "2", "3"])), TEMPLATES),
        (list(tracker().drop(columns="Q5_Ace_Fun")), TEMPLATES),
        (
            ["Start_Date", *grid("{}_{}", "Like Taste Price", "Ace Bolt")],
            ["Like_{Brand}", "Taste_{Brand}", "Price_{Brand}"],
        ),
        (grid("{} - {}", "Ace Bolt", "Like Taste Price"), ["{Brand} - *"]),
        (
            [
                f"{question} [{brand}]"
                for question in ("Overall", "Taste", "Price")
                for brand in ("Ace Cola", "Ace Cola Zero", "Bolt", "Pride of the North")
            ],
            ["Overall [{Brand}]", "Taste [{Brand}]", "Price [{Brand}]"],
        ),
        (grid("{}_{}", "Lead Pay Team Load", "1 2 3 4 5"), []),
        (grid("Q{}_{}", "1 2 3 4 5", "1 2 3"), []),
        (grid("Q{}_{}", "1 2 3 4 5", "a b c"), []),
        (["Start Date", "End Date", "Food wait", "Drink wait", "Food taste"], []),
    ],
)
def test_templates_are_found_for_brands_and_not_for_items(names, templates):
    assert list(detect_templates(names)) == templates


def test_the_outcome_shows_which_part_is_the_question_where_brands_are_many():
    frame = ratings(40, " ".join(grid("{}_{}", "Love Taste Price", "Ace Bolt Core Dash Echo")))
    dataset = load(frame, y="Love", stack="auto")
    assert (dataset.column_names, len(dataset.y)) == (("Taste", "Price"), 200)


@pytest.mark.parametrize("mark", [1, "x"])
def test_an_outcome_that_is_a_tick_box_keeps_the_brands_that_were_not_ticked(mark):
    frame = tracker(("Ace", "Bolt"))
    boxes = list(frame.filter(like="Q5_"))
    ticked = frame[boxes] > 3
    frame[boxes] = np.where(ticked, np.array(mark, dtype=object), None)
    frame.loc[0, list(frame.filter(like="Ace"))] = None  # This one was not asked.
    data = load(frame, y="Q5_Fun", x=["Pref", "Q5_Taste"], stack=TEMPLATES)
    expected = [*ticked.Q5_Ace_Fun[1:], *ticked.Q5_Bolt_Fun]
    np.testing.assert_array_equal(data.y, expected)


@pytest.mark.parametrize(
    "brands", [("Coca_Cola", "Pepsi", "Fanta"), ("Coca_Cola", "Pepsi_Cola", "Coca_Cola_Zero")]
)
def test_a_star_alone_finds_where_a_brand_ends(brands):
    questions = ["Pref", "Taste", "Good_Taste", "Low_price"]
    wide = ratings(40, " ".join(f"Q5_{b}_{q}" for b in brands for q in questions))
    dataset = load(wide, y="Q5_Pref", stack="Q5_{Brand}_*")
    assert dataset.column_names == ("Q5_Taste", "Q5_Good_Taste", "Q5_Low_price")
    np.testing.assert_array_equal(dataset.y, wide.iloc[:, ::4].to_numpy().ravel("F"))


@pytest.mark.parametrize(
    "brands",
    [
        ("Coca Cola", "Coca Cola Zero", "Pepsi"),
        ("Diet Coke", "Diet Pepsi"),
        ("AT&T", "M&S (UK)", "Dr. Pepper"),
        ("O2", "EE", "Vodafone"),
    ],
)
def test_auto_finds_whole_brands(brands):
    wide = tracker("ABC"[: len(brands)])
    wide.columns = [f"{start}{b}{end}" for b in brands for start, end in QUESTIONS]
    assert tuple(dict.fromkeys(load(wide, y="Pref", stack="auto").brands)) == brands


@pytest.mark.parametrize("marks", [("Ace", "Bolt"), (1, 2)])
def test_tick_boxes_that_hold_their_brand(marks):
    wide = tracker(("Ace", "Bolt"))
    expected = load(wide, y="Pref", stack=TEMPLATES).x > 3
    for name in wide.filter(like="Q5"):
        wide[name] = [marks["Bolt" in name] if value > 3 else None for value in wide[name]]
    np.testing.assert_array_equal(load(wide, y="Pref", stack=TEMPLATES).x, expected)


def test_a_brands_own_price_and_size_are_no_tick_boxes():
    wide = tracker(("Ace", "Bolt", "Cat"))
    for brand, price, size in (("Ace", 2, 5), ("Bolt", 3, 9), ("Cat", 7, 6)):
        wide[f"Q5_{brand}_Price"], wide[f"Q5_{brand}_Fun"] = price, size
    wide.loc[:9, wide.columns.str.contains("Bolt")] = np.nan
    assert set(load(wide, y="Pref", stack=TEMPLATES).x[:, 1]) == {2, 3, 7}


def test_a_column_that_only_fits_a_template_is_no_brand():
    dataset = load(tracker().assign(Pref_order=[1, 2] * 20), y="Pref", stack=TEMPLATES)
    np.testing.assert_array_equal(dataset.x, load(tracker(), y="Pref", stack=TEMPLATES).x)
    assert "Left out 'Pref_order'" in dataset.warnings[0]


def test_a_stacked_column_keeps_its_spellings():
    wide = tracker(("Ace", "Bolt")).assign(V_Ace=["2.1", "2.10"] * 20, V_Bolt=["2.10", "2.2"] * 20)
    data, options = as_csv(rows_of(wide)), {"y": "Pref", "stack": [*TEMPLATES, "V_{Brand}"]}
    assert load(data, by="V", **options).segment_names == ("2.1", "2.2", "2.10")
    assert len(load(data, where={"V": ["2.10"]}, **options).y) == 40
