"""The tables that the steps offer."""

import json

from elbowroom.formats.recipes.parsing import parse_recipe
from elbowroom.formats.recipes.tables import Tables
from elbowroom.formats.report import ImportReport
from elbowroom.formats.setup.facts import ColumnFacts, TableFacts
from elbowroom.formats.sheets import text_of


class Catalogue:
    def __init__(self, sheets, options) -> None:
        self._sheets, self._options = sheets, options
        self.tables = [self.table(sheet.name, {}) for sheet in sheets if sheet.rows]

    def table(self, name, entry) -> TableFacts:
        recipe = {"sense": "max", "jobs": {"table": name}, "agents": {"table": name}, "tables": {name: entry}}
        table = Tables(parse_recipe(json.dumps(recipe)), self._sheets, self._options, ImportReport()).named(name, "")
        columns = [
            ColumnFacts(each.heading, [text_of(each.source.sheet.rows[row][each.source.index]) for row in each.rows])
            for each in table.columns
        ]
        return TableFacts(name, entry, columns)
