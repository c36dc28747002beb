"""The exact search for problems in which all jobs have one size.

A capacity is then a number of places, and the best plan is a minimum-cost flow. The next best plans follow from it by
shortest paths, in order and in whole numbers. Each module builds on those before it:

- `shortest_paths.py` defines the network, and has the kernels that change a flow along the cheapest chain of moves.
- `network.py` builds a task's network, and finds its cheapest flow.
- `regrets.py` works out the least that each pair loses against that flow, so that the kernels can skip most pairs.
- `solver.py` ranks the plans from the best down, by Murty's method.
"""
