"""Telling people.

- `standing.py` says whether the approved plan is the published one.
- `preview.py` works out what publishing it would tell each job and agent, and publishes.
- `published.py` shows the owner what they have been told, and their links.
- `withdrawal.py` finds the next plan when some withdraw.
- `page.py` puts these on pages, `documents.py` into JSON, and `addresses.py` says where.
"""
