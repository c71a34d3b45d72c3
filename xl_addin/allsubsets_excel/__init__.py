"""The Excel add-ins: cells and clicks go in, and sheets and formulas' answers come out."""
