"""Reports: the tables of an analysis in; a workbook, text, HTML or figures out."""
