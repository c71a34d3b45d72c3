"""The work that tables share: a Dataset in, its model, shares and resamples out."""
