"""Branch and price: the exact search for agents that are tight in several measures or periods at once.

A linear program fills such an agent to the brim in every measure, with slivers of jobs. Whole jobs cannot do that, so
its bound is far too high. Here each agent takes a *pattern* instead: a set of whole jobs that fits in all its limits.
A plan is one pattern for each agent, such that every job is in exactly one. This is the reformulation of Dantzig and
Wolfe, and on such problems its bound is seldom more than a step or two from the best plan.

The branch and bound is that of `solvers/linear/`. This package gives it another way to bound a node, and to list it:

- `solver.py` is the search as a `Solver`.
- `blocks.py` takes the integer program apart into a block for each agent, and the sums that tie the blocks together.
- `pricing.py` works out the bound that a set of prices proves, by the knapsacks of `knapsack.py`. Those look up
  `knapsack_tables.py`, under prices from `row_prices.py`.
- `master.py` has HiGHS propose better prices, from the patterns that have been met so far.
- `relaxation.py` bounds a node, by letting those two take turns.
- `listing.py` lists a node's plans. It writes out each block's good patterns, and `combining.py` fits them together
  on the arrays of `tree.py`.
"""
