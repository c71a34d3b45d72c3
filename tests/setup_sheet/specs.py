"""Specs with awkward names, for property tests."""

from hypothesis import reject
from hypothesis import strategies as st

from allsubsets import InputError
from allsubsets.spec import OPTIONS, RECODE_RULES, Spec
from allsubsets.spec.text import name_key

_AWKWARD = [
    *("Price, value", "a=b", "Q1: food", "=1+1", "2024", "007", "1e3", "1,5", "味道", "Качество"),
    *('5" screen', '"quoted"', "a; b", "-x", "'s", "TRUE", "(none)", "two\nlines", " padded "),
    *("Column", "Role", "Option", "Value", "Interactions", "missing", "top2", "#N/A", "[red]"),
    *("Now and then", "reverse then more", "So then what", "a<b", "<18", "no!"),
]
_SIGNS = st.text(" ,;:=\"'ab1.-", min_size=1, max_size=6)
_LETTERS = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8)
names = st.one_of(st.sampled_from(_AWKWARD), _SIGNS, _LETTERS).filter(
    lambda name: name.strip() and name != "*"
)
numbers = st.one_of(st.integers(-999, 999), st.floats(allow_nan=False, allow_infinity=False))
values = st.one_of(numbers, names, st.just(""))
codes = st.lists(values, max_size=3)
rules = st.sampled_from(RECODE_RULES)
first_steps = rules | st.dictionaries(values, st.none() | numbers, max_size=3)
later_steps = rules | st.dictionaries(numbers, st.none() | numbers, max_size=2)
recodings = first_steps | st.tuples(first_steps, later_steps) | st.tuples(rules, later_steps, rules)
conditions = st.lists(values | st.sampled_from([">=18", "<>3", "1..5"]), min_size=1, max_size=3)


def option_values(name):
    option = OPTIONS[name]
    low, high = option.bounds
    name_lists = st.lists(names, min_size=1, max_size=4, unique=True)
    match option.kind:
        case "choice":
            return st.sampled_from(option.choices)
        case "choices":
            return st.lists(st.sampled_from(option.choices), max_size=3)
        case "integer":
            whole = st.integers(max(low, 2), min(high, 10**18))
            return whole | st.sampled_from([low, *option.choices])
        case "text" if name == "folds":  # Digits are a count of folds, not a column's name.
            return st.integers(2, 10_000) | names.filter(lambda text: text.strip("+-.0123456789"))
        case "number" if name.startswith("p_"):
            low, high = (0, 0.1) if name == "p_enter" else (0.1, 1)
    return {
        "number": st.floats(low, high, exclude_min=True, exclude_max=True),
        "text": names,
        "names": name_lists,
        "one_or_more": names,  # Several take a row each.
        "flag": st.booleans(),
        "groups": st.dictionaries(names, name_lists, max_size=3),
        "codes": codes | st.dictionaries(names | st.just("*"), codes, max_size=3),
        "recode": st.sampled_from(RECODE_RULES) | st.dictionaries(names, recodings, max_size=3),
        "conditions": st.dictionaries(names, conditions, max_size=3),
        "labels": st.dictionaries(names, names, max_size=3),
    }[option.kind]


@st.composite
def specs(draw):
    """A Spec as the data hands it back: `x` lists every predictor, in the order of the others."""

    def some(items):
        return [item for item in items if draw(st.booleans())]

    y, weights, by, *x = draw(st.lists(names, min_size=4, max_size=9, unique_by=name_key))
    columns = [y, weights, by, *x]
    groups = {}
    group_names = st.sampled_from(draw(st.lists(names, min_size=2, max_size=2, unique_by=name_key)))
    for name in some(x):
        groups.setdefault(draw(group_names), []).append(name)
    options = {
        "y": y,
        "always": some(x),
        "groups": groups,
        "categorical": some(x),
        "weights": draw(st.sampled_from([weights, None])),
        "by": draw(st.sampled_from([by, None, x[0]])),
        "labels": {name: draw(names) for name in some(columns)},
        "missing_codes": {name: draw(codes) for name in some([*columns, "*"])},
        "recode": {name: draw(recodings) for name in some(columns)},
    }
    for interaction in some([":".join(x[:size]) for size in (2, 3, 4) if size <= len(x)]):
        if interaction not in columns:
            x.insert(draw(st.sampled_from([1, len(x)])), interaction)
    for name in some(name for name in OPTIONS if name not in (*options, "x")):
        options[name] = draw(option_values(name))
    if options.keys() & {"stack", "cluster", "strata"}:
        options["resampling"] = "cases"
    if options.get("model") not in (None, "linear"):
        options |= {"missing": "mean", "resampling": "cases"}
    if "imputation_column" in options:
        options["missing"] = "listwise"
    try:
        Spec(model=options.get("model"), pseudo_r2=options.get("pseudo_r2"))
    except InputError:  # Each model has its own fit indices.
        del options["pseudo_r2"]
    try:
        return Spec(x=x, **options)
    except InputError:  # Some other pair of options is refused.
        reject()
