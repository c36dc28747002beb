"""The upload's tables by name, each with only the rows that count. A table is prepared when it is first named."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elbowroom.formats.formulas.allowance import STEPS_OF_AN_OBJECT, WorkAllowance
from elbowroom.formats.formulas.calculation import Calculation, all_met
from elbowroom.formats.formulas.comparisons import Comparisons
from elbowroom.formats.formulas.conventions import Conventions
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.formulas.scope import Scope, Side, UnknownTable
from elbowroom.formats.formulas.table import Table
from elbowroom.formats.formulas.tree import ROW
from elbowroom.formats.formulas.words import Words, folded
from elbowroom.formats.options import Options
from elbowroom.formats.recipes.cutting import rows_past_the_range, table_in
from elbowroom.formats.recipes.definition import MissingTable, Recipe, TableEntry, recipe_error
from elbowroom.formats.recipes.latest import column_named, latest_rows
from elbowroom.formats.recipes.made import doubt_lookalikes, sheet_of_values, typed_sheet
from elbowroom.formats.recipes.mentioned import headings_by_table
from elbowroom.formats.recipes.replacing import Replacements
from elbowroom.formats.recipes.strays import Strays
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import Sheet
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import counted, some_of

_MOST_TABLES_WAITING = 5  # For one another, each through a LOOKUP in its `where` or through `values_of`
_STEPS_OF_A_MADE_CELL = 40  # They bound the memory too, since any number of tables may be cut from one sheet.

# A sheet's position, or the folded name of a made table.
_Key = int | str


class Stages(NamedTuple):
    """A table as it was cut, after its `where`, and after its `keep_latest`."""

    whole: Table
    chosen: Table
    latest: Table
    is_of_values: bool  # It is made of another table's cells.


class Tables:
    def __init__(self, recipe: Recipe, sheets: Sequence[Sheet], options: Options, report: ImportReport) -> None:
        self._sheets = sheets
        self._report = report
        self._words = Words(Conventions(sheets, options.decimal, recipe.date_order))
        self._allowance = WorkAllowance()
        self._comparisons: Comparisons = {}
        self.strays = Strays(report)
        self._made_names = {folded(name): name for name, entry in recipe.tables.items() if entry.is_made}
        self._prepared: dict[_Key, Table] = {}
        self._stages: dict[_Key, Stages] = {}
        self._waiting: list[_Key] = []
        self._used_sheets: set[int] = set()
        self._entries: dict[_Key, TableEntry] = {}
        for name, entry in recipe.tables.items():
            try:
                earlier = self._entries.setdefault(self._key_of(name), entry)
            except UnknownTable as unknown:
                raise recipe_error("tables", str(unknown)) from None
            if earlier is not entry:
                raise recipe_error(entry.place, f"{earlier.place} is the same table.")

        self._mentioned: dict[_Key, set[str]] = defaultdict(set)
        for name, headings in headings_by_table(recipe).items():
            with suppress(UnknownTable):  # Where it is used, it is refused with its place.
                self._mentioned[self._key_of(name)].update(map(folded, headings))

    def scope(self, sides: dict[str, Side], periods: Sequence[str] = ()) -> Scope:
        return Scope(self._words, self._allowance, self._table, sides, periods, self._comparisons)

    def named(self, name: str, place: str) -> Table:
        try:
            return self._table(name)
        except UnknownTable as unknown:
            raise recipe_error(place, str(unknown), MissingTable) from None

    def stages_of(self, name: str) -> Stages:
        """Of a table that has been named."""
        return self._stages[self._key_of(name)]

    def note_unused(self) -> None:
        sheets = enumerate(self._sheets)
        unused = [sheet.name for index, sheet in sheets if index not in self._used_sheets and sheet.rows]
        if unused:
            self._report.notes.append(f"The recipe does not use {some_of(unused)}.")

    def _key_of(self, name: str) -> _Key:
        if folded(name) in self._made_names:
            return folded(name)
        return self._position_of(name, also_known=list(self._made_names.values()))

    def _position_of(self, name: str, also_known: Sequence[str] = ()) -> int:
        sheets = list(enumerate(self._sheets))
        found = [index for index, sheet in sheets if folded(sheet.name) == folded(name)]
        found = found or [index for index, sheet in sheets if sheet.is_called(name)]
        if len(found) == 1:
            return found[0]
        if found:
            names = some_of([self._sheets[index].name for index in found])
            raise UnknownTable(f"{quoted(name)} may mean {names}. Name one of them.")
        uploaded = [sheet.name for sheet in self._sheets]
        known = [*uploaded, *also_known]
        hint = nearest_hint(name, known) if len(known) > 1 else ""
        raise UnknownTable(f"there is no table {quoted(name)}.{hint} The upload has {some_of(uploaded, most=12)}.")

    def _table(self, name: str) -> Table:
        key = self._key_of(name)
        if key in self._prepared:
            return self._prepared[key]
        entry = self._entries.get(key, TableEntry("tables"))
        if key in self._waiting and entry.values_of is not None:
            raise UnknownTable(f"{quoted(name)} cannot be made from a table that needs it first.")
        if key in self._waiting:
            raise UnknownTable(f"the rows of {quoted(name)} cannot be chosen by a look-up in that same table.")
        if len(self._waiting) >= _MOST_TABLES_WAITING:
            raise UnknownTable(f"look-ups in where lead through more than {_MOST_TABLES_WAITING} tables.")
        self._waiting.append(key)
        whole = self._cut(key, entry)
        chosen = self._rows_that_count(whole, entry)
        table = chosen
        if entry.keep_latest is not None:
            table = latest_rows(table, entry.keep_latest, f"{entry.place}.keep_latest", self._report)
        if entry.values_of is not None:
            doubt_lookalikes(table, self._report)
        self._stages[key] = Stages(whole, chosen, table, is_of_values=entry.values_of is not None)
        self._prepared[self._waiting.pop()] = _only_columns(table, entry)
        return self._prepared[key]

    def _cut(self, key: _Key, entry: TableEntry) -> Table:
        sheet = self._sheet_for(key, entry)
        replacements = Replacements(entry.replace, self._allowance, f"{entry.place}.replace")
        table = table_in(sheet, entry, self._mentioned[key], replacements, self._words, self._report)
        self._doubt_the_range(sheet, entry, table)
        if isinstance(key, int):
            return table
        cell_count = len(sheet.rows) + len(table.sheet.rows) * len(table.columns)
        steps = _STEPS_OF_A_MADE_CELL * cell_count + STEPS_OF_AN_OBJECT * len(table.columns)
        self._allowance.spend_steps(steps, entry.place)
        return replace(table, name=self._made_names[key])

    def _doubt_the_range(self, sheet: Sheet, entry: TableEntry, table: Table) -> None:
        """Next week's table may be longer. What follows is no loss if another table is cut from there."""
        if entry.range is None:
            return
        others = [each for key, each in self._entries.items() if each is not entry and self._is_on(sheet, key)]
        if place := rows_past_the_range(sheet, entry, table, others):
            text = (
                f"{place} goes on from the table, but lies past the end of the cells that are read, and was left out."
            )
            self._report.doubt(Topic.JOBS, text)

    def _is_on(self, sheet: Sheet, key: _Key) -> bool:
        if isinstance(key, int):
            return self._sheets[key] is sheet
        name = self._entries[key].sheet
        return bool(name) and sheet.is_called(name)

    def _sheet_for(self, key: _Key, entry: TableEntry) -> Sheet:
        if isinstance(key, int):
            position = key
        elif entry.rows:
            return typed_sheet(self._made_names[key], entry.rows)
        elif entry.values_of is not None:
            source = self.named(entry.values_of.table, f"{entry.values_of.place}.table")
            return sheet_of_values(self._made_names[key], source, entry.values_of, self._allowance)
        else:
            try:
                position = self._position_of(entry.sheet)
            except UnknownTable as unknown:
                raise recipe_error(f"{entry.place}.sheet", str(unknown)) from None
        self._used_sheets.add(position)
        return self._sheets[position]

    def _rows_that_count(self, table: Table, entry: TableEntry) -> Table:
        scope = self.scope({ROW: Side(table)})
        conditions = [Calculation(formula, scope, Evaluation.truths) for formula in entry.where]
        if not conditions or not len(table):
            return table
        kept = np.flatnonzero(np.broadcast_to(all_met(conditions), (1, len(table))))
        if not len(kept):
            tests = some_of([formula.text for formula in entry.where])
            self._report.doubt(Topic.JOBS, f"No row of {quoted(table.name)} meets {tests}, so none counts.")
        if len(kept) < len(table):
            rows = counted(len(table), "row")
            self._report.notes.append(f"Of the {rows} of {quoted(table.name)}, where keeps {len(kept):,}.")
        return table.take(kept)


def _only_columns(table: Table, entry: TableEntry) -> Table:
    """Last of all, so that `where` may test a column that is not kept."""
    if not entry.columns:
        return table
    kept = {
        table.headed(heading) or column_named(table, heading, f"{entry.place}.columns") for heading in entry.columns
    }
    return replace(table, columns=[column for column in table.columns if column in kept])
