"""Answer scales in ten languages, and words that must not be taken for one."""

import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.data.helpers import coded, load, names, rows_of, survey, variable, with_column

LINES = Path(__file__).with_name("scales.txt").read_text(encoding="utf-8").splitlines()
SCALES = [line[4:].split("; ") for line in LINES if not line.startswith("#")]


def without_accents(text):
    letters = unicodedata.normalize("NFD", text)
    return "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")


@pytest.mark.parametrize("labels", SCALES, ids=lambda labels: labels[0])
@pytest.mark.slow
def test_a_scale_takes_its_true_order(labels):
    shuffled = sorted(labels)
    expected = [labels.index(label) + 1 for label in shuffled]
    assert coded(shuffled) == expected
    assert coded([without_accents(label).upper() for label in shuffled]) == expected


def test_both_genders_share_a_step():
    cells = ["Muy insatisfecha", "Insatisfecho", "Satisfecho", "Satisfecha", "Muy satisfecho"]
    assert coded(cells) == [1, 2, 3, 3, 4]
    assert coded(["Mala", "Malo", "Regular", "Buena", "Excelente"]) == [1, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("scale", "chosen"),
    [
        ("Nunca;Casi nunca;A veces;Casi siempre;Siempre", [0, 2, 4]),
        ("Nunca;Casi nunca;A veces;Casi siempre;Siempre", [3, 4]),
        ("Very unclear;Unclear;Neutral;Clear;Very clear", [1, 3, 4]),
        ("Gar nicht wichtig;Weniger wichtig;Wichtig;Sehr wichtig", [0, 2, 3]),
    ],
)
def test_a_neighbour_shows_the_steps_that_no_one_chose(scale, chosen):
    steps = scale.split(";")
    frame = pd.DataFrame({"a": np.resize(steps, 30), "b": np.resize(np.take(steps, chosen), 30)})
    values = load(frame.assign(y=np.arange(30.0) ** 2)).values
    assert values[: len(chosen), 1].tolist() == [step + 1 for step in chosen]


@pytest.mark.parametrize(
    "scale",
    [
        "Not at all important;Slightly important;Neutral;Very important;Extremely important",
        "Very inaccurate;Inaccurate;Neutral;Accurate;Very accurate",
    ],
)
@pytest.mark.parametrize("chosen", [slice(1, None), slice(3)])
def test_a_neighbour_shows_the_order_however_many_answered(scale, chosen):
    steps = scale.split(";")
    frame = pd.DataFrame({"a": np.resize(steps, 300), "b": np.resize(steps[chosen], 300)})
    values = load(frame.assign(y=np.arange(300.0) ** 2)).values
    assert (np.diff(values[: len(steps[chosen]), 1]) == 1).all()


def test_a_little_comes_before_a_middle_degree_though_no_one_chose_not_at_all():
    assert coded(["Un peu", "Moyennement", "Beaucoup", "Énormément"]) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "ends",
    [("Nie", "Immer"), ("Nada satisfecho", "Muy satisfecho"), ("Very unclear", "Very clear")],
)
def test_words_at_the_two_ends(ends):
    assert coded([ends[0], 2, 3, 4, ends[1]]) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    "cells",
    [
        "Si;No;NS/NC",
        "Sim;Nao;Não sei",
        "Sì;No;Non so",
        "Ja;Nee;Weet niet / geen mening",
        "Ja;Nein;Weiß nicht / keine Angabe",
        "Oui;Non;Je ne sais pas",
        "Ya;Tidak;Tidak tahu",
        "是;否;不適用",
        "はい;いいえ;わからない",
    ],
)
def test_yes_no_and_no_answer(cells):
    assert coded(cells.split(";")) == [1, 0, None]


@pytest.mark.parametrize(
    "cells",
    [
        "ja;no;si",  # Codes of languages.
        "NC;NS;NY",
        "A;B;O",
        "S;M;L",
        "N;S;E;W",
        "Mai;Juni;Juli",
        "Yes;No;Maybe",
        "Low;Medium;High",
        "Smoker;Non smoker;Former smoker",
        "Normal;Regular;Premium",
        "Rock;Hard rock;Very hard rock",
        "Sehr gut;Malo;Souvent",  # No one language has them all.
        "Very cold;Cold;Hot;Very hot",
        "Very dissatisfied;Not at all satisfied;Satisfied",  # Which is worse?
        "Noord;Zuid;Heel Nederland",
        "高中;中专;大学",
        "Low fat;Medium fat;High fat",
        "Minor;Major",
        "Not at all useful;Somewhat useful;Neutral;Useful;Very useful",  # Or is neutral second?
    ],
)
def test_categories_stay_categories(cells):
    row = variable(with_column(cells.split(";")), "q")
    assert (row["kind"], row["missing"]) == ("category", 0)


def test_a_first_row_of_bare_words_is_no_header():
    steps = ["High", "Low", "Very high", "Very low", "Medium"]
    rows = [["a", "b", "y"], *([steps[i % 5], steps[i * i % 7 % 5], i] for i in range(40))]
    assert len(load(rows).values) == 40


@pytest.mark.parametrize(
    "own",
    [
        "Antwort ID;Letzte Seite;Zufallsgeneratorstartwert",
        "ID de respuesta;Ultima pagina;Semilla",
        "ID da resposta;Duração (em segundos);Progresso",
        "ID risposta;Ultima pagina;Seme",
        "Antwoord ID;Laatste pagina;Volgnummer",
        "ID tanggapan;Halaman terakhir;Durasi",
        "序號;所用時間;总分",
        "回答ID;最終ページ;所要時間",
        "dispcode;lastpage;duration;rts4071",
        "uuid;qtime;vos",
        "record_id;wellbeing_complete",
    ],
)
def test_an_exports_own_columns_are_passed_over(own):
    rng = np.random.default_rng(1)
    frame = survey().assign(**{name: rng.integers(1, 900, 40) for name in own.split(";")})
    assert names(load(frame, y="Overall")) == ["Food", "Service", "Price"]


def test_an_exports_own_columns_are_known_by_their_labels_too():
    frame = survey().assign(V1=np.arange(40) % 7, V2=np.arange(40) % 9)
    rows = rows_of(frame)
    labels = ["Das Essen", "Der Service", "Der Preis", "Alles", "Letzte Seite", "Gesamtzeit"]
    assert names(load([rows[0], labels, *rows[1:]], y="Overall")) == ["Food", "Service", "Price"]


def test_a_doubtful_name_needs_an_export_of_its_own_language():
    rng = np.random.default_rng(1)
    columns = ["Antwort ID", "Letzte Seite", "Durata"]
    frame = survey().assign(**{name: rng.integers(1, 900, 40) for name in columns})
    assert names(load(frame, y="Overall"))[-1] == "Durata"


@pytest.mark.parametrize("label", ["Durchschnitt", "Média", "Rata-rata", "總計", "Gemiddelde"])
def test_a_row_of_totals(label):
    rows = rows_of(survey().assign(Unit=["a", "b"] * 20)[["Unit", "Food", "Price", "Overall"]])
    assert len(load([*rows, [label, 7, 8, 9]]).values) == 40
