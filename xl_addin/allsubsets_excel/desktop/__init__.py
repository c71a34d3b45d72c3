"""The desktop add-in, on xlwings: clicks and formulas go in, and sheets and answers come out."""
