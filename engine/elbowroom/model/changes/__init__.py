"""A problem is its file and a list of changes that were made by hand. The next version replays them on its own file.

A change speaks of jobs and agents by name, since numbers shift when a row is added to a file.

| Module | Holds |
|---|---|
| `hand_change.py` | What every change has, and the draft that it is made on |
| `figures.py`, `members.py`, `conditions.py`, `column_limits.py`, `settings.py` | The kinds of change |
| `named.py` | Limits and rules as a change holds them |
| `recording.py` | The changes that lead from one problem to another |
| `replay.py` | A list of changes made on a file's problem, with what became of each |
| `new_agents.py` | The limits that a later file's new agents get |
| `stored.py` | Such a list as JSON |
"""
