"""The `allsubsets-excel` command."""

from collections.abc import Sequence

from allsubsets.frontend.command import run


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    return run("allsubsets_excel.commands", "allsubsets-excel", arguments)
