"""Several people's options as one question: what each costs, or which of them clash.

| Module | Holds |
|---|---|
| `contributions.py` | What one option brings: its premises, and its view of extra capacity and of jobs that wait |
| `obstacles.py` | Why some options make no one question |
| `assumptions.py` | Their assumptions as one set, unless they disagree |
| `promises.py` | Their promises as one set, which a plan keeps exactly if it keeps each option's |
| `merging.py` | The two as a query, with its budget and its order |
| `searches.py` | The search for each set of options |
| `clashes.py` | Which options cannot hold together |
| `combination.py` | What all those searches prove |

An option is known by its position among those that are combined.
"""
