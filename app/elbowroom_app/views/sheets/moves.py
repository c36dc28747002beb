"""The moves that lead from the plan in use to an outcome."""

from elbowroom.formats.writing import Entry
from elbowroom_app.language.figures import capitalised
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.sheets.cells import team_cell, value_heading


def move_headings(shown: OutcomeView) -> list[Entry]:
    return [
        capitalised(shown.words.job_noun),
        f"From, in {shown.origin_name}",
        "To",
        value_heading(shown.outcome.instance, "Change"),
    ]


def move_rows(shown: OutcomeView) -> list[list[Entry]]:
    instance = shown.outcome.instance
    rows: list[list[Entry]] = []
    for move in shown.moves:
        source = team_cell(instance, move.source)
        target = team_cell(instance, move.target)
        rows.append([instance.jobs[move.job - 1], source, target, move.value_change])
    return rows
