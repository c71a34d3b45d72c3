"""The two worked examples of Tan (2012), chapter 5."""

from collections.abc import Callable, Mapping
from functools import partial

from allsubsets.analysis import Analysis
from allsubsets.examples.paper import (
    Line,
    PublishedExample,
    PublishedValues,
    correlations,
    subsets,
    terms_at,
)

_SOURCE = (
    "Tan (2012), Confidence intervals for comparison of the squared multiple correlation "
    "coefficients of non-nested models, thesis, University of Western Ontario."
)
_METHODS = {"wald": "Wald", "central_f": "central F", "noncentral_f": "noncentral F"}

# By the positions of the predictors: the estimate, then lower and upper limits by each method.
TABLE_5_3 = {
    "1": ".584 .441 .727 .419 .709 .420 .709",
    "2": ".341 .168 .514 .168 .508 .168 .508",
    "3": ".177 .021 .332 .046 .345 .046 .345",
    "12": ".816 .742 .891 .718 .877 .718 .877",
    "13": ".623 .489 .757 .459 .736 .460 .736",
    "23": ".525 .370 .679 .343 .659 .344 .659",
    "123": ".868 .813 .923 .791 .911 .791 .911",
}
TABLE_5_4 = {
    "1-2": ".243 .018 .467 .008 .456 .009 .456",
    "13-23": ".098 -.089 .285 -.095 .296 -.095 .295",
    "1-3": ".407 .195 .618 .172 .588 .172 .588",
    "12-23": ".292 .144 .440 .154 .463 .154 .462",
    "2-3": ".164 -.069 .397 -.077 .376 -.077 .376",
    "12-13": ".193 .077 .309 .087 .337 .087 .336",
}
TABLE_5_6 = {
    "1": ".035 -.005 .075 .006 .085 .006 .085",
    "2": ".018 -.011 .048 .001 .058 .000 .058",
    "3": ".078 .021 .135 .030 .143 .030 .143",
    "4": ".037 -.004 .077 .007 .087 .007 .087",
    "12": ".056 .007 .105 .014 .111 .014 .111",
    "13": ".114 .048 .181 .053 .184 .053 .184",
    "14": ".065 .013 .118 .020 .123 .020 .123",
    "23": ".096 .034 .158 .040 .162 .040 .162",
    "24": ".049 .003 .096 .011 .102 .011 .102",
    "34": ".129 .060 .198 .064 .200 .064 .201",
    "123": ".135 .065 .205 .066 .205 .066 .204",
    "124": ".081 .023 .138 .027 .139 .027 .139",
    "134": ".157 .083 .231 .084 .230 .084 .230",
    "234": ".140 .069 .211 .070 .210 .070 .211",
    "1234": ".171 .095 .247 .092 .242 .093 .243",
}
TABLE_5_7 = {
    "1-2": ".017 -.033 .066 -.033 .070 -.033 .070",
    "13-23": ".018 -.031 .067 -.030 .068 -.030 .068",
    "14-24": ".016 -.028 .060 -.028 .062 -.028 .062",
    "134-234": ".017 -.024 .058 -.024 .058 -.024 .058",
    "1-3": "-.043 -.113 .026 -.114 .026 -.114 .026",
    "12-23": "-.040 -.111 .030 -.110 .030 -.110 .030",
    "14-34": "-.063 -.134 .007 -.133 .006 -.133 .006",
    "124-234": "-.060 -.130 .010 -.128 .010 -.128 .010",
    "1-4": "-.002 -.059 .055 -.060 .056 -.060 .057",
    "12-24": ".007 -.046 .059 -.046 .060 -.046 .060",
    "13-34": "-.014 -.072 .043 -.071 .043 -.071 .042",
    "123-234": "-.005 -.061 .050 -.060 .049 -.060 .049",
    "2-3": "-.060 -.124 .004 -.127 .002 -.127 .002",
    "12-13": "-.059 -.123 .006 -.124 .005 -.123 .005",
    "24-34": "-.079 -.144 -.015 -.144 -.016 -.144 -.016",
    "124-134": "-.077 -.141 -.013 -.139 -.012 -.139 -.013",
    "2-4": "-.018 -.069 .032 -.072 .032 -.072 .032",
    "12-14": "-.009 -.054 .035 -.055 .035 -.055 .035",
    "23-34": "-.033 -.083 .018 -.083 .017 -.084 .017",
    "123-134": "-.023 -.070 .025 -.069 .025 -.069 .025",
    "3-4": ".042 -.028 .112 -.028 .113 -.028 .113",
    "13-14": ".049 -.022 .120 -.021 .120 -.021 .120",
    "23-24": ".047 -.025 .118 -.024 .118 -.024 .118",
    "123-124": ".054 -.014 .122 -.014 .121 -.014 .121",
}

_CENTRAL_F = (
    "We solve equations 3.7 to 3.9 of the thesis. Its central F limits came from SAS, and lie "
    "closer to the exact ones than those equations do."
)
_CORRELATION = (
    "For two models of one predictor each, the thesis takes the two R² to be uncorrelated. They "
    "come from one sample, so we use their correlation."
)


def by_method(printed: Mapping[str, str], method: str) -> dict[str, str]:
    """The estimate and one method's limits, from each row of a table."""
    first = 1 + 2 * list(_METHODS).index(method)
    rows = {key: words.split() for key, words in printed.items()}
    return {key: " ".join([row[0], *row[first : first + 2]]) for key, row in rows.items()}


def _compare(
    intervals: tuple[str, Mapping[str, str]],
    differences: tuple[str, Mapping[str, str]],
    run: Callable[..., Analysis],
) -> list[PublishedValues]:
    singles, pairs = [], []
    for method, name in _METHODS.items():
        result = run(r2_method=method)
        remark = _CENTRAL_F if method == "central_f" else ""
        printed = by_method(intervals[1], method)
        lines = subsets(result, "r2_intervals", ["r2", "lower", "upper"], printed)
        title = f"{intervals[0]}: 95% limits for R², by {name}"
        singles.append(PublishedValues(title, ["R²", "Lower", "Upper"], lines, remark))
        lines = _differences(result, by_method(differences[1], method))
        title = f"{differences[0]}: 95% limits for differences, by {name}"
        remark = f"{_CORRELATION} {remark}".strip()
        pairs.append(PublishedValues(title, ["Difference", "Lower", "Upper"], lines, remark))
    return singles + pairs


def _differences(result: Analysis, printed: Mapping[str, str]) -> dict[str, Line]:
    ours = {
        (row.i, row.j, frozenset(row.given)): (row.estimate, row.lower, row.upper)
        for row in result.r2_differences.itertuples()
    }
    lines: dict[str, Line] = {}
    for key, words in printed.items():
        a, b = (terms_at(result, positions) for positions in key.split("-"))
        given = [name for name in a if name in b]
        (i,), (j,) = set(a) - set(b), set(b) - set(a)
        label = f"{i} − {j}" + (f", given {', '.join(given)}" if given else "")
        lines[label] = (words, ours[i, j, frozenset(given)])
    return lines


_OPTIONS = {"r2_method": "noncentral_f", "extra_sheets": "r2"}

PAPERS = {
    "tan-cereals": PublishedExample(
        "Ratings of breakfast cereals",
        "The correlations of Table 5.2: sugars, fiber, fat and a consumer rating, in 76 cereals. "
        "Setup asks for noncentral F limits; our default, exact, gives nearly the same.",
        _SOURCE,
        correlations(
            {
                "Sugars": [],
                "Fiber": [-0.1388],
                "Fat": [0.3025, 0.0138],
                "Rating": [-0.7639, 0.5839, -0.4205],
            }
        ),
        {"y": "Rating", "n": 76, **_OPTIONS},
        partial(_compare, ("Table 5.3", TABLE_5_3), ("Table 5.4", TABLE_5_4)),
    ),
    "tan-carotene": PublishedExample(
        "Beta-carotene in plasma",
        "The correlations of Table 5.5, in 315 patients. Diet is the log of dietary beta-carotene, "
        "BMI the Quetelet index, and Plasma the log of the plasma level.",
        _SOURCE,
        correlations(
            {
                "Diet": [],
                "Gender": [-0.047],
                "BMI": [0.009, -0.007],
                "Smoking": [-0.098, -0.121, -0.113],
                "Plasma": [0.187, 0.135, -0.280, -0.191],
            }
        ),
        {"y": "Plasma", "n": 315, **_OPTIONS},
        partial(_compare, ("Table 5.6", TABLE_5_6), ("Table 5.7", TABLE_5_7)),
    ),
}
