"""Coded columns with gaps in; the same columns completed several times over out."""
