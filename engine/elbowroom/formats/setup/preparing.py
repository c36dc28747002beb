"""A table's cells under some entry, by the very code that will read the recipe."""

import json
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from elbowroom.formats.formulas.table import TableColumn
from elbowroom.formats.options import Options
from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.recipes.tables import Tables
from elbowroom.formats.report import ImportReport
from elbowroom.formats.setup.facts import ColumnFacts, Entry, TableFacts
from elbowroom.formats.sheets import Sheet, text_of

_TABLES_KEPT = 16


class Prepared(NamedTuple):
    facts: TableFacts
    headings: dict[int, str]  # By the column's number in the file


class Preparer:
    def __init__(self, sheets: Sequence[Sheet], options: Options, recipe: Mapping[str, Any] | None = None) -> None:
        """A `recipe` tells which row has the headings, where its entries do not."""
        self.sheets = sheets
        self.entries: dict[str, Entry] = {}  # Of the tables from which others are made
        self._recipe = recipe or {}
        self._prepare = lru_cache(_TABLES_KEPT)(partial(_prepare, sheets, options))

    def prepared(self, name: str, entry: Entry) -> Prepared:
        """Raises `InputError`."""
        entries = dict(self._recipe.get("tables") or {})
        source = entry.get("values_of", {}).get("table")
        if source in self.entries:
            entries[source] = self.entries[source]
        sides = {"jobs": {"table": name}, "agents": {"table": name}}
        recipe = {"sense": "max", **sides, **self._recipe, "tables": {**entries, name: entry}}
        return self._prepare(name, json.dumps(recipe, ensure_ascii=False))


def _prepare(sheets: Sequence[Sheet], options: Options, name: str, recipe: str) -> Prepared:
    table = Tables(parse_recipe(recipe), sheets, options, ImportReport()).named(name, "tables")
    columns = [ColumnFacts(column.heading, _texts_in(column)) for column in table.columns]
    headings = {column.source.sheet.column_numbers[column.source.index]: column.heading for column in table.columns}
    return Prepared(TableFacts(name, json.loads(recipe)["tables"][name], columns), headings)


def _texts_in(column: TableColumn) -> list[str]:
    cells = column.cells
    texts = {cell: text_of(cell) for cell in set(cells)}
    return [texts[cell] for cell in cells]
