"""The statistics: a Dataset in, tables and their notes out."""
