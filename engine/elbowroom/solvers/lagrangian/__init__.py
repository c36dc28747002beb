"""Branch and bound on a Lagrangian relaxation, and heuristics that are guided by the same bound.

These solvers take plain problems: each job goes to one agent, and each agent has one capacity. If we drop the rule
"each job exactly once" and charge a price for each job instead, the agents no longer compete, and each has a knapsack
problem of its own. The knapsacks give an upper bound on every plan, whatever the prices. The exact search uses that
bound to list all the best plans and to prove that none is missing. The heuristics use it to find good plans quickly.

The bound, on which proofs rest. Start with `relaxation.py`.

    relaxation.py        Why the bound holds, for a subproblem and for each of its pairs; the margin for rounding
    presolve.py          The loads that agents can still have, and the pairs that can no longer fit
    subproblem.py        A part of the space of plans, as arrays for the kernels
    knapsacks.py         The agents' knapsacks, by dynamic programming
    dual_function.py     The bound and its slope, as functions of the prices

The prices. Poor ones make the search slow, but never wrong.

    tuning.py            Where each kind of price starts, its scale, and how long it is tuned
    subgradient.py       The steps that move the prices downhill
    regrets.py           How clearly the bound prefers one agent for a job

The exact search, from the outside in.

    solver.py            The search as a `Solver`, with one branch and bound for each key
    balance.py           The order `balance`, by bisecting a cap on the loads
    leading_keys.py      A longer order, by searching its first keys and listing their ties
    branch_and_bound.py  Lists the plans of one goal from the best down, and keeps the dual bound
    splitting.py         Its nodes, and how one that is too hard is split
    layout.py            Turns a subproblem and its prices into a tree, with tables of bounds
    branching.py         The children of a partial plan in that tree, and their bounds
    depth_first.py       Lists every plan of a tree that reaches a threshold
    pair_bounds.py       A bound for every pair at once, for the study of jobs

The heuristics, which prove nothing.

    heuristics.py        Divides its work among the methods below
    priced_beam.py       Prices a subproblem, keeps its likeliest pairs, and runs a beam on them
    beam.py              Beam search down a tree
    rounding.py          Fixes the clearest of thousands of jobs, so that a beam can place the rest
    neighbourhoods.py    Chooses the part of a good plan that is searched again
    local_search.py      Moves one job, or swaps two

These words recur in all of them.

    pair         A job together with an agent that may take it.
    extra agent  The last of `agents + 1` columns. A job that stays out goes there.
    attribute    One of three numbers of a pair that add up over a plan: SCORE for the order's first key, GAIN for the
                 plan's value, and KEPT, which counts each job moved from a reference plan as -1. Each is measured
                 from the job's best pair, so it is never positive. More is always better.
    goal         The attribute to maximise, which is the *objective*, and limits on the others, the loads and overflow.
    overflow     An agent's load beyond its capacity. Where it has a price, it is taken off SCORE.
    budget       The most overflow, or squared overflow, that all agents may have together.
    room         How much more load an agent can take, including any overflow that it is allowed.
    step         Of the objective: the whole number of which every plan's objective is a multiple.
    twins        Agents that are identical, so that swapping their jobs changes nothing.
    pool         The best plans so far. Its *cutoff* is the rank of the last, once it is full, and its *need* is the
                 least objective that would beat the cutoff.
    work         Effort in units of about 2 ns. It is counted and not timed, so that a search repeats exactly. The
                 numbers in each `spend` estimate what the lines before it cost.
"""
