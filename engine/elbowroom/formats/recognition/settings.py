"""What the headings say about the whole problem: whether prices are by the unit, and capacities that stand in words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from elbowroom.formats.direction import of_headings
from elbowroom.formats.forms.ranks import counts_from_one
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import is_number
from elbowroom.formats.options import Options
from elbowroom.formats.recognition.cells import crossing_cells
from elbowroom.formats.recognition.lines import Part, along
from elbowroom.formats.recognition.nouns import noun_of
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, always, any_finding, first_finding
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import text_of
from elbowroom.formats.units import amount_unit, priced_per
from elbowroom.formats.vocabulary import PEOPLE, role_of, words_of
from elbowroom.model.errors import quoted

_WHOLE = "job|task|order|assignment|pair|team|crew|student|project"
_MOST_IN_A_NAME = re.compile(r"(?i)\((?:(?:max\.?|up to|capacity:?) ?|(?=\d+ (?:places|seats|spots)))(\d+)\D{0,8}\)")
_FOR_EACH = {"per", "each", "every", "pro", "je", "par", "por"}
_DEMAND = {"demand", "need", "needs", "requirement"}
_REQUIRED = {"required", "needed", "wanted", "benotigt"}
_COUNTS = {"quantity", "qty", "units", "demand", "menge"}


class PerUnit(StrEnum):
    """As the option has it."""

    YES = "yes"
    NO = "no"


@dataclass(frozen=True)
class _Price:
    heading: str
    size_heading: str

    @property
    def unit(self) -> str:
        return priced_per(self.heading)

    @property
    def size_unit(self) -> str:
        return amount_unit(self.size_heading)

    def is_in_the_sizes_unit(self) -> bool:
        return bool(self.unit) and self.unit == self.size_unit

    def is_for_each_of_a_count(self) -> bool:
        return self.unit == "units" and not _COUNTS.isdisjoint(words_of(self.size_heading))

    def has_sizes_without_a_unit(self) -> bool:
        is_a_size = role_of(self.size_heading, strictly=True) == Role.SIZE
        return not self.size_unit and (self.unit in ("", "units") or is_a_size)


_PRICE_RULES: list[Rule[_Price, PerUnit]] = [
    Rule("the same unit", _Price.is_in_the_sizes_unit, PerUnit.YES, "both are in one unit", Certainty.STATED),
    Rule("units and a count", _Price.is_for_each_of_a_count, PerUnit.YES, "that counts the units", Certainty.STATED),
    Rule(
        "sizes without a unit",
        _Price.has_sizes_without_a_unit,
        PerUnit.YES,
        "no other unit is named",
        Certainty.GUESSED,
    ),
    Rule("another unit", always, PerUnit.NO, "the sizes are in another unit", Certainty.GUESSED),
]


@dataclass(frozen=True)
class _Count:
    """A number for each job, which may be its size or how many agents it takes."""

    part: Part
    agent_count: int
    agent_noun: str

    def _cells(self) -> set[str]:
        table = self.part.table
        column = self.part.column
        assert column is not None
        return {text_of(table.sheet.rows[row][column]) for row in table.members}

    def is_more_than_the_agents(self) -> bool:
        """A "Headcount" of 5 beside three tables is the size of a party."""
        if self.part.role != Role.NEEDS:
            return False
        return any(cell.isdecimal() and int(cell[:9]) > self.agent_count for cell in self._cells())

    def is_a_large_requirement(self) -> bool:
        """A bare "Required" does not say of what, as along the edge of a transport table."""
        return self.is_more_than_the_agents() and set(words_of(self.part.heading)) <= _REQUIRED

    def is_a_small_demand(self) -> bool:
        """A "Demand" of 2 may be a size, or two different agents."""
        words = set(words_of(self.part.heading))
        if self.part.role != Role.SIZE or not words or not words <= _DEMAND:
            return False
        return all(cell.isdecimal() and int(cell[:9]) <= min(self.agent_count, 99) for cell in self._cells())

    def is_a_small_demand_for_people(self) -> bool:
        return self.agent_noun in PEOPLE and self.is_a_small_demand()


_COUNT_RULES: list[Rule[_Count, Role]] = [
    Rule(
        "a large requirement",
        _Count.is_a_large_requirement,
        Role.NEEDS,
        "it has more than there are agents",
        Certainty.UNKNOWN,
        others=(Role.SIZE, Role.MEASURE, Role.IGNORE, Role.NEEDS),
        advice="If this is a transport table, Elbowroom cannot split a job among several agents: each goes whole.",
    ),
    Rule(
        "more than there are agents",
        _Count.is_more_than_the_agents,
        Role.NEEDS,
        "it has more than there are agents",
        Certainty.UNKNOWN,
        others=(Role.SIZE, Role.MEASURE, Role.IGNORE, Role.NEEDS),
    ),
    Rule(
        "a small demand for people",
        _Count.is_a_small_demand_for_people,
        Role.SIZE,
        lambda count: f"it may be each job's size, or how many {count.agent_noun}s it takes",
        Certainty.UNKNOWN,
        others=(Role.NEEDS, Role.SIZE),
    ),
    Rule(
        "a small demand",
        _Count.is_a_small_demand,
        Role.SIZE,
        "a demand usually is one",
        Certainty.GUESSED,
        others=(Role.NEEDS,),
        advice="It may also be how many agents each job takes.",
    ),
]


def recognised_settings(tables: Sequence[Table], proposal: Proposal) -> Options:
    """It leaves findings on lines, so it comes before they are voiced."""
    options = _with_nouns(proposal.options, tables)
    for part in along(tables, Role.JOB, Role.NEEDS, Role.SIZE):
        count = _Count(part, len(proposal.names[Role.AGENT]), options.agent_noun)
        if not part.chosen and part.column is not None and (finding := any_finding(_COUNT_RULES, count)):
            part.table.columns[part.column].finding = finding
    headings = _headings_of_values(tables)
    if not options.sense and not of_headings(headings):
        _ask_if_ranks(tables[0], proposal)
    if not options.per_unit and (price := _unit_price(tables, headings)):
        pricing = first_finding(_PRICE_RULES, price)
        _voice(price, pricing, proposal)
        if pricing.role == PerUnit.YES:
            options = replace(options, per_unit=PerUnit.YES.value)
    return options


def _with_nouns(options: Options, tables: Sequence[Table]) -> Options:
    job = noun_of(tables, Role.JOB)
    agent = noun_of(tables, Role.AGENT)
    if agent == job:
        agent = ""
    return replace(options, job_noun=options.job_noun or job, agent_noun=options.agent_noun or agent)


def _headings_of_values(tables: Sequence[Table]) -> list[str]:
    of_pairs = [part.heading for part in along(tables, Role.JOB, Role.VALUE) if part.table.kind == Kind.PAIRS]
    return [*of_pairs, *tables[0].headings]


def _unit_price(tables: Sequence[Table], headings: Sequence[str]) -> _Price | None:
    main = tables[0]
    if main.holds != Role.VALUE and main.kind != Kind.PAIRS:
        return None
    heading = next(filter(_is_a_unit_price, headings), None)
    size = next(along(tables, Role.JOB, Role.SIZE), None)
    return _Price(heading, size.heading) if heading and size else None


def _is_a_unit_price(heading: str) -> bool:
    is_money = role_of(heading) in (Role.VALUE, Role.RATE) or bool(re.search(r"[$€£]|EUR|USD|GBP", heading))
    return is_money and bool(priced_per(heading) or re.search(rf"(?i)[$€£] ?/|\bper (?!{_WHOLE})", heading))


def _voice(price: _Price, finding: Finding[PerUnit], proposal: Proposal) -> None:
    heading = quoted(price.heading)
    size = quoted(price.size_heading)
    if finding.role == PerUnit.YES:
        text = f"Each of {heading} is multiplied by {size}"
    else:
        text = f"{heading} was read as the value of a whole job"
    if finding.is_sure:
        proposal.report.warnings.append(f"{text}.")
        return
    meanings = {PerUnit.YES.value: f"it is for one unit of {size}", PerUnit.NO.value: "it is for the whole job"}
    choices = {finding.role.value: meanings[finding.role]} | meanings
    text = f"{text}, since {finding.evidence}. Is it for one unit, or for the whole job?"
    proposal.report.doubt(Topic.GOAL, text, "per_unit", choices)


def _ask_if_ranks(main: Table, proposal: Proposal) -> None:
    if main.holds != Role.VALUE or not main.is_grid:
        return
    cells = crossing_cells(main)
    by_job = cells if main.side == Role.JOB else list(zip(*cells, strict=True))
    given = [[text_of(cell) for cell in row if is_number(cell)] for row in by_job]
    if len(given) > 3 and all(len(row) > 1 and counts_from_one(row) for row in given):
        choices = {"min": "1 is the best", "max": "1 is the worst"}
        proposal.ask("sense", "Each job numbers its agents 1, 2, 3. Which end is the best?", choices)


def capacities_in_words(tables: Sequence[Table], proposal: Proposal) -> str:
    """ "Archery (max 2)" as a name, or "Max cases per solicitor | 2" beside the table. As the option has them."""
    if any(along(tables, Role.AGENT, Role.CAPACITY)):
        return ""
    return _in_names(tables[0]) or _beside_a_table(tables, proposal)


def _in_names(main: Table) -> str:
    names = [line.name for line in (*main.columns, *main.rows[:1000]) if line.role == Role.AGENT]
    stated = {name: found[1] for name in names if (found := _MOST_IN_A_NAME.search(name)) and "=" not in name}
    return ",".join(f"{name}={most}" for name, most in stated.items())


def _beside_a_table(tables: Sequence[Table], proposal: Proposal) -> str:
    for table in tables:
        for row, line in enumerate(table.rows[:100]):
            cells = [cell for cell in table.sheet.rows[row] if cell != ""] if line.role == Role.IGNORE else []
            if len(cells) != 2 or role_of(cells[0]) != Role.CAPACITY or not is_number(cells[1]):
                continue
            label = text_of(cells[0])
            text = f"{quoted(label)} was read as every agent's capacity."
            if _FOR_EACH.isdisjoint(words_of(label)):
                proposal.report.doubt(Topic.AGENTS, f"{text} It may also be a limit on them all together.")
            else:
                proposal.report.warnings.append(text)
            finding = Finding("a capacity in words", Role.IGNORE, "it gives the capacities", Certainty.STATED)
            table.rows[row] = Line(Role.IGNORE, label, finding=finding)
            return text_of(cells[1])
    return ""
