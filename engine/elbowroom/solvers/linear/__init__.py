"""The general exact search. It takes any problem and query that can be written as an integer program.

That program is a `TaskForm`. Its columns are whole numbers: first a 0 or 1 for each pair of a job and an agent, then
one for each agent's use where that matters, and then some that follow from those, such as overflows. The first two
kinds are the decisions. A box is a set of bounds on the columns and rows, and so a set of plans.

The search is a branch and bound that lists many plans, and not just the best. From the top down:

- `solver.py` is the search as a `Solver`.
- `solvers/levels.py` reduces an order with several keys to searches on one key each. `by_programs.py` supplies those.
- `branch_and_bound.py` searches one key, by cutting the box into nodes. `branching.py` chooses where to cut.
- `relaxation.py` bounds a node. `simplex.py` has HiGHS propose prices for its rows, and `pricing.py` works out the
  bound that they prove.
- `listing.py` lists a node's plans under those prices. It prepares and runs the kernel in `depth_first.py`.
- `propagation.py` has the kernels that draw the consequences of a decision, and add up what it loses.

`neighbourhoods.py` puts these to another use. It is a heuristic, which runs the search on small parts of a problem.
"""
