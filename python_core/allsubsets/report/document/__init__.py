"""What a report is and how it looks: plain data, which compose puts in and render takes out."""
