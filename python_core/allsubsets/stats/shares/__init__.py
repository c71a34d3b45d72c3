"""Measures of importance: the fits of subsets in, each term's values out."""
