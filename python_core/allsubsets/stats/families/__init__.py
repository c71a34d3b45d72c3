"""The kinds of regression: a Dataset in, a Model that fits any subset of its terms out."""
