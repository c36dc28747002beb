"""Lays a saved mapping over another file: finds each of its tables and lines there, and pins their roles."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from elbowroom.formats.mapping.pins import Pins
from elbowroom.formats.mapping.rows_left_out import RowIndex, RowMark
from elbowroom.formats.mapping.saved import (
    MAX_HEADER_ROW,
    SavedLine,
    SavedMapping,
    SavedTable,
)
from elbowroom.formats.options import Place
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.roles import TITLES, Kind, Role
from elbowroom.formats.sheets import Sheet, match_key, text_of
from elbowroom.model.errors import InputError, quoted

_MOST_COLUMNS_COMPARED = 200
_LEAST_LIKENESS = 1


def chosen_headers(saved: SavedMapping, sheets: Sequence[Sheet]) -> list[tuple[int, Place, str]]:
    """The rows that the user once had to point out as headers, each with its sheet's number and its role."""
    found: list[tuple[int, int]] = []
    for table in saved.tables:
        if table.header_was_chosen and table.header:
            header = _row_with_the_header(table, sheets, taken=found)
            if header is not None:
                found.append(header)
    return [(sheet, Place("", range(row, row + 1), None), "header") for sheet, row in found]


def _row_with_the_header(
    table: SavedTable, sheets: Sequence[Sheet], taken: Collection[tuple[int, int]]
) -> tuple[int, int] | None:
    """The numbers of the sheet and the row that have most of its headings, if that is at least half of them."""
    wanted = set(map(match_key, table.header))
    merits = {}
    for sheet in sheets:
        for number, row in zip(sheet.row_numbers[:MAX_HEADER_ROW], sheet.rows, strict=False):
            shared = len(wanted & set(map(match_key, row[:_MOST_COLUMNS_COMPARED])))
            if 2 * shared >= len(wanted) and (sheet.number, number) not in taken:
                # Among equals, the sheet of the same name goes first, and then the earliest row.
                merits[sheet.number, number] = (shared, sheet.name == table.sheet, -sheet.number, -number)
    return max(merits, key=merits.__getitem__, default=None)


def applied(saved: SavedMapping, blocks: Sequence[Block]) -> list[Block]:
    """The blocks with their saved roles. What the user says about this file goes before what was said of the last."""
    block_of = _matched(saved.tables, blocks)
    for number, table in enumerate(saved.tables):
        if number not in block_of and table.kind != Kind.IGNORE:
            headings = ", ".join(map(quoted, table.header[:4]))
            wanted = f"headed {headings}" if headings else quoted(table.sheet)
            raise InputError(f"The mapping expects a table {wanted}, and the file has none.")
    pinned = [_pinned(saved.tables[table], blocks[block]) for table, block in sorted(block_of.items())]
    others = [block for number, block in enumerate(blocks) if number not in block_of.values()]
    return pinned + others


def _matched(tables: Sequence[SavedTable], blocks: Sequence[Block]) -> dict[int, int]:
    """The position of each saved table's block. The most alike are paired first."""
    live = [block for block in blocks if block.pins.kind != Kind.IGNORE]
    candidates = []
    for table_number, table in enumerate(tables):
        for block_number, block in enumerate(blocks):
            rivals = live if block in live else blocks
            likeness = _LEAST_LIKENESS if len(rivals) == 1 else _likeness(table, block)
            # A table that is left out must not take the place of one that is read, on either side.
            goes_last = block not in live or (table.kind == Kind.IGNORE and not _is_on_its_sheet(table, block))
            if likeness >= _LEAST_LIKENESS:
                candidates.append((goes_last, -likeness, table_number, block_number))
    block_of: dict[int, int] = {}
    for _, _, table_number, block_number in sorted(candidates):
        if table_number not in block_of and block_number not in block_of.values():
            block_of[table_number] = block_number
    return block_of


def _is_on_its_sheet(saved: SavedTable, block: Block) -> bool:
    return saved.sheet.casefold() == block.sheet.name.casefold()


def _likeness(saved: SavedTable, block: Block) -> float:
    """The whole header is enough by itself, and so is the sheet's name where neither has a header."""
    rows = block.sheet.rows
    header = [text_of(cell) for row in block.header[-2:] for cell in rows[row][:_MOST_COLUMNS_COMPARED]]
    labels = [text_of(cell) for row in (*rows[:60], *rows[-20:]) for cell in row[:3]]
    headings_of_lines = [line.heading for line in (*saved.rows, *saved.columns) if line.heading]
    likeness = 0.0
    if _is_on_its_sheet(saved, block):
        likeness = 0.6 if saved.header or block.header else 1.0
    likeness += _share_found(saved.header, header)
    likeness += 0.6 * _share_found(headings_of_lines, header + labels)
    likeness += 0.5 * _share_found(saved.titles, block.headings)
    return likeness


def _share_found(wanted: Sequence[str], found: Sequence[str]) -> float:
    keys = set(map(match_key, wanted))
    return len(keys & set(map(match_key, found))) / max(1, len(keys))


def _pinned(saved: SavedTable, block: Block) -> Block:
    own = block.pins
    pins = Pins(dict(own.rows), {}, own.kind or saved.kind, own.holds or saved.holds)
    if saved.kind == Kind.IGNORE:
        return replace(block, pins=pins)
    pins.columns = _located(saved.columns, block, "column", own.columns.values()) | own.columns
    numbers = block.sheet.column_numbers
    names = tuple(index for index, number in enumerate(numbers) if pins.columns.get(number) == Role.HEADER)
    block = replace(block, pins=pins, names=names or block.names)
    if by_heading := [line for line in saved.rows if not line.cells]:
        pins.rows = _located(by_heading, block.turned, "row", own.rows.values()) | own.rows
    if by_cells := [line for line in saved.rows if line.cells]:
        pins.rows = _located_by_cells(by_cells, block.sheet) | pins.rows
    titles = frozenset(row for row in block.title_rows if block.sheet.row_numbers[row] not in pins.rows)
    return replace(block, title_rows=titles)


def _located_by_cells(lines: list[SavedLine], sheet: Sheet) -> dict[int, str]:
    index = RowIndex(sheet)
    found = {}
    for line in lines:
        row = index.find(RowMark(line.cells, line.occurrence, line.alike))
        if row is not None:
            found[sheet.row_numbers[row]] = line.role
    return found


def _located(lines: list[SavedLine], block: Block, what: str, given_now: Collection[str]) -> dict[int, str]:
    """A line that is missing is refused, unless its role is among those `given_now` by the user, to another line."""
    numbers = block.sheet.column_numbers
    places: dict[str, list[int]] = {}
    for index, label in enumerate(block.labels):
        places.setdefault(match_key(label.heading), []).append(index)
    found = {}
    for line in lines:
        role = line.role.partition(":")[0]
        same = places.get(match_key(line.heading), [])
        if line.position is not None and -len(numbers) <= line.position < len(numbers):
            has_a_name_now = bool(block.labels[line.position].heading)
            if not (line.role == Role.IGNORE and has_a_name_now):
                found[numbers[line.position]] = line.role
        elif line.heading and line.occurrence <= len(same):
            found[numbers[same[line.occurrence - 1]]] = line.role
        elif line.role in given_now or role in given_now:
            continue
        elif _must_be_there(role, block):
            where = f"The table {quoted(block.name)}" if block.name else "The table"
            raise InputError(
                f"{where} has no {what} headed {quoted(line.heading)}, "
                f"which the mapping reads as {TITLES[role].lower()}."
            )
    return found


def _must_be_there(role: str, block: Block) -> bool:
    if role in (Role.JOB, Role.AGENT):
        return block.pins.kind == Kind.PAIRS
    return role not in (Role.IGNORE, Role.HEADER, Role.CELLS)
