"""The options, as front ends offer them and read them from cells."""

from allsubsets.setup_sheet import cell_changes, combine, from_cells
from allsubsets.spec import OPTIONS, R2_METHODS, chosen_options, make_spec
from allsubsets.spec.text import parse_option, parse_options
from allsubsets.wording import listed, quoted, suggestion

__all__ = [
    "OPTIONS",
    "R2_METHODS",
    "cell_changes",
    "chosen_options",
    "combine",
    "from_cells",
    "listed",
    "make_spec",
    "parse_option",
    "parse_options",
    "quoted",
    "suggestion",
]
