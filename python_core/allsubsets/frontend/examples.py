"""The examples that front ends offer."""

from allsubsets.examples import restaurant, write_examples

__all__ = ["restaurant", "write_examples"]
