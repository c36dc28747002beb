"""A list with a row for each allowed pair."""

from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.file_limits import WIDEST_LIST
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.attributes import TEXT, UNKNOWN_NUMBERS, attribute_line, left_out, pinned_line
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import is_word, is_words, repeats, sample, share_naming
from elbowroom.formats.recognition.grids import scale_words
from elbowroom.formats.recognition.proposal import Proposal, frame_lines
from elbowroom.formats.sheets import filled, text_of
from elbowroom.formats.vocabulary import is_doubtful, is_identifier, rank_in, role_of, words_of
from elbowroom.model.errors import quoted

_SAMPLE = 3000


def without_names(block: Block) -> Block:
    return replace(block, names=())


def _name_like(block: Block) -> list[Column]:
    found = [
        each
        for each in block.columns
        if each.pin in ("job", "agent") or not each.pin
        if each.content == "text" or each.said in ("job", "agent") or each.pin or _has_codes(each)
    ]
    return [each for each in found if each.pin or each.hinted not in ("note", "current", "fixed", "skill")]


def _has_codes(column: Column) -> bool:
    """Names of which many are numbers."""
    is_early = column.index < 2 and not column.hinted
    return is_identifier(column.heading) or (is_early and sum(map(is_word, sample(column.cells))) > 1)


def is_pairs(block: Block) -> bool:
    """It has a column of jobs and one of agents, where a grid has one of them along its header."""
    if block.pins.kind or len(block.sheet.column_numbers) > WIDEST_LIST:
        return block.pins.kind == "pairs"
    whole = without_names(block)
    pins, named = {each.pin for each in whole.columns}, _name_like(whole)
    if {"job", "agent"} <= pins:
        return True
    if len(named) < 2 or "choice" in pins or any(rank_in(each.heading) for each in named):
        return False
    figures = [each for each in whole.columns if each not in named and each.content == "numbers"]
    has_value = "value" in pins or any(each.hinted == "value" for each in figures)
    unknown = sum(each.hinted is None for each in figures)
    if unknown > 2 or (unknown == 2 and block.header and not has_value):
        return False
    is_headed = {"job", "agent"} <= {each.said for each in named}
    repeating = [each for each in named if repeats(each.cells)]
    if is_headed and has_value and any(each.hinted == "capacity" for each in figures):
        return True
    has_own_names = any(each not in repeating and each.content == "text" for each in named[:2])
    is_blank_below = filled(named[0].cells[:_SAMPLE]) < 0.8 * len(named[0].cells[:_SAMPLE])
    if is_blank_below:  # The first name stands once for all its rows.
        return has_value and named[1] in repeating
    if len(repeating) < 2 or (has_own_names and not (is_headed and has_value and len(named) > 2)):
        return False
    return not scale_words(block) or is_headed or len(named) <= 3


def pairs_table(block: Block, proposal: Proposal, listed: Sequence[set[str]], is_main: bool) -> Table:
    """`listed` are the names in other tables of capacities."""
    block = without_names(block)
    sides = _sides(block, proposal, listed) if is_main else _known_sides(block, proposal)
    columns = frame_lines(block)
    for column in block.columns:
        if side := next((side for side, each in sides.items() if each is column), None):
            columns[column.index] = Line(side, column.heading, chosen=bool(column.pin))
        else:
            columns[column.index] = pinned_line(column, "") if column.pin else _line(column, proposal)
    if is_main:
        _settle_the_value(block, columns, proposal)
        sizes = [each for each in block.columns if columns[each.index].role == "size" and not each.pin]
        steady = [each for each in sizes if "agent" in sides and _determines(sides["agent"], each)]
        if len(sizes) == 2 and len(steady) == 1 and not listed and all(line.role != "capacity" for line in columns):
            columns[steady[0].index].role = "capacity"  # An agent's own hours, beside those of the job
    elif len(unknown := [line for line in columns if line.role == UNKNOWN_NUMBERS]) == 1 and block.quantity == "size":
        unknown[0].role = "size"
    holds = block.pins.holds or (block.quantity if block.quantity in ("forbidden", "current", "fixed") else "allowed")
    return Table(block.sheet, block.name, "pairs", _rows(block, sides), columns, block.headings, holds)


def _line(column: Column, proposal: Proposal) -> Line:
    role = column.hinted
    if column.content == "marks" and role in ("allowed", "forbidden", "current", "fixed", "capacity"):
        return Line("allowed" if role == "capacity" else role, column.heading)
    if column.content == "numbers" and role in ("allowed", "forbidden", "current", "fixed", "needs", "size"):
        return Line(role, column.heading)
    if role == "value" and column.content != "blank":
        return Line("value", column.heading)
    line = attribute_line(column, "agent", proposal.names)
    return (
        left_out(column, "it holds text")
        if line.role.endswith("?") and line.role not in (TEXT, UNKNOWN_NUMBERS)
        else line
    )


def _settle_the_value(block: Block, lines: list[Line], proposal: Proposal) -> None:
    values = [each for each in block.columns if lines[each.index].role == "value"]
    sure = [each for each in values if each.pin] or [
        each for each in values if each.said and not is_doubtful(each.heading)
    ]
    candidates = sure or values or [each for each in block.columns if lines[each.index].role == UNKNOWN_NUMBERS]
    candidates = candidates or [
        each for each in block.columns if lines[each.index].role in (TEXT, "rate") and _is_scale(each)
    ]
    for column in values:
        lines[column.index] = left_out(column, "another column holds the values")
    if len(candidates) > 1:
        _ask(block, "value", candidates, proposal)
    if candidates:
        lines[candidates[0].index] = Line("value", candidates[0].heading, chosen=bool(candidates[0].pin))


def _is_scale(column: Column) -> bool:
    return column.hinted == "rate" or (
        column.hinted is None and len(set(column.cells[:_SAMPLE])) <= 6 and column is column.block.columns[-1]
    )


def _ask(block: Block, role: str, columns: list[Column], proposal: Proposal) -> None:
    titles = {
        each: quoted(each.heading) if each.heading else f"column {block.sheet.column_key(each.index)}"
        for each in columns
    }
    ways = {(proposal.line_key(block.sheet, each.index), role): title for each, title in titles.items()}
    proposal.ask_roles(f"Which column holds the {role}s?", ways)


def _sides(block: Block, proposal: Proposal, listed: Sequence[set[str]]) -> dict[str, Column]:
    sides = {each.pin: each for each in block.columns if each.pin in ("job", "agent")}
    named = [each for each in _name_like(block) if not each.pin]
    if len(named) < 2 - len(sides):
        named = [each for each in block.columns if not each.pin][: 2 - len(sides)]
    if len(named) > 2 - len(sides):
        named = [each for each in named if repeats(each.cells) or each.hinted in ("job", "agent")] or named
    for side in ("agent", "job"):
        if side in sides or not named:
            continue
        found = (
            _agent_columns(block, named, listed)
            if side == "agent"
            else [each for each in named if each.hinted == "job"]
        )
        found = found or [each for each in named if side == "job" or each.hinted != "job"] or named
        if side == "job" and len(found) > 1 and "agent" in sides:
            found = [each for each in found if not _determines(sides["agent"], each)] or found
            found = [each for each in found if all(_determines(each, other) for other in found)] or found
        if len(found) > 1 and not all(_determines(a, b) for a in found for b in found):
            _ask(block, side, found, proposal)
        sides[side] = found[0]
        named = [each for each in named if each is not found[0]]
    return sides


def _agent_columns(block: Block, named: list[Column], listed: Sequence[set[str]]) -> list[Column]:
    """Whatever the headings, the agents are the names that have the capacities."""
    if literally := [each for each in named if words_of(each.heading) == ("agent",)]:
        return literally
    capacities = [each for each in block.columns if (each.pin or each.hinted) == "capacity"]
    found = named
    for narrower in (
        lambda column: any(share_naming(column.cells, names) > 0.5 for names in listed),
        lambda column: any(_determines(column, each) for each in capacities),
        lambda column: any(set(words_of(column.heading)) & set(words_of(each.heading)) for each in capacities),
        lambda column: column.said == "agent",
        lambda column: column.hinted == "agent",
    ):
        if len(found) > 1:
            found = list(filter(narrower, found)) or found
    return found if len(found) < len(named) or len(named) == 1 else []


def _determines(column: Column, other: Column) -> bool:
    stated = {pair for pair in zip(column.cells[:_SAMPLE], other.cells[:_SAMPLE], strict=True) if "" not in pair}
    return len(stated) == len({name for name, _ in stated})


def _known_sides(block: Block, proposal: Proposal) -> dict[str, Column]:
    sides = {each.pin: each for each in block.columns if each.pin in ("job", "agent")}
    for side in ("job", "agent"):
        free = [each for each in block.columns if not each.pin and each not in sides.values()]
        shares = {each: share_naming(each.cells, proposal.names[side]) for each in free}
        if side not in sides and shares and max(shares.values()) > 0.5:
            sides[side] = max(shares, key=shares.__getitem__)
    return sides


def _rows(block: Block, sides: dict[str, Column]) -> list[Line]:
    sheet, pair = block.sheet, Line("pair")
    rows = [pair] * len(sheet.rows)
    header = sheet.rows[block.header[0]] if block.header else None
    job, agent = (sides[side].index if side in sides else 0 for side in ("job", "agent"))
    for row in block.body:
        cells = sheet.rows[row]
        if cells == header:
            rows[row] = Line("ignore", why="it repeats the header")
        elif cells[job] == "" or cells[agent] == "":
            label = text_of(next(cell for cell in cells if cell != ""))
            is_footer = all(filled(each) == 1 for each in sheet.rows[row : row + 20])
            if role_of(label, True) == "total" or role_of(label.split()[-1], True) == "total":
                rows[row] = Line("ignore", label, why="it holds totals")
            elif (row == block.body[0] and cells[job] == cells[agent] and is_words(cells)) or (
                is_footer and (sheet.follows_a_gap(row) or rows[row - 1] is not pair)
            ):
                rows[row] = Line("ignore", label, why="it holds no numbers")
    for row in block.title_rows:
        rows[row] = Line("ignore", why="it is a title")
    for row in block.header:
        rows[row] = Line("header", chosen=sheet.row_numbers[row] in block.pins.rows)
    for row, number in enumerate(sheet.row_numbers if block.pins.rows else ()):
        if block.pins.rows.get(number) == "ignore":
            rows[row] = Line("ignore", text_of(sheet.rows[row][job]), why="you chose so", chosen=True)
    return rows
