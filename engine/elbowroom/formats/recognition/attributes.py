"""What a line says about the jobs or the agents that it runs along, as far as its heading and its own cells tell."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

from elbowroom.formats.mapping import UNEXPLAINED, Line
from elbowroom.formats.mentions import names_nobody
from elbowroom.formats.notation import mark_of, may_be_a_name
from elbowroom.formats.recognition.blocks import Column
from elbowroom.formats.recognition.contents import sample, share_naming
from elbowroom.formats.recognition.rules import GUESSED, STATED, Certainty, Finding, Rule, always, first_finding
from elbowroom.formats.roles import ABOUT_A_MEASURE, OTHER_SIDE, Pending, Role
from elbowroom.formats.sheets import filled, match_key, text_of
from elbowroom.formats.units import priced_per
from elbowroom.formats.vocabulary import (
    is_identifier,
    lists_choices,
    mentions,
    names_a_moment,
    rank_in,
    side_word,
    speaks_of_company,
    words_of,
)

Names = dict[str, Collection[str]]  # The match keys of the jobs and of the agents

_RELATIONS = (Role.CURRENT, Role.FIXED, Role.ALLOWED, Role.FORBIDDEN)
_TIES = (Role.APART, Role.TOGETHER)
_MARKS_OF_JOBS = (Role.OPTIONAL, Role.REQUIRED)
_FIGURES_OF_JOBS = (Role.SIZE, Role.VALUE, Role.NEEDS, Role.CURRENT, Role.FIXED, *_MARKS_OF_JOBS, *_TIES)
_FIGURES_OF_AGENTS = (Role.CAPACITY, Role.MINIMUM, Role.OPENING_COST, Role.RATE, Role.BOOKED)
# What such a heading means above names of the other side: "Not with" North, or "Must" go to North.
_AS_A_RELATION: dict[str | None, Role] = {
    Role.APART: Role.FORBIDDEN,
    Role.REQUIRED: Role.FIXED,
    Role.CAPACITY: Role.ALLOWED,
    Role.SKILL: Role.ALLOWED,
}


@dataclass(eq=False)
class _Attribute:
    column: Column
    side: str  # Of those that it runs along
    names: Names

    @property
    def heading(self) -> str:
        return self.column.heading

    @property
    def hint(self) -> str | None:
        return self.column.hinted

    @property
    def is_of_jobs(self) -> bool:
        return self.side == Role.JOB

    @cached_property
    def names_the_other_side(self) -> bool:
        return self.hint != "note" and share_naming(self.column.cells, self.names[OTHER_SIDE[self.side]]) >= 0.5

    @cached_property
    def names_other_jobs(self) -> bool:
        column = self.column
        if not self.is_of_jobs or self.hint == "note":
            return False
        answers = [cell for cell in sample(column.cells) if mark_of(cell) is None and not names_nobody(text_of(cell))]
        if share_naming(answers, self.names[Role.JOB]) < 0.8:
            return False
        own = [column.block.turned.labels[row].name for row in column.block.body[:40]]
        return any(cell not in ("", name) for cell, name in zip(column.cells, own, strict=False))


_Test = Callable[[_Attribute], bool]
_AttributeRule = Rule[_Attribute, Role | Pending]


def _is_a_ranked_choice(line: _Attribute) -> bool:
    return line.is_of_jobs and line.column.content == "numbers" and bool(rank_in(line.heading))


def _is_a_total_of_a_grid(line: _Attribute) -> bool:
    """In a list, "Total" or "Remaining" may be the very figure that counts."""
    crossing = line.names[OTHER_SIDE[line.side]]
    is_in_a_grid = any(match_key(each.name) in crossing for each in line.column.block.columns[:60])
    return line.column.said == "total" and is_in_a_grid


def _is_a_grand_total(line: _Attribute) -> bool:
    cells = line.column.cells
    is_one_figure = len(cells) > 3 and filled(cells) == 1
    return is_one_figure and (mentions(line.heading, "total") or "objective" in words_of(line.heading))


def _describes_them(line: _Attribute) -> bool:
    return line.hint == "note" or (line.hint in (None, Role.JOB, Role.AGENT) and is_identifier(line.heading))


def _holds_marks(line: _Attribute) -> bool:
    return line.column.content == "marks" and line.hint not in (Role.SIZE, Role.CAPACITY, Role.VALUE)


def _holds_letters_of_groups(line: _Attribute) -> bool:
    """Such as X and Y, which look like marks."""
    labels = set(sample(line.column.cells))
    return _holds_marks(line) and not line.is_of_jobs and len(labels) > 1 and any(map(may_be_a_name, labels))


def _marks_who_must_be_placed(line: _Attribute) -> bool:
    return _holds_marks(line) and line.is_of_jobs and line.hint in _MARKS_OF_JOBS


def _bounds_a_jobs_agents(line: _Attribute) -> bool:
    if not line.is_of_jobs or line.hint not in (Role.CAPACITY, Role.MINIMUM):
        return False
    said = line.column.said
    return bool(side_word(line.heading, Role.AGENT)) or (said is not None and said != line.column.block.quantity)


def _is_a_minimum_if_used(line: _Attribute) -> bool:
    is_a_minimum = not line.is_of_jobs and line.hint == Role.MINIMUM
    return is_a_minimum and not {"if", "when"}.isdisjoint(words_of(line.heading, brackets=True))


def _is_headed_with_its_role(line: _Attribute) -> bool:
    return line.hint in (_FIGURES_OF_JOBS if line.is_of_jobs else _FIGURES_OF_AGENTS)


def _is_a_price_by_the_unit(line: _Attribute) -> bool:
    if line.is_of_jobs or line.hint != Role.VALUE:
        return False
    return "per" in words_of(line.heading) or "/" in line.heading or priced_per(line.heading) in ("hours", "units")


def _is_for_capacities(line: _Attribute) -> bool:
    return not line.is_of_jobs and line.column.said == Role.CAPACITY


def _is_a_named_choice(line: _Attribute) -> bool:
    return bool(rank_in(line.heading)) and line.hint != "note"


def _is_a_headed_relation(line: _Attribute) -> bool:
    return line.hint in _RELATIONS and line.names_the_other_side


def _lists_choices(line: _Attribute) -> bool:
    return lists_choices(line.heading) and line.names_the_other_side


def _implies_a_relation(line: _Attribute) -> bool:
    return line.hint in _AS_A_RELATION and line.names_the_other_side


def _has_mistyped_agents(line: _Attribute) -> bool:
    """The builder says which."""
    is_a_plan = line.is_of_jobs and line.column.said in (Role.CURRENT, Role.FIXED)
    return is_a_plan and bool(side_word(line.heading, Role.AGENT))


def _is_a_headed_tie(line: _Attribute) -> bool:
    return line.is_of_jobs and line.hint in _TIES


def _names_jobs_to_avoid(line: _Attribute) -> bool:
    return line.hint == Role.FORBIDDEN and line.names_other_jobs


def _names_company(line: _Attribute) -> bool:
    return speaks_of_company(line.heading) and line.names_other_jobs


def _as_hinted(line: _Attribute) -> Role:
    return Role(str(line.hint))


def _needs_or_most(line: _Attribute) -> Role:
    return Role.NEEDS_MOST if line.hint == Role.CAPACITY else Role.NEEDS


def _other_figures(line: _Attribute) -> tuple[Role, ...]:
    if line.is_of_jobs:
        return (Role.SIZE, Role.VALUE, Role.NEEDS)
    return (Role.CAPACITY, Role.MINIMUM, Role.MAX_JOBS, Role.OPENING_COST, Role.RATE)


def _other_roles(line: _Attribute) -> tuple[Role, ...]:
    if line.column.content == "marks":
        return _MARKS_OF_JOBS if line.is_of_jobs else ()
    if line.column.content != "text":
        return _other_figures(line)
    return (*_RELATIONS, Role.CHOICE) if line.names_the_other_side else _TIES


def _by_its_heading(name: str, applies: _Test, role: Role | Callable[[_Attribute], Role]) -> _AttributeRule:
    """A heading states a role if we know all its words. If we know only some, the others may turn its meaning."""

    def evidence(line: _Attribute) -> str:
        return "its heading says so" if line.column.said else "its heading hints at that"

    def certainty(line: _Attribute) -> Certainty:
        return STATED if line.column.said else GUESSED

    return Rule(name, applies, role, evidence, certainty, _other_roles)


_ABOUT_TIMES = "Times that must not overlap, or must fit each other, take the set-up steps or a recipe."
_OF_FIGURES: tuple[_AttributeRule, ...] = (
    Rule("numbered choice", _is_a_ranked_choice, Role.CHOICE, "its heading gives a rank", STATED),
    Rule("total of a grid", _is_a_total_of_a_grid, Role.IGNORE, "it holds totals", STATED),
    Rule("grand total", _is_a_grand_total, Role.IGNORE, "it holds totals", STATED),
    Rule(
        "likely total",
        lambda line: line.hint == "total",
        Role.IGNORE,
        "its heading suggests totals or averages",
        GUESSED,
        _other_figures,
    ),
    Rule("times", lambda line: names_a_moment(line.heading), Role.IGNORE, "it says when", GUESSED, (), _ABOUT_TIMES),
    Rule("description", _describes_them, Role.IGNORE, "it describes them", STATED),
    Rule("letters of groups", _holds_letters_of_groups, Pending.TEXT, "it holds text", STATED),
    _by_its_heading("who must be placed", _marks_who_must_be_placed, _as_hinted),
    Rule("other marks", _holds_marks, Role.IGNORE, UNEXPLAINED, STATED),
    _by_its_heading("agents of a job", _bounds_a_jobs_agents, _needs_or_most),
    _by_its_heading("minimum if used", _is_a_minimum_if_used, Role.MINIMUM_IF_USED),
    _by_its_heading("headed figures", _is_headed_with_its_role, _as_hinted),
    _by_its_heading("price by the unit", _is_a_price_by_the_unit, Role.RATE),
    Rule("other numbers", always, Pending.NUMBERS, "it holds numbers", STATED),
)
_OF_TEXT: tuple[_AttributeRule, ...] = (
    Rule("named choice", _is_a_named_choice, Role.CHOICE, "its heading gives a rank", STATED),
    _by_its_heading("headed relation", _is_a_headed_relation, _as_hinted),
    Rule("listed choices", _lists_choices, Role.CHOICE, "its heading speaks of choices", STATED),
    _by_its_heading("implied relation", _implies_a_relation, lambda line: _AS_A_RELATION[line.hint]),
    Rule("other relation", lambda line: line.names_the_other_side, Pending.RELATION, "it holds names", STATED),
    _by_its_heading("mistyped agents", _has_mistyped_agents, _as_hinted),
    _by_its_heading("headed tie", _is_a_headed_tie, _as_hinted),
    _by_its_heading("jobs to avoid", _names_jobs_to_avoid, Role.APART),
    Rule("company", _names_company, Role.TOGETHER, "it names others, and its heading hints at that", GUESSED, _TIES),
    Rule("other tie", lambda line: line.names_other_jobs, Pending.TIE, "it names other jobs", STATED),
    Rule("other text", always, Pending.TEXT, "it holds text", STATED),
)
_OF_BLANKS: tuple[_AttributeRule, ...] = (
    Rule("capacities to come", _is_for_capacities, Role.CAPACITY, "its heading says so", STATED),
    Rule("empty", always, Role.IGNORE, "it is empty", STATED),
)
_BY_CONTENT = {"numbers": _OF_FIGURES, "marks": _OF_FIGURES, "text": _OF_TEXT, "blank": _OF_BLANKS}


def attribute_line(column: Column, side: str, names: Names) -> Line:
    """For a line that is no job or agent itself, and runs along those of `side`."""
    finding = first_finding(_BY_CONTENT[column.content], _Attribute(column, side, names))
    line = Line(finding.role, column.heading)
    line.follow(finding)
    return line


def pinned_line(column: Column, side: str) -> Line:
    """A line with the role that the user gave it. `side` is what the line is if it holds cells."""
    role, _, rest = column.pin.partition(":")
    line = Line(role, column.heading, chosen=True)
    if role in (Role.JOB, Role.AGENT, Role.CELLS):
        if not side:
            return Line(Role.IGNORE, column.heading, why="its table is a list", chosen=True)
        role = side
        line.name = column.name
        line.band = column.label.band
        line.holds = rest
    elif role in ABOUT_A_MEASURE:
        line.name = rest
    line.follow(Finding("chosen", role, "you chose so", Certainty.CHOSEN))
    return line


def left_out(column: Column, why: str) -> Line:
    return Line(Role.IGNORE, column.heading, why=why)
