"""Downloads, as named sheets of rows. A download holds the whole table, where a page shows a part of it.

| Module | The download of |
|---|---|
| `decision.py` | One outcome |
| `plan_table.py` | Several outcomes, a row each |
| `listings.py` | Explore's matches, an answer, and a comparison |
| `options.py` | What was saved |
| `combination.py` | Several options, combined |
| `kept.py`, `periods.py` | Parts of several: the user's own columns, and the grid of agents by periods |
| `studies.py` | What matters, and the solver's trials |

A plan's figures are all read from its `OutcomeView`, so a workbook says what the pages say.

Programs read these files. So a sheet keeps its name, a CSV file stays the first sheet, and a new column goes last.
`formats/plan_list.py` in the engine reads a plan back from them, and knows them by their headings.
"""
