"""One table as a recipe's formulas would see it, before there is a recipe."""

from collections.abc import Mapping, Sequence
from typing import Any

from elbowroom.formats.options import Options
from elbowroom.formats.recipes.parsing import parse_tables
from elbowroom.formats.recipes.tables import Tables
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet, text_of


def prepared_table(
    sheets: Sequence[Sheet], tables: Mapping[str, Any], name: str, decimal: str = "", dates: str = ""
) -> dict[str, list[str]]:
    """Each heading with its cells. `tables` and `dates` are as in a recipe, and `decimal` is the upload's option."""
    prepared = Tables(parse_tables(tables), sheets, Options(decimal=decimal), ImportReport(), dates)
    table = prepared.named(name, "tables")
    texts = {}
    for column in table.columns:
        cells = column.cells
        known = {cell: text_of(cell) for cell in set(cells)}
        texts[column.heading] = [known[cell] for cell in cells]
    return texts
