"""Sheets that are not in the upload: one that the recipe spells out, and one of the values in another table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from elbowroom.formats.forms.labels import near_duplicates
from elbowroom.formats.formulas.allowance import STEPS_OF_SORTING, WorkAllowance
from elbowroom.formats.formulas.conventions import TYPED_SHEET
from elbowroom.formats.formulas.table import Table
from elbowroom.formats.formulas.words import Words
from elbowroom.formats.notation import is_marker, may_be_a_name
from elbowroom.formats.recipes.definition import ValuesOf
from elbowroom.formats.recipes.latest import column_named
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import Sheet, text_of, tidy
from elbowroom.model.errors import quoted
from elbowroom.model.instance import MAX_AGENTS
from elbowroom.model.phrases import some_of

NAME_HEADING = "Name"

_MOST_LOOKALIKES_NAMED = 5


def typed_sheet(name: str, rows: Sequence[Sequence[str]]) -> Sheet:
    filled = {number: row for number, row in enumerate(rows) if any(row)}
    return replace(Sheet.of(name, list(filled.values()), list(filled)), number=TYPED_SHEET)


def sheet_of_values(name: str, source: Table, entry: ValuesOf, allowance: WorkAllowance) -> Sheet:
    """Each in its first spelling, going row by row. A blank, a dash or "none" is no value."""
    words = source.words
    columns = [column_named(source, heading, f"{entry.place}.columns") for heading in entry.columns]
    allowance.spend_steps(STEPS_OF_SORTING * len(source) * len(columns), entry.place)
    cells = np.stack([column.ids_in_use() for column in columns], axis=1).ravel()
    _, firsts = np.unique(cells, return_index=True)
    spellings: dict[int, str] = {}
    for cell in cells[np.sort(firsts)].tolist():
        for word in _items(cell, entry, words, allowance):
            text = tidy(words.texts[word])
            if may_be_a_name(text) or not is_marker(text):
                spellings.setdefault(words.key(word), text)
    rows = [[text] for text in (NAME_HEADING, *spellings.values())]
    # Under its source's number, it has the same decimal mark.
    return Sheet(name, rows, range(len(rows)), [0], has_point=source.sheet.has_point, number=source.sheet.number)


def doubt_lookalikes(table: Table, report: ImportReport) -> None:
    """Of a table of values, in which a slip would be a further job or agent."""
    names = [text_of(cell) for cell in table.columns[0].cells[:MAX_AGENTS]]
    groups = [some_of(list(group)) for group in near_duplicates(names)]
    if groups:
        others = f" So do {'; '.join(groups[1:_MOST_LOOKALIKES_NAMED])}." if groups[1:] else ""
        report.doubt(Topic.AGENTS, f"In {quoted(table.name)}, {groups[0]} look alike, and were kept apart.{others}")


def _items(cell: int, entry: ValuesOf, words: Words, allowance: WorkAllowance) -> Iterator[int]:
    text = words.texts[cell]
    if not entry.split or entry.split not in text:
        yield cell
        return
    allowance.spend_text(entry.place, texts=text.count(entry.split), characters=len(text))
    for item in text.split(entry.split):
        yield words.read(item.strip())
