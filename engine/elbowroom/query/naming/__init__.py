"""Queries by name. `names.py` finds what a name refers to, and `mappings.py` makes a mapping into parameters."""
