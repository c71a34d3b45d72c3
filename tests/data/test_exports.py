"""Small files that each have one trait of real exports."""

import pytest

from tests.data.helpers import cases_in, check_case

NOT_YET_READ = {
    "spss_by_header.sav",
    "placeholder_labels.sav",
    "stata.dta",
    "one_bad_byte.sav",
    "markup.xls",
}


@pytest.mark.parametrize("case", cases_in("exports"), ids=lambda case: case["file"].name)
def test_an_export_is_read_as_its_author_meant(case, request):
    if case["file"].name in NOT_YET_READ:
        request.applymarker(pytest.mark.xfail(strict=True))
    check_case(case)
