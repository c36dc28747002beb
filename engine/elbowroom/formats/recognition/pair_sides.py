"""Which column of a list of pairs holds the jobs, and which the agents."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from elbowroom.formats.recognition.attributes import Names
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import repeats, share_naming
from elbowroom.formats.recognition.narrowing import narrowed
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule
from elbowroom.formats.recognition.shapes import name_like
from elbowroom.formats.recognition.sides import Side
from elbowroom.formats.roles import Role
from elbowroom.formats.vocabulary import PEOPLE, words_of
from elbowroom.model.errors import quoted

_SAMPLE = 3000


class SideColumn(NamedTuple):
    column: Column
    finding: Finding | None = None


PairSides = dict[Side, SideColumn]


@dataclass(frozen=True)
class _Candidate:
    column: Column
    among: Sequence[Column]  # The columns of names that are still free
    listed: Sequence[set[str]]  # The names in other tables of capacities
    agents: Column | None = None

    @property
    def capacities(self) -> list[Column]:
        return [each for each in self.column.block.columns if (each.pin or each.hinted) == Role.CAPACITY]


def determines(column: Column, other: Column) -> bool:
    """Rows that agree in the one agree in the other."""
    stated = {pair for pair in zip(column.cells[:_SAMPLE], other.cells[:_SAMPLE], strict=True) if "" not in pair}
    return len(stated) == len({name for name, _ in stated})


def _shares_a_word_with_the_capacities(each: _Candidate) -> bool:
    words = set(words_of(each.column.heading))
    return any(not words.isdisjoint(words_of(capacity.heading)) for capacity in each.capacities)


def _is_headed_as_agents(each: _Candidate) -> bool:
    """People may be placed as well as take work, so they need jobs beside them."""
    are_people = not PEOPLE.isdisjoint(words_of(each.column.heading))
    has_jobs = any(other.hinted == Role.JOB or other.pin == Role.JOB for other in each.column.block.columns)
    return each.column.said == Role.AGENT and (has_jobs or not are_people)


def _says_more_than_the_others(each: _Candidate) -> bool:
    """An order's number tells its customer, and not the other way round."""
    rivals = [other for other in each.among if not (each.agents and determines(each.agents, other))]
    return all(determines(each.column, other) for other in rivals)


# Each keeps the columns that it applies to, until one is left.
_AGENTS: tuple[Rule[_Candidate, Role], ...] = (
    Rule(
        "headed Agent",
        lambda each: words_of(each.column.heading) == ("agent",),
        Role.AGENT,
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "capacities elsewhere",
        lambda each: any(share_naming(each.column.cells, names) > 0.5 for names in each.listed),
        Role.AGENT,
        "another table gives its names their capacities",
        Certainty.STATED,
    ),
    Rule(
        "one capacity for each",
        lambda each: any(determines(each.column, capacity) for capacity in each.capacities),
        Role.AGENT,
        "each of its names has one capacity",
        Certainty.STATED,
    ),
    Rule(
        "named by the capacities",
        _shares_a_word_with_the_capacities,
        Role.AGENT,
        "the heading of the capacities says so",
        Certainty.STATED,
    ),
    Rule("headed as agents", _is_headed_as_agents, Role.AGENT, "its heading says so", Certainty.STATED),
    *(
        Rule(name, applies, Role.AGENT, evidence, Certainty.GUESSED, others=(Role.JOB,))
        for name, applies, evidence in (
            ("headed as people", lambda each: each.column.said == Role.AGENT, "only its heading suggests it"),
            ("headed like agents", lambda each: each.column.hinted == Role.AGENT, "only its heading suggests it"),
            ("not headed like jobs", lambda each: each.column.hinted != Role.JOB, "another is headed like jobs"),
        )
    ),
)
_JOBS: tuple[Rule[_Candidate, Role], ...] = (
    Rule(
        "headed like jobs",
        lambda each: each.column.hinted == Role.JOB,
        Role.JOB,
        "its heading says so",
        Certainty.STATED,
    ),
    Rule(
        "not about the agents",
        lambda each: not (each.agents and determines(each.agents, each.column)),
        Role.JOB,
        "the other names follow from the agent",
        Certainty.STATED,
    ),
    Rule("the finest", _says_more_than_the_others, Role.JOB, "the other names follow from it", Certainty.STATED),
)
_FIRST_OF_EQUALS = Finding(
    "the first of equals", Role.AGENT, "it comes first, and nothing says which they are", Certainty.GUESSED, (Role.JOB,)
)


def sides_by_evidence(block: Block, listed: Sequence[set[str]], proposal: Proposal) -> PairSides:
    """For the main table."""
    sides = _chosen_sides(block)
    free = _free_columns(block, missing=len(Side) - len(sides))
    for side, rules in ((Side.AGENT, _AGENTS), (Side.JOB, _JOBS)):
        if side in sides or not free:
            continue
        agents = sides[Side.AGENT].column if Side.AGENT in sides else None
        among = [each for each in free if each.hinted == Role.JOB and side == Side.JOB] or free
        remaining, finding = narrowed(rules, [_Candidate(each, among, listed, agents) for each in free])
        columns = [each.column for each in remaining]
        if not all(determines(one, other) for one in columns for other in columns):
            ask_which_column(block, side, columns, proposal)
            finding = None
        elif side == Side.AGENT and len(columns) == len(free) > 1 and Side.JOB not in sides:
            finding = _FIRST_OF_EQUALS
        sides[side] = SideColumn(columns[0], finding)
        free.remove(columns[0])
    return sides


def sides_by_name(block: Block, names: Names) -> PairSides:
    """For a further table, once the jobs and the agents are known."""
    sides = _chosen_sides(block)
    free = [each for each in block.columns if not each.pin]
    for side in (side for side in Side if side not in sides):
        shares = {each: share_naming(each.cells, names[side]) for each in free}
        if shares and max(shares.values()) > 0.5:
            sides[side] = SideColumn(max(shares, key=shares.__getitem__))
            free.remove(sides[side].column)
    return sides


def _chosen_sides(block: Block) -> PairSides:
    return {side: SideColumn(each) for each in block.columns if (side := Side.of(each.pin))}


def _free_columns(block: Block, missing: int) -> list[Column]:
    named = [each for each in name_like(block) if not each.pin]
    if len(named) < missing:
        return [each for each in block.columns if not each.pin][:missing]
    if len(named) > missing:
        return [each for each in named if repeats(each.cells) or Side.of(each.hinted)] or named
    return named


def ask_which_column(block: Block, role: str, columns: Sequence[Column], proposal: Proposal) -> None:
    ways = {}
    for column in columns:
        title = quoted(column.heading) if column.heading else f"column {block.sheet.column_key(column.index)}"
        ways[proposal.line_key(block.sheet, column.index), role] = title
    proposal.ask_roles(f"Which column holds the {role}s?", ways)
