"""Choosing roles, rows and terms: Variables or a RawMatrix in, a Dataset out."""
