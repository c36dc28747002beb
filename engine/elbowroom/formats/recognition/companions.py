"""What a table beside the main one is: a grid or a list about the same jobs and agents, or none of ours."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.attributes import attribute_line, left_out, pinned_line
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import repeats, share_naming
from elbowroom.formats.recognition.grids import is_plain
from elbowroom.formats.recognition.matching import Match, best_matches
from elbowroom.formats.recognition.positions import BareLine, bare_line, is_bare_twin, names_in_order, twin_table
from elbowroom.formats.recognition.proposal import Proposal, frame_lines, left_out_table
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, always, first_finding
from elbowroom.formats.recognition.sides import Side
from elbowroom.formats.roles import ATTRIBUTES, OF_MARKS, Kind, Pending, Role
from elbowroom.formats.sheets import match_key
from elbowroom.model.errors import quoted

_NUMBERS_BY_TITLE = {
    Side.JOB: (Role.SIZE, Role.VALUE, Role.NEEDS),
    Side.AGENT: (Role.CAPACITY, Role.MINIMUM, Role.OPENING_COST, Role.RATE),
}
_TIES: dict[str | None, Role] = {Role.APART: Role.APART, Role.FORBIDDEN: Role.APART, Role.TOGETHER: Role.TOGETHER}


class Companion(StrEnum):
    GRID = auto()
    LIST = auto()
    BARE_GRID = auto()  # Without names, as is the next
    BARE_LINE = auto()
    NONE = auto()


@dataclass(frozen=True)
class _Table:
    block: Block
    known: Sequence[Table]  # Those that bring the names, the main one first
    proposal: Proposal

    @cached_property
    def matches(self) -> list[Match]:
        return best_matches(self.block, self.known[0], self.proposal.names)

    @cached_property
    def line(self) -> BareLine | None:
        return bare_line(self.block)

    @cached_property
    def role_of_line(self) -> str:
        """If it is a bare line. One that says nothing may be the capacities, unless they are elsewhere."""
        options = self.proposal.options
        if self.line is None or self.line.pin:
            return self.line.pin if self.line else ""
        for option, role in ((options.capacity_sheet, Role.CAPACITY), (options.size_sheet, Role.SIZE)):
            if option and option.casefold() in (self.block.name.casefold(), self.block.sheet.name.casefold()):
                return role
        lines = (line for table in self.known for line in (*table.columns, *table.rows))
        has_capacities = bool(options.capacity) or any(line.role == Role.CAPACITY for line in lines)
        return self.line.said or ("" if has_capacities else Role.CAPACITY)

    @cached_property
    def side_of_line(self) -> Side | None:
        role = self.role_of_line.partition(":")[0]
        is_chosen = self.line is not None and bool(self.line.pin)
        return next((side for side in Side if role in (ATTRIBUTES if is_chosen else _NUMBERS_BY_TITLE)[side]), None)

    @cached_property
    def owners(self) -> list[str]:
        """Whom a bare line's numbers would belong to. Beside a list of jobs, capacities make their own agents."""
        side = self.side_of_line
        line = self.line
        if side is None or line is None:
            return []
        names = next(filter(None, (names_in_order(table, side) for table in self.known)), [])
        if side == Side.AGENT and not self.proposal.names[side]:
            return [f"R{number}" for number in range(1, line.count + 1)]
        return names

    @property
    def fits_by_position(self) -> bool:
        return self.line is not None and self.line.count == len(self.owners)

    @property
    def is_said(self) -> bool:
        return bool(self.block.pins.kind or self.block.pins.holds or (self.line and self.line.pin))

    @property
    def has_only_positions(self) -> bool:
        """The main table has no names either, so there is no other way to match."""
        main = self.known[0]
        return not any(line.role == Role.HEADER for line in (*main.columns, *main.rows))


def _is_a_headed_bare_line(table: _Table) -> bool:
    is_headed = table.line is not None and table.line.said == table.role_of_line
    return table.fits_by_position and is_headed and table.has_only_positions


def _has_another_length(table: _Table) -> bool:
    return table.line is not None and table.line.said is not None and bool(table.owners)


def _two_lengths(table: _Table) -> str:
    count = table.line.count if table.line else 0
    return f"it has no names, and {count:,} numbers for {len(table.owners):,} {table.side_of_line}s"


def _names_kinds_of_job(table: _Table) -> bool:
    """Each customer names a type of visit. Then the customers are what is to be placed."""
    if not table.matches or table.is_said:
        return False
    match = table.matches[0]
    way = match.placed
    if match.is_grid or match.side != Side.JOB or way.sheet.is_turned or len(way.names) > 1:
        return False
    if not repeats([way.sheet.rows[row][match.column] for row in way.body]):
        return False
    if match.column == 0 and any(each.content in ("numbers", "marks") for each in way.columns):
        return False  # It says something about a job twice.
    # A numbered list of rules names further jobs, or agents.
    texts = [each for each in way.columns if each.content == "text"]
    if any(share_naming(each.cells, match.names[side]) > 0.5 for each in texts for side in Side):
        return False
    return not way.columns or not repeats(way.columns[0].cells)


def _fits_both_sides(table: _Table) -> bool:
    return len({(each.way, each.side) for each in table.matches if not each.is_grid}) > 1 and not table.is_said


_BY_POSITION = "it has no names, so it was matched by position"
_COMPANIONS: tuple[Rule[_Table, Companion], ...] = (
    Rule(
        "a bare line, chosen",
        lambda table: table.fits_by_position and table.is_said,
        Companion.BARE_LINE,
        "you chose so",
        Certainty.CHOSEN,
    ),
    Rule("a bare line beside a bare grid", _is_a_headed_bare_line, Companion.BARE_LINE, _BY_POSITION, Certainty.STATED),
    Rule("a bare line", lambda table: table.fits_by_position, Companion.BARE_LINE, _BY_POSITION, Certainty.GUESSED),
    Rule("a bare line of another length", _has_another_length, Companion.NONE, _two_lengths, Certainty.STATED),
    Rule(
        "names both ways",
        lambda table: bool(table.matches) and table.matches[0].is_grid,
        Companion.GRID,
        "it names the jobs and the agents",
        Certainty.STATED,
    ),
    Rule(
        "kinds of job",
        _names_kinds_of_job,
        Companion.NONE,
        "several of its rows name the same job",
        Certainty.GUESSED,
        advice="If its rows are what is to be placed, and the others only their types, that takes the set-up steps.",
    ),
    Rule("names of both sides", _fits_both_sides, Companion.LIST, "its names are on both sides", Certainty.GUESSED),
    Rule("names one way", lambda table: bool(table.matches), Companion.LIST, "it has their names", Certainty.STATED),
    Rule(
        "a bare grid beside a bare grid",
        lambda table: is_bare_twin(table.block, table.known[0]) and (table.has_only_positions or table.is_said),
        Companion.BARE_GRID,
        _BY_POSITION,
        Certainty.STATED,
    ),
    Rule(
        "a bare grid",
        lambda table: is_bare_twin(table.block, table.known[0]),
        Companion.BARE_GRID,
        _BY_POSITION,
        Certainty.GUESSED,
    ),
    Rule("no names", always, Companion.NONE, "it names none of the jobs or agents", Certainty.STATED),
)


def companion_table(block: Block, known: Sequence[Table], proposal: Proposal) -> Table:
    """`known` are the tables that bring the names."""
    subject = _Table(block, known, proposal)
    finding = first_finding(_COMPANIONS, subject)
    match finding.role:
        case Companion.BARE_LINE:
            return _by_position(subject, finding)
        case Companion.BARE_GRID:
            table = twin_table(block, known[0])
        case Companion.NONE:
            table = left_out_table(block, finding.evidence)
        case _:
            table = _by_name(block, subject.matches[0], proposal)
    if finding.role == Companion.BARE_GRID and finding.is_sure:
        proposal.report.notes.append(f"There are no names in {quoted(block.name)}, so it was matched by position.")
    others = (Kind.JOBS, Kind.AGENTS) if finding.role == Companion.LIST else ()
    table.note(_as(finding, Kind(table.kind), others))
    return table


def _as(finding: Finding[Companion], role: str, others: tuple[str, ...]) -> Finding[str]:
    """The same finding, stated as the kind or the role with which a user would answer."""
    return Finding(finding.rule, role, finding.evidence, finding.certainty, others, finding.advice)


def _by_position(subject: _Table, finding: Finding[Companion]) -> Table:
    line = subject.line
    side = subject.side_of_line
    assert line is not None and side is not None
    table = line.table(side, subject.owners, subject.role_of_line)
    numbers = table.rows[0] if line.sheet.is_turned else table.columns[0]
    numbers.finding = _as(finding, numbers.role, _NUMBERS_BY_TITLE[side])
    if not subject.proposal.names[side]:
        subject.proposal.names[side] = set(map(match_key, subject.owners))
    return table


def _by_name(block: Block, match: Match, proposal: Proposal) -> Table:
    way = match.placed
    side = match.side
    across = side.other if match.is_grid else ""
    rows = matched_lines(way.turned, side, across, proposal)
    columns = matched_lines(way, across, side, proposal)
    table = Table(way.sheet, block.name, side.kind, rows, columns, block.headings)
    if match.is_grid:
        table.holds = Pending.CELLS
    else:
        follow_the_title(table, block)
    return table.turned() if way.sheet.is_turned else table


def matched_lines(block: Block, side: str, along: str, proposal: Proposal) -> list[Line]:
    """Each column is one of `side`, or says something about those of `along`. Either may be empty."""
    lines = frame_lines(block)
    for column in block.columns:
        if column.pin:
            line = pinned_line(column, side)
        elif side and match_key(column.name) in proposal.names[side]:
            line = Line(side, column.heading, column.name, band=column.label.band)
        elif side and _looks_like_a_member(column):
            line = left_out(column, f"the main table has no such {side}")
        elif along:
            line = attribute_line(column, along, proposal.names)
        else:
            line = left_out(column, "it holds totals" if column.hinted == "total" else f"it names no {side}")
        lines[column.index] = line
    return lines


def _looks_like_a_member(column: Column) -> bool:
    return is_plain(column) and bool(column.name) and column.content != "text" and not column.hinted


def follow_the_title(table: Table, block: Block) -> None:
    """A list's lines are what its title says, if their own headings say nothing."""
    said = block.pins.holds or block.quantity
    numbers = [line for line in table.columns if line.role == Pending.NUMBERS]
    if said in _NUMBERS_BY_TITLE[Side(table.side)] and len(numbers) == 1:
        _become(table, Pending.NUMBERS, str(said))
    if said in OF_MARKS:
        _become(table, Pending.RELATION, str(said))
    if said in _TIES:
        _become(table, Pending.TIE, _TIES[said])


def _become(table: Table, pending: Pending, role: str) -> None:
    if any(line.role == role for line in table.columns):
        return
    for line in table.columns:
        if line.role == pending:
            line.role = role
            line.finding = Finding("the title", role, "the table's title says so", Certainty.STATED)
