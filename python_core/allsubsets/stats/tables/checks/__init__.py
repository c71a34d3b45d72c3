"""A Study in; whether its findings hold on other rows, and without its oddest ones, out."""
