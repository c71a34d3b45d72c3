"""The tables, each declared once: a Study in, a Result out."""
