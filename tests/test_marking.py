from hypothesis import given, strategies

from tests.cli.running import start
from tests.excel.wine import windows_python
from tests.marking import STARTS_A_PROCESS, names_reached


def test_names_are_followed_through_helpers_inner_functions_and_hypothesis():
    def through_helpers():
        return [windows_python(script) for script in "ab"]

    @given(strategies.text())
    def a_property(text):
        start(text)

    def plain():
        return sorted("ba")

    assert "wine_home" in names_reached(through_helpers)
    assert names_reached(a_property) & STARTS_A_PROCESS == {"subprocess"}
    assert names_reached(plain) == {"sorted"}
