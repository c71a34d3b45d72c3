"""File formats: bytes, cells or a DataFrame in, a Grid of numbers and texts out."""
