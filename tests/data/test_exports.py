"""Small files that each have one trait of real exports."""

import pytest

from tests.data.helpers import cases_in, check_case


@pytest.mark.parametrize("case", cases_in("exports"), ids=lambda case: case["file"].name)
def test_an_export_is_read_as_its_author_meant(case):
    check_case(case)
