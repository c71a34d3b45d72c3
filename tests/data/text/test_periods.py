"""Segments that are dates, months or quarters come in the order of time."""

import pytest

from allsubsets.data.text.normalize import natural_order
from allsubsets.data.text.periods import in_time_order, waves_in_order
from tests.data.helpers import beside_survey, every_format, load


def segments(cells, save=list):
    return list(load(save(beside_survey(Wave=sorted(cells))), y="Overall", by="Wave").segment_names)


@pytest.mark.parametrize(
    "waves",
    [
        "28/11/2024; 15/01/2025; 03/02/2025",
        "11/28/2024; 1/15/2025; 2/3/2025",
        "01.12.24; 01.03.25; 01.06.25",
        "10/01/2025; 09/02/2025; 08/03/2025",
        "30-12-2024 09:30; 02-01-2025 14:00",
        "2024-12-01; 2025-1-5; 2025-01-20",
        "11/2024; 02/2025; 10/2025",
        "January; February; April; December",
        "Nov; Dec; Jan; Feb",
        "Dec-24; Jan-25; Apr-25",
        "9 Dec 2024; 2nd March 2025; 10 March 2025",
        "December 9, 2024; April 1, 2025",
        "Oktober 2024; März 2025; Mai 2025",
        "enero de 2025; abril de 2025; agosto de 2025",
        "juin; juillet; août",
        "Q4 2024; Q1 2025; Q2 2025",
        "4Q24; 1Q25",
        "Autumn 2024; Spring 2025; Summer 2025",
        "Feb 2025; Mar 2025; Apr 2025; Pilot",
        # No periods.
        "S1; S2; S3; S4; S5; S10",
        "April; Bob; May; Zoe",
        "Wave 1; Wave 2; Wave 10",
        "18-24; 25-34; 35-44",
    ],
)
def test_the_order_of_waves(waves):
    assert segments(waves.split("; ")) == waves.split("; ")


@every_format
def test_day_first_dates_in_every_format(save):
    waves = ["28/11/2024", "15/01/2025", "03/02/2025"]
    assert segments(waves, save) == waves


@pytest.mark.parametrize(
    ("column", "waves"),
    [
        ("Wave", ["1", "2", "10"]),
        ("SurveyWave", ["W1", "W2"]),
        ("Q9", ["Wave 2", "Wave 10"]),
        ("Q9", ["Welle 1", "Welle 2"]),
        ("Q9", ["Wave 2 2023", "Wave 1 2024"]),
        ("Q9", ["2022", "2024"]),
        ("Q9", ["Q4 2023", "Q1 2024"]),
        ("Quarter", ["Q1", "Q2", "Q3"]),
        ("Q9", ["Nov", "Dec", "Jan"]),
        ("Q9", ["2024-01-15", "2024-01-22"]),
        ("Fiscal year", ["2018-19", "2019-20"]),
    ],
)
def test_waves_are_recognised_and_ordered(column, waves):
    assert waves_in_order(waves[::-1], column) == waves


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        ("Region", ["1", "2", "3"]),
        ("Terminal", ["T1", "T2"]),
        ("Quintile", ["Q1", "Q2"]),
        ("Stimuli", ["Set 1", "Set 2"]),
        ("Age", ["18-24", "25-34"]),
        ("Years with us", ["1", "2"]),
        ("Age", ["1 year", "2 year"]),
        ("Wave", ["Pilot", "Main"]),
        ("Wave", ["Pilot", "Wave 1", "Wave 2"]),
    ],
)
def test_other_segments_are_not_waves(column, labels):
    assert waves_in_order(labels, column) == []


@pytest.mark.parametrize(
    "labels",
    [["kw 9 2023", "kw 52 2023", "kw 14 2024"], ["herbst 2023", "frühjahr 2024", "herbst 2024"]],
)
def test_weeks_and_seasons_follow_their_years(labels):
    assert in_time_order(sorted(labels, key=natural_order)) == labels
