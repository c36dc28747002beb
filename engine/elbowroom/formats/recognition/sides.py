"""Which side of a grid is the agents, and which side a list is of. The agents are what has the capacities."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property

from elbowroom.formats.options import AgentAmounts, Options
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.contents import sample
from elbowroom.formats.recognition.grids import capacity_columns, crossing_columns
from elbowroom.formats.recognition.references import headings_across
from elbowroom.formats.recognition.respondents import is_a_form
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, Subject, always, any_finding, first_finding
from elbowroom.formats.roles import OF_A_JOB, OF_AN_AGENT, Kind, Role
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import PEOPLE, is_doubtful, role_of, topic_of, words_of

_TABLES_LOOKED_AT = 12
_COLUMNS_LOOKED_AT = 60


class Side(StrEnum):
    """Each is spelled as the `Role` of its lines."""

    JOB = auto()
    AGENT = auto()

    @property
    def other(self) -> "Side":
        return Side.AGENT if self is Side.JOB else Side.JOB

    @property
    def kind(self) -> Kind:
        return Kind.JOBS if self is Side.JOB else Kind.AGENTS

    @property
    def own_roles(self) -> set[str]:
        """Those that only a line along this side can have."""
        return OF_A_JOB.keys() - OF_AN_AGENT.keys() if self is Side.JOB else OF_AN_AGENT.keys() - OF_A_JOB.keys()

    @classmethod
    def of(cls, word: str | None) -> "Side | None":
        """From a role or a kind."""
        return next((side for side in cls if word in (side, side.kind)), None)


@dataclass(frozen=True)
class Elsewhere:
    """What the other tables say about the agents."""

    listed: Sequence[set[str]]  # For each table of capacities, its names
    counts: Sequence[int]  # For each line of capacities without names, its length


@dataclass(frozen=True)
class _Grid:
    """Each property that gives a side gives that of the rows, or None where it does not tell."""

    block: Block
    elsewhere: Elsewhere
    options: Options

    def way(self, side: Side) -> Block:
        """If the rows are of `side`, this has a row for each agent."""
        return self.block if side is Side.AGENT else self.block.turned

    def agents(self, side: Side) -> set[str]:
        return headings_across(self.way(side.other))

    def count_of_agents(self, side: Side) -> int:
        return len({each.name or each.index for each in crossing_columns(self.way(side.other))})

    @cached_property
    def by_chosen_lines(self) -> Side | None:
        for way in (self.block, self.block.turned):
            crossing = next(filter(None, (Side.of(each.pin) for each in way.columns)), None)
            own = crossing.other if crossing else _chosen_for_the_names(way)
            if own:
                return own if way is self.block else own.other
        return None

    @cached_property
    def by_chosen_capacities(self) -> Side | None:
        sides = (Side.AGENT, Side.JOB)
        return next((side for side in sides if any(each.pin == Role.CAPACITY for each in self.way(side).columns)), None)

    @cached_property
    def with_capacities(self) -> list[Side]:
        return self._with_capacities(loosely=False)

    @cached_property
    def with_likely_capacities(self) -> list[Side]:
        return self._with_capacities(loosely=True)

    def _with_capacities(self, loosely: bool) -> list[Side]:
        """A line of ones beside another line of capacities says that each job is placed once."""
        found = [side for side in Side if capacity_columns(self.way(side), loosely)]
        return [side for side in found if not _is_all_ones(self.way(side), loosely)] or found

    @cached_property
    def by_listed_names(self) -> Side | None:
        scores = {}
        for side in Side:
            agents = self.agents(side)
            shared = max((len(names & agents) for names in self.elsewhere.listed), default=0)
            scores[side] = shared, shared / max(1, len(agents))
        return _only([side for side in Side if scores[side] > scores[side.other]])

    @cached_property
    def by_count(self) -> Side | None:
        counts = self.elsewhere.counts
        return _only([side for side in Side if counts and self.count_of_agents(side) in counts])

    @cached_property
    def by_typed_names(self) -> Side | None:
        typed = set(map(match_key, AgentAmounts.parse(self.options.capacity).named))
        return _only([side for side in Side if typed and typed <= self.agents(side)])

    @cached_property
    def by_margins(self) -> Side | None:
        votes = set()
        for way in (self.block, self.block.turned):
            roles = {each.pin or each.said for each in way.columns if each.pin or not is_doubtful(each.heading)}
            votes |= {side if way is self.block else side.other for side in Side if roles & side.own_roles}
        return _only(list(votes))

    @cached_property
    def by_corner(self) -> Side | None:
        """People may be placed as well as take work."""
        corner = self.block.corner
        return Side.of(role_of(corner, strictly=True)) if PEOPLE.isdisjoint(words_of(corner)) else None

    @cached_property
    def by_length(self) -> Side:
        return Side.JOB if len(self.block.body) >= self.count_of_agents(Side.JOB) else Side.AGENT


def _only(sides: list[Side]) -> Side | None:
    return sides[0] if len(sides) == 1 else None


def _chosen_for_the_names(block: Block) -> Side | None:
    pins = (block.pins.columns.get(block.sheet.column_numbers[index]) for index in block.names)
    return next(filter(None, map(Side.of, pins)), None)


def _is_all_ones(block: Block, loosely: bool) -> bool:
    return all({match_key(cell) for cell in sample(each.cells)} == {"1"} for each in capacity_columns(block, loosely))


def _has_one_line_like_capacities(grid: _Grid) -> bool:
    """Not where the user typed a capacity: such a line is then more likely somebody called Max."""
    return len(grid.with_likely_capacities) == 1 and not grid.options.capacity


def _places_those_who_answered(grid: _Grid) -> bool:
    """Where each job needs several, those who answered may well be the ones who do the work."""
    options = grid.options
    if not options.capacity or options.needs or grid.by_corner == Side.AGENT:
        return False
    return grid.by_length == Side.JOB and is_a_form(grid.block)


def _told_by(
    name: str, side: Callable[[Subject], Side | None], evidence: str, certainty: Certainty
) -> Rule[Subject, Side]:
    """A rule that applies wherever `side` gives one."""
    return Rule(name, lambda each: side(each) is not None, lambda each: side(each) or Side.JOB, evidence, certainty)


_BOTH = "both a row and a column look like the capacities"
_ROWS_OF_A_GRID: tuple[Rule[_Grid, Side], ...] = (
    _told_by(
        "rows chosen",
        lambda grid: Side.of(grid.options.rows or grid.block.pins.kind),
        "you chose so",
        Certainty.CHOSEN,
    ),
    _told_by("a line chosen", lambda grid: grid.by_chosen_lines, "you chose what one line is", Certainty.CHOSEN),
    _told_by("capacities chosen", lambda grid: grid.by_chosen_capacities, "you chose the capacities", Certainty.CHOSEN),
    _told_by("capacities", lambda grid: _only(grid.with_capacities), "one side has the capacities", Certainty.STATED),
    Rule("capacities both ways", lambda grid: bool(grid.with_capacities), Side.JOB, _BOTH, Certainty.UNKNOWN),
    _told_by(
        "capacities elsewhere",
        lambda grid: grid.by_listed_names,
        "another table gives one side's names their capacities",
        Certainty.STATED,
    ),
    _told_by("capacities typed", lambda grid: grid.by_typed_names, "you named the agents", Certainty.CHOSEN),
    Rule(
        "likely capacities",
        _has_one_line_like_capacities,
        lambda grid: grid.with_likely_capacities[0],
        "one side has a line that is headed like capacities",
        Certainty.STATED,
    ),
    _told_by(
        "perhaps capacities",
        lambda grid: _only(grid.with_likely_capacities),
        "one line is headed a little like capacities",
        Certainty.GUESSED,
    ),
    Rule(
        "likely capacities both ways",
        lambda grid: bool(grid.with_likely_capacities),
        Side.JOB,
        _BOTH,
        Certainty.UNKNOWN,
    ),
    _told_by(
        "as many as the capacities",
        lambda grid: grid.by_count,
        "one side has as many lines as there are capacities",
        Certainty.STATED,
    ),
    _told_by(
        "other margins",
        lambda grid: grid.by_margins,
        "it has a line that only one side can have",
        Certainty.STATED,
    ),
    Rule("a form", _places_those_who_answered, Side.JOB, "each row is an answer to a form", Certainty.STATED),
    Rule(
        "corner and length",
        lambda grid: grid.by_corner is grid.by_length,
        lambda grid: grid.by_length,
        "the heading of the names says so",
        Certainty.STATED,
    ),
    _told_by(
        "corner alone",
        lambda grid: grid.by_corner,
        "only the heading of the names suggests it",
        Certainty.GUESSED,
    ),
    Rule(
        "the longer side",
        lambda grid: bool(grid.options.capacity),
        lambda grid: grid.by_length,
        "nothing says which side has the capacities, and jobs are usually the more",
        Certainty.GUESSED,
    ),
    Rule(
        "nothing tells",
        always,
        lambda grid: grid.by_length,
        "nothing tells which side of the table has the capacities",
        Certainty.UNKNOWN,
    ),
)


def side_of_rows(block: Block, elsewhere: Elsewhere, options: Options) -> Finding[Side]:
    return first_finding(_ROWS_OF_A_GRID, _Grid(block, elsewhere, options))


@dataclass(frozen=True)
class _List:
    block: Block
    others: Sequence[Block]


def _limits_on(block: Block, other: Block) -> int:
    """How many of its capacities are of something that the other table's rows use: cpu_capacity, for cpu_request."""
    limits = capacity_columns(other, loosely=True)
    uses = [each for each in other.columns[:_COLUMNS_LOOKED_AT] if each not in limits and each.content == "numbers"]
    topics = frozenset[str]().union(*(topic_of(each.heading) for each in uses))
    own = capacity_columns(block, loosely=True)[:_COLUMNS_LOOKED_AT]
    return sum(not topics.isdisjoint(topic_of(each.heading)) for each in own)


def _uses_what_another_limits(each: _List) -> bool:
    """This goes before a column such as max_cpu, which a list of jobs may have too."""
    block = each.block
    if capacity_columns(block) or block.quantity == Role.CAPACITY or _by_its_headings(each) == Side.AGENT:
        return False
    return any(_limits_on(other, block) > _limits_on(block, other) for other in each.others[:_TABLES_LOOKED_AT])


def _has_capacities(each: _List) -> bool:
    return bool(capacity_columns(each.block, loosely=True)) or each.block.quantity == Role.CAPACITY


def _by_its_headings(each: _List) -> Side | None:
    return next(filter(None, (Side.of(role_of(heading)) for heading in each.block.headings)), None)


_ROWS_OF_A_LIST: tuple[Rule[_List, Side], ...] = (
    _told_by("rows chosen", lambda each: Side.of(each.block.pins.kind), "you chose so", Certainty.CHOSEN),
    Rule("uses", _uses_what_another_limits, Side.JOB, "another table limits what its rows use", Certainty.STATED),
    Rule("capacities", _has_capacities, Side.AGENT, "it has the capacities", Certainty.STATED),
    _told_by("names chosen", lambda each: _chosen_for_the_names(each.block), "you chose so", Certainty.CHOSEN),
    _told_by("headings", _by_its_headings, "its heading says so", Certainty.STATED),
)


def side_of_list(block: Block, among: Sequence[Block] = ()) -> Side | None:
    """None where nothing tells."""
    finding = any_finding(_ROWS_OF_A_LIST, _List(block, [each for each in among if each is not block]))
    return finding.role if finding else None
