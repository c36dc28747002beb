"""What can be asked of a problem, and what a run has found.

A query goes through three forms:

1. `language.py` parses its text into a `Query`, which is a tuple of terms. Each term is a class in `terms/`.
2. `criteria.py` resolves the terms on a problem into `Criteria`: the problem as they change it, which plans match, and
   how those rank. An order is a list of keys, each a class in `orders/`.
3. `query_form.py` is the integer program to which conditions add their rows, and keys their sums.

`settings.py`, `heaps.py` and `result.py` hold a run: what was asked for, the four heaps, and what is proven of them.
"""
