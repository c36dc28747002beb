"""The main table, where it is a grid: which of its rows and columns are jobs and agents."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import is_marker, is_number, is_unlimited, mark_of
from elbowroom.formats.options import AgentAmounts
from elbowroom.formats.recognition.attributes import attribute_line, pinned_line
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import is_word, sample
from elbowroom.formats.recognition.odd_lines import blends_in, odd_lines
from elbowroom.formats.recognition.proposal import Proposal, frame_lines
from elbowroom.formats.recognition.rules import GUESSED, STATED, Finding, Rule, always, first_finding
from elbowroom.formats.recognition.totals import fails_to_add_up, is_a_tally, totals_among
from elbowroom.formats.roles import OF_A_JOB, OF_A_NAME, OF_AN_AGENT, OTHER_SIDE, Kind, Pending, Role
from elbowroom.formats.sheets import Cell, filled, match_key
from elbowroom.formats.vocabulary import (
    is_doubtful,
    is_identifier,
    names_a_moment,
    rank_in,
    role_of,
    topic_of,
    words_of,
)

_MAX_WORDS = 12
_NEIGHBOURS = 5
_MARGINS = OF_AN_AGENT | OF_A_JOB


def scale_words(block: Block) -> set[Cell]:
    """The few words that a form offers in each of its columns, such as Keen, If needed and Cannot."""
    texts = [each for each in block.columns[:200] if each.content in ("text", "marks") and not rank_in(each.heading)]
    if sum(each.content == "numbers" and is_plain(each) for each in block.columns[:200]) > 1:
        return set()
    counts = Counter(cell for each in texts for cell in set(each.cells[:200]) if is_word(cell))
    shared = {cell for cell, count in counts.items() if count > 1}
    return shared if len(shared) <= _MAX_WORDS else set()


def is_plain(column: Column) -> bool:
    """Its heading might be a job's or an agent's name."""
    if column.pin:
        return column.pin.partition(":")[0] in (Role.JOB, Role.AGENT, Role.CELLS)
    return column.said in OF_A_NAME and not is_identifier(column.heading)


def holds_cells(column: Column, words: set[Cell]) -> bool:
    if column.content != "text":
        return True
    cells = sample(column.cells)
    return 2 * sum(cell in words for cell in cells) >= len(cells)


def crossing_columns(block: Block) -> list[Column]:
    words = scale_words(block)
    return [each for each in block.columns if is_plain(each) and each.content != "blank" and holds_cells(each, words)]


def capacity_columns(block: Block, loosely: bool = False) -> list[Column]:
    if chosen := [each for each in block.columns if each.pin == Role.CAPACITY]:
        return chosen
    free = [each for each in block.columns if not each.pin]
    found = [each for each in free if (each.hinted if loosely else each.said) == Role.CAPACITY]
    found = [each for each in found if each.content != "text" or each.said]
    clear = [each for each in found if not is_doubtful(each.heading)]
    return found if loosely and not clear else clear


def _at_the_ends(columns: list[Column], block: Block) -> list[Column]:
    """Those with nothing but margins between them and an edge of the table."""
    if not columns:
        return []
    plain = [each.index for each in block.columns if not each.hinted and each.name and each.content == "numbers"]
    return [each for each in columns if not plain or not plain[0] < each.index < plain[-1]]


def _has_a_number(column: Column, crossing: Sequence[Column]) -> bool:
    cells = column.block.sheet.columns[column.index]
    stated = [cells[each.index] for each in crossing]
    if any(is_number(cell) or is_unlimited(cell) for cell in stated):
        return True
    return any(not is_marker(cell) for cell in stated) and column.content == "numbers"  # The builder names it.


@dataclass(eq=False)
class _Side:
    """The jobs or the agents of a grid."""

    role: Role
    way: Block  # The grid, turned so that they are its columns
    amounts: list[Column]  # The lines across them that hold their sizes, or their capacities
    listed: set[str]  # The names to which other tables give a capacity, for agents, or anything, for jobs
    typed: set[str]  # The names to which the user has given a capacity

    def vouches_for(self, column: Column) -> bool:
        """An agent has a capacity. A job has a size, or its name is in another table too."""
        if self.amounts and _has_a_number(column, self.amounts):
            return True
        if not self.typed and not self.listed:
            return False
        name = match_key(column.name)
        return name in self.typed or (name in self.listed and column.said in OF_A_NAME)

    @cached_property
    def last_filled(self) -> int:
        return max((each.index for each in self.way.columns[-60:] if each.content != "blank"), default=-1)

    @cached_property
    def inner(self) -> set[Column]:
        """The lines that stand between plain ones."""
        return set(self.way.columns).difference(_at_the_ends(self.way.columns, self.way))

    @cached_property
    def names_of_chosen_cells(self) -> set[str]:
        if not 0 < len(self.way.pins.columns) < 200:
            return set()
        return {each.name for each in self.way.columns if each.pin.startswith("cells:")}

    @cached_property
    def stems(self) -> Counter[str]:
        """How the first lines that are vouched for are named, less their numbers."""
        return Counter(_stem(each.name) for each in self.way.columns[:50] if self.vouches_for(each))


def _stem(name: str) -> str:
    return name.rstrip("0123456789")


class _Grid:
    def __init__(self, block: Block, proposal: Proposal, listed: dict[str, set[str]]) -> None:
        self.typed_capacity = proposal.options.capacity
        self.words = scale_words(block.turned if block.sheet.is_turned else block)
        self.holds_numbers = sum(each.content == "numbers" and is_plain(each) for each in block.columns[:50]) > 1
        capacities = capacity_columns(block.turned)
        if not capacities and not listed[Role.AGENT] and not self.typed_capacity:
            capacities = _at_the_ends(capacity_columns(block.turned, loosely=True), block.turned)
        sizes = [each for each in block.columns if (each.pin or each.said) == Role.SIZE and not each.label.band]
        # With a capacity of its own, "Load" is an agent.
        sizes = [each for each in sizes if not (is_doubtful(each.heading) and _has_a_number(each, capacities))]
        typed = set(map(match_key, AgentAmounts.parse(self.typed_capacity).named))
        self.agents = _Side(Role.AGENT, block, capacities, listed[Role.AGENT], typed)
        self.jobs = _Side(Role.JOB, block.turned, sizes, listed[Role.JOB], set())

    @cached_property
    def limited_elsewhere(self) -> set[frozenset[str]]:
        """The topics of the other tables' limits. Their headings are among the names that jobs may have."""
        return {topic_of(name) for name in self.jobs.listed if role_of(name) == Role.CAPACITY} - {frozenset()}

    @property
    def has_capacities(self) -> bool:
        return bool(self.typed_capacity or self.agents.amounts or self.agents.listed)


@dataclass(slots=True)
class _GridLine:
    """A row or a column, which may be one of `side`."""

    column: Column
    side: _Side
    grid: _Grid
    place: int  # Among the lines that hold no names or titles
    follows_a_member: bool


def _is_a_footer(line: _GridLine) -> bool:
    index = line.column.index
    numbers = line.side.way.sheet.column_numbers
    if index <= line.side.last_filled:
        return False
    return not line.follows_a_member or numbers[index] > numbers[index - 1] + 1


def _blends_in(line: _GridLine) -> bool:
    return blends_in(line.column, [each for each in line.side.way.columns[:60] if is_plain(each)])


def _holds_the_sizes(line: _GridLine) -> bool:
    return line.column in line.grid.jobs.amounts


def _holds_the_capacities(line: _GridLine) -> bool:
    return line.column in line.grid.agents.amounts


def _may_hold_the_capacities(line: _GridLine) -> bool:
    """Max may be somebody, if the line has the size that every job has, and numbers like theirs."""
    if not _holds_the_capacities(line):
        return False
    column = line.column
    if column.said != Role.CAPACITY:
        return True
    lacks_a_size = bool(line.side.amounts) and not line.side.vouches_for(column)
    return is_doubtful(column.heading) and not lacks_a_size and _blends_in(line)


def _repeats_the_header(line: _GridLine) -> bool:
    way = line.side.way
    if not way.header or not way.names:
        return False
    return way.sheet.columns[line.column.index] == way.sheet.columns[way.names[-1]]


def _is_in_a_band(line: _GridLine) -> bool:
    return bool(line.column.label.band) and is_plain(line.column)


def _has_a_twin(line: _GridLine) -> bool:
    column = line.column
    return column.name in line.side.names_of_chosen_cells and column.content != "blank" and is_plain(column)


def _is_vouched_for(line: _GridLine) -> bool:
    column = line.column
    if not column.name or not line.side.vouches_for(column):
        return False
    return column.said in OF_A_NAME or column.said == "note" or is_doubtful(column.heading)


def _is_initials(line: _GridLine) -> bool:
    """Such as "id", for Ida Dunn."""
    heading = line.column.heading
    return len(heading) < 3 and heading.islower() and is_identifier(heading) and line.column in line.side.inner


def _is_a_word_or_a_name(line: _GridLine) -> bool:
    """Such as Max or Rent."""
    return line.column.said is not None and is_doubtful(line.column.heading) and line.column.content != "text"


def _is_a_name_among_names(line: _GridLine) -> bool:
    column = line.column
    if not _is_a_word_or_a_name(line):
        return False
    if match_key(column.name) in line.side.listed or column in line.side.inner:
        return True
    return words_of(column.name) == ("max",) and bool(line.grid.agents.amounts) and _blends_in(line)


def _is_a_name_at_the_edge(line: _GridLine) -> bool:
    """It is not the line of capacities, which is known by now, and it has gaps that sizes would not have."""
    column = line.column
    if not _is_a_word_or_a_name(line):
        return False
    return column.said == Role.CAPACITY or (column.said == Role.SIZE and any(map(is_marker, column.cells[:-1])))


def _is_a_false_total(line: _GridLine) -> bool:
    """It has a size or a capacity, which is not that of all the others together."""
    column = line.column
    side = line.side
    is_vouched_for = column.said == "total" and _has_a_number(column, side.amounts)
    return is_vouched_for and fails_to_add_up(column, side.amounts)


def _is_a_counter(line: _GridLine) -> bool:
    column = line.column
    way = line.side.way
    is_before_the_names = bool(way.header and way.names) and column.index < way.names[0]
    return is_before_the_names and not column.name and column.content == "numbers"


def _has_words_of_its_own(line: _GridLine) -> bool:
    return not holds_cells(line.column, line.grid.words)


def _says_yes_or_no_among_numbers(line: _GridLine) -> bool:
    if line.column.content != "marks" or not line.grid.holds_numbers:
        return False
    return any(not is_marker(cell) and mark_of(cell) is not None for cell in sample(line.column.cells))


def _lacks_its_amount(line: _GridLine) -> bool:
    """Only for the rules that follow the one for lines that are vouched for."""
    return bool(line.side.amounts and line.column.name)


def _is_a_bare_name(line: _GridLine) -> bool:
    return _lacks_its_amount(line) and line.column.content == "blank"


def _hints_at_a_margin(line: _GridLine) -> bool:
    if line.column.hinted in OF_A_NAME:
        return False
    return _lacks_its_amount(line) or (line.side.role == Role.AGENT and bool(line.side.listed))


def _says_when(line: _GridLine) -> bool:
    return line.side.role == Role.AGENT and names_a_moment(line.column.heading)


def _is_limited_elsewhere(line: _GridLine) -> bool:
    """ "RAM" is no agent if the list of agents lacks it, and has a heading "Max RAM"."""
    if line.side.role != Role.AGENT or not line.side.listed or line.column.content != "numbers":
        return False
    return topic_of(line.column.name) in line.grid.limited_elsewhere


def _takes_the_typed_capacity(line: _GridLine) -> bool:
    cells = line.column.cells
    if line.side.role != Role.AGENT or not line.grid.typed_capacity:
        return False
    return _lacks_its_amount(line) and filled(cells) < len(cells) - 1


def _is_a_job_without_its_size(line: _GridLine) -> bool:
    """It stands between jobs, or is numbered as they are. The builder names the cell."""
    side = line.side
    name = line.column.name
    if side.role != Role.JOB or not _lacks_its_amount(line):
        return False
    if _stem(name) != name and side.stems[_stem(name)] > 1:
        return True
    before = side.way.columns[max(0, line.place - _NEIGHBOURS) : line.place]
    after = side.way.columns[line.place : line.place + _NEIGHBOURS]
    return any(map(side.vouches_for, before)) and any(map(side.vouches_for, after))


def _is_empty(line: _GridLine) -> bool:
    return not line.column.name and line.column.content == "blank"


def _member(line: _GridLine) -> Role:
    return line.side.role


def _as_a_member(line: _GridLine) -> tuple[Role, ...]:
    return (line.side.role,)


def _what_vouches(line: _GridLine) -> str:
    if line.side.role == Role.AGENT:
        return "it has a capacity"
    return "it has a size" if line.side.amounts else "another table names it too"


def _as_a_margin(line: _GridLine) -> tuple[Role, ...]:
    return (Role.SIZE,) if line.side.role == Role.AGENT else (Role.CAPACITY, Role.MINIMUM)


# A margin says something about the other side, and attributes.py finds out what.
_RULES: tuple[Rule[_GridLine, Role | Pending], ...] = (
    Rule("sizes", _holds_the_sizes, Role.SIZE, "its heading says so", STATED),
    Rule(
        "likely capacities",
        _may_hold_the_capacities,
        Role.CAPACITY,
        "its heading hints at that",
        GUESSED,
        (Role.JOB, Role.MINIMUM, Role.MAX_JOBS),
    ),
    Rule("capacities", _holds_the_capacities, Role.CAPACITY, "its heading says so", STATED),
    Rule("header again", _repeats_the_header, Role.IGNORE, "it repeats the header", STATED),
    Rule("in a band", _is_in_a_band, _member, "its name stands under a wider heading", STATED),
    Rule("twin", _has_a_twin, _member, "you gave a role to cells of the same name", STATED),
    Rule("vouched for", _is_vouched_for, _member, _what_vouches, STATED),
    Rule("initials", _is_initials, _member, "it stands among names", STATED),
    Rule("name among names", _is_a_name_among_names, _member, "it stands among names", STATED),
    Rule("name at the edge", _is_a_name_at_the_edge, _member, "its heading may be a name", GUESSED, _as_a_margin),
    Rule(
        "false total",
        _is_a_false_total,
        Role.IGNORE,
        "it is headed as a total, though it does not add up",
        GUESSED,
        _as_a_member,
    ),
    Rule("counter", _is_a_counter, Role.IGNORE, "it numbers them", STATED),
    Rule("headed as a margin", lambda line: not is_plain(line.column), Pending.MARGIN, "its heading says so", STATED),
    Rule("text", _has_words_of_its_own, Pending.MARGIN, "it holds text", STATED),
    Rule("yes or no", _says_yes_or_no_among_numbers, Pending.MARGIN, "it says yes or no", STATED),
    Rule("bare name", _is_a_bare_name, Role.IGNORE, "it holds no numbers", STATED),
    Rule("hinted margin", _hints_at_a_margin, Pending.MARGIN, "its heading hints at that", GUESSED),
    Rule("times", _says_when, Pending.MARGIN, "it says when", GUESSED),
    Rule("limited elsewhere", _is_limited_elsewhere, Pending.MARGIN, "a limit has its name", STATED),
    Rule(
        "typed capacity",
        _takes_the_typed_capacity,
        Role.AGENT,
        "it has gaps as agents do, though no capacity",
        GUESSED,
        _as_a_margin,
    ),
    Rule("job without its size", _is_a_job_without_its_size, Role.JOB, "it looks like the other jobs", STATED),
    Rule("not vouched for", _lacks_its_amount, Pending.NUMBERS, "it lacks what the others have", GUESSED),
    Rule("empty", _is_empty, Role.IGNORE, "it is empty", STATED),
    Rule("like the others", always, _member, "it is like its neighbours", STATED),
)
_TALLY = Finding("tally", Role.IGNORE, "it seems to count the marks of the others", GUESSED, (Role.NEEDS_MOST,))
_FOOTER = Rule[_GridLine, Role]("footer", _is_a_footer, Role.IGNORE, "it holds no numbers", STATED)


class GridReader:
    """Reads a block whose rows are the jobs."""

    def __init__(self, block: Block, proposal: Proposal, listed: dict[str, set[str]]) -> None:
        """`listed` are the names to which other tables give a capacity, for agents, or anything, for jobs."""
        self._block = block
        self._names = proposal.names
        self._grid = _Grid(block, proposal, listed)

    def table(self) -> Table:
        block = self._block
        grid = self._grid
        for side in (grid.agents, grid.jobs):
            self._names[side.role] = {match_key(each.name) for each in side.way.columns if is_plain(each)} - {""}
        columns = self._lines(grid.agents)
        rows = self._lines(grid.jobs)
        return Table(block.sheet, block.name, Kind.JOBS, rows, columns, block.headings, Role.VALUE)

    def _lines(self, side: _Side) -> list[Line]:
        """Each line is judged by itself, and then beside the others."""
        way = side.way
        lines = frame_lines(way)
        for place, column in enumerate(way.columns):
            follows_a_member = lines[column.index - 1].role == side.role
            lines[column.index] = self._line(_GridLine(column, side, self._grid, place, follows_a_member))

        def having(*roles: str) -> list[Column]:
            return [each for each in way.columns if lines[each.index].role in roles]

        with_capacities = side.listed | side.typed if side.role == Role.AGENT else set()
        for column, finding in totals_among(
            having(side.role), side.role, having(Role.SIZE), side.amounts, with_capacities
        ):
            lines[column.index].follow(finding)
        for column in having(Role.NEEDS_MOST):
            if not column.pin and is_a_tally(column, having(side.role)):
                lines[column.index].follow(_TALLY)
        members = [each for each in having(side.role) if not each.label.band]
        if not way.header:
            for number, column in enumerate(members, 1):
                lines[column.index].name = f"Job {number}" if side.role == Role.JOB else f"R{number}"
            return lines
        unvouched = {each for each in members if not each.pin and not side.vouches_for(each)}
        if unvouched:
            # Without capacities, or where the others have what it lacks, the file could not be read with it.
            can_stay = self._grid.has_capacities and not any(map(side.vouches_for, members))
            for column, finding in odd_lines(members, having(*_MARGINS), side.role, can_stay):
                if column.name and column in unvouched:
                    lines[column.index].follow(finding)
        return lines

    def _line(self, subject: _GridLine) -> Line:
        column = subject.column
        side = subject.side.role
        if _FOOTER.applies(subject):
            finding: Finding[Role | Pending] = _FOOTER.finding(subject)
        elif column.pin:
            return pinned_line(column, side)
        else:
            finding = first_finding(_RULES, subject)
        if finding.role == Pending.MARGIN:
            return self._margin(subject)
        line = Line(finding.role, column.heading)
        line.follow(finding)
        if finding.role in (side, Pending.NUMBERS):
            line.name = column.name
            line.band = column.label.band
        return line

    def _margin(self, subject: _GridLine) -> Line:
        column = subject.column
        line = attribute_line(column, OTHER_SIDE[subject.side.role], self._names)
        if line.role == Pending.TEXT and self._grid.words and is_plain(column):
            return Line(Role.IGNORE, column.heading, why="its words are not those of the other lines")
        if line.finding and line.is_in_doubt and column.name:
            line.follow(replace(line.finding, others=(subject.side.role, *line.finding.others)))
        return line
