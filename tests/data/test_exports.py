"""Small files that each have one trait of real exports."""

import pytest

from tests.data.helpers import cases_in, check_case

NOT_YET_READ = {
    "bracket_points.csv",
    "spss_by_header.sav",
    "qualtrics_trial_rows.csv",
    "qualtrics_derived.csv",
    "two_ticks.csv",
    "placeholder_labels.sav",
    "scrambled_codes.csv",
    "decorated_points.csv",
    "answer_codes.csv",
    "stata.dta",
    "one_bad_byte.sav",
    "markup.xls",
    "wrapped_lines.csv",
    "category_as_missing.csv",
    "number_like_categories.csv",
    "number_like_names.csv",
    "stray_quotes.csv",
}


@pytest.mark.parametrize("case", cases_in("exports"), ids=lambda case: case["file"].name)
def test_an_export_is_read_as_its_author_meant(case, request):
    if case["file"].name in NOT_YET_READ:
        request.applymarker(pytest.mark.xfail(strict=True))
    check_case(case)
