"""Stray quotation marks, and lines that were saved as single cells."""

import pytest

from tests.data.helpers import as_csv, as_xlsx, assert_holds, load, rows_of, survey, text_file, told

FRAME = survey(60)
ROWS = rows_of(FRAME)


def with_comments(place, separator, comments):
    lines = []
    for i, row in enumerate(ROWS):
        cells = list(map(str, row))
        cells.insert(place, comments.get(i, f"remark {i}") if i else "Comment")
        lines.append(separator.join(cells))
    return text_file("\n".join(lines))


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize("end", [11, 30])
def test_rows_between_stray_quotes_come_back(either_reader, place, separator, end):
    dataset = load(with_comments(place, separator, {10: '"so so', end: 'a 15"'}), y="Overall")
    assert_holds(dataset, FRAME)
    assert f"quotation marks made one cell of rows 11 to {end + 1}" in dataset.warnings[0]


@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize("comment", ['"Good:\nfast, cheap, kind, near, new"', '"a,b\nc,d,e,f,g"'])
def test_a_comment_may_have_line_breaks_and_commas(either_reader, place, comment):
    dataset = load(with_comments(place, ",", {10: comment}), y="Overall")
    assert_holds(dataset, FRAME)
    assert dataset.warnings == ()


def lines_of(separator):
    rows = [[*row, 'said "fine", twice' if i % 9 == 1 else f"c{i}"] for i, row in enumerate(ROWS)]
    return as_csv(rows, separator).content.decode().splitlines()


@pytest.mark.parametrize(("inner", "outer"), [",,", ",;", ";,", ";;", "\t,", ",\t"])
@pytest.mark.parametrize("padding", [0, 2])
def test_lines_saved_as_cells_of_a_text_file(either_reader, inner, outer, padding):
    dataset = load(as_csv([[line] + [""] * padding for line in lines_of(inner)], outer))
    assert_holds(dataset, FRAME)
    assert "saved as single cells" in told(dataset)


@pytest.mark.parametrize("save", [as_xlsx, list])
@pytest.mark.parametrize("separator", ",;")
def test_lines_in_one_column_of_a_sheet(save, separator):
    assert_holds(load(save([[line] for line in lines_of(separator)])), FRAME)


def test_a_quoted_title_is_no_wrapped_line():
    dataset = load(as_csv([['The "Spring" survey, north, south, west'], [], *ROWS]))
    assert_holds(dataset, FRAME)
    assert "single cells" not in told(dataset)
