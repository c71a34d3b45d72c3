"""Inference for R²: R², cases and predictors in, intervals and estimates out."""
