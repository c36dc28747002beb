"""Further measures, minimums, and limits on groups of agents, as the fields of our JSON."""

from collections.abc import Iterator
from decimal import ROUND_DOWN, Decimal
from typing import Any

from elbowroom.formats.building.amounts import Amounts, complete, typed_by_agent
from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.numbers import NumberReader
from elbowroom.formats.notation import is_marker, may_be_a_name
from elbowroom.formats.options import Options
from elbowroom.formats.sheets import Cell, match_key, text_of
from elbowroom.formats.units import differ, ratio
from elbowroom.model.decimals import MAX_DECIMALS, places
from elbowroom.model.errors import quoted
from elbowroom.model.rules import JOBS, SIZE

Entry = dict[str, Any]


def short(number: Decimal) -> Decimal:
    """Rounded down as sizes are, so that 0:20 can be read."""
    return (
        number
        if places(number) <= MAX_DECIMALS or abs(number) > 10**15
        else number.quantize(Decimal(1).scaleb(-MAX_DECIMALS), ROUND_DOWN)
    )


class LimitReader:
    def __init__(self, facts: Facts, reader: NumberReader, amounts: Amounts, options: Options) -> None:
        self._facts, self._reader, self._amounts, self._options = facts, reader, amounts, options
        self._measures = {
            fact.name or "Measure": fact for fact in (*facts.of("job", "measure"), *facts.of("pair", "measure"))
        }

    def fields(self) -> dict[str, Any]:
        limits = [*self._of_agents(), *self._of_groups()]
        for name in self._measures.keys() - {limit["measure"] for limit in limits}:
            self._facts.report.warnings.append(
                f"Nothing limits {quoted(name)} yet. Add a limit under Limits and rules."
            )
        return {"measures": {name: self._measure(fact) for name, fact in self._measures.items()}, "limits": limits}

    def _measure(self, fact: Fact) -> Entry:
        jobs, unit = len(self._facts.jobs), self._reader.shown_unit(fact)
        if fact.side == "job":
            return {
                "unit": unit,
                "sizes": list(map(short, complete(fact, self._facts, self._reader, fact.name or "measure"))),
            }
        numbers = [number and short(number) for number in self._reader.numbers(fact)]
        return {"unit": unit, "sizes": [numbers[start : start + jobs] for start in range(0, len(numbers), jobs)]}

    def _scale(self, fact: Fact) -> tuple[str, Decimal]:
        """The measure that it limits, and what turns its unit into the measure's."""
        if fact.role in ("max_jobs", "min_jobs") or fact.name == JOBS:
            return JOBS, Decimal(1)
        if fact.name in ("", SIZE) and fact.role != "limit":
            return SIZE, self._amounts.capacity_factor
        name = next((name for name in self._measures if name.casefold() == fact.name.casefold()), None)
        if name is None:
            known = ", ".join(map(quoted, self._measures)) or "none"
            self._facts.problems.append(
                f"{fact.place(0)}: which measure does this limit? The further measures are {known}."
            )
            return SIZE, Decimal(1)
        own, theirs = self._reader.unit(fact), self._reader.unit(self._measures[name])
        if differ(own, theirs) and not ratio(own, theirs):
            self._facts.problems.append(f"{fact.place(0)}: this limit is in {own}, and {quoted(name)} is in {theirs}.")
        return name, ratio(own, theirs) or Decimal(1)

    def _of_agents(self) -> Iterator[Entry]:
        facts, with_a_minimum = self._facts, set()
        for fact in facts.of("agent", "minimum", "minimum_if_used", "limit", "max_jobs", "min_jobs"):
            measure, factor = self._scale(fact)
            is_minimum = fact.role.startswith("min")
            for agent, number in sorted(self._reader.by_owner(fact).items()):
                with_a_minimum |= {agent} if is_minimum and measure == SIZE else set()
                if number is not None and (number or not is_minimum):
                    side = {"at_least" if is_minimum else "at_most": short(number * factor)}
                    waiver = {"if_used": True} if fact.role == "minimum_if_used" else {}
                    yield {"measure": measure, "agents": [facts.agents[agent]], **side, **waiver}
        for agent, number in typed_by_agent(self._options.minimum, "minimum", facts).items():
            if number and agent not in with_a_minimum:
                yield {
                    "measure": SIZE,
                    "agents": [facts.agents[agent]],
                    "at_least": short(number * self._amounts.capacity_factor),
                }

    def _of_groups(self) -> Iterator[Entry]:
        facts = self._facts
        for fact in (
            *facts.of("agent", "group_limit", "group_minimum"),
            *facts.of("group", "group_limit", "group_minimum"),
        ):
            measure, factor = self._scale(fact)
            numbers = self._reader.by_owner(fact)
            groups = self._groups(fact)
            if fact.side == "agent":
                self._warn_of_unused_limits(fact, numbers, groups)
            if not groups:
                facts.problems.append(
                    f"{fact.place(0)}: this is a group's limit, and no line says which agents make a group."
                )
            for name, members in groups.items():
                owners = members if fact.side == "agent" else [facts.names["group"].find(name)]
                stated = {numbers[owner] for owner in owners if owner in numbers} - {None}
                if len(stated) > 1:
                    facts.problems.append(f"{fact.place(0)} and on: {quoted(name)} has several limits.")
                for number in filter(lambda each: each is not None, stated):
                    side = {
                        "at_least" if fact.role == "group_minimum" else "at_most": short(
                            (number or Decimal(0)) * factor
                        )
                    }
                    label = (
                        f"{name[:180]} minimum"
                        if fact.role == "group_minimum"
                        else name[:180]
                        if measure == SIZE
                        else f"{name[:90]}, {measure}"
                    )
                    yield {
                        "name": label,
                        "measure": measure,
                        "agents": [facts.agents[each] for each in members],
                        **side,
                    }

    def _warn_of_unused_limits(
        self, fact: Fact, numbers: dict[int, Decimal | None], groups: dict[str, list[int]]
    ) -> None:
        in_groups = {agent for members in groups.values() for agent in members}
        alone = [agent for agent, number in numbers.items() if number and agent not in in_groups]
        for agent in alone[:3] if groups else []:
            self._facts.report.warnings.append(
                f"{fact.place(fact.owners.index(agent))}: {quoted(self._facts.agents[agent])} is in no group, "
                "so this limit was left out."
            )

    def _is_a_group(self, cell: Cell) -> bool:
        """A group that has no limit changes nothing, so whatever may be a name is taken for one."""
        return not is_marker(cell) or may_be_a_name(cell) or self._facts.names["group"].find(cell) is not None

    def _groups(self, limit: Fact) -> dict[str, list[int]]:
        facts, groups = self._facts, dict[str, list[int]]()
        for fact in facts.of("group", "members") * (limit.side == "group"):
            for index, (owner, cell) in enumerate(zip(fact.owners, fact.raw, strict=True)):
                for agent in facts.names["agent"].listed_in(cell):
                    if isinstance(agent, str):
                        facts.problems.append(f"{fact.place(index)}: {quoted(agent)} is not among the agents.")
                    else:
                        groups.setdefault(facts.names["group"].listed[owner], []).append(agent)
        stated = facts.of("agent", "group")
        stated = [each for each in stated if each.headings[0].casefold() in limit.headings[0].casefold()] or stated
        spellings: dict[str, str] = {}
        for fact in stated[:1] * (not groups):
            for agent, cell in zip(fact.owners, fact.raw, strict=True):
                if self._is_a_group(cell):
                    groups.setdefault(spellings.setdefault(match_key(cell), text_of(cell)), []).append(agent)
        return {name: list(dict.fromkeys(members)) for name, members in groups.items()}
