"""Models that need only cross-products: those and subsets in, likelihoods and indices out."""
