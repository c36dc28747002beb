"""The exact search for multiple knapsacks: no job is worth more, or takes more room, on one agent than on another.

A plan's gain and total size then depend only on which jobs it places, and not on where. So the search has two layers:
it takes the sets of jobs from the best down, and lists the ways to pack each.

- `selections.py` gives the sets of jobs in order of rank, as if all agents were one large knapsack.
- `bin_completion.py` has the kernel that lists the packings of one set.
- `bins.py` lays a set and the agents out for that kernel, and turns its packings into plans.
- `solver.py` joins the two layers, and says what they prove. Start there.
"""
