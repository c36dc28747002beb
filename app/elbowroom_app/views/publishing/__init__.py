"""Telling people.

`standing.py` says whether the approved plan is the published one. `preview.py` works out what publishing it would tell
each job and agent, and `published.py` shows the owner what they have been told. `withdrawal.py` finds the next plan when
some withdraw. `documents.py` has the JSON of all these.
"""
