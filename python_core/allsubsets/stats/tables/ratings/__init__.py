"""Tables in the answers' own units: a Study in; scores, gaps and what a point is worth out."""
