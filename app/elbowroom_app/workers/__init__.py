"""Processes, Dask, and the queues that feed them."""
