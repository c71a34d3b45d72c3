"""Resampling: a seed in, resamples out; and replicates in, confidence limits out."""
