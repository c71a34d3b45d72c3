"""The examples of Azen and Budescu (2003), Grömping (2006), and Nimon and Oswald (2013)."""

from collections.abc import Callable
from importlib.resources import files

import pandas as pd

from allsubsets.analysis import Analysis
from allsubsets.examples.paper import (
    PublishedExample,
    PublishedValues,
    conditional,
    correlations,
    dominance,
    measures,
    subsets,
)
from allsubsets.report.document.blocks import Value

Run = Callable[..., Analysis]

_AZEN_BUDESCU = (
    "Azen and Budescu (2003), The dominance analysis approach for comparing predictors in "
    "multiple regression, Psychological Methods 8(2)."
)
_NIMON_OSWALD = (
    "Nimon and Oswald (2013), Understanding the results of multiple linear regression, "
    "Organizational Research Methods 16(4)."
)
_LEVELS = ("Complete", "Conditional", "General")
_D = "1: the first dominates the second. 0: the reverse. 0.5: undetermined."


def _terms(result: Analysis) -> list[str]:
    return list(result.importance["term"])


def _four_predictors(run: Run) -> list[PublishedValues]:
    result, constrained = run(), run(always="X1")
    table_2 = {
        "beta": ".905 -.466 .291 .130",
        "last": ".246 .071 .061 .010",
        "partial2": ".372 .146 .129 .025",
        "kruskal": ".362 .115 .132 .144",
        "theil": ".651 .177 .206 .233",
        "structure": ".785 .392 .523 .654",
        "pratt": ".543 -.140 .117 .065",
    }
    table_3 = conditional(
        result,
        [
            ".360 .090 .160 .250",
            ".300 .074 .095 .152",
            ".263 .069 .063 .073",
            ".246 .071 .061 .010",
        ],
    ) | measures(result, {"general": ".292 .076 .095 .121"})
    table_7 = conditional(constrained, [".090 .117 .113", ".074 .082 .055", ".071 .061 .010"])
    table_7 |= measures(constrained, {"general": ".078 .087 .059"})
    figure_1 = {
        "structure2": ".616 .154 .274 .428",
        "common": ".114 .019 .099 .240",
        "relative_weight": ".291 .076 .098 .120",
    }
    commonality = {
        "1": ".360 .246",
        "2": ".090 .071",
        "3": ".160 .061",
        "4": ".250 .010",
        "12": ".450 -.013",
        "13": ".477 -.036",
        "23": ".228 -.020",
        "14": ".473 .100",
        "24": ".313 .026",
        "34": ".280 .063",
        "123": ".574 .025",
        "124": ".523 -.016",
        "134": ".513 .050",
        "234": ".338 .013",
        "1234": ".584 .004",
    }
    return [
        PublishedValues(
            "Table 2: measures of importance", _terms(result), measures(result, table_2)
        ),
        PublishedValues("Table 3: dominance", _terms(result), table_3),
        PublishedValues(
            "Table 7: with X1 in every model",
            _terms(constrained),
            table_7,
            "To run this one, give X1 the role always on the Setup sheet.",
        ),
        PublishedValues(
            "Nimon and Oswald's Figure 1: further measures",
            _terms(result),
            measures(result, figure_1),
        ),
        PublishedValues(
            "Nimon and Oswald's Figure 1: subsets",
            ["R²", "Commonality"],
            subsets(result, "subsets", ["r2", "commonality"], commonality),
        ),
    ]


def _suppressor(run: Run) -> list[PublishedValues]:
    result = run()
    lines = conditional(result, [".250 .000 .062", ".239 .014 .042", ".234 .034 .026"])
    lines |= measures(result, {"general": ".241 .016 .043"})
    return [PublishedValues("Table 6: dominance", _terms(result), lines)]


def _life_satisfaction(run: Run) -> list[PublishedValues]:
    result = run()
    table_11 = {
        "beta": ".0050 .1334 .2420 .1347 .4622",
        "last": ".0000 .0153 .0471 .0162 .1578",
        "partial2": ".0000 .0295 .0857 .0313 .2389",
        "kruskal": ".0213 .0699 .1527 .0570 .3036",
        "theil": ".0314 .1058 .2428 .0852 .5267",
        "pratt": ".0012 .0485 .1180 .0426 .2869",
        "structure": ".3327 .5158 .6914 .4484 .8804",
    }
    table_12 = {
        ("Finance", "Health"): "1.0 1.0 1.0",
        ("Finance", "Housing"): "0.5 0.5 1.0",
        ("Family", "Health"): "1.0 1.0 1.0",
        ("Family", "Finance"): "1.0 1.0 1.0",
        ("Family", "Housing"): "1.0 1.0 1.0",
        ("Housing", "Health"): "1.0 1.0 1.0",
        ("Self", "Health"): "1.0 1.0 1.0",
        ("Self", "Finance"): "1.0 1.0 1.0",
        ("Self", "Family"): "1.0 1.0 1.0",
        ("Self", "Housing"): "1.0 1.0 1.0",
    }
    return [
        PublishedValues(
            "Table 11: measures of importance", _terms(result), measures(result, table_11)
        ),
        PublishedValues(
            "Table 12: dominance in the sample",
            _LEVELS,
            dominance(result, table_12),
            f"{_D} The paper goes on to resample its raw data. A run here draws normal data with "
            "these correlations instead, so its reproducibility will differ.",
        ),
    ]


def _swiss(run: Run) -> list[PublishedValues]:
    result = run()
    printed = {
        "general": ".05709122 .17117303 .26013468 .10557015 .11276592",
        "pmvd": ".04478517 .04446868 .37981877 .13433174 .10333064",
        "last": ".042869607 .007387419 .161962693 .062372626 .056945259",
        "first": ".1246649 .4171645 .4406156 .2150035 .1735189",
        "betasq": ".09791973 .02715186 .44943721 .12082578 .06306928",
        "pratt": "-.1104860 .1064274 .4450046 .1611768 .1046122",
    }
    return [
        PublishedValues("Section 3: the six metrics", _terms(result), measures(result, printed))
    ]


def _swiss_rows() -> list[list[Value]]:
    with files(__package__).joinpath("swiss.csv").open(encoding="utf-8") as text:
        provinces = pd.read_csv(text).rename(columns={"id": "Province"})
    return [list(provinces), *provinces.to_numpy().tolist()]


def _work_crews(run: Run) -> list[PublishedValues]:
    result = run()
    table_4 = {
        "beta": "-.314 .386 .399",
        "structure": ".344 .809 .728",
        "structure2": ".118 .654 .530",
        "last": ".045 .103 .082",
        "common": "-.016 .057 .048",
        "general": ".027 .122 .096",
        "pratt": "-.053 .154 .144",
        "relative_weight": ".024 .124 .097",
    }
    by_size = conditional(result, [".029 .160 .130", ".007 .102 .076", ".045 .103 .082"])
    table_5 = {
        "1": ".029 .045",
        "2": ".160 .103",
        "3": ".130 .082",
        "12": ".163 -.034",
        "13": ".141 -.042",
        "23": ".199 .031",
        "123": ".245 .060",
    }
    return [
        PublishedValues("Table 4: measures", _terms(result), measures(result, table_4) | by_size),
        PublishedValues(
            "Table 5: subsets",
            ["R²", "Commonality"],
            subsets(result, "subsets", ["r2", "commonality"], table_5),
            "The paper's text gives the full R² as .247. Its matrix and its Table 5 give .245.",
        ),
    ]


_ALL_MEASURES = {"measures": "all", "extra_sheets": ("measures", "commonality", "subsets")}

PAPERS = {
    "azen-budescu-four-predictors": PublishedExample(
        "Four predictors that the measures rank differently",
        "The hypothetical population of Table 1. X1 dominates the rest completely; no other pair "
        "is settled. Nimon and Oswald use the same matrix as their first example.",
        f"{_AZEN_BUDESCU} {_NIMON_OSWALD}",
        correlations(
            {"X1": [], "X2": [0.8], "X3": [0.1, 0.1], "X4": [0.3, 0.1, 0.5]}
            | {"Y": [0.6, 0.3, 0.4, 0.5]}
        ),
        {"y": "Y", **_ALL_MEASURES},
        _four_predictors,
    ),
    "azen-budescu-suppressor": PublishedExample(
        "A suppressor",
        "The hypothetical population of Table 5. X2 is uncorrelated with Y, yet it adds more to R² "
        "the more predictors are already in the model.",
        _AZEN_BUDESCU,
        correlations({"X1": [], "X2": [0.3], "X3": [0.25, 0.25], "Y": [0.5, 0, 0.25]}),
        {"y": "Y", "extra_sheets": "subsets"},
        _suppressor,
    ),
    "azen-budescu-life-satisfaction": PublishedExample(
        "Satisfaction with life",
        "The correlations of Table 10: satisfaction with life and with five parts of it, in 428 "
        "people.",
        _AZEN_BUDESCU,
        correlations(
            {
                "Health": [],
                "Finance": [0.1775],
                "Family": [0.1125, 0.2614],
                "Housing": [0.1510, 0.2384, 0.2490],
                "Self": [0.3425, 0.2899, 0.3818, 0.1918],
                "Life": [0.2346, 0.3637, 0.4875, 0.3162, 0.6208],
            }
        ),
        {"y": "Life", "n": 428, **_ALL_MEASURES},
        _life_satisfaction,
    ),
    "groemping-swiss": PublishedExample(
        "Fertility in Swiss provinces",
        "Fertility and five social indicators in 47 French-speaking provinces, about 1888. The "
        "data is R's swiss, from Mosteller and Tukey (1977), collected by F. van de Walle.",
        "Grömping (2006), Relative importance for linear regression in R: the package relaimpo, "
        "Journal of Statistical Software 17(1).",
        _swiss_rows(),
        {
            "y": "Fertility",
            "x": ("Agriculture", "Examination", "Education", "Catholic", "Infant.Mortality"),
            "measures": ("pmvd", "last", "first", "betasq", "pratt"),
            "extra_sheets": ("measures", "intervals"),
        },
        _swiss,
    ),
    "nimon-oswald-work-crews": PublishedExample(
        "The output of work crews",
        "The correlations of Table 3, from Podsakoff, Ahearne and MacKenzie (1997): three kinds of "
        "good citizenship and the quantity produced, in 40 crews. Civic virtue is a suppressor.",
        _NIMON_OSWALD,
        correlations(
            {
                "Civic virtue": [],
                "Sportsmanship": [0.54],
                "Helping": [0.69, 0.46],
                "Quantity": [0.17, 0.40, 0.36],
            }
        ),
        {"y": "Quantity", "n": 40, **_ALL_MEASURES},
        _work_crews,
    ),
}
