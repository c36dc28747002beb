"""What follows from plans that tie: the draw among them, whom they differ for, and the reason for each result.

All three ask one thing over and over: is there a plan as good as this one, in which that job gets something else?

- `analysis/demands.py` says what is asked for one job.
- `analysis/programs.py` answers from one linear program that it keeps, so that most questions take a few pivots.
- `tie_search.py` looks among the plans that tie: in the run's lists, then by such a program, then by a full search.
- `first_plan.py` is what the inquiries begin with, and `draw.py`, `ties.py` and `reasons.py` are the inquiries.
- `rivals.py` finds how the best plan that grants a wish compares with a given plan, key by key.
"""
