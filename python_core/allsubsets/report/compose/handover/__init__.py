"""What is handed over beside the workbook: a Context in, a Deck or a Paper out."""
