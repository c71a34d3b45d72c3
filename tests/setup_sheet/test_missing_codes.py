"""Missing codes as people type them do what is meant, or are refused."""

import pytest

from allsubsets.errors import InputError
from allsubsets.frontend.form import SetupForm
from allsubsets.spec.text import format_codes, parse_codes, parse_option

NAMES = ["Q7A", "Q7B", "Q70", "Q8"]


def codes_of(shared, own=""):
    columns = [[name, "predictor", "", "", "", own if name == "Q7A" else ""] for name in NAMES]
    form = SetupForm([*columns, ["y", "outcome"]], [], {"missing_codes": shared})
    return dict(form.chosen()["missing_codes"])


@pytest.mark.parametrize("text", ["0 6", "0, 6", "0,6", "0; 6", "0 and 6", " 0   6 "])
def test_a_list_of_numbers_may_have_spaces_for_commas(text):
    assert parse_option("missing_codes", [text]) == {"*": [0, 6]}
    assert codes_of(text, text) == {"*": (0, 6), "Q7A": (0, 6)}


@pytest.mark.parametrize("text", ["Q7=0,6", "q7 = 0 6", "Q7A=0,6; Q7B=0,6"])
def test_codes_for_a_family_reach_its_columns_and_no_others(text):
    assert codes_of(text, own="9") == {"Q7A": (9, 0, 6), "Q7B": (0, 6)}


@pytest.mark.parametrize(
    ("shared", "own", "message"),
    [
        ("Q9=0,6", "", "Missing codes: there is no column 'Q9'"),
        ("", "Q7=0,6", "Missing codes of 'Q7A': 'Q7=0' is not a code"),
        ("Q7=0,6 Q8=9", "", "'6 Q8=9' is not a code"),
        ("99 999", "", "Write 99, 999 for several, or 99999 for one"),
    ],
)
def test_what_could_only_do_nothing_is_refused(shared, own, message):
    with pytest.raises(InputError, match=message):
        codes_of(shared, own)


def test_text_that_looks_like_several_codes_stays_text_in_quotation_marks():
    codes = ["0 6", "Refused=9", "No answer", 9]
    assert parse_codes(format_codes(codes)) == codes
    assert parse_codes("9=Refused, Not asked") == ["9=Refused", "Not asked"]
