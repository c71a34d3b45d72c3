"""What slides and papers share: blocks in, the XML of a chart and the widths of columns out."""
