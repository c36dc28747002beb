"""The notes on saved options."""

from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom_app.services.records import Note
from elbowroom_app.views.sheets.cells import Table


@dataclass(frozen=True)
class Commented:
    name: str
    plan_id: str | None  # A scenario may have no plan.
    notes: Sequence[Note]


def notes_table(options: Sequence[Commented]) -> Table:
    header = ["Plan", "Author", "Written (UTC)", "Note", "Option"]
    has_earlier_notes = any(note.is_earlier for option in options for note in option.notes)
    if has_earlier_notes:
        header.append("About")
    rows: Table = [header]
    for option in options:
        for note in option.notes:
            row = [option.plan_id, note.author, f"{note.created_at:%Y-%m-%d %H:%M}", note.text, option.name]
            if has_earlier_notes:
                row.append("an earlier version" if note.is_earlier else "this version")
            rows.append(row)
    return rows
