"""Questions that take several queries: conflicts, alternatives and sensitivity.

`question.py` says which searches each kind of question takes, and `session.py` runs them. What they prove, alone or
together, is decided here, in `results.py`, `explanation.py` and the studies. The app only puts it into words.
"""
