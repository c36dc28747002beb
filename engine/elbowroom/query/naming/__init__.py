"""Queries by name.

`names.py` finds what a name refers to, and `column_values.py` what a `where` picks. `mappings.py` makes a whole mapping
into parameters.
"""
