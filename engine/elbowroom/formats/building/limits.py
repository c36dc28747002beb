"""Further measures, minimums, and limits on groups of agents."""

from collections.abc import Iterator
from decimal import ROUND_DOWN, Decimal

import numpy as np

from elbowroom.formats.blueprint import GivenLimit, MeasureSizes, Numbers
from elbowroom.formats.build import are_given
from elbowroom.formats.building.amounts import Amounts, complete, typed_by_agent
from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.numbers import NumberReader
from elbowroom.formats.building.strangers import NameReader
from elbowroom.formats.notation import is_marker, may_be_a_name
from elbowroom.formats.options import Options
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, match_key, text_of
from elbowroom.formats.units import differ, ratio
from elbowroom.model.decimals import MAX_DECIMALS, places
from elbowroom.model.errors import quoted
from elbowroom.model.field_checks import as_text
from elbowroom.model.rules import JOBS, SIZE, Limit
from elbowroom.model.tables import Flags


def short(number: Decimal) -> Decimal:
    """Rounded down as sizes are, so that 0:20 can be read."""
    if places(number) <= MAX_DECIMALS or abs(number) > 10**15:
        return number
    return number.quantize(Decimal(1).scaleb(-MAX_DECIMALS), ROUND_DOWN)


def _limit_name(group: str, measure: str, is_minimum: bool) -> str:
    if is_minimum:
        name = f"{group[:180]} minimum"
    elif measure == SIZE:
        name = group[:180]
    else:
        name = f"{group[:90]}, {measure}"
    return as_text(name, "A group’s name")


class LimitReader:
    def __init__(self, facts: Facts, reader: NumberReader, amounts: Amounts, options: Options) -> None:
        self._facts = facts
        self._reader = reader
        self._amounts = amounts
        self._options = options
        self._measures = {
            fact.name or "Measure": fact for fact in (*facts.of("job", Role.MEASURE), *facts.of("pair", Role.MEASURE))
        }

    def limits(self) -> list[GivenLimit]:
        limits = [*self._of_agents(), *self._of_groups()]
        limited = {each.limit.measure for each in limits}
        for name, fact in self._measures.items():
            if name in limited:
                continue
            text = f"Nothing limits {quoted(name)} yet. Add a limit under Limits and rules."
            if self._options.mapping or (fact.line and fact.line.chosen):
                self._facts.report.warnings.append(text)
            else:
                self._facts.report.doubt(Topic.RULES, text)
        return limits

    def measures(self, allowed: Flags) -> list[MeasureSizes]:
        return [
            MeasureSizes(name, self._reader.shown_unit(fact), self._sizes(name, fact, allowed))
            for name, fact in self._measures.items()
        ]

    def _sizes(self, name: str, fact: Fact, allowed: Flags) -> Numbers:
        if fact.side == "job":
            by_job = complete(fact, self._facts, self._reader, fact.name or "measure")
            return Numbers.of_decimals(list(map(short, by_job)))
        by_pair = self._reader.numbers(fact)
        missing = np.flatnonzero(allowed.ravel() & ~are_given(by_pair))
        if len(missing):
            pair = int(missing[0])
            job = self._facts.jobs[pair % len(self._facts.jobs)]
            self._facts.problems.append(f"{fact.place(pair)}: {quoted(name)} has no number for {quoted(job)}.")
        return Numbers.of_decimals([number and short(number) for number in by_pair], allowed.shape)

    def _scale(self, fact: Fact) -> tuple[str, Decimal]:
        """The measure that it limits, and what turns its unit into the measure's."""
        if fact.role in (Role.MAX_JOBS, Role.MIN_JOBS) or fact.name == JOBS:
            return JOBS, Decimal(1)
        if fact.name in ("", SIZE) and fact.role != Role.LIMIT:
            return SIZE, self._amounts.capacity_factor
        name = next((name for name in self._measures if name.casefold() == fact.name.casefold()), None)
        if name is None:
            known = ", ".join(map(quoted, self._measures)) or "none"
            self._facts.problems.append(
                f"{fact.place(0)}: which measure does this limit? The further measures are {known}."
            )
            return SIZE, Decimal(1)
        own = self._reader.unit(fact)
        theirs = self._reader.unit(self._measures[name])
        if differ(own, theirs) and not ratio(own, theirs):
            self._facts.problems.append(f"{fact.place(0)}: this limit is in {own}, and {quoted(name)} is in {theirs}.")
        return name, ratio(own, theirs) or Decimal(1)

    def _of_agents(self) -> Iterator[GivenLimit]:
        facts = self._facts
        with_a_minimum = set()
        for fact in facts.of("agent", Role.MINIMUM, Role.MINIMUM_IF_USED, Role.LIMIT, Role.MAX_JOBS, Role.MIN_JOBS):
            measure, factor = self._scale(fact)
            is_minimum = fact.role.startswith("min")
            for agent, number in sorted(self._reader.by_owner(fact).items()):
                if is_minimum and measure == SIZE:
                    with_a_minimum.add(agent)
                if number is not None and (number or not is_minimum):
                    limit = Limit(measure, (agent,), 0, is_minimum, if_used=fact.role == Role.MINIMUM_IF_USED)
                    yield GivenLimit(limit, short(number * factor))
        for agent, number in typed_by_agent(self._options.minimum, "minimum", facts).items():
            if number and agent not in with_a_minimum:
                limit = Limit(SIZE, (agent,), 0, is_minimum=True)
                yield GivenLimit(limit, short(number * self._amounts.capacity_factor))

    def _of_groups(self) -> Iterator[GivenLimit]:
        facts = self._facts
        for fact in (
            *facts.of("agent", Role.GROUP_LIMIT, Role.GROUP_MINIMUM),
            *facts.of("group", Role.GROUP_LIMIT, Role.GROUP_MINIMUM),
        ):
            measure, factor = self._scale(fact)
            numbers = self._reader.by_owner(fact)
            groups = self._groups(fact)
            if fact.side == "agent":
                self._doubt_unused_limits(fact, numbers, groups)
            if not groups:
                facts.problems.append(
                    f"{fact.place(0)}: this is a group's limit, and no line says which agents make a group."
                )
            for name, members in groups.items():
                owners = members if fact.side == "agent" else [facts.names["group"].find(name)]
                found = [numbers[owner] for owner in owners if owner in numbers]
                stated = {number for number in found if number is not None}
                if len(stated) > 1:
                    facts.problems.append(f"{fact.place(0)} and on: {quoted(name)} has several limits.")
                is_minimum = fact.role == Role.GROUP_MINIMUM
                limit = Limit(measure, tuple(members), 0, is_minimum, name=_limit_name(name, measure, is_minimum))
                yield from (GivenLimit(limit, short(number * factor)) for number in stated)

    def _doubt_unused_limits(
        self, fact: Fact, numbers: dict[int, Decimal | None], groups: dict[str, list[int]]
    ) -> None:
        in_groups = {agent for members in groups.values() for agent in members}
        alone = [agent for agent, number in numbers.items() if number and agent not in in_groups]
        for agent in alone[:3] if groups else []:
            self._facts.report.doubt(
                Topic.RULES,
                f"{fact.place(fact.owners.index(agent))}: {quoted(self._facts.agents[agent])} is in no group, "
                "so this limit was left out.",
            )

    def _is_a_group(self, cell: Cell) -> bool:
        """A group that has no limit changes nothing, so whatever may be a name is taken for one."""
        return not is_marker(cell) or may_be_a_name(cell) or self._facts.names["group"].find(cell) is not None

    def _groups(self, limit: Fact) -> dict[str, list[int]]:
        facts = self._facts
        groups: dict[str, list[int]] = {}
        for fact in facts.of("group", Role.MEMBERS) if limit.side == "group" else []:
            reader = NameReader(fact, facts.names["agent"])
            for owner, cell in zip(fact.owners, fact.raw, strict=True):
                for agent in reader.named_in(cell):
                    groups.setdefault(facts.names["group"].listed[owner], []).append(agent)
            reader.doubt(facts.report)
        stated = facts.of("agent", Role.GROUP)
        stated = [each for each in stated if each.headings[0].casefold() in limit.headings[0].casefold()] or stated
        spellings: dict[str, str] = {}
        for fact in [] if groups else stated[:1]:
            for agent, cell in zip(fact.owners, fact.raw, strict=True):
                if self._is_a_group(cell):
                    groups.setdefault(spellings.setdefault(match_key(cell), text_of(cell)), []).append(agent)
        return {name: list(dict.fromkeys(members)) for name, members in groups.items()}
