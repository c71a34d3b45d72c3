"""Columns that are not predictors unless they are named: ids, metadata, comments and weights."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from allsubsets.data.coding.variable import Variable
from allsubsets.data.locate.found import RawTable
from allsubsets.data.ratings import is_rating, is_whole, value_range
from allsubsets.data.text.vocabulary import letters_key, metadata_names, pattern, plain

LIKELY_ANSWER_TIME = "likely_answer_time"
LIKELY_WEIGHT = "a likely weight"
DECLARED_WEIGHT = "the file's weight"


# Qualtrics writes these in English, whatever the survey's language.
_DERIVED = re.compile(
    r".+[_ ]NPS[_ ]GROUP|.+ - Display Order\b.*|FL_\d+_DO(_.+)?|DO-(Q|BL|BR)-.+"
    r"|Q[\d.]+_A?DO(_.+)?|Q_(Recaptcha|RelevantID|TotalDuration|BallotBox).*",
    re.IGNORECASE,
)
_PERHAPS_DERIVED = re.compile(
    r"(?P<source>.+?)(_A?DO(_.+)?|_TEXT| - (Group|(Parent )?Topics|Topic .+|Sentiment.*"
    r"|Actionability|Effort.*|Emotion.*))|SC\d+(_\d)?|Q_[A-Z][a-z]+[A-Z]\w+"
)
_META_INFO = re.compile(r"(.+[_ ])(?:browser|version|operating.?system|resolution)")
_NPS_GROUPS = {"detractor", "passive", "promoter"}
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|[\W_]+")
_NUMERO = re.compile(r"\b[Nn][°º]|№")
_CODE_AND_TITLE = re.compile(r"([a-z]+)\. .+")
_AFTER_COLON = re.compile("[:：].*")
_METADATA = re.compile(pattern("metadata").replace(" ", " ?"))
_PERHAPS_METADATA = re.compile(pattern("perhaps_metadata").replace(" ", " ?"))
_LOCAL_METADATA = metadata_names()
_SEED = re.compile(plain(pattern("seed_name")))
_ANSWER_TIME = re.compile(
    plain(
        f"{pattern('answer_time_name')}{pattern('seconds')}?"
        f"|{pattern('duration_name')}{pattern('seconds')}"
    )
)
_ID = re.compile(pattern("id_name"))
_PERHAPS_ID = re.compile(pattern("perhaps_id_name"))
_DATE = re.compile(rf"(.* )?(?<!to ){pattern('date_name')}( .*)?")
# Days as Excel counts them, 20250131, and seconds and milliseconds since 1970.
_DATE_RANGES = ((10_000, 80_000), (19_000_101, 21_001_231), (5e8, 4e9), (5e11, 4e12))
_WEIGHT = re.compile(rf"(.* )?{pattern('weight_name')}( .*|\d+)?|{pattern('perhaps_weight_name')}")
_SURVEY_WEIGHT = re.compile(pattern("survey_weight_name"))
_COMMENT = re.compile(rf"(.* )?{pattern('comment_name')}( .*)?")


def follow_declarations(variables: Sequence[Variable], table: RawTable) -> None:
    """Heed what an SPSS file says of its weight, and of nominal codes that have no labels."""
    if not table.grid.hints:
        return
    hints = [table.hints(variable.position) for variable in variables]
    # SPSS calls any few whole numbers nominal, until someone sets the levels, as "ordinal" shows.
    levels_were_set = any(hint.measure == "ordinal" for hint in hints)
    for variable, hint in zip(variables, hints, strict=True):
        if hint.is_weight:
            variable.reason = DECLARED_WEIGHT
        is_nominal = levels_were_set and hint.measure == "nominal" and variable.kind == "number"
        if is_nominal and len(np.unique(variable.values[~np.isnan(variable.values)])) > 2:
            variable.remarks.warn(
                "codes_as_amounts",
                "the numbers were taken as amounts, though the file calls them nominal. "
                "If they are codes, name it in 'categorical'.",
            )


def screen(variables: Sequence[Variable], named: Collection[str]) -> None:
    """Give a `reason` to each variable that should be passed over, and mend its `kind`."""
    spelled = (_NUMERO.sub("no", _own_name(variable)) for variable in variables)
    words = [" ".join(_WORD_BREAK.sub(" ", name).casefold().split()) for name in spelled]
    is_export = sum(bool(_METADATA.fullmatch(name)) for name in words) >= 2
    metadata = _metadata(words, variables)
    names = {variable.name.casefold() for variable in variables}
    has_names = any(variable.heading.given for variable in variables)
    for variable, name in zip(variables, words, strict=True):
        if variable.reason:
            continue
        is_numeric = variable.kind in ("number", "mixed")
        if variable.kind == "empty":
            variable.reason = "no values"
        elif variable.kind == "constant":
            variable.reason = "one value only"
        elif variable in metadata:
            variable.reason = "export metadata"
        elif _is_derived(variable, names, is_export):
            variable.reason = "derived by the survey program"
        elif _is_id(variable, name, has_names):
            variable.reason = "names or ids"
            variable.kind = "id" if variable.kind == "number" else variable.kind
        elif is_numeric and _DATE.fullmatch(name) and _holds_dates(variable.values):
            variable.reason = "dates or times"
        elif variable.kind == "number" and _is_weight(variable.values, name):
            variable.reason = LIKELY_WEIGHT
        elif variable.kind == "category" and _is_comment(variable, name):
            variable.reason = "free text"
        elif has_names and _is_stray(variable):
            variable.reason = "stray cells with no name"
        elif variable.kind == "number" and _ID.fullmatch(name) and is_whole(variable.values):
            variable.remarks.warn(
                "codes_as_amounts",
                "the numbers were taken as amounts. If they are codes, name it in 'categorical'.",
            )
        elif variable.name not in named and _is_answer_time(variable) and _are_answers(variables):
            variable.remarks.warn(
                LIKELY_ANSWER_TIME,
                "the numbers may be the time taken to answer, which is no driver. "
                "If they are, name it in 'exclude'.",
            )


def _is_seed(variable: Variable) -> bool:
    """A survey program's random number. The name alone could be that of a plant or a player."""
    if variable.kind != "number" or not _SEED.fullmatch(_letters(variable)):
        return False
    values = variable.values
    return value_range(values)[1] > 10_000 and is_whole(values) and _all_differ(values)


def _own_name(variable: Variable) -> str:
    """LimeSurvey may write a title after its own columns' codes, as in "seed. Semilla"."""
    parts = _CODE_AND_TITLE.fullmatch(variable.name)
    is_own = parts and any(known.fullmatch(parts[1]) for known in (_METADATA, _PERHAPS_METADATA))
    return parts[1] if parts and is_own else variable.name


def _letters(variable: Variable) -> str:
    return letters_key(_own_name(variable)).replace("_", "")


def _are_answers(variables: Sequence[Variable]) -> bool:
    return sum(v.kind in ("number", "scale") and is_rating(v.values) for v in variables) > 2


def _metadata(names: Sequence[str], variables: Sequence[Variable]) -> set[Variable]:
    """The columns that an export adds. Doubtful names need two sure ones of their language.

    A random seed shows an export too, and vouches for the doubtful names over amounts.
    """
    keys = {
        v: {letters_key(_AFTER_COLON.sub("", text)) for text in (v.name, v.heading.label)}
        for v in variables
    }

    def called(expression: re.Pattern[str]) -> set[Variable]:
        return {v for v, name in zip(variables, names, strict=True) if expression.fullmatch(name)}

    languages = [(called(_METADATA), called(_PERHAPS_METADATA))]
    for sure, perhaps in _LOCAL_METADATA:
        languages.append(
            ({v for v in keys if keys[v] & sure}, {v for v in keys if keys[v] & perhaps})
        )
    timed = {v for v in variables if _is_answer_time(v)}
    seeds = set(filter(_is_seed, variables))
    found = set(seeds)
    for i, (known, doubtful) in enumerate(languages):
        columns = known | doubtful | timed
        if len(known) >= 2:
            found |= {v for v in columns if i == 0 or v.kind != "scale"}
        elif seeds:
            found |= {v for v in columns if v.kind == "number" and not is_rating(v.values)}
    return found


def _is_answer_time(variable: Variable) -> bool:
    is_called_so = bool(_ANSWER_TIME.fullmatch(_letters(variable)))
    return is_called_so and variable.kind == "number" and not is_rating(variable.values)


def _is_derived(variable: Variable, names: set[str], is_export: bool) -> bool:
    """Such as the NPS group of an answer, the order in which choices were shown, or a score."""
    name, label = variable.name, variable.heading.label
    if _DERIVED.fullmatch(name) or _DERIVED.fullmatch(label):
        return True
    if variable.levels and set(map(str.casefold, variable.levels)) <= _NPS_GROUPS:
        return is_export
    if (meta := _META_INFO.fullmatch(name.casefold())) and f"{meta[1]}browser" in names:
        return any(f"{meta[1]}operating{gap}system" in names for gap in ("", " ", "_"))
    if name.endswith("Time") and {"interviewtime", name[:-4].casefold()} <= names:
        return True  # LimeSurvey's seconds on that question.
    form = name.casefold().removesuffix("_complete")
    if form != name.casefold() and not names.isdisjoint(["record_id", f"{form}_timestamp"]):
        return True  # REDCap's status of that form.
    parts = _PERHAPS_DERIVED.fullmatch(name)
    return parts is not None and (is_export or (parts["source"] or "").casefold() in names)


def counts_rows(values: np.ndarray) -> bool:
    """Whether the values are 0, 1, 2 ... or 1, 2, 3 ..."""
    return len(values) > 9 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_id(variable: Variable, name: str, others_named: bool) -> bool:
    values = variable.values
    if _ID.fullmatch(name):
        if variable.kind != "number":
            return variable.kind != "scale"
        return is_whole(values) and (not is_rating(values) or _all_differ(values))
    if variable.kind not in ("number", "mixed"):
        return False
    if not variable.heading.given:
        # The index that pandas and R write, perhaps after rows were filtered out.
        is_index = others_named and is_whole(values) and _all_differ(values)
        return variable.position == 0 and is_index
    if not (_PERHAPS_ID.fullmatch(name) and is_whole(values) and _all_differ(values, name)):
        return False
    # In a small table scores all differ too, but they are unsorted, scattered and at most 100.
    low, high = value_range(values)
    return high > 100 or high - low < 1.5 * len(values) or not (np.diff(values) < 0).any()


def _all_differ(values: np.ndarray, name: str = "") -> bool:
    present = values[~np.isnan(values)]
    if name in ("number", "num", "index"):  # These may be counts and scores.
        return counts_rows(present)
    return len(np.unique(present)) >= 0.95 * len(present)


def _holds_dates(values: np.ndarray) -> bool:
    low, high = value_range(values)
    return any(first <= low and high <= last for first, last in _DATE_RANGES)


def _is_weight(values: np.ndarray, name: str) -> bool:
    """Survey weights average 1, unlike the weights of people and cars."""
    if not (_WEIGHT.fullmatch(name) or _SURVEY_WEIGHT.fullmatch(name)):
        return False
    if value_range(values)[0] < 0:
        return False
    averages_one = 0.8 < np.nanmean(values) < 1.25 and not is_whole(values)
    return bool(_SURVEY_WEIGHT.fullmatch(name)) or averages_one


def _is_stray(variable: Variable) -> bool:
    return not variable.heading.given and 0.8 < np.isnan(variable.values).mean() < 1


def _is_comment(variable: Variable, name: str) -> bool:
    blank = np.isnan(variable.values).mean()
    return blank > 0.8 or (
        bool(_COMMENT.fullmatch(name)) and (blank > 0.2 or len(variable.levels) > 6)
    )
