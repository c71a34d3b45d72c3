"""Text files: encodings, separators, decimal marks, quoting and exact numbers."""

import csv
import io
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allsubsets.data.dataset import MatrixData
from allsubsets.data.read import csv as delimited
from allsubsets.data.sources import Upload
from allsubsets.errors import InputError
from tests.data.helpers import (
    as_csv,
    assert_holds,
    load,
    names,
    refusal,
    rows_of,
    survey,
    text_file,
    told,
)

FRAME = survey()
ROWS = rows_of(FRAME)


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("utf-8", ["Qualité", "服务", "Цена"]),
        ("utf-8-sig", ["Qualité", "服务", "Цена"]),
        ("utf-16", ["Qualité", "服务", "Цена"]),
        ("utf-16-le", ["Qualité", "服务", "Цена"]),
        ("utf-16-be", ["Qualité", "服务", "Цена"]),
        ("utf-32", ["Qualité", "服务", "Цена"]),
        ("cp1252", ["Qualité", "Größe", "Preço €"]),
        ("mac_roman", ["Qualité", "Größe", "Atención"]),
        ("cp1250", ["Jakość", "Obsługa", "Wartość"]),
        ("cp1251", ["Качество еды", "Обслуживание", "Цена"]),
        ("cp932", ["料理の品質", "サービス", "価格について"]),
        ("gb18030", ["食品质量", "服务态度", "价格水平"]),
        ("cp950", ["食品品質", "服務態度", "價格水準"]),
        ("cp1253", ["Ποιότητα φαγητού", "Εξυπηρέτηση", "Τιμή"]),
        ("cp1254", ["Yemek kalitesi", "Çalışanlar", "Fiyatın değeri"]),
        ("cp1256", ["جودة الطعام", "الخدمة", "السعر"]),
        ("cp949", ["음식 품질", "서비스", "가격 수준"]),
    ],
)
def test_encodings(encoding, words):
    dataset = load(as_csv([[*words, "Overall"], *ROWS[1:]], encoding=encoding))
    assert names(dataset) == words
    assert ("does not state its encoding" in told(dataset)) != encoding.startswith("utf")


@pytest.mark.slow
def test_floats_are_rounded_correctly(either_reader):
    rng = np.random.default_rng(1)
    values = rng.normal(size=30_000) * 10.0 ** rng.integers(-30, 30, 30_000)
    texts = [repr(value) for value in values.tolist()]
    texts += [f"{value:.{i % 19}f}" for i, value in enumerate(rng.normal(size=9_000))]
    # Half-way between two floats, and a hair to either side of that.
    texts += [str(2**53 + k) for k in range(1, 900)]
    for value in rng.uniform(1, 9, 3_000):
        middle = (Decimal(value) + Decimal(np.nextafter(value, 10))) / 2
        texts += [f"{middle:.17f}", f"{middle:.25f}"]
    texts += ["1e-320", "1.7976931348623157e308", "-0.0", "+5", ".5", "5.", "1E5", "0e0", "007"]
    content = "\n".join(f"{text},1.5" for text in texts).encode("ascii")
    grid = delimited.read_delimited(io.BytesIO(content), "the file", None)
    assert grid.numbers[0].tobytes() == np.array([float(text) for text in texts]).tobytes()


@given(
    st.lists(
        st.lists(
            st.text('019.,;-+e" \naé', max_size=6) | st.floats(allow_nan=False).map(repr),
            max_size=4,
        ),
        min_size=1,
        max_size=30,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from([".", ",", None]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
@pytest.mark.slow
def test_the_scanner_agrees_with_the_csv_module(rows, separator, mark, quoting):
    content = as_csv([*rows, ["end"]], separator, quoting=quoting).content.rstrip(b"\n")
    slow = delimited._parsed(content.decode("utf-8"), separator, mark, "the file")
    fast = delimited._scanned(content, separator, mark, "the file")
    np.testing.assert_array_equal(fast.numbers, slow.numbers)
    np.testing.assert_array_equal(fast.fields, slow.fields)
    np.testing.assert_array_equal(fast.padding, slow.padding)
    assert (np.array(fast.texts)[fast.codes] == np.array(slow.texts)[slow.codes]).all()


@given(st.binary(max_size=200) | st.text('ab12,;."\n\t -', max_size=200).map(str.encode))
@pytest.mark.slow
def test_any_bytes_give_a_dataset_or_a_message(content):
    try:
        dataset = load(Upload("data.csv", content))
    except InputError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert np.isfinite(
            dataset.covariance if isinstance(dataset, MatrixData) else dataset.values
        ).all()


def test_columns_padded_with_spaces():
    assert_holds(load(text_file(FRAME.to_string(index=False))), FRAME)


def test_a_line_that_declares_the_separator(either_reader):
    assert_holds(load(text_file("sep=|\n" + FRAME.to_csv(index=False, sep="|"))), FRAME)


def test_the_index_that_pandas_and_r_write(either_reader):
    assert_holds(load(text_file(FRAME.to_csv())), FRAME)
    assert_holds(load(text_file(FRAME.to_csv(index_label=False))), FRAME)


def test_a_number_that_could_be_read_in_two_ways_is_not_guessed(either_reader):
    rows = [["Spend", "y"], *([f"{i}.{i + 100}", i % 7] for i in range(1, 20))]
    message = refusal(as_csv(rows, ";"))
    assert "'1.101' in cell A2" in message
    assert "'decimal'" in message
    assert load(as_csv(rows, ";"), decimal="point").values[0, 0] == 1.101
    assert load(as_csv(rows, ";"), decimal="comma").values[0, 0] == 1101
    rows[5][1] = "2,5"
    assert load(as_csv(rows, ";")).values[0, 0] == 1101


def test_an_unquoted_separator_is_refused(either_reader):
    lines = FRAME.to_csv(index=False).splitlines()
    lines[6] = "3,2,5,4,7.5"
    assert "Row 7 has 5 values but the header has 4" in refusal(text_file("\n".join(lines)))


def test_unquoted_decimal_commas_are_refused():
    assert "has 4 values but the header has 2" in refusal(
        text_file("a,b\n" + "1,5,2,5\n3,1,4,4\n" * 9)
    )


def test_a_long_file_is_refused_while_streaming_unless_its_lines_are_quoted(monkeypatch):
    monkeypatch.setattr(delimited, "_CHUNK", 16)
    monkeypatch.setattr(delimited.limits, "MAX_LINES", 50)
    assert_holds(load(as_csv(rows_of(FRAME.assign(Comment="one\ntwo\nthree")))), FRAME)
    with pytest.raises(InputError, match="more than"):
        delimited._check_length(io.BytesIO(b"1,2\n" * 60), "the file")


def test_a_short_line_is_pointed_out(either_reader):
    dataset = load(text_file(FRAME.to_csv(index=False) + "3,2"))
    assert "fewer values than names in row 42" in dataset.warnings[0]


def test_a_quotation_mark_that_would_swallow_rows_is_refused(either_reader):
    lines = FRAME.assign(Comment="").to_csv(index=False).splitlines()
    lines[3] += '5" of snow'
    lines[4] += '"nice" place'
    assert_holds(load(text_file("\n".join(lines))), FRAME)
    lines[6] += '"never closed'
    assert "quotation mark" in refusal(text_file("\n".join(lines)))
    lines[9] += '"nor this'
    assert "quotation mark" in refusal(text_file("\n".join(lines)))


@pytest.mark.parametrize(
    ("upload", "cause"),
    [
        (Upload("a.csv", b""), "is empty"),
        (Upload("a.csv", b" \n,,\n"), "no data"),
        (Upload("a.csv", b"a,b,c\n"), "no rows of data"),
        (Upload("a.csv", bytes(range(256)) * 9), "neither a workbook nor text"),
        (Upload("a.xls", b"<html><body>Sign in"), "web page"),
        (Upload("a.xlsx", b"not a workbook"), "not the kind of file"),
        (Upload("a.xlsx", b"PK\x03\x04 cut short"), "damaged"),
        (Upload("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600)), "damaged"),
        (Upload("a.sav", b"$FL2 cut short"), "cannot be read"),
    ],
)
def test_unreadable_files(upload, cause):
    assert cause in refusal(upload)


def test_paths_that_are_no_file(tmp_path):
    assert "There is no file" in refusal(tmp_path / "absent.csv")
    assert "is a folder" in refusal(tmp_path)


def test_one_stray_byte_does_not_garble_a_utf8_file():
    rows = [["Qualité", "Délai", "Coût", "Overall", "Avis"], *([*row, "ok"] for row in ROWS[1:])]
    content = as_csv(rows).content.replace(b"ok", b"caf\xe9", 1)
    dataset = load(Upload("data.csv", content), y="Overall")
    assert names(dataset)[:3] == rows[0][:3]
    assert "a few Western letters" in told(dataset)
