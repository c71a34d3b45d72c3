import pickle

import pytest

from allsubsets.report.compose.apa_style import equals, reference, spelled, symbols
from allsubsets.report.document.styled import Run, joined, phrase


def italics(text):
    return [run.text for run in text.runs if run.italic]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ("Lee, A. (2001). Why? A title. Some Journal, 8(2), 1–9.", "Some Journal, 8"),
        ("Lee, A. (2001). Why though? Journal of A & B, 14, 209–220.", "Journal of A & B, 14"),
        (
            "Lee, A., & Kim, B. (2019). A title. Sheets in Education, 12(1).",
            "Sheets in Education, 12",
        ),
        ("Lee, A. (1993). A book: Its subtitle. Chapman & Hall.", "A book: Its subtitle"),
        ("Lee, A. (2012). A book (2nd ed.). Sage.", "A book"),
        ("Lee, A. (2012). A thesis [Master's thesis, A University].", "A thesis"),
    ],
)
def test_a_reference_has_its_source_in_italics(entry, expected):
    assert reference(entry) == entry
    assert italics(reference(entry)) == [expected]


def test_latin_symbols_are_italic_and_abbreviations_are_not():
    assert italics(symbols("McFadden's R², AIC, 95% CI, SE, β and Rao–Scott p")) == ["R", "SE", "p"]
    assert symbols("Cp").runs == (Run("C", True), Run("p", True, "subscript"))


def test_numbers():
    assert equals("p", 0.0004, "apa_p") == "p < .001"
    assert equals("p", 0.0314, "apa_p") == "p = .031"
    assert equals("r", -0.5, "apa2") == "r = −.50"
    assert equals("B", 0.5, "fixed2") == "B = 0.50"
    assert [spelled(n, "item") for n in (1, 9, 10)] == ["one item", "nine items", "10 items"]


def test_values_are_never_read_for_marks_and_styles_survive_joining_and_pickling():
    text = joined([phrase("*N* of {} {}", "*a* {}", symbols("p")), "", "_b_"])
    assert text == "N of *a* {} p _b_"
    assert italics(pickle.loads(pickle.dumps(text))) == ["N", "p"]
