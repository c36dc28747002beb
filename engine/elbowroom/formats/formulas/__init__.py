"""The formulas of a recipe, which read like a spreadsheet's and are worked out for whole columns at once.

`parser.py` turns text into the nodes of `tree.py`. A `Calculation` works those out within a `Scope`, which says what
`job[...]` and `agent[...]` stand for, and gives `Values`. A formula can only name cells and the functions that
`functions.py` lists, so it reaches nothing but the upload's own tables.
"""
