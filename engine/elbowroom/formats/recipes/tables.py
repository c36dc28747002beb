"""The upload's tables by name, each with only the rows that count. A table is prepared when it is first named."""

from collections.abc import Iterator, Sequence

import numpy as np

from elbowroom.formats.formulas.allowance import WorkAllowance
from elbowroom.formats.formulas.calculation import Calculation, all_met
from elbowroom.formats.formulas.conventions import Conventions
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.formulas.scope import Scope, Side, UnknownTable
from elbowroom.formats.formulas.table import Table
from elbowroom.formats.formulas.tree import ROW, Call, Constant, Reference
from elbowroom.formats.formulas.words import Words, folded
from elbowroom.formats.options import Options
from elbowroom.formats.recipes.cutting import table_in
from elbowroom.formats.recipes.definition import Recipe, TableEntry, recipe_error
from elbowroom.formats.recipes.latest import latest_rows
from elbowroom.formats.recipes.wording import counted, some_of
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet
from elbowroom.model.errors import quoted

_MOST_TABLES_WAITING = 5  # For one another, each through a LOOKUP in its `where`


class Tables:
    def __init__(self, recipe: Recipe, sheets: Sequence[Sheet], options: Options, report: ImportReport) -> None:
        self._sheets = sheets
        self._report = report
        self._words = Words(Conventions(sheets, options.decimal, recipe.date_order))
        self._allowance = WorkAllowance()
        self._mentioned = set(map(folded, _headings_in(recipe))) - {""}
        self._prepared: dict[int, Table] = {}  # By the sheet's position, as are the next two
        self._waiting: list[int] = []
        self._entries: dict[int, TableEntry] = {}
        for name, entry in recipe.tables.items():
            try:
                earlier = self._entries.setdefault(self._position_of(name), entry)
            except UnknownTable as unknown:
                raise recipe_error("tables", str(unknown)) from None
            if earlier is not entry:
                raise recipe_error(entry.place, f"{earlier.place} is the same table.")

    def scope(self, sides: dict[str, Side], periods: Sequence[str] = ()) -> Scope:
        return Scope(self._words, self._allowance, self._table, sides, periods)

    def named(self, name: str, place: str) -> Table:
        try:
            return self._table(name)
        except UnknownTable as unknown:
            raise recipe_error(place, str(unknown)) from None

    def note_unused(self) -> None:
        unused = [sheet.name for index, sheet in enumerate(self._sheets) if index not in self._prepared and sheet.rows]
        if unused:
            self._report.notes.append(f"The recipe does not use {some_of(unused)}.")

    def _position_of(self, name: str) -> int:
        sheets = list(enumerate(self._sheets))
        found = [index for index, sheet in sheets if folded(sheet.name) == folded(name)]
        found = found or [index for index, sheet in sheets if sheet.is_called(name)]
        if len(found) == 1:
            return found[0]
        if found:
            names = some_of([self._sheets[index].name for index in found])
            raise UnknownTable(f"{quoted(name)} may mean {names}. Name one of them.")
        known = [sheet.name for sheet in self._sheets]
        hint = nearest_hint(name, known) if len(known) > 1 else ""
        raise UnknownTable(f"there is no table {quoted(name)}.{hint} The upload has {some_of(known, most=12)}.")

    def _table(self, name: str) -> Table:
        position = self._position_of(name)
        if position in self._prepared:
            return self._prepared[position]
        if position in self._waiting:
            raise UnknownTable(f"the rows of {quoted(name)} cannot be chosen by a look-up in that same table.")
        if len(self._waiting) >= _MOST_TABLES_WAITING:
            raise UnknownTable(f"look-ups in where lead through more than {_MOST_TABLES_WAITING} tables.")
        self._waiting.append(position)
        entry = self._entries.get(position, TableEntry("tables"))
        table = table_in(self._sheets[position], entry, self._mentioned, self._words, self._report)
        table = self._rows_that_count(table, entry)
        if entry.keep_latest is not None:
            table = latest_rows(table, entry.keep_latest, f"{entry.place}.keep_latest", self._report)
        self._prepared[self._waiting.pop()] = table
        return table

    def _rows_that_count(self, table: Table, entry: TableEntry) -> Table:
        scope = self.scope({ROW: Side(table)})
        conditions = [Calculation(formula, scope, Evaluation.truths) for formula in entry.where]
        if not conditions or not len(table):
            return table
        kept = np.flatnonzero(np.broadcast_to(all_met(conditions), (1, len(table))))
        if len(kept) < len(table):
            rows = counted(len(table), "row")
            self._report.notes.append(f"Of the {rows} of {quoted(table.name)}, where keeps {len(kept):,}.")
        return table.take(kept)


def _headings_in(recipe: Recipe) -> Iterator[str]:
    yield from recipe.periods
    for join in (*recipe.jobs.joins, *recipe.agents.joins):
        yield from (join.own_heading, join.its_heading)
    for entry in recipe.tables.values():
        if entry.keep_latest is not None:
            yield from (*entry.keep_latest.of, entry.keep_latest.by)
    for formula in recipe.formulas:
        for node in formula.root.walk():
            if isinstance(node, Reference) and not node.placeholder:
                yield node.heading
            elif isinstance(node, Call) and node.function == "LOOKUP":
                yield from (each.text for each in node.arguments[2::2] if isinstance(each, Constant))
