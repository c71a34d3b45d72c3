"""A table of cases in; out, its coded columns after stacking and filtering, with the scores."""
