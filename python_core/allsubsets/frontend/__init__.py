"""The one door for front ends: their data and choices go in, and results to show come out.

It is not public. The add-ins use nothing else of the core, beside the public names. `command`,
`terminal`, `progress`, `choices` and `workbooks` load no slow library.
"""
