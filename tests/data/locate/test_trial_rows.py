"""What survey programs add: rows that are no respondents, and columns that are no answers."""

import numpy as np
import pytest

from tests.data.helpers import assert_holds, beside_survey, every_format, load, names, survey

IDS = {"ResponseId": [f"R_{i}x" for i in range(60)], "Duration (in seconds)": range(100, 160)}
REAL = survey(60)[np.arange(60) % 10 > 1]


def marked(first, second, real):
    return [first, second, *[real] * 8]


@every_format
@pytest.mark.parametrize(
    "columns",
    [
        {**IDS, "Status": marked("Survey Test", "Spam", "IP Address")},
        {**IDS, "Status": marked(1, 8, 0)},
        {**IDS, "Response Type": marked("Survey Preview", "Imported Spam", "Offline")},
        {
            **IDS,
            "Status": ["IP-Adresse"],
            "DistributionChannel": marked("preview", "test", "email"),
        },
        {**IDS, "Status": marked("Umfragevorschau", "Umfragetest", "IP-Adresse")},
        {"Is Test Data": marked(1, 1, 0)},
        {"QUESTNNR": ["base"], "MODE": marked("pretest", "admin", "interview")},
    ],
)
@pytest.mark.slow
def test_trial_rows_are_left_out_with_a_warning(save, columns):
    dataset = load(save(beside_survey(**columns)), y="Overall")
    assert_holds(dataset, REAL)
    assert "Left out 12 rows" in dataset.warnings[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Status": [0, 1, 2]},
        {"Status": ["Test", "Control"]},
        {**IDS, "Status": [1, 2, 3]},
        {"Mode": ["admin", "user"]},
    ],
)
def test_a_question_called_status_drops_no_row(columns):
    assert len(load(beside_survey(**columns), y="Overall").y) == 60


def test_a_file_of_tests_alone_is_analysed_with_a_warning():
    dataset = load(beside_survey(**IDS, Status=["Survey Test"]), y="Overall")
    assert len(dataset.y) == 60
    assert "every row" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Q9_NPS_GROUP", [1, 2, 3]),
        ("Loyalty", ["Detractor", "Passive", "Promoter"]),
        ("Food_DO_1", [1, 2, 3]),
        ("FL_12_DO", ["BlockA", "BlockB"]),
        ("Block1_DO_Q3", [1, 2]),
        ("SC0", [4, 9, 12]),
        ("Q8 - Sentiment Score", [-2, 0, 2]),
    ],
)
def test_derived_columns_are_passed_over_unless_named(name, cells):
    rows = beside_survey(**IDS, **{name: cells})
    assert names(load(rows, y="Overall")) == ["Food", "Service", "Price"]
    assert names(load(rows, y="Overall", x=name)) == [name]


@pytest.mark.parametrize("name", ["TO_DO", "SC1", "Age - Group", "Task - Effort"])
def test_outside_an_export_such_names_are_questions(name):
    assert names(load(beside_survey(**{name: [1, 2, 3]}), y="Overall"))[0] == name


@pytest.mark.parametrize("status", [marked(1, 8, 0), marked("Survey Test", "Spam", "IP Address")])
def test_where_keeps_the_rows_that_it_lists(status):
    rows = beside_survey(**IDS, Status=status)
    assert len(load(rows, y="Overall", where={"status": [status[0], status[2]]}).y) == 54
    assert len(load(rows, y="Overall", **load(rows, y="Overall").remarks[0].fix).y) == 60


@pytest.mark.parametrize(
    "headings",
    [
        "Last page|Start language|Seed|Total time|Group time: Meal|Question time: Food",
        "lastpage|interviewtime|groupTime12|FoodTime",
        "Letzte Seite|Gesamtzeit|Gruppenzeit: Essen|Fragenzeit: Food",
        "MAXPAGE|MISSREL|MISSING|TIME001|TIME_SUM",
    ],
)
def test_an_exports_timings_are_no_predictors(headings):
    rng = np.random.default_rng(1)
    columns = {name: rng.uniform(5, 90, 60).round(2).tolist() for name in headings.split("|")}
    assert names(load(beside_survey(**columns))) == ["Food", "Service", "Price"]


def test_such_names_are_predictors_outside_an_export():
    columns = {"Total time": [3.5, 8, 4, 9, 1, 2, 6], "FoodTime": [2.5, 7, 1]}
    assert names(load(beside_survey(**columns)))[:2] == list(columns)


def test_spam_beside_ip_addresses_needs_no_other_sign():
    rows = beside_survey(Status=marked("Spam", "Spam", "IP Address"))
    assert_holds(load(rows, y="Overall"), REAL)


SEEDS, SECONDS = [i**3 * 7919 % 10**9 for i in range(60)], [60 + i * 37 % 500 for i in range(60)]


@pytest.mark.parametrize(
    "headings",
    [
        ("Serial number", "Random seed", "Duration"),
        ("Seriennummer", "Zufallszahl", "Dauer (Sekunden)"),
        ("N°", "Graine aléatoire", "Durée (s)"),
        ("Número de serie", "Semilla aleatoria", "Duración"),
        ("通し番号", "シード", "回答時間（秒）"),
    ],
)
def test_a_random_seed_shows_an_export(headings):
    rows = beside_survey(**dict(zip(headings, [range(1, 61), SEEDS, SECONDS], strict=True)))
    assert_holds(load(rows, y="Overall"), survey(60))


def test_a_seed_vouches_for_no_rating_and_a_players_seed_for_nothing():
    assert "Duration" in names(load(beside_survey(Seed=SEEDS, Duration=[1, 2, 5]), y="Overall"))
    assert len(names(load(beside_survey(Seed=range(1, 17), Duration=SECONDS), y="Overall"))) == 5


def test_a_lone_answer_time_gets_a_warning_unless_named():
    rows = beside_survey(LOI=SECONDS)
    (note,) = (note for note in load(rows, y="Overall").remarks if note.warning)
    assert_holds(load(rows, y="Overall", **note.fix), survey(60))
    assert load(rows, y="Overall", x=["LOI", "Food"]).warnings == ()


def test_browser_details_and_display_orders():
    details = {"Q1_Browser": "ab", "Q1_Operating System": "cde", "Q1_Version": [1, 2, 7, 9]}
    rows = beside_survey(**details, Q3_DO_1=[1, 2, 3, 2, 1], Q2_Resolution=[1, 4, 2, 5, 5, 3, 3])
    assert names(load(rows, y="Overall")) == ["Q2_Resolution", "Food", "Service", "Price"]


def test_limesurveys_codes_with_their_titles():
    columns = {"lastpage. Ostatnia strona": [3, 4], "seed. Ziarno": SEEDS, "ipaddr. IP": "ab"}
    assert_holds(load(beside_survey(**columns), y="Overall"), survey(60))
