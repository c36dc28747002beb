"""Which table is the main one: the grid or the pairs with the values, the choices, or else the list of jobs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from elbowroom.formats.options import Options
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.choices import names_in
from elbowroom.formats.recognition.contents import has_figures
from elbowroom.formats.recognition.grids import capacity_columns, crossing_columns
from elbowroom.formats.recognition.narrowing import narrowed
from elbowroom.formats.recognition.positions import bare_line
from elbowroom.formats.recognition.proposal import table_title
from elbowroom.formats.recognition.references import headings_across
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, any_finding
from elbowroom.formats.recognition.shapes import Shape, Shapes, shape_if_no_pairs, shapes_of
from elbowroom.formats.recognition.sides import Side, side_of_list
from elbowroom.formats.roles import OF_RULES, OF_VALUES, Kind, Role
from elbowroom.formats.sheets import match_key
from elbowroom.model.errors import InputError, quoted

_NARROW = 4  # Fewer columns of numbers than this may well say things about the rows.
_NO_VALUES = (*OF_RULES, Role.CAPACITY, Role.APART, Role.TOGETHER, Role.MEASURE)


@dataclass(frozen=True)
class Main:
    block: Block
    shape: Finding[Shape]
    finding: Finding | None = None  # Why this table, if there were several that it might have been
    rivals: Sequence[Block] = ()


@dataclass(frozen=True)
class _File:
    shapes: Shapes
    options: Options

    @cached_property
    def tables(self) -> list["_Candidate"]:
        return [_Candidate(block, finding.role, self) for block, finding in self.shapes.items()]

    @cached_property
    def filled(self) -> list["_Candidate"]:
        return [each for each in self.tables if each.is_filled]

    @cached_property
    def crossing(self) -> list["_Candidate"]:
        """Those in which jobs meet agents."""
        return [each for each in self.filled if each.shape != Shape.LIST]

    @cached_property
    def has_only_names(self) -> bool:
        """A list of jobs, and the agents in a second list or typed."""
        are_typed = len(self.shapes) == 1 and "=" in self.options.capacity
        return (are_typed or len(self.shapes) == 2) and all(map(has_only_names, self.shapes))

    @cached_property
    def taken(self) -> list[Block | None]:
        options = self.options
        blocks = list(self.shapes)
        return [named_block(blocks, options, "size_sheet"), named_block(blocks, options, "capacity_sheet")]

    @cached_property
    def has_values(self) -> bool:
        return any(each.holds == Role.VALUE for each in self.crossing if each.shape != Shape.CHOICES)

    @cached_property
    def are_two_lists(self) -> bool:
        """Jobs with their CPU and RAM, and hosts with theirs, look like two grids."""
        if len(self.filled) != 2 or not all(each.may_be_a_list for each in self.filled):
            return False
        one, other = self.filled
        if one.names & (other.names | other.across) or other.names & one.across:
            return False
        if {one.side, other.side} == {Side.JOB, Side.AGENT}:
            return True
        return one.side != other.side and one.is_narrow and other.is_narrow


@dataclass(frozen=True, eq=False)
class _Candidate:
    block: Block
    shape: Shape
    file: _File

    @cached_property
    def side(self) -> Side | None:
        return side_of_list(self.block, list(self.file.shapes))

    @cached_property
    def names(self) -> set[str]:
        return names_in(self.block)

    @cached_property
    def across(self) -> set[str]:
        return headings_across(self.block)

    @cached_property
    def holds(self) -> str | None:
        block = self.block
        if self.shape == Shape.PAIRS and any((each.pin or each.hinted) == Role.VALUE for each in block.columns):
            return Role.VALUE
        return block.pins.holds or (Role.VALUE if self.shape == Shape.CHOICES else block.quantity)

    @property
    def is_filled(self) -> bool:
        block = self.block
        if not block.body:
            return False
        if self.shape != Shape.LIST:
            return True
        if bare_line(block):
            return False
        return self.file.has_only_names or has_numbers(block) or self.side is not None

    @property
    def may_be_a_list(self) -> bool:
        block = self.block
        return self.shape in (Shape.GRID, Shape.LIST) and not (block.pins.holds or capacity_columns(block.turned))

    @property
    def is_narrow(self) -> bool:
        return len(crossing_columns(self.block)) < _NARROW and self.block.quantity != Role.VALUE


def has_numbers(block: Block) -> bool:
    return has_figures([cell for column in block.columns for cell in column.cells[:5]])


def has_only_names(block: Block) -> bool:
    return len(block.sheet.column_numbers) == 1 and bool(block.names)


def _lists_agents(table: _Candidate) -> bool:
    """Its few columns of numbers say things about each agent, and are no jobs."""
    if table.shape == Shape.PAIRS or not capacity_columns(table.block, loosely=True):
        return False
    own = {match_key(each.name) for each in crossing_columns(table.block)}
    grids = [each for each in table.file.tables if each is not table and each.shape == Shape.GRID]
    return len(own) < _NARROW and not any(own & (each.names | each.across) for each in grids)


def _has_numbers_in_its_cells(table: _Candidate) -> bool:
    return table.shape == Shape.PAIRS or any(each.content == "numbers" for each in crossing_columns(table.block))


def _has_the_capacities(table: _Candidate) -> bool:
    block = table.block
    return table.shape == Shape.PAIRS or bool(capacity_columns(block) or capacity_columns(block.turned))


def _is_the_longest(table: _Candidate) -> bool:
    alike = (each for each in table.file.filled if each.side == table.side)
    return len(table.block.body) == max(len(each.block.body) for each in alike)


# Each keeps the tables that it applies to, until one is left.
_WITH_THE_VALUES: tuple[Rule[_Candidate, Role], ...] = (
    Rule(
        "not chosen for something else",
        lambda table: table.block not in table.file.taken,
        Role.VALUE,
        "you chose the others for sizes or capacities",
        Certainty.CHOSEN,
    ),
    Rule(
        "chosen for the values",
        lambda table: table.block.pins.holds in OF_VALUES,
        Role.VALUE,
        "you chose so",
        Certainty.CHOSEN,
    ),
    Rule(
        "values before choices",
        lambda table: table.shape != Shape.CHOICES or not table.file.has_values,
        Role.VALUE,
        "it has values, where another table has only choices",
        Certainty.GUESSED,
    ),
    Rule(
        "headed as values",
        lambda table: table.holds == Role.VALUE,
        Role.VALUE,
        "its headings say so",
        Certainty.STATED,
    ),
    Rule(
        "not headed as something else",
        lambda table: table.holds not in _NO_VALUES,
        Role.VALUE,
        "the others say that they hold something else",
        Certainty.STATED,
    ),
    Rule(
        "no list of agents",
        lambda table: not _lists_agents(table),
        Role.VALUE,
        "the others list the agents",
        Certainty.STATED,
    ),
    Rule(
        "not headed as sizes",
        lambda table: table.holds != Role.SIZE,
        Role.VALUE,
        "another table seems to hold the sizes",
        Certainty.GUESSED,
    ),
    Rule("numbers", _has_numbers_in_its_cells, Role.VALUE, "the others hold no numbers", Certainty.GUESSED),
    Rule("capacities", _has_the_capacities, Role.VALUE, "it has the capacities", Certainty.GUESSED),
)
_WITH_THE_JOBS: tuple[Rule[_Candidate, Kind], ...] = (
    Rule("of jobs", lambda table: table.side == Side.JOB, Kind.JOBS, "its headings say so", Certainty.STATED),
    Rule("not of agents", lambda table: table.side is None, Kind.JOBS, "another lists the agents", Certainty.STATED),
    Rule(
        "the longest",
        _is_the_longest,
        Kind.JOBS,
        "it is the longest of several lists",
        Certainty.GUESSED,
        others=(Kind.AGENTS,),
    ),
)
_DOUBTS_ABOUT_A_LIST: tuple[Rule[_Candidate, Kind], ...] = (
    Rule(
        "no headings",
        lambda table: not table.block.header,
        Kind.JOBS,
        "it is a list without headings that looks like them",
        Certainty.GUESSED,
        others=(Kind.AGENTS,),
    ),
    Rule(
        "headed as agents",
        lambda table: table.side == Side.AGENT,
        Kind.JOBS,
        "no other list could hold them",
        Certainty.GUESSED,
        others=(Kind.AGENTS,),
    ),
)
_AS_A_LIST = Finding("a list of jobs", Shape.LIST, "no table has both jobs and agents", Certainty.STATED)
_AS_A_GRID = Finding("a lone list of agents", Shape.GRID, "its columns must be the jobs", Certainty.STATED)
_AS_PAIRS = Finding("said to be pairs", Shape.PAIRS, "you chose so", Certainty.CHOSEN)
_UNDECIDED = Finding("several alike", Role.VALUE, "several tables may hold the values", Certainty.UNKNOWN)


def find_main(blocks: Sequence[Block], options: Options) -> tuple[Main | None, Shapes]:
    shapes = shapes_of(blocks, options.rows)
    file = _File(shapes, options)
    if named := named_block(blocks, options, "sheet"):
        main: Main | None = Main(named, shapes[named])
    else:
        _check_the_values_have_rows(blocks)
        is_of_lists = not file.crossing or file.are_two_lists
        main = _with_the_jobs(file.filled) if is_of_lists else _with_the_values(file)

    is_of_pairs = main is not None and main.shape.role == Shape.PAIRS
    if options.rows == Kind.PAIRS and blocks and not is_of_pairs:
        main = Main(named or max(blocks, key=lambda each: len(each.body)), _AS_PAIRS)
    elif main and is_of_pairs and options.rows:
        main = replace(main, shape=_AS_PAIRS if options.rows == Kind.PAIRS else shape_if_no_pairs(main.block, blocks))
    return main, shapes


def _check_the_values_have_rows(blocks: Sequence[Block]) -> None:
    if len(blocks) < 2:
        return
    for block in blocks:
        if block.quantity == Role.VALUE and block.header and not block.body:
            raise InputError(f"There are no rows in {table_title(block.name)}, which should hold the values.")


def _with_the_values(file: _File) -> Main | None:
    remaining, finding = narrowed(_WITH_THE_VALUES, file.crossing)
    first = remaining[0]
    lists = [each for each in file.filled if each.shape == Shape.LIST]
    if first.shape == Shape.PAIRS and first.block.quantity in OF_RULES and len(lists) > 1:
        return _with_the_jobs(lists)  # A few pairs that rules are about
    shape = file.shapes[first.block]
    if first.block.pins.holds:
        return Main(first.block, shape)
    if len(remaining) > 1:
        return Main(first.block, shape, _UNDECIDED, [each.block for each in remaining[1:]])
    if all(each.block.pins.kind for each in file.crossing):  # A saved mapping has said what each is.
        return Main(first.block, shape)
    return Main(first.block, shape, finding, [each.block for each in file.crossing if each is not first])


def _with_the_jobs(tables: Sequence[_Candidate]) -> Main | None:
    if len(tables) == 1 and tables[0].side == Side.AGENT and crossing_columns(tables[0].block):
        return Main(tables[0].block, _AS_A_GRID)
    possible = [each for each in tables if each.side != Side.AGENT]
    possible = possible or [each for each in tables if not capacity_columns(each.block, loosely=True)]
    if not possible:
        return None
    (first, *equals), finding = narrowed(_WITH_THE_JOBS, possible)
    if equals:
        finding = _WITH_THE_JOBS[-1].finding(first)
    if first.block.pins.kind or first.file.options.rows:
        return Main(first.block, _AS_A_LIST)
    if all(each.names <= first.names for each in possible):  # Then the jobs are the same whichever is first.
        finding = None
    return Main(first.block, _AS_A_LIST, any_finding(_DOUBTS_ABOUT_A_LIST, first) or finding)


def named_block(blocks: Sequence[Block], options: Options, option: str) -> Block | None:
    given = getattr(options, option)
    wanted = given.casefold()
    if not wanted or (wanted == "none" and option == "size_sheet"):
        return None
    found = [each for each in blocks if each.name.casefold() == wanted]
    found += [each for each in blocks if each.sheet.name.casefold() == wanted]
    if found:
        return found[0]
    names = ", ".join(quoted(each.name) for each in blocks if each.name) or "the file has no other sheet"
    raise InputError(f"{option} cannot be {quoted(given)}. It must name a sheet with numbers: {names}.")
