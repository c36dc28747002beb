"""DataFrames, in and out. pandas and Polars are never imported unless the caller has brought one, or asks for a frame.

`reading.py` takes any frame apart, and `grids.py` and `labelled.py` line labelled ones up for `make_instance`.
`table.py` makes a frame or a notebook's table, and `plans.py` has the tables of plans.
"""
