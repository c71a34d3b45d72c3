"""What a cell's text means: text in, a number, a scale point or a key for comparing out."""
