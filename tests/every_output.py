"""Running an analysis through everything that it can give, and drawing awkward ones to run."""

import json

import numpy as np
import pandas as pd

from allsubsets import InputError, NotApplicableError, analyze
from allsubsets.report.build import file_bytes
from allsubsets.report.render.formats import FORMATS
from allsubsets.spec import OPTIONS
from allsubsets.spec.models import MODELS
from allsubsets.stats.tables import TABLES


def survey(choice, random, rows=240):
    """Simulated ratings in teams, with the outcomes `y` and `z` of the kind that a model takes."""
    team = random.integers(max(2, rows // 7), size=rows)
    latent = random.normal(size=(rows, 4)) + random.normal(size=(rows, 1))
    frame = pd.DataFrame(np.clip(np.round(3 + latent), 1, 5), columns=list("abcd"))
    frame["kind"] = random.choice(["shop", "web", "phone"], rows)
    frame["wave"] = random.choice(["spring", "summer", "winter"], rows)
    frame["w"], frame["team"], frame["area"] = random.uniform(0.3, 3, rows), team, team % 3
    for name, slopes in ("y", [0.5, -0.4, 0.2, 0]), ("z", [0.3, 0.1, 0, 0.3]):
        score = latent @ slopes + random.normal(size=rows) + 0.6 * random.normal(size=rows)[team]
        frame[name] = {
            "number": score,
            "binary": 1.0 * (score > 0.3),
            "ordered": 1.0 + np.digitize(score, [-1, 0, 1]),
            "categories": np.array(["bus", "car", "train"])[np.digitize(score, [-0.5, 0.5])],
            "count": 1.0 * random.poisson(np.exp(0.5 + score / 2)),
        }[choice.outcome]
    return frame


def every_table(result):
    """Those that apply, by name. Each of the others must say why not."""
    found = {}
    for name in TABLES:
        try:
            found[name] = getattr(result, name)
        except NotApplicableError as error:
            assert str(error) and result.notes_for(name) == [str(error)]
    return found


def every_file(result, formats=FORMATS):
    json.loads(result.to_json())
    return {suffix: file_bytes(result._results, FORMATS[suffix]) for suffix in formats}


def _blanked(frame, random, columns, part):
    return frame.assign(**{c: frame[c].mask(random.random(len(frame)) < part) for c in columns})


FLAWS = {
    "gaps": lambda f, r: _blanked(f, r, ["a", "b", "kind"], 0.15),
    "gaps in outcomes": lambda f, r: _blanked(f, r, ["y", "z"], 0.2),
    "gaps in the design": lambda f, r: _blanked(f, r, ["w", "team", "wave", "area"], 0.1),
    "a nearly empty column": lambda f, r: _blanked(f, r, ["c"], 0.9),
    "a rare category": lambda f, r: f.assign(kind=f.kind.mask(f.index == 0, "post")),
    "a tiny segment": lambda f, r: f.assign(wave=f.wave.mask(f.index < 2, "autumn")),
    "a rare value": lambda f, r: f.assign(c=1.0 * (f.index < 2)),
    "near copies": lambda f, r: f.assign(d=f.a + 1e-3 * r.normal(size=len(f))),
    "the outcome among the predictors": lambda f, r: f.assign(b=f.y.rank(method="dense")),
    "the outcome twice": lambda f, r: f.assign(z=f.y),
    "an outcome of no interest": lambda f, r: f.assign(y=r.permutation(f.y.to_numpy())),
    "a nearly constant outcome": lambda f, r: f.assign(y=f.y.mask(f.index > 3, f.y[0])),
    "extreme units": lambda f, r: f.assign(a=f.a * 1e9 + 1e12, b=f.b * 1e-9),
    "extreme weights": lambda f, r: f.assign(w=np.where(f.index % 5, f.w**8, 0)),
    "three clusters": lambda f, r: f.assign(team=f.area),
    "lone rows": lambda f, r: f.assign(team=np.maximum(f.index, len(f) // 6)),
    "pairs": lambda f, r: f.assign(team=f.index // 2),
    "segments of clusters": lambda f, r: f.assign(wave=f.area),
    "a predictor of clusters": lambda f, r: f.assign(d=f.team % 5),
}


def awkward_case(seed):
    """The data, the options, and what is wrong with the data. The models take turns."""
    random = np.random.default_rng(seed)
    choice = list(MODELS.values())[seed % len(MODELS)]

    def one_of(values):
        return values[random.integers(len(values))]

    frame = survey(choice, random, one_of([12, 30, 80, 80, 200]))
    flaws = [str(flaw) for flaw in random.choice(list(FLAWS), random.integers(4), replace=False)]
    for flaw in flaws:
        frame = FLAWS[flaw](frame, random)
    x = one_of([["a"], ["a", "b"], list("abcd"), [*"abcd", "kind"], [*"abc", "a:b"], ["kind", "a"]])
    options = {"x": x, "y": "y", "model": choice.name, "bootstrap": one_of([0, 2, 12, 12])}
    options["imputations"] = 2
    ways = [way for way in OPTIONS["missing"].choices if choice.from_moments or way != "pairwise"]
    chances = {
        "y": (0.9 if choice.joint else 0.2, [["y", "z"]]),
        "always": (0.25, [x[:1], x[-1:]] if x[1:] else [[]]),
        "groups": (0.3 * ("c" in x), [{"pair": ["b", "c"]}]),
        "categorical": (0.15, [["a"]]),
        "weights": (0.3, ["w"]),
        "cluster": (0.5, ["team"]),
        "strata": (0.15, ["area"]),
        "by": (0.4, ["wave"]),
        "missing": (0.6, ways),
        "pseudo_r2": (0.5, choice.fit_indices or ["auto"]),
        "measures": (0.3, ["all", "general", ["first", "last"], OPTIONS["measures"].choices[-3:]]),
        "extra_sheets": (0.4, ["all"]),
        "max_size": (0.1, [1, 2]),
        "noise": (0.2, [True]),
        "level": (0.1, [0.5, 0.999]),
    }
    for name in {"method", "interval", "criterion"} & set(OPTIONS):
        chances[name] = (0.25, OPTIONS[name].choices)
    for name, (chance, values) in sorted(chances.items()):
        if random.random() < chance:
            options[name] = one_of(values)
    if choice.name == "mixed" and random.random() < 0.9:  # Or nearly all would be refused.
        options |= {"cluster": "team", "weights": None}
    return frame, options, flaws


def gives_results(seed):
    """False for a refusal, which must come at once and be a sentence. Anything else is raised."""
    frame, options, _ = awkward_case(seed)
    try:
        result = analyze(frame, workers=1, **options)
    except InputError as error:
        assert str(error).endswith((".", "?"))
        return False
    tables = every_table(result)
    shares, fit = tables["importance"].general, tables["fit"].iloc[0]
    assert abs(shares.sum(skipna=False) - (fit.r2 - fit.r2_always)) < 1e-5
    every_file(result, [list(FORMATS)[seed // len(MODELS) % len(FORMATS)]])
    return True
