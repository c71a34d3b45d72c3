import pytest
from hypothesis import given
from hypothesis import strategies as st

from allsubsets.errors import InputError
from allsubsets.spec import OPTIONS, Spec, make_spec
from allsubsets.spec.text import format_option, parse_option, parse_options
from tests.setup_sheet.specs import option_values


@pytest.mark.parametrize("name", OPTIONS)
@given(data=st.data())
@pytest.mark.slow
def test_every_value_survives_a_cell(name, data):
    spec = Spec(**{name: data.draw(option_values(name))})
    cell = format_option(name, getattr(spec, name))
    assert Spec(**{name: parse_option(name, cell)}) == spec


@pytest.mark.parametrize(
    ("name", "typed", "expected"),
    [
        ("x", ["Price, value", "a:b"], ["Price, value", "a:b"]),
        ("groups", ["food=taste,menu", "s=a"], {"food": ["taste", "menu"], "s": ["a"]}),
        ("groups", ["f=a", "f=b"], {"f": ["a", "b"]}),
        ("groups", ['"a=b"="Price, value", menu'], {"a=b": ["Price, value", "menu"]}),
        ("groups", ["f=Price, value; menu"], {"f": ["Price, value", "menu"]}),
        ("missing_codes", ["Q7=0,6", "-99", "98"], {"Q7": [0, 6], "*": [-99, 98]}),
        ("missing_codes", ["Don't know,99"], {"*": ["Don't know", 99]}),
        ("recode", ["top2"], "top2"),
        ("recode", ["Overall=top2", "Q1=reverse"], {"Overall": "top2", "Q1": "reverse"}),
        ("recode", ["Q1=Poor:1,Good:2,9:"], {"Q1": {"Poor": 1, "Good": 2, 9: None}}),
        ("recode", ["Q1=Yes, always=1; No=0"], {"Q1": {"Yes, always": 1, "No": 0}}),
        ("recode", ["Q1=Half=0,5"], {"Q1": {"Half": 0.5}}),
        ("labels", ["Q1=Food, drink; more=less"], {"Q1": "Food, drink; more=less"}),
        ("measures", ["beta,pratt", "car"], ["beta", "pratt", "car"]),
        ("seed", ["999999999999999"], 999_999_999_999_999),
        ("budget", ["1e9"], 1e9),
        ("x", "a, b", ["a", "b"]),
        ("x", "Price, value\nb", ["Price, value", "b"]),
        ("x", 2024.0, ["2024"]),
        ("missing_codes", 99.0, {"*": [99]}),
        ("missing_codes", "9,5; −99", {"*": [9.5, -99]}),
        ("missing_codes", "99; Q7=0,6", {"*": [99], "Q7": [0, 6]}),
        ("level", "0,9", 0.9),
        ("level", "99.9 %", 0.999),
        ("bootstrap", "2,000", 2000),
        ("bootstrap", "2.000", 2000),
        ("bootstrap", "10\xa0000", 10_000),
        ("noise", "Yes", True),
        ("noise", False, False),
        ("matrix", 1.0, True),
        ("matrix", "auto", None),
        ("y", " ", None),
        ("y", float("nan"), None),
    ],
)
def test_flags_and_cells(name, typed, expected):
    assert parse_option(name, typed) == expected


@pytest.mark.parametrize(
    ("name", "typed", "message"),
    [
        ("groups", ["taste,menu"], "as in food=taste,menu"),
        ("labels", ["=Food"], "as in Q1=Food"),
        ("recode", ["Q1=Poor:low"], "'Poor:low' is not a recoding"),
        ("recode", ["Q1=a:1,a:2"], "gives 'a' two numbers"),
        ("recode", ["Q1=a=0,5,b=1"], "Put semicolons"),
        ("recode", ["Q1=a:0,5,b:1"], "Put semicolons"),
        ("recode", ["Q1=top2", "Q1=nps"], "given twice"),
        ("recode", ["nps", "Q1=reverse"], "as in Overall=nps"),
        ("by", ["a", "b"], "'by' is given twice"),
        ("nbest", "many", "'nbest' must be a whole number"),
        ("nbest", "2,5", "'nbest' must be a whole number"),
        ("level", "nan", "'level' must be a number"),
        ("noise", "perhaps", "'noise' must be true or false"),
    ],
)
def test_bad_text_is_refused(name, typed, message):
    with pytest.raises(InputError, match=message):
        make_spec({name: parse_option(name, typed)})


def test_a_range_of_options():
    rows = [
        ["Option", "Value"],
        ["Max size", 4.0],
        [None, None],
        ["group", "f=a,b"],
        ["GROUPS", "g=c"],
        ["always", "d"],
        ["always", "e"],
        ["R² method:", "wald"],
        ["seed", ""],
    ]
    assert parse_options(rows) == {
        "max_size": 4,
        "groups": {"f": ["a", "b"], "g": ["c"]},
        "always": ["d", "e"],
        "r2_method": "wald",
    }


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["nbset", 2]], "Did you mean 'nbest'"),
        ([["seed", 1], ["Seed", 2]], "'seed' is given twice"),
        ([["seed"]], "two columns"),
        ([[None, 3]], "two columns"),
        ([["always", "a", "b"]], "two columns"),
    ],
)
def test_a_bad_range_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        parse_options(rows)


def test_one_flag_may_hold_several_scores_or_conditions():
    assert parse_option("scores", ["a=x*; b=y,z"]) == {"a": ["x*"], "b": ["y", "z"]}
    assert parse_option("scores", ["a=x, y; z"]) == {"a": ["x, y", "z"]}
    assert parse_option("where", ["Wave=2; Age>=18"]) == {"Wave": [2], "Age": [">=18"]}
    assert parse_option("where", ["Age<9,5; >60"]) == {"Age": ["<9,5", ">60"]}
