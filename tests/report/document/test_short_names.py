import random
import re

import pytest

from allsubsets.report.document.short_names import short_names, shortened
from allsubsets.report.document.text_fit import places, wrapped
from tests.report.cases import QUESTION

ASKED = "How satisfied are you with each of the following?"
BATTERIES = {
    "a stem, then a parenthesis": {
        "Satisfaction with: Network coverage (dropouts and voice quality)": "Network coverage",
        "Satisfaction with: Network speed": "Network speed",
        "Satisfaction with: Price (monthly)": "Price (monthly)",
        "Age": "Age",
    },
    "Google Forms": {f"{ASKED} [Food]": "Food", f"{ASKED} [Wi-Fi]": "Wi-Fi"},
    "one item of Google Forms": {f"{ASKED} [Food]": "Food"},
    "a unit is no item": {"Household income before any tax is paid [USD]": None},
    "Qualtrics": {f"Q5_1 {ASKED} - Food": "Food", f"Q5_2 {ASKED} - Check-in": "Check-in"},
    "questions": {
        f"{QUESTION}food at this branch?": "Food",
        f"{QUESTION}speed of service at this branch?": "Speed of service",
    },
    "statements show the cut": {
        "My manager does not listen to what I have to say": "…listen to what I have to say",
        "My manager does not care": "…care",
    },
    "two batteries of the same items": {
        "How would you rate the quality of these? [Food]": "Food: Quality",
        "How would you rate the price of these? [Food]": "Food: Price",
    },
    "Japanese": {
        "当店のサービスについてお答えください：店員の対応と接客態度": "店員の対応と接客態度",
        "当店のサービスについてお答えください：価格": "価格",
    },
    "Chinese words stay whole": {
        "请问您对我们最近的这家分店的服务态度是否感到满意？": "服务态度是否感到满意",
        "请问您对我们最近的这家分店的服务速度是否感到满意？": "服务速度是否感到满意",
    },
    "Arabic": {
        "ما مدى رضاك عن الجوانب التالية من الخدمة؟ [السعر]": "السعر",
        "ما مدى رضاك عن الجوانب التالية من الخدمة؟ [سرعة الخدمة]": "سرعة الخدمة",
    },
    "short names are left alone": {"Rating: Food": None, "Rating: Staff (all)": None},
}


@pytest.mark.parametrize("case", BATTERIES)
def test_names_lose_what_says_least(case):
    expected = [short or name for name, short in BATTERIES[case].items()]
    assert short_names(list(BATTERIES[case]), 40, 80) == expected


def test_a_parenthesis_stays_if_it_tells_names_apart():
    names = ["Queueing time (on arrival at the airport)", "Queueing time (on leaving the airport)"]
    assert short_names(names, 20, 80) == names


def test_any_names_stay_distinct_and_keep_whole_words():
    rng = random.Random(1)
    words = ["How", "good", "was", "the", "service:", "(today)", "food?", "скорость", "-", "[x]"]
    for _ in range(300):
        stem = rng.choices(words, k=rng.randrange(9))
        names = list({" ".join(stem + rng.choices(words, k=rng.randint(1, 14))) for _ in range(6)})
        short = short_names(names, 20, 36)
        assert len(set(short)) == len(names)
        for name, text in zip(names, short, strict=True):
            assert set(re.findall(r"\w+", text.lower())) <= set(re.findall(r"\w+", name.lower()))


def test_a_cut_falls_between_words():
    assert shortened("Network coverage, dropouts and voice", 20) == "Network coverage…"
    assert shortened("network_coverage_dropouts", 20) == "network_coverage…"
    assert shortened("Mitarbeiterzufriedenheit", 20) == "Mitarbeiterzufriedenheit"
    assert shortened("店員の対応と接客態度", 14) == "店員の対応と…"
    assert places(shortened("名" * 40, 21)) == 21


def test_a_line_never_starts_with_an_accent_or_a_closing_mark():
    assert all(line[0] == "ก" for line in wrapped("กี่" * 40, 10, 60))
    assert not any(line[0] == "、" for line in wrapped("対応、" * 20, 10, 60))
