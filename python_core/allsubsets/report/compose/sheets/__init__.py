"""One module for each group of sheets: `Context` in, sheets out."""
