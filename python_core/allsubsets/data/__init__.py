"""The one input path: a file, cells or a DataFrame and a Spec in, a Dataset out."""
