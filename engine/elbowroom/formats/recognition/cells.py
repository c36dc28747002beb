"""What the cells of each grid hold: values, sizes, a further measure, who is allowed, or a plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import is_number, mark_of
from elbowroom.formats.options import Options
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.proposal import Proposal, line_title
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, always, first_finding
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import OF_MARKS, Kind, Pending, Role
from elbowroom.formats.sheets import Cell
from elbowroom.formats.units import amount_unit
from elbowroom.formats.vocabulary import is_doubtful, role_of, topic_of, words_of
from elbowroom.model.errors import quoted

_LOOKED_AT = 200
_OF_WHO_CAN = (Role.ALLOWED, Role.SKILL, Role.CAPACITY)  # "Availability" is a word for capacity.
_YES = ("yes", "y", "ja", "oui", "true")


def crossing_cells(table: Table, columns: Sequence[int] | None = None) -> list[list[Cell]]:
    """The first of them, row by row."""
    columns = table.crossing[:_LOOKED_AT] if columns is None else columns
    return [[table.sheet.rows[row][column] for column in columns] for row in table.members[:_LOOKED_AT]]


def _are_marks(cells: list[list[Cell]]) -> bool:
    distinct = {cell for row in cells for cell in row}
    return all(mark_of(cell) is not None for cell in distinct)


@dataclass(frozen=True)
class Grid:
    table: Table
    block: Block
    main: Table
    others: Sequence[Table]  # Every table but this one
    options: Options

    @cached_property
    def own_columns(self) -> list[int]:
        """Those whose headings do not say what they hold."""
        return [column for column in self.table.crossing if not self.table.columns[column].holds]

    @cached_property
    def cells(self) -> list[list[Cell]]:
        return crossing_cells(self.table, self.own_columns[:_LOOKED_AT])

    @cached_property
    def different(self) -> set[Cell]:
        return {cell for row in self.cells for cell in row}

    @cached_property
    def has_marks(self) -> bool:
        """Words, ticks, or 0 and 1."""
        return bool(self.own_columns) and _are_marks(self.cells)

    @property
    def has_marks_in_words(self) -> bool:
        return self.has_marks and not any(map(is_number, self.different))

    @property
    def has_unexplained_marks(self) -> bool:
        return self.has_marks and self.said not in (Role.SIZE, Role.VALUE)

    @cached_property
    def is_a_plan(self) -> bool:
        """No job has two marks."""
        by_job = self.cells if self.table.side == Role.JOB else list(zip(*self.cells, strict=True))
        return all(sum(bool(mark_of(cell)) for cell in each) <= 1 for each in by_job)

    @property
    def said(self) -> str | None:
        return self.block.quantity

    @property
    def has_capacities(self) -> bool:
        return any(line.role == Role.CAPACITY for line in (*self.table.rows, *self.table.columns))

    @cached_property
    def lines(self) -> list[Line]:
        """Of all the tables, apart from the rows of pairs."""
        tables = (self.table, *self.others)
        rows = [line for each in tables if each.kind != Kind.PAIRS for line in each.rows]
        return rows + [line for each in tables for line in each.columns]

    @property
    def has_sizes_elsewhere(self) -> bool:
        if any(each.holds == Role.SIZE for each in self.others):
            return True
        return any(Role.SIZE in (line.role, line.holds) for line in self.lines)

    @property
    def size_heading(self) -> str:
        return next(each for each in self.block.headings if role_of(each) == Role.SIZE)


def _is_chosen(grid: Grid) -> bool:
    return bool(grid.block.pins.holds)


def _as_chosen(grid: Grid) -> Role:
    return Role(grid.block.pins.holds.partition(":")[0])


def _has_only_crosses(grid: Grid) -> bool:
    """A cross may mean "can" as well as "cannot"."""
    marks = {str(cell).casefold() for cell in grid.different} - {""}
    return grid.has_marks and marks == {"x"} and grid.said not in _OF_WHO_CAN


def _may_hold_the_sizes(grid: Grid) -> bool:
    return grid.said == Role.SIZE and not grid.options.sheet and not grid.has_sizes_elsewhere


def _is_in_the_unit_of_the_capacities(grid: Grid) -> bool:
    """Hours in the cells beside hours as capacities are no mere values."""
    if not _may_hold_the_sizes(grid):
        return False
    heading = grid.size_heading
    capacities = [line.heading for line in grid.lines if line.role == Role.CAPACITY]
    has_their_unit = any(topic_of(each) & topic_of(heading) or amount_unit(each) for each in capacities)
    return has_their_unit or role_of(heading, strictly=True) is not None


_CHOSEN: Rule[Grid, str] = Rule("cells chosen", _is_chosen, _as_chosen, "you chose so", Certainty.CHOSEN)
_OF_THE_MAIN_GRID: tuple[Rule[Grid, str], ...] = (
    _CHOSEN,
    Rule(
        "marks with a worth",
        lambda grid: grid.has_marks_in_words and bool(grid.options.worth),
        Role.VALUE,
        "you said what its words are worth",
        Certainty.CHOSEN,
    ),
    Rule(
        "marks headed as forbidden",
        lambda grid: grid.has_marks and grid.said == Role.FORBIDDEN,
        Role.FORBIDDEN,
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "only crosses",
        _has_only_crosses,
        Role.ALLOWED,
        "it has crosses among blanks, though a cross may also mean that a pair is ruled out",
        Certainty.GUESSED,
        others=(Role.FORBIDDEN,),
    ),
    Rule("yes and no", lambda grid: grid.has_marks_in_words, Role.ALLOWED, "it says yes or no", Certainty.STATED),
    Rule(
        "ones headed as allowed",
        lambda grid: grid.has_marks and grid.said in (Role.ALLOWED, Role.SKILL),
        Role.ALLOWED,
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "sizes beside other values",
        lambda grid: _may_hold_the_sizes(grid) and any(line.role in (Role.VALUE, Role.RATE) for line in grid.lines),
        Role.SIZE,
        "its heading says so, and the values are elsewhere",
        Certainty.STATED,
    ),
    Rule(
        "sizes or values",
        _is_in_the_unit_of_the_capacities,
        Role.VALUE,
        "its numbers may be what fills the capacities, what counts for the goal, or both",
        Certainty.UNKNOWN,
        others=(Role.VALUE_AND_SIZE, Role.SIZE, Role.VALUE),
    ),
    Rule("anything else", always, Role.VALUE, "it is the main grid", Certainty.STATED),
)


def _is_the_size_sheet(grid: Grid) -> bool:
    name = grid.table.name.casefold()
    return bool(name) and grid.options.size_sheet.casefold() == name


def _says_who_can(grid: Grid) -> bool:
    if not grid.has_unexplained_marks:
        return False
    says_yes = any(str(cell).casefold() in _YES for cell in grid.different)
    return grid.said in _OF_WHO_CAN or (grid.has_marks_in_words and says_yes and not grid.is_a_plan)


def _likeliest_for_marks(grid: Grid) -> tuple[Role, ...]:
    first = (Role.CURRENT, Role.ALLOWED) if grid.is_a_plan else (Role.ALLOWED, Role.CURRENT)
    return *first, Role.FORBIDDEN, Role.IGNORE


def _is_headed_like_sizes(grid: Grid) -> bool:
    return grid.said == Role.SIZE and not grid.options.size_sheet


def _is_headed_as_sizes(grid: Grid) -> bool:
    """A tab called "Day 2" has a word for sizes too."""
    if not _is_headed_like_sizes(grid):
        return False
    headings = grid.block.headings
    last_words = [word for each in headings for word in words_of(each)[-1:]]
    return any(role_of(each, strictly=True) == Role.SIZE and not is_doubtful(each) for each in (*headings, *last_words))


def _is_another_version(grid: Grid) -> bool:
    return bool(grid.options.sheet) and (grid.said == Role.VALUE or grid.has_capacities)


_SECOND_VALUES: Rule[Grid, str] = Rule(
    "a second grid of values",
    lambda grid: grid.said == Role.VALUE,
    Role.IGNORE,
    "another table holds the values",
    Certainty.UNKNOWN,
)
_PERHAPS_SIZES: Rule[Grid, str] = Rule("perhaps sizes", always, Role.SIZE, "nothing else has them", Certainty.UNKNOWN)
_OF_A_FURTHER_GRID: tuple[Rule[Grid, str], ...] = (
    _CHOSEN,
    Rule("the sheet of sizes", _is_the_size_sheet, Role.SIZE, "you chose so", Certainty.CHOSEN),
    Rule(
        "headed column by column",
        lambda grid: not grid.own_columns,
        Role.VALUE,
        "each heading says what its column holds",
        Certainty.STATED,
    ),
    Rule(
        "headed marks",
        lambda grid: grid.has_marks and grid.said in OF_MARKS,
        lambda grid: Role(str(grid.said)),
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "a Solver's plan",
        lambda grid: grid.has_unexplained_marks and grid.is_a_plan and grid.has_capacities,
        Role.CURRENT,
        "it marks one agent for each job, beside the capacities",
        Certainty.STATED,
    ),
    Rule("who can", _says_who_can, Role.ALLOWED, "it says who can take what", Certainty.STATED),
    Rule(
        "other marks",
        lambda grid: grid.has_unexplained_marks,
        lambda grid: _likeliest_for_marks(grid)[0],
        "it marks some pairs, and no heading says why",
        Certainty.UNKNOWN,
        others=_likeliest_for_marks,
    ),
    Rule("headed as sizes", _is_headed_as_sizes, Role.SIZE, "its heading says so", Certainty.STATED),
    Rule(
        "headed like sizes",
        _is_headed_like_sizes,
        Role.SIZE,
        lambda grid: f"its heading is {quoted(grid.size_heading)}",
        Certainty.GUESSED,
    ),
    Rule(
        "the only values",
        lambda grid: grid.said == Role.VALUE and grid.main.holds in (Role.ALLOWED, Role.FORBIDDEN, Role.SIZE, ""),
        Role.VALUE,
        "its heading says so",
        Certainty.STATED,
    ),
    Rule("another version", _is_another_version, Role.IGNORE, "another table holds the values", Certainty.CHOSEN),
    _SECOND_VALUES,
    Rule(
        "a further measure",
        lambda grid: bool(grid.options.size_sheet) or grid.has_sizes_elsewhere,
        Pending.MEASURE,
        "the sizes are elsewhere",
        Certainty.STATED,
    ),
    _PERHAPS_SIZES,
)


def settle_main(grid: Grid, proposal: Proposal) -> None:
    settle_bands(grid.table, proposal)
    finding = first_finding(_OF_THE_MAIN_GRID, grid)
    _hold(grid, finding)
    grid.table.note(finding)


def settle_companion(grid: Grid, proposal: Proposal) -> None:
    """Two of the questions have options of their own."""
    table = grid.table
    settle_bands(table, proposal)
    finding = first_finding(_OF_A_FURTHER_GRID, grid)
    _hold(grid, finding)
    if finding.rule == _SECOND_VALUES.name:
        proposal.ask("sheet", "Which sheet holds the values?", {each.name: each.name for each in (grid.main, table)})
    elif finding.rule == _PERHAPS_SIZES.name:
        choices = {table.name: table.name, "none": "each job counts as 1"}
        proposal.ask("size_sheet", "Which sheet holds the sizes?", choices)
    elif finding.role != Pending.MEASURE:
        table.note(finding)


def _hold(grid: Grid, finding: Finding[str]) -> None:
    if finding.role == Role.IGNORE:
        leave_out(grid.table, finding.evidence)
    else:
        grid.table.holds = finding.role
        grid.table.measure = grid.block.pins.holds.partition(":")[2]


def leave_out(table: Table, why: str) -> None:
    table.kind = Kind.IGNORE
    table.why = why
    table.holds = ""
    table.finding = None
    table.rows = [Line(Role.IGNORE, line.heading) for line in table.rows]
    table.columns = [Line(Role.IGNORE, line.heading) for line in table.columns]


def settle_bands(table: Table, proposal: Proposal) -> None:
    """Where each name heads several columns, the rest of the heading says what each holds."""
    crossing = table.crossing
    counts = Counter(table.columns[column].name for column in crossing)
    bands: dict[str, list[int]] = {}
    for column in crossing:
        if not table.columns[column].holds:
            bands.setdefault(table.columns[column].band, []).append(column)
    of_values = [band for band in bands if role_of(band) == Role.VALUE]
    if max(counts.values(), default=0) < 2 or len(bands) < 2:
        table.headings = [*of_values, *table.headings]
        return

    has_values = bool(of_values)
    for heading, columns in bands.items():
        finding = first_finding(_OF_A_BAND, _Band(table, heading, columns, has_values))
        has_values = has_values or finding.role == Role.VALUE
        for line in map(table.columns.__getitem__, columns):
            if finding.role == Role.IGNORE:
                line.role = Role.IGNORE
                line.why = finding.evidence
            else:
                line.holds = finding.role
        if not finding.is_sure and not table.columns[columns[0]].chosen:
            proposal.report.doubt(Topic.GOAL, f"{quoted(heading)} was read as the values, since {finding.evidence}.")
    if len(of_values) > 1:
        _ask_which_band(table, {band: bands[band] for band in of_values}, proposal)


@dataclass(frozen=True)
class _Band:
    table: Table
    heading: str
    columns: list[int]
    has_values: bool  # In another band

    @property
    def said(self) -> str | None:
        return role_of(self.heading)


_OF_A_BAND: tuple[Rule[_Band, str], ...] = (
    Rule(
        "headed numbers",
        lambda band: band.said in (Role.VALUE, Role.SIZE),
        lambda band: Role(str(band.said)),
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "headed marks",
        lambda band: band.said in OF_MARKS and _are_marks(crossing_cells(band.table, band.columns)),
        lambda band: Role(str(band.said)),
        "its heading says so",
        Certainty.STATED,
    ),
    Rule("remarks", lambda band: band.said in ("note", *OF_MARKS), Role.IGNORE, "it describes them", Certainty.STATED),
    Rule("further numbers", lambda band: band.has_values, Pending.MEASURE, "others are the values", Certainty.STATED),
    Rule("names alone", lambda band: not band.heading, Role.VALUE, "the others say more about it", Certainty.STATED),
    Rule("the first numbers", always, Role.VALUE, "no heading says which are", Certainty.GUESSED),
)


def _ask_which_band(table: Table, bands: dict[str, list[int]], proposal: Proposal) -> None:
    second = list(bands.values())[1][0]
    where = line_title(table.sheet, second, table.columns[second])
    ways = {}
    for band in bands:
        others = [column for other, columns in bands.items() if other != band for column in columns]
        keys = "=ignore,".join(proposal.line_key(table.sheet, column) for column in others)
        ways[keys, str(Role.IGNORE)] = quoted(band)
    proposal.ask_roles(f"{where} is a second value for the same pair. Which are the values?", ways)
