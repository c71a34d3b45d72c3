"""The sheets in the answers' own units: a Context in; a scorecard, a simulator or penalties out."""
