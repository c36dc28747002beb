"""Tables beside the main one. Their lines are matched to its jobs and agents by name."""

from collections.abc import Collection
from dataclasses import replace

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.attributes import (
    UNKNOWN_NUMBERS,
    UNKNOWN_RELATION,
    UNKNOWN_TIE,
    attribute_line,
    left_out,
    pinned_line,
)
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.contents import content_of, names_a_part
from elbowroom.formats.recognition.grids import is_plain
from elbowroom.formats.recognition.proposal import Proposal, frame_lines, left_out_table, table_title
from elbowroom.formats.roles import OTHER_SIDE
from elbowroom.formats.sheets import match_key

UNKNOWN_CELLS = "cells?"
_NAMES_WITHIN = 6


def _names_down(block: Block, names: Collection[str]) -> tuple[int, int]:
    """How many of the names the best column holds, and which it is."""
    if len(block.names) > 1 and (joined := sum(match_key(each.name) in names for each in block.turned.columns)):
        return joined, block.names[0]
    columns = block.sheet.columns
    indexes = [*block.names, *range(min(len(columns), _NAMES_WITHIN))]
    # Figures may equal names by chance.
    indexes = [each for each in indexes if each in block.names or each == 0 or content_of(columns[each]) != "numbers"]
    counts = {index: sum(match_key(cell) in names for cell in set(columns[index][:30_000])) for index in indexes}
    best = max(counts, key=lambda index: counts[index] * (2 if index in block.names else 1))
    return counts[best], best


def companion_table(block: Block, main: Table, proposal: Proposal) -> Table:
    names = proposal.names
    # Where jobs and agents share their names, such as 1, 2, 3, a grid lies as the main one does.
    sides = ("agent", "job") if main.kind == "agents" else ("job", "agent")
    if block.pins.kind in ("jobs", "agents"):
        sides = (block.pins.kind[:-1],)  # type: ignore[assignment]
    best: tuple[tuple[float, ...], Block, str] | None = None
    for way in (block, block.turned):
        for side in sides if way is block else [OTHER_SIDE[each] for each in sides]:
            own, theirs = names[side], names[OTHER_SIDE[side]]
            count, column = _names_down(way, own)
            placed = _with_names(way, column, own)
            is_enough = count > 0 and 2 * count >= min(len(own), max(3, len(placed.body)))
            crossing = len({match_key(each.name) for each in placed.columns} & set(theirs))
            is_grid = is_enough and 2 * crossing >= len(theirs) and crossing >= min(2, len(theirs)) > 0
            is_grid = is_grid and (column in way.names or count == len(own))
            is_grid = is_grid and not (block.quantity == "capacity" and len(placed.body) == 1)
            is_of_capacities = side == "agent" and block.quantity == "capacity"
            is_headed = any(names_a_part(each.heading) for each in placed.columns)
            shares = count / max(1, len(own)) + is_grid * crossing / max(1, len(theirs))
            score = (is_enough, is_grid, is_of_capacities, column in way.names, shares, is_headed)
            if (is_enough or (count and column in way.names and block.pins.kind)) and (best is None or score > best[0]):
                best = score, placed, side
            elif count and way is block and column in way.names and is_headed + bool(block.quantity) and best is None:
                best = score, placed, side  # A few names are enough for a list of exceptions.
    if best is None:
        return _by_position(block, main, proposal) or left_out_table(block, "it names none of the jobs or agents")
    is_grid, way, side = bool(best[0][1]), best[1], best[2]
    table = Table(way.sheet, block.name, f"{side}s", [], [], block.headings, UNKNOWN_CELLS * bool(is_grid))
    table.columns = _lines(way, OTHER_SIDE[side] if is_grid else "", side, proposal)
    table.rows = _lines(way.turned, side, OTHER_SIDE[side] if is_grid else "", proposal)
    if not is_grid:
        _follow_the_title(table, block)
    return table.turned() if way.sheet.is_turned else table


def list_table(block: Block, side: str, proposal: Proposal) -> Table:
    """A list that brings the names of one side."""
    rows = frame_lines(block.turned)
    for row in block.turned.columns:
        if row.pin:
            rows[row.index] = pinned_line(row, side)
        elif row.said == "total" or not row.name or (row.content == "blank" and block.sheet.follows_a_gap(row.index)):
            rows[row.index] = left_out(
                row, "it holds totals" if row.said == "total" else "it has no name or no numbers"
            )
        else:
            rows[row.index] = Line(side, row.heading, row.name)
    proposal.names[side] = {match_key(line.name) for line in rows if line.role == side}
    table = Table(block.sheet, block.name, f"{side}s", rows, _lines(block, "", side, proposal), block.headings)
    _follow_the_title(table, block)
    return table.turned() if block.sheet.is_turned else table


def _with_names(block: Block, column: int, names: Collection[str]) -> Block:
    """A table whose first row holds a name has no header."""
    if any(block.pins.columns.get(block.sheet.column_numbers[each]) == "header" for each in block.names):
        return block
    if len(block.names) > 1 and not block.sheet.is_turned:
        joined = {match_key(label.name) for label in block.turned.labels}
        if not joined.isdisjoint(names):
            return block
    cells = block.sheet.columns[column]
    header = tuple(row for row in block.header if match_key(cells[row]) not in names or block.pins.rows)
    return (
        block if (header, (column,)) == (block.header, block.names) else replace(block, header=header, names=(column,))
    )


def _lines(block: Block, side: str, along: str, proposal: Proposal) -> list[Line]:
    """Each column is one of `side`, or says something about those of `along`."""
    lines = frame_lines(block)
    for column in block.columns:
        if column.pin:
            line = pinned_line(column, side)
        elif side and match_key(column.name) in proposal.names[side]:
            line = Line(side, column.heading, column.name, band=column.label.band)
        elif side and is_plain(column) and column.name and column.content != "text" and not column.hinted:
            line = left_out(column, f"the main table has no such {side}")
        elif along:
            line = attribute_line(column, along, proposal.names)
        else:
            line = left_out(column, "it holds totals" if column.hinted == "total" else f"it names no {side}")
        lines[column.index] = line
    return lines


def _follow_the_title(table: Table, block: Block) -> None:
    """A list's only line is what the list's title says, if its own heading says nothing."""
    wanted = {
        UNKNOWN_NUMBERS: ("size", "value", "needs")
        if table.side == "job"
        else ("capacity", "minimum", "opening_cost", "rate"),
        UNKNOWN_RELATION: ("current", "fixed", "allowed", "forbidden"),
        UNKNOWN_TIE: ("apart", "together"),
    }
    quantity = block.pins.holds or block.quantity
    for unknown, roles in wanted.items():
        lines = [line for line in table.columns if line.role == unknown]
        if quantity == "forbidden" and unknown == UNKNOWN_TIE:
            quantity = "apart"
        if quantity in roles and all(line.role != quantity for line in table.columns):
            for line in lines if len(lines) == 1 or unknown != UNKNOWN_NUMBERS else []:
                line.role = str(quantity)


def _by_position(block: Block, main: Table, proposal: Proposal) -> Table | None:
    """A block of bare numbers, in the very shape of the main grid."""
    rows, columns = [main.rows[each] for each in main.members], [main.columns[each] for each in main.crossing]
    is_bare = not block.header and not block.names
    if not (is_bare and main.is_grid and (len(block.body), len(block.columns)) == (len(rows), len(columns))):
        return None
    table = Table(block.sheet, block.name, main.kind, frame_lines(block.turned), frame_lines(block), block.headings)
    for lines, own, theirs in ((table.rows, block.turned.columns, rows), (table.columns, block.columns, columns)):
        for column, line in zip(own, theirs, strict=True):
            lines[column.index] = Line(line.role, name=line.name)
    table.holds = UNKNOWN_CELLS
    proposal.report.warnings.append(f"There are no names in {table_title(block.name)}, so it was matched by position.")
    return table
