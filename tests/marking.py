"""Marking each test by what its code reaches, so that a new test needs no marker of its own."""

import inspect
from functools import cache
from types import CodeType

import pytest

# Names that mean another process: the standard library's, and the finders of outside programs.
STARTS_A_PROCESS = {"subprocess", "program", "node_module", "wine_home"}


def mark(item):
    """Add `slow`, and the group of tests that one worker must run."""
    fixtures = [each[-1] for each in item._fixtureinfo.name2fixturedefs.values()]
    ours = [fixture for fixture in fixtures if _is_ours(fixture.func)]
    reached = names_reached(item.function, *(fixture.func for fixture in ours))
    if reached & STARTS_A_PROCESS:
        item.add_marker(pytest.mark.slow)
    if "wine_home" in reached:
        # They share one Windows, with its registry and its installed add-ins.
        item.add_marker(pytest.mark.xdist_group("wine"))
    elif any(fixture.scope == "module" for fixture in ours):
        # Otherwise every worker would make the fixture.
        item.add_marker(pytest.mark.xdist_group(item.path.stem))


def names_reached(*functions):
    """The names that these functions use, and those of the tests' helpers that they name."""
    names, seen, waiting = set(), set(), list(functions)
    while waiting:
        function = inspect.unwrap(waiting.pop())
        if hasattr(function, "hypothesis"):
            function = function.hypothesis.inner_test
        if function not in seen:
            seen.add(function)
            used = _names_in(function.__code__)
            names |= used
            waiting += filter(_is_ours, map(function.__globals__.get, used))
    return names


def _is_ours(value):
    return inspect.isfunction(value) and str(value.__module__).startswith("tests.")


@cache
def _names_in(code):
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return frozenset(code.co_names).union(*inner)
