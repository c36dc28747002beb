"""Columns that hold the names or IDs of another table's rows. Whatever their headings, they are likely choices."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from elbowroom.formats.notation import is_marker, is_number
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import sample
from elbowroom.formats.recognition.grids import capacity_columns
from elbowroom.formats.roles import OF_A_NAME, Role
from elbowroom.formats.sheets import Cell, items_in, match_key

_WIDEST = 60
_TABLES_LOOKED_AT = 12
_KEYS_WITHIN = 3
_MOST_KEYS = 25_000
_SAMPLE = 200
_MOST = 0.8  # The rest may be slips, which building names.


@dataclass(frozen=True)
class Reference:
    columns: list[Column]  # Several with one name in each cell, or one with a list in each
    table: Block  # Whose rows they name
    key: int  # Its column of those names
    keys: set[str]


def reference_in(block: Block, others: Sequence[Block]) -> Reference | None:
    if not others or len(block.sheet.column_numbers) > _WIDEST or not _has_its_own_names(block):
        return None
    headings = headings_across(block)
    groups = _alike(block)
    for other in others[:_TABLES_LOOKED_AT]:
        for key, keys in _key_columns(other):
            if _is_headed_by(headings, keys):
                continue
            found = (_referring(group, other, keys) for group in groups)
            columns = next(filter(None, found), [])
            grids = (each for each in others[:_TABLES_LOOKED_AT] if each is not other)
            if columns and not any(_is_a_grid_about(each, keys) for each in grids):
                return Reference(columns, other, key, keys)
    return None


def reframed(block: Block, others: Sequence[Block]) -> Block:
    """Names from another table may have been taken for this one's headings, or for its own names."""
    if not others or not 1 < len(block.sheet.column_numbers) <= _WIDEST or block.pins.kind:
        return block
    if block.names != (0,) and not _has_chosen_names(block):
        renamed = replace(block, names=(0,))
        reference = reference_in(renamed, others)
        if reference and all(any(each.index == name for each in reference.columns) for name in block.names):
            block = renamed
    if block.pins.rows or block.names != (0,) or not (block.header or block.title_rows):
        return block
    bare = replace(block, header=(), title_rows=frozenset(), header_finding=None)
    reference = reference_in(bare, others)
    return bare if reference and _starts_with_choices(block, reference) else block


def _has_chosen_names(block: Block) -> bool:
    pins = block.pins.columns
    return block.sheet.column_numbers[0] in pins or any(pin in (Role.HEADER, Role.JOB) for pin in pins.values())


def _starts_with_choices(block: Block, reference: Reference) -> bool:
    """The headings 1, 2, 3 may be IDs as well."""
    top = [block.sheet.rows[row] for row in sorted((*block.title_rows, *block.header))]
    if any(row[0] == "" or row[reference.columns[0].index] == "" for row in top):
        return False
    cells = [row[column.index] for row in top for column in reference.columns]
    are_counters = [match_key(cell) for cell in cells] == [str(number + 1) for number in range(len(cells))]
    return not are_counters and all(_names_only(cell, reference.keys) for cell in cells if cell != "")


def headings_across(block: Block) -> set[str]:
    return {match_key(each.name) for each in block.columns}


def _has_its_own_names(block: Block) -> bool:
    """Whether its rows have different names. In a list of pairs, each name comes again."""
    if not block.names:
        return False
    rows = [block.sheet.rows[row] for row in block.body[:_SAMPLE]]
    names = {tuple(row[column] for column in block.names) for row in rows}
    return len(rows) > 1 and len(names) > _MOST * len(rows)


def _alike(block: Block) -> list[list[Column]]:
    """Columns whose headings differ only in a number."""
    groups: dict[str, list[Column]] = {}
    for column in block.columns:
        may_refer = column.hinted in OF_A_NAME or (column.hinted == Role.VALUE and column.content == "text")
        if column.pin == Role.CHOICE or (may_refer and not column.pin and column.content in ("text", "numbers")):
            groups.setdefault(re.sub(r"[\d\W_]+", "", column.heading.casefold()), []).append(column)
    return list(groups.values())


def _key_columns(block: Block) -> Iterator[tuple[int, set[str]]]:
    """Early columns in which every row has its own name or ID. A heading may be a first name, so it counts."""
    figures = {each.index for each in block.columns if each.content == "numbers" and each.index > 0}
    for index, column in enumerate(block.sheet.columns[:_KEYS_WITHIN]):
        cells = [cell for cell in column[:_MOST_KEYS] if cell != ""]
        if index not in figures and len(set(cells)) == len(cells) > 1:
            yield index, set(map(match_key, cells))


def _is_headed_by(headings: set[str], keys: set[str]) -> bool:
    """Then it is a grid. One key is spare, for the heading of the keys."""
    return len(headings & keys) >= max(2, len(keys) - 1)


def _is_a_grid_about(block: Block, keys: set[str]) -> bool:
    """Then the values are there, and the references say something else."""
    return _is_headed_by(headings_across(block), keys) and len(block.body) > 2


def _referring(group: list[Column], other: Block, keys: set[str]) -> list[Column]:
    columns = [each for each in group if _names_mostly(each, keys)]
    if len(columns) == 1:
        return columns if _holds_lists(columns[0]) else []
    rows = zip(*(each.cells[:_SAMPLE] for each in columns), strict=True)
    given = [[cell for cell in row if not is_marker(cell)] for row in rows]
    if sum(len(set(row)) == len(row) for row in given) <= _MOST * len(given):
        return []
    if all(each.content == "text" for each in columns):
        return columns
    # Figures may be ranks or scores. Ranks go no higher than there are columns.
    is_of_agents = bool(capacity_columns(other, loosely=True)) or not other.header
    different = {cell for row in given for cell in row}
    is_whole_group = len(columns) == len(group) or not columns[0].heading
    return columns if is_of_agents and is_whole_group and len(different) > len(columns) else []


def _names_mostly(column: Column, keys: set[str]) -> bool:
    cells = [cell for cell in sample(column.cells) if not is_marker(cell)]
    return sum(_names_only(cell, keys) for cell in cells) > _MOST * len(cells)


def _names_only(cell: Cell, keys: set[str]) -> bool:
    items = items_in(cell)
    return match_key(cell) in keys or (bool(items) and all(match_key(item) in keys for item in items))


def _holds_lists(column: Column) -> bool:
    """7,5 may be a number with a decimal comma."""
    cells = sample(column.cells)
    lists = [cell for cell in cells if len(items_in(cell)) > 1]
    return 2 * len(lists) > len(cells) and any(not is_number(cell) or len(items_in(cell)) > 2 for cell in lists)
