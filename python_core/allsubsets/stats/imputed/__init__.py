"""A Model for each imputed set in; one Model, whose results are pooled, out."""
