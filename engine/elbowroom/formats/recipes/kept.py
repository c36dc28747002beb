"""The columns that stay with the problem."""

from elbowroom.formats.formulas.conventions import holds_lists
from elbowroom.formats.formulas.dates import iso_text
from elbowroom.formats.formulas.table import Table, TableColumn
from elbowroom.formats.formulas.words import Kind, Words
from elbowroom.formats.kept_columns import kept_cell
from elbowroom.formats.sheets import Cell
from elbowroom.model.columns import Column, ColumnCell


def kept_columns(table: Table) -> list[Column]:
    return [_kept(column, table.words) for column in table.columns]


def _kept(column: TableColumn, words: Words) -> Column:
    sheet = column.source.sheet
    cells = column.cells
    distinct = set(cells)
    has_lists = holds_lists(distinct)

    def kept(cell: Cell) -> ColumnCell:
        if not isinstance(cell, str):
            return kept_cell(cell, "")
        if has_lists and "," in cell:
            return cell
        mark = words.conventions.decimal_mark(sheet).name if "," in cell or "." in cell else ""
        shown = kept_cell(cell, mark)
        if isinstance(shown, str) and words.kind(word := words.read(shown)) == Kind.DATE:
            return iso_text(words.number(word))
        return shown

    known = {cell: kept(cell) for cell in distinct}
    return Column(column.heading, tuple(map(known.__getitem__, cells)))
