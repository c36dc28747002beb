"""Processes, Dask, and the queues that feed them.

Work goes to a worker as a *unit*: a picklable function that takes a `Stop`, returns a report, and depends only on what
it carries. A unit stores nothing, so it can be run again if its worker dies. The queue that sent it stores the report.

Each queue has workers of its own, so that none waits behind another. Where they compete for cores, the niceness of
their processes decides: first the pages, then questions, then runs, and last studies and rechecks.
"""
