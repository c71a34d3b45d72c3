"""Numbers that the kernels and the statistics must agree on."""

# A column with less of its variance left adds nothing.
LEAST_PIVOT = 1e-10
