"""What cells say by naming or marking: who is allowed, what is fixed, who stays apart, and today's plan."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from elbowroom.formats.building.facts import MAX_PROBLEMS, Fact, Facts
from elbowroom.formats.building.numbers import NumberReader
from elbowroom.formats.notation import is_marker, may_be_a_name
from elbowroom.formats.options import Options
from elbowroom.formats.roles import OTHER_SIDE
from elbowroom.formats.sheets import Cell, items_in, match_key, text_of
from elbowroom.model.errors import quoted
from elbowroom.model.rules import Rule, RuleKind
from elbowroom.model.tables import Flags, Integers

_ANYONE = ("any", "all", "anyone", "anybody", "anywhere")
_NOBODY = ("unassigned", "nobody", "open", "new", "tbd", "?")


class Exclusion(NamedTuple):
    """Pairs that some lines forbid."""

    role: str  # allowed, forbidden or skill
    facts: list[Fact]
    pairs: Flags  # (agents, jobs)


class RelationReader:
    def __init__(self, facts: Facts, reader: NumberReader, options: Options) -> None:
        self._facts, self._reader, self._options = facts, reader, options

    def exclusions(self) -> list[Exclusion]:
        facts = self._facts
        found = []
        for side in ("pair", "job", "agent"):
            found += [Exclusion("forbidden", [fact], self._linked([fact])) for fact in facts.of(side, "forbidden")]
        found += [Exclusion("allowed", [fact], ~self._linked([fact])) for fact in facts.of("pair", "allowed")]
        for side, other_axis in (("job", 0), ("agent", 1)):
            if lines := facts.of(side, "allowed"):
                named = self._linked(lines)
                names_any = named.any(axis=other_axis, keepdims=True)  # Whoever names nobody takes anybody.
                found.append(Exclusion("allowed", lines, names_any & ~named))
        if lines := [*facts.of("job", "skill"), *facts.of("agent", "skill")]:
            found.append(Exclusion("skill", lines, self._lacking_a_skill()))
        return found

    def rules(self) -> list[Rule]:
        rules = [Rule(RuleKind.FIXED, (job,), agent) for job, agent in dict.fromkeys(self._pairs("fixed"))]
        for kind in (RuleKind.APART, RuleKind.TOGETHER):
            ties = dict.fromkeys(tie for fact in self._facts.of("job", kind) for tie in self._ties(fact))
            rules += [Rule(kind, tie) for tie in ties]
        return rules

    def current(self) -> list[list[int]]:
        teams: list[list[int]] = [[] for _ in self._facts.jobs]
        for job, agent in self._pairs("current"):
            teams[job].append(agent)
        return teams

    def optional(self) -> list[bool]:
        optional = [self._options.unassigned in ("allow", "fewest")] * len(self._facts.jobs)
        for fact in self._facts.of("job", "optional", "required") * (self._options.unassigned != "forbid"):
            for job, mark in zip(fact.owners, self._reader.marks(fact), strict=True):
                optional[job] = mark == (fact.role == "optional")
        return optional

    def _pairs(self, role: str) -> Iterator[tuple[int, int]]:
        for side in ("pair", "job", "agent"):
            for fact in self._facts.of(side, role):
                yield from self._links(fact)

    def _links(self, fact: Fact) -> Iterator[tuple[int, int]]:
        """Each job and agent that a mark or a name links."""
        if fact.side == "pair":
            yield from ((job, agent) for agent, job in np.argwhere(self._linked([fact])).tolist())
        elif fact.side == "job":
            yield from self._named(fact)
        else:
            yield from ((job, agent) for agent, job in self._named(fact))

    def _linked(self, facts: list[Fact]) -> Flags:
        """(agents, jobs): those that any of them links."""
        linked = np.zeros((len(self._facts.agents), len(self._facts.jobs)), bool)
        for fact in facts:
            if fact.side == "pair":
                linked |= np.array(self._reader.marks(fact)).reshape(linked.shape)
            else:
                for job, agent in self._links(fact):
                    linked[agent, job] = True
        return linked

    def _named(self, fact: Fact) -> Iterator[tuple[int, int]]:
        names, strangers = self._facts.names[OTHER_SIDE[fact.side]], []
        for index, (owner, cell) in enumerate(zip(fact.owners, fact.raw, strict=True)):
            if (is_marker(cell) or text_of(cell).casefold() in _ANYONE + _NOBODY) and names.find(cell) is None:
                continue
            for other in names.listed_in(cell):
                if isinstance(other, str):
                    strangers.append(f"{fact.place(index)}: {quoted(other)} is not among the {names.side}s.")
                else:
                    yield owner, other
        if fact.role == "current" and strangers:  # Last week's agent may be gone.
            self._facts.report.warnings.append(f"{strangers[0]} In the plan in use, such a job has no agent.")
        else:
            self._facts.problems += strangers[:MAX_PROBLEMS]

    def _ties(self, fact: Fact) -> Iterator[tuple[int, ...]]:
        """Each cell names other jobs. Or no cell does, and jobs with the same label belong together."""
        names = self._facts.names["job"]
        nothing = {cell for cell in self._saying_nothing(fact) if names.find(cell) is None}
        given = [(index, cell) for index, cell in enumerate(fact.raw) if cell not in nothing]
        named = {index: names.listed_in(cell) for index, cell in given}
        labels: dict[str, list[int]] = {}
        for index, cell in given:
            labels.setdefault(match_key(cell), []).append(fact.owners[index])
        are_numbers = all(key.isdecimal() and names.find(key) is None for key in labels)
        are_labels = are_numbers or not any(isinstance(each, int) for found in named.values() for each in found)
        if are_labels and any(len(tie) > 1 for tie in labels.values()):
            yield from (tuple(tie) for tie in labels.values() if len(tie) > 1)
            return
        for index, found in named.items():
            for other in found:
                if isinstance(other, str):
                    self._facts.problems.append(f"{fact.place(index)}: {quoted(other)} is not among the jobs.")
                elif other != fact.owners[index]:
                    yield tuple(sorted((fact.owners[index], other)))

    def _saying_nothing(self, fact: Fact) -> set[Cell]:
        """The cells of a line of labels that hold none. X or NA is a label, unless it may be how the line says none."""
        markers = {cell for cell in fact.raw if is_marker(cell)}
        doubtful = set(filter(may_be_a_name, markers))
        has_another_way = markers != doubtful
        for cell in sorted(doubtful, key=text_of):
            reading = "a name" if has_another_way else "none. If it is a name, spell it otherwise"
            self._facts.report.warnings.append(f"{fact.show(cell)} was read as {reading}.")
        return markers - doubtful if has_another_way else markers

    def _lacking_a_skill(self) -> Flags:
        facts, skills = self._facts, {"job": dict[int, set[str]](), "agent": dict[int, set[str]]()}
        for side, found in skills.items():
            for fact in facts.of(side, "skill"):
                nothing = self._saying_nothing(fact)
                for owner, cell in zip(fact.owners, fact.raw, strict=True):
                    items = [] if cell in nothing else items_in(cell)
                    named = {item.casefold() for item in items if not is_marker(item) or may_be_a_name(item)}
                    found.setdefault(owner, set()).update(named)
        if bool(skills["job"]) != bool(skills["agent"]):
            facts.problems.append("Skills need a line for the jobs, and one for the agents.")
        if skills["job"]:
            facts.report.notes.append("A job may go only to an agent with all the skills that it names.")
        lacking = np.zeros((len(facts.agents), len(facts.jobs)), bool)
        offered = [skills["agent"].get(agent, set()) for agent in range(len(facts.agents))]
        for job, named in skills["job"].items():
            needed = named.difference(_ANYONE)
            lacking[:, job] = [not needed <= own and own.isdisjoint(_ANYONE) for own in offered]
        return lacking

    def needs(self) -> Integers | None:
        facts, typed = self._facts, self._options.needs
        least, most = facts.of("job", "needs"), facts.of("job", "needs_most")
        if not (least or most or typed):
            return None
        needs = [self._range(typed, "needs") if typed else [int(bool(least)), 1] for _ in facts.jobs]
        for fact in (*least, *most):
            for index, (job, cell) in enumerate(zip(fact.owners, fact.raw, strict=True)):
                if not is_marker(cell):
                    found = self._range(cell, fact.place(index))
                    needs[job] = found if fact.role == "needs" else [needs[job][0], found[1]]
        if not least and not typed:
            facts.report.warnings.append(
                f"{quoted(most[0].headings[0])} gives only a most, so a job may have no agent."
            )
        return np.array(needs, np.int64)

    def _range(self, cell: Cell, place: str) -> list[int]:
        if found := re.fullmatch(r"([0-9]{1,5})(?: ?(?:-|–|to|or) ?([0-9]{1,5}))?", text_of(cell)):
            return [int(found[1]), int(found[2] or found[1])]
        self._facts.problems.append(f"{place}: {quoted(text_of(cell))} is no number of agents, such as 2 or 1-3.")
        return [1, 1]
