"""The feasible-infeasible two-population genetic algorithm of Kimbrough, Kuo and Lau (2010).

A genetic algorithm keeps a population of plans, and makes children from the better ones by *crossover*, which mixes two
parents, and *mutation*, which changes one at random. A plan's *genes* are its agents, one for each place.

The best plans fill their capacities, so many of their children do not fit. FI2Pop neither repairs nor penalises those.
It keeps two populations: plans that fit compete on their gain, and the others on how near they are to fitting. A child
joins the population that it belongs to, whichever its parents came from. So the two close in on the boundary from both
sides, and that is where the plans of interest lie. Each child is offered to the four heaps.

FI2Pop proves nothing, and no claim rests on its arithmetic: what it finds is evaluated again before it is reported.

    trial.py       One run from one seed. Start here.
    operators.py   Sets up the memory for either set of operators.
    breeding.py    The paper's operators, for plain problems.
    elitist.py     Our own operators, for any problem. `genome.py` keeps their plans' totals.
    chance.py      Random numbers for both.
    seeded.py      A short trial from the best plans known, as one of the solvers.
"""
