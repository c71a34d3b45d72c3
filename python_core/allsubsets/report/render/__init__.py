"""Output formats: a document in, bytes or text out."""
