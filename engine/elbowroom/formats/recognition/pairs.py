"""A list with a row for each allowed pair: what its columns and its rows are."""

from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.attributes import attribute_line, left_out, pinned_line
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import is_words
from elbowroom.formats.recognition.pair_sides import (
    PairSides,
    ask_which_column,
    determines,
    sides_by_evidence,
    sides_by_name,
)
from elbowroom.formats.recognition.proposal import Proposal, frame_lines
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, any_finding, best_fits
from elbowroom.formats.recognition.shapes import without_names
from elbowroom.formats.recognition.sides import Side
from elbowroom.formats.roles import OF_MARKS, OF_RULES, Kind, Pending, Role
from elbowroom.formats.sheets import Cell, Sheet, filled, text_of
from elbowroom.formats.vocabulary import is_doubtful, role_of

_SAMPLE = 3000
_WORDS_IN_A_SCALE = 6
_LONGEST_FOOTER = 20


def main_pairs(block: Block, listed: Sequence[set[str]], proposal: Proposal) -> Table:
    """`listed` are the names in other tables of capacities."""
    block = without_names(block)
    sides = sides_by_evidence(block, listed, proposal)
    table = _table(block, sides, proposal)
    _settle_the_value(block, table.columns, proposal)
    if Side.AGENT in sides and not listed:
        _find_the_agents_own_hours(block, table.columns, sides[Side.AGENT].column)
    return table


def further_pairs(block: Block, proposal: Proposal) -> Table | None:
    """None unless it names both the jobs and the agents."""
    block = without_names(block)
    sides = sides_by_name(block, proposal.names)
    if len(sides) < len(Side):
        return None
    table = _table(block, sides, proposal)
    numbers = [line for line in table.columns if line.role == Pending.NUMBERS]
    if len(numbers) == 1 and block.quantity == Role.SIZE:
        numbers[0].role = Role.SIZE
    says_nothing = all(line.role in (Role.JOB, Role.AGENT, Role.IGNORE, Pending.TEXT) for line in table.columns)
    if says_nothing and not block.pins.holds and not block.pins.kind and block.quantity not in OF_MARKS:
        table.note(_UNEXPLAINED_PAIRS)
    return table


_UNEXPLAINED_PAIRS = Finding(
    "unexplained pairs",
    Role.ALLOWED,
    "it lists some pairs, and no heading says why",
    Certainty.UNKNOWN,
    others=(*OF_MARKS, Role.IGNORE),
)


def _table(block: Block, sides: PairSides, proposal: Proposal) -> Table:
    columns = frame_lines(block)
    taken = {column: (side, finding) for side, (column, finding) in sides.items()}
    for column in block.columns:
        if column in taken:
            side, finding = taken[column]
            columns[column.index] = Line(side, column.heading, chosen=bool(column.pin), finding=finding)
        else:
            columns[column.index] = _line(column, proposal)
    said = block.quantity if block.quantity in OF_RULES else None
    holds = block.pins.holds or said or Role.ALLOWED
    return Table(block.sheet, block.name, Kind.PAIRS, _rows(block, sides), columns, block.headings, holds)


def _as_headed(column: Column) -> Role:
    return Role(str(column.hinted))


_ABOUT_THE_PAIR: tuple[Rule[Column, Role], ...] = (
    Rule(
        "available, yes or no",
        lambda column: column.content == "marks" and column.hinted == Role.CAPACITY,
        Role.ALLOWED,
        "it says yes or no",
        Certainty.STATED,
    ),
    Rule(
        "headed marks",
        lambda column: column.content in ("marks", "numbers") and column.hinted in OF_MARKS,
        _as_headed,
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "headed amounts",
        lambda column: column.content == "numbers" and column.hinted in (Role.NEEDS, Role.SIZE),
        _as_headed,
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "headed values",
        lambda column: column.content != "blank" and column.hinted == Role.VALUE,
        Role.VALUE,
        "its heading says so",
        Certainty.STATED,
    ),
)


def _line(column: Column, proposal: Proposal) -> Line:
    """What is not about the pair is about its agent."""
    if column.pin:
        return pinned_line(column, "")
    if finding := any_finding(_ABOUT_THE_PAIR, column):
        return Line(finding.role, column.heading, finding=finding)
    line = attribute_line(column, Role.AGENT, proposal.names)
    return left_out(column, "it holds text") if line.role in (Pending.RELATION, Pending.TIE) else line


@dataclass(frozen=True)
class _Found:
    column: Column
    role: str  # So far


def _is_headed_as_the_value(found: _Found) -> bool:
    column = found.column
    return found.role == Role.VALUE and column.said is not None and not is_doubtful(column.heading)


def _is_a_scale(found: _Found) -> bool:
    column = found.column
    if found.role != Pending.TEXT or column.hinted is not None or column is not column.block.columns[-1]:
        return False
    return len(set(column.cells[:_SAMPLE])) <= _WORDS_IN_A_SCALE


# The first that applies to any column gives the values.
_VALUES: tuple[Rule[_Found, Role], ...] = (
    Rule(
        "chosen",
        lambda found: found.role == Role.VALUE and bool(found.column.pin),
        Role.VALUE,
        "you chose so",
        Certainty.CHOSEN,
    ),
    Rule("headed as values", _is_headed_as_the_value, Role.VALUE, "its heading says so", Certainty.STATED),
    Rule(
        "headed like values",
        lambda found: found.role == Role.VALUE,
        Role.VALUE,
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "unexplained numbers",
        lambda found: found.role == Pending.NUMBERS,
        Role.VALUE,
        "no heading names them, and nothing else explains its numbers",
        Certainty.GUESSED,
        others=(Role.SIZE,),
    ),
    Rule(
        "a rate",
        lambda found: found.role == Role.RATE and not found.column.pin,
        Role.VALUE,
        "no other column has any",
        Certainty.GUESSED,
        others=(Role.RATE,),
    ),
    Rule("a few words", _is_a_scale, Role.VALUE, "it has a few words that come again", Certainty.GUESSED),
)


def _settle_the_value(block: Block, lines: list[Line], proposal: Proposal) -> None:
    found = [_Found(column, lines[column.index].role) for column in block.columns]
    fits = best_fits(_VALUES, found)
    if not fits:
        return
    first, finding = fits[0]
    for each in found:
        if each.role == Role.VALUE:
            lines[each.column.index] = left_out(each.column, "another column holds the values")
    line = lines[first.column.index] = Line(Role.VALUE, first.column.heading, chosen=bool(first.column.pin))
    has_typed_worths = first.role == Pending.TEXT and bool(proposal.options.worth)
    if len(fits) > 1:
        ask_which_column(block, Role.VALUE, [each.column for each, _ in fits], proposal)
    elif not has_typed_worths:
        line.finding = finding


_OWN_HOURS = Finding(
    "an agent's own hours",
    Role.CAPACITY,
    "it is the same in all the rows of an agent",
    Certainty.GUESSED,
    others=(Role.SIZE,),
)


def _find_the_agents_own_hours(block: Block, lines: list[Line], agents: Column) -> None:
    sizes = [each for each in block.columns if lines[each.index].role == Role.SIZE and not each.pin]
    if len(sizes) != 2 or any(line.role == Role.CAPACITY for line in lines):
        return
    steady = [each for each in sizes if determines(agents, each)]
    if len(steady) == 1:
        lines[steady[0].index] = Line(Role.CAPACITY, steady[0].heading, finding=_OWN_HOURS)


@dataclass(frozen=True)
class _OddRow:
    """One that lacks its job or its agent."""

    sheet: Sheet
    index: int
    is_first: bool
    lacks_both: bool
    follows_a_pair: bool

    @property
    def cells(self) -> Sequence[Cell]:
        return self.sheet.rows[self.index]

    @property
    def label(self) -> str:
        return text_of(next(cell for cell in self.cells if cell != ""))


def _is_a_total(row: _OddRow) -> bool:
    return any(role_of(words, strictly=True) == "total" for words in (row.label, row.label.split()[-1]))


def _is_a_footer(row: _OddRow) -> bool:
    if row.follows_a_pair and not row.sheet.follows_a_gap(row.index):
        return False
    return all(filled(each) == 1 for each in row.sheet.rows[row.index : row.index + _LONGEST_FOOTER])


_ROWS_LEFT_OUT: tuple[Rule[_OddRow, Role], ...] = (
    Rule("a total", _is_a_total, Role.IGNORE, "it holds totals", Certainty.STATED),
    Rule(
        "units",
        lambda row: row.is_first and row.lacks_both and is_words(row.cells),
        Role.IGNORE,
        "it holds no numbers",
        Certainty.STATED,
    ),
    Rule("a footer", _is_a_footer, Role.IGNORE, "it holds no numbers", Certainty.STATED),
)


def _rows(block: Block, sides: PairSides) -> list[Line]:
    sheet = block.sheet
    pair = Line(Role.PAIR)  # One for all, since there may be a million.
    rows = [pair] * len(sheet.rows)
    header = sheet.rows[block.header[0]] if block.header else None
    job, agent = (sides[side].column.index if side in sides else 0 for side in Side)
    for row in block.body:
        cells = sheet.rows[row]
        if cells == header:
            rows[row] = Line(Role.IGNORE, why="it repeats the header")
        elif cells[job] == "" or cells[agent] == "":
            odd = _OddRow(sheet, row, row == block.body[0], cells[job] == cells[agent], rows[row - 1] is pair)
            if finding := any_finding(_ROWS_LEFT_OUT, odd):
                rows[row] = Line(Role.IGNORE, odd.label, why=finding.evidence)
    for row in block.title_rows:
        rows[row] = Line(Role.IGNORE, why="it is a title")
    for row in block.header:
        rows[row] = Line(Role.HEADER, chosen=sheet.row_numbers[row] in block.pins.rows)
    if block.pins.rows:
        for row, number in enumerate(sheet.row_numbers):
            if block.pins.rows.get(number) == Role.IGNORE:
                rows[row] = Line(Role.IGNORE, text_of(sheet.rows[row][job]), why="you chose so", chosen=True)
    return rows
