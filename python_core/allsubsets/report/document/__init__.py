"""What a report is: compose puts blocks of plain data in, and render takes them out."""
