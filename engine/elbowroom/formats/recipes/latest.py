"""`keep_latest`: people fill in a form again when they change their minds."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from elbowroom.formats.formulas.dates import DATE_ORDERS, readings_as_a_date
from elbowroom.formats.formulas.table import KeyColumn, Table, TableColumn
from elbowroom.formats.formulas.words import BLANK_KEY, Doubt, Kind
from elbowroom.formats.recipes.definition import KeepLatest, recipe_error
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import text_of
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import counted, some_of

_MOST_SHOWN_IN_FULL = 3
_MOST_CELLS_SHOWN = 3


def column_named(table: Table, heading: str, place: str) -> TableColumn:
    column = table.find(heading)
    if column is None:
        raise recipe_error(place, table.why_not_found(heading))
    return column


def latest_rows(table: Table, entry: KeepLatest, place: str, report: ImportReport) -> Table:
    """Rows with nothing in `of` agree with no other."""
    columns = [column_named(table, heading, f"{place}.of") for heading in entry.of]
    by = column_named(table, entry.by, f"{place}.by") if entry.by else None
    keys = np.stack([KeyColumn(column, table.words).keys for column in columns], axis=1)
    rows_by_key: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for row in np.flatnonzero((keys != BLANK_KEY).any(axis=1)).tolist():
        rows_by_key[tuple(keys[row].tolist())].append(row)
    repeated = [rows for rows in rows_by_key.values() if len(rows) > 1]
    if not repeated:
        return table

    is_kept = np.ones(len(table), bool)
    times = None if by is None else _Times(table, by, f"{place}.by")
    for rows in repeated:
        is_kept[rows] = False
        is_kept[rows[-1] if times is None else times.latest_of(rows)] = True
    first_ids = columns[0].ids
    who = some_of([table.words.texts[first_ids[rows[0]]] for rows in repeated])
    left_out = counted(int((~is_kept).sum()), "earlier row")
    sentences = [f"In {quoted(table.name)} only the latest row counts. That leaves out {left_out}, for {who}."]
    for rows in repeated[:_MOST_SHOWN_IN_FULL]:
        earlier = [row for row in rows if not is_kept[row]][-1]
        latest = next(row for row in rows if is_kept[row])
        sentences.append(_both_answers(table, columns[0], by, earlier, latest))
    report.notes.append(" ".join(sentences))
    return table.take(np.flatnonzero(is_kept))


def _both_answers(table: Table, who: TableColumn, by: TableColumn | None, earlier: int, latest: int) -> str:
    """Only the cells in which they differ."""

    def text(column: TableColumn, row: int) -> str:
        return text_of(column.source.cells[column.rows[row]])

    changed = [each for each in table.columns if each is not by and text(each, earlier) != text(each, latest)]
    opening = f"For {quoted(text(who, latest))}, {table.line(latest)}"
    if not changed:
        return f"{opening} says the same as {table.line(earlier)}."
    now, before = (some_of([text(each, row) for each in changed], _MOST_CELLS_SHOWN) for row in (latest, earlier))
    return f"{opening} with {now} replaces {table.line(earlier)} with {before}."


class _Times:
    def __init__(self, table: Table, column: TableColumn, place: str) -> None:
        self._words = table.words
        self._column = column
        self._place = place
        self._ids = column.ids_in_use()

    def latest_of(self, rows: Sequence[int]) -> int:
        """A blank is the earliest, and the lower row wins a tie. The order within a date seldom matters here."""
        latest = {max((self._time(row, order), row) for row in rows)[1] for order in DATE_ORDERS}
        if len(latest) > 1:
            raise self._error(next(row for row in rows if self._ids[row] in self._words.doubts), Doubt.DATE_ORDER)
        return latest.pop()

    def _time(self, row: int, order: str) -> float:
        word = int(self._ids[row])
        kind = self._words.kind(word)
        if kind <= Kind.DATE:
            return self._words.number(word)
        if kind in (Kind.BLANK, Kind.MARKER):
            return -np.inf
        if self._words.doubts.get(word) == Doubt.DATE_ORDER:
            return float(readings_as_a_date(self._words.texts[word])[order])
        raise self._error(row, self._words.doubts.get(word, "is neither a date nor a number."))

    def _error(self, row: int, what_it_is: str) -> Exception:
        text = quoted(self._words.texts[self._ids[row]])
        return recipe_error(self._place, f"{text} {what_it_is} {self._column.place(row)} holds it.")
