"""Coding the columns: a RawTable in, Variables of numbers out."""
