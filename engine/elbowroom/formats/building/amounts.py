"""Sizes and capacities, in one unit."""

import math
from dataclasses import dataclass
from decimal import Decimal

from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.names import MAX_PROBLEMS
from elbowroom.formats.building.numbers import NumberReader, Numbers
from elbowroom.formats.notation import is_unlimited
from elbowroom.formats.options import AgentAmounts, Options, option_number
from elbowroom.formats.report import ImportQuestion, Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.units import differ, ratio, usual_factor
from elbowroom.model.decimals import plain
from elbowroom.model.errors import quoted

ONE = Decimal(1)

_MAX_ASKED_BY_NAME = 40
_MAX_NOTED = 10
_MOST_FULL_TIME_POSTS = 5
_COUNTING_UNITS = ("", "units", "seats", "places", "slots", "shifts")


@dataclass(frozen=True)
class Amounts:
    own_sizes: Numbers  # By pair, as the file has them
    own_unit: str
    factor: Decimal  # From there to `unit`
    capacities: list[Decimal]
    capacity_factor: Decimal  # What the file's capacities and minimums were multiplied by
    unit: str

    @property
    def sizes(self) -> Numbers:
        return self.own_sizes if self.factor == 1 else [size and size * self.factor for size in self.own_sizes]


def complete(fact: Fact, facts: Facts, reader: NumberReader, what: str) -> list[Decimal]:
    """A number for every job or agent."""
    found = reader.by_owner(fact)
    names = facts.names[fact.side].listed
    missing = [number for number in range(len(names)) if found.get(number) is None]
    for number in missing[:MAX_PROBLEMS]:
        if number in fact.owners:
            facts.problems.append(f"{fact.place(fact.owners.index(number))}: the {what} is missing.")
        else:
            facts.problems.append(f"{fact.where} lacks the {fact.side} {quoted(names[number])}, so it has no {what}.")
    return [found.get(number) or Decimal(0) for number in range(len(names))]


def typed_by_agent(text: str, option: str, facts: Facts) -> dict[int, Decimal | None]:
    """The option `capacity` or `minimum`. `None` is no limit."""
    usual, named = AgentAmounts.parse(text)
    rest = text.rpartition("=")[2].partition(",")[2]
    if named and rest.strip(" ,"):
        advice = "An amount for all the others goes first, and a decimal takes a point."
        facts.report.doubt(Topic.AGENTS, f"{quoted(rest)} at the end of {quoted(text)} was passed over. {advice}")
    entries = dict.fromkeys(range(len(facts.agents)), usual) if usual else {}
    for name, entry in named.items():
        if (agent := facts.names["agent"].find(name)) is None:
            facts.problems.append(f"{option} names {quoted(name)}, and there is no such agent.")
        else:
            entries[agent] = entry or usual
    found = {
        agent: None if is_unlimited(entry) else option_number(entry, option)
        for agent, entry in entries.items()
        if entry
    }
    if any(number is not None and number < 0 for number in found.values()):
        facts.problems.append(f"{option} must not be negative.")
    return found


def read_amounts(facts: Facts, reader: NumberReader, options: Options, questions: list[ImportQuestion]) -> Amounts:
    size = _only([*facts.of("pair", Role.SIZE), *facts.of("job", Role.SIZE)], facts, "sizes")
    if size is None:
        sizes: Numbers = [ONE] * (len(facts.jobs) * len(facts.agents))
    elif size.side == "job":
        sizes = [*complete(size, facts, reader, "size")] * len(facts.agents)
    else:
        sizes = reader.numbers(size)
    stated = facts.of("agent", Role.CAPACITY)
    found = _capacities(stated, facts, reader, options, sizes, questions)
    size_unit = reader.unit(size) if size else ""
    capacity_unit = reader.unit(stated[0]) if stated else ""
    limited = [capacity for capacity in found.values() if capacity]
    factor, capacity_factor = _factors(size, size_unit, capacity_unit, limited, facts, options, questions)
    for fact in facts.of("agent", Role.BOOKED):
        for agent, booked in reader.by_owner(fact).items():
            if booked and (capacity := found.get(agent)) is not None:
                found[agent] = max(capacity - booked, Decimal(0))
        facts.report.warnings.append(f"{quoted(fact.headings[0])} was taken off the capacities.")
    job_count = len(facts.jobs)
    capacities = []
    for agent, name in enumerate(facts.agents):
        capacity = found.get(agent, Decimal(0))
        if capacity is None:
            if agent < _MAX_NOTED:
                facts.report.notes.append(f"{quoted(name)} has no limit, so it gets room for every job.")
            its_sizes = sizes[agent * job_count : (agent + 1) * job_count]
            capacities.append(sum(filter(None, its_sizes), Decimal(0)) * factor)
        else:
            capacities.append(capacity * capacity_factor)
    shown_for_sizes = reader.shown_unit(size) if size else ""
    shown_for_capacities = reader.shown_unit(stated[0]) if stated else ""
    unit = shown_for_sizes if shown_for_sizes and factor == 1 else shown_for_capacities
    return Amounts(sizes, size_unit, factor, capacities, capacity_factor, unit)


def _only(found: list[Fact], facts: Facts, what: str) -> Fact | None:
    if len(found) > 1:
        facts.problems.append(
            f"{found[0].place(0)} and {found[1].place(0)} both start {what}. Give one of them another role."
        )
    return found[0] if found else None


def _capacities(
    stated: list[Fact],
    facts: Facts,
    reader: NumberReader,
    options: Options,
    sizes: Numbers,
    questions: list[ImportQuestion],
) -> dict[int, Decimal | None]:
    found: dict[int, Decimal | None] = {}
    for fact in stated:
        for agent, number in reader.by_owner(fact).items():
            if found.setdefault(agent, number) != number:
                place = fact.place(fact.owners.index(agent))
                facts.problems.append(
                    f"{place}: {quoted(facts.agents[agent])} has two capacities, {found[agent]} and {number}."
                )
    if facts.capacities_in_words:
        found = typed_by_agent(facts.capacities_in_words, "The file", facts)
    if options.capacity:
        typed = typed_by_agent(options.capacity, "capacity", facts)
        if typed.keys() <= found.keys():
            facts.report.warnings.append("The file gives every capacity, so the option capacity changes nothing.")
        found = typed | found
    missing = [agent for agent in range(len(facts.agents)) if agent not in found]
    if missing:
        questions.append(_ask_capacities(missing, stated, facts, options, sizes, has_some=bool(found or stated)))
    return found


def _ask_capacities(
    missing: list[int], stated: list[Fact], facts: Facts, options: Options, sizes: Numbers, has_some: bool
) -> ImportQuestion:
    suggestion = str(_even_share(sizes, facts))
    if has_some:
        sentences = [_has_no_capacity(agent, stated, facts) for agent in missing[:5]]
        if len(missing) > len(sentences):
            sentences.append(f"Nor have {len(missing) - len(sentences):,} more.")
        text = " ".join([*sentences, "What is it?"])
        suggestion = AgentAmounts(suggestion, AgentAmounts.parse(options.capacity).named).text
    else:
        text = "The capacities are missing. How much can each agent take?"
    entries = {facts.agents[agent]: "" for agent in missing[:_MAX_ASKED_BY_NAME]}
    return ImportQuestion("capacity", text, suggestion=suggestion, entries=entries)


def _even_share(sizes: Numbers, facts: Facts) -> int:
    """What each agent would have to take, if every job had its smallest size."""
    job_count = len(facts.jobs)
    smallest = [min(filter(None, sizes[job::job_count]), default=0) for job in range(job_count)]
    return max(1, math.ceil(sum(smallest, Decimal(0)) / len(facts.agents)))


def _has_no_capacity(agent: int, stated: list[Fact], facts: Facts) -> str:
    name = quoted(facts.agents[agent])
    for fact in stated:
        if agent in fact.owners:
            return f"{fact.place(fact.owners.index(agent))}: {name} has no capacity."
    if stated:
        return f"{stated[0].where} lacks the agent {name}, so it has no capacity."
    return f"{name} has no capacity."


def _factors(
    size: Fact | None,
    size_unit: str,
    capacity_unit: str,
    capacities: list[Decimal],
    facts: Facts,
    options: Options,
    questions: list[ImportQuestion],
) -> tuple[Decimal, Decimal]:
    """For the sizes, and for the capacities. A conversion goes to the smaller unit, so that it is exact."""
    if options.size_factor:
        if (factor := option_number(options.size_factor, "size_factor")) <= 0:
            facts.problems.append("size_factor must be above 0.")
        return factor, ONE
    if size is None:
        _explain_sizes_of_one(capacity_unit, capacities, facts, options)
        return ONE, ONE
    if size_unit == "%" and not capacity_unit and max(capacities, default=ONE) <= _MOST_FULL_TIME_POSTS:
        capacity_unit = "FTE"
        if max(capacities, default=ONE) > 1 and not options.capacity:
            text = "The sizes are in %, and the capacities have no unit. A capacity of 1 was read as 100%."
            facts.report.doubt(Topic.AGENTS, text, "size_factor", suggestion="0.01")
    if not differ(size_unit, capacity_unit):
        return ONE, ONE
    known = ratio(size_unit, capacity_unit)
    if known is None:
        text = f"The sizes ({quoted(size.headings[0])}) are in {size_unit}, and the capacities in {capacity_unit}. "
        text += f"How many {capacity_unit} is a size of 1?"
        questions.append(ImportQuestion("size_factor", text, suggestion=usual_factor(size_unit, capacity_unit)))
        return ONE, ONE
    facts.report.notes.append(f"A size of 1, in {size_unit}, counts as {known:.6g} in the capacities' {capacity_unit}.")
    inverse = ratio(capacity_unit, size_unit)
    assert inverse is not None
    if known >= 1 or size_unit == "%":
        return Decimal(plain(known)), ONE
    return ONE, inverse


def _explain_sizes_of_one(unit: str, capacities: list[Decimal], facts: Facts, options: Options) -> None:
    """It is a doubt where the capacities do not look like numbers of jobs."""
    report = facts.report
    if unit not in _COUNTING_UNITS:
        text = f"The capacities are in {unit}, and the file gives no sizes, so each job counts as 1."
        report.doubt(Topic.JOBS, text, "size_factor", suggestion="1")
        return
    if unit or not facts.of("agent", Role.CAPACITY):
        report.notes.append("Each job takes one place.")
        return
    text = "The table gives no sizes, so each job counts as 1 against its agent's capacity."
    has_fractions = any(capacity % 1 for capacity in capacities if capacity < 10**15)
    never_bind = bool(capacities) and min(capacities) > len(facts.jobs)
    if (has_fractions or never_bind) and options.size_sheet != "none":
        report.doubt(Topic.JOBS, text, "size_factor", suggestion="1")
    else:
        report.warnings.append(text)
