"""What cells say by naming or marking: who is allowed, what is fixed, who stays apart, and today's plan."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.numbers import NumberReader
from elbowroom.formats.building.strangers import NameReader
from elbowroom.formats.notation import is_marker, mark_of, may_be_a_name
from elbowroom.formats.options import Options
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import OTHER_SIDE, Role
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


def _is_an_answer(cell: Cell, reader: NameReader) -> bool:
    """All who answer "No" or "Yes" share no label by that. But a single letter or a number may be one."""
    text = text_of(cell)
    if len(text) == 1 or text.isdecimal() or may_be_a_name(cell):
        return False
    return mark_of(cell) is not None or reader.says_no(cell)


class RelationReader:
    def __init__(self, facts: Facts, reader: NumberReader, options: Options) -> None:
        self._facts = facts
        self._reader = reader
        self._options = options

    def exclusions(self) -> list[Exclusion]:
        facts = self._facts
        found = []
        for side in ("pair", "job", "agent"):
            found += [
                Exclusion(Role.FORBIDDEN, [fact], self._linked([fact])) for fact in facts.of(side, Role.FORBIDDEN)
            ]
        found += [Exclusion(Role.ALLOWED, [fact], ~self._linked([fact])) for fact in facts.of("pair", Role.ALLOWED)]
        for side, other_axis in (("job", 0), ("agent", 1)):
            if lines := facts.of(side, Role.ALLOWED):
                named = self._linked(lines)
                names_any = named.any(axis=other_axis, keepdims=True)  # Whoever names nobody takes anybody.
                found.append(Exclusion(Role.ALLOWED, lines, names_any & ~named))
        if lines := [*facts.of("job", Role.SKILL), *facts.of("agent", Role.SKILL)]:
            found.append(Exclusion(Role.SKILL, lines, self._lacking_a_skill()))
        return found

    def rules(self) -> list[Rule]:
        rules = [Rule(RuleKind.FIXED, (job,), agent) for job, agent in dict.fromkeys(self._pairs(Role.FIXED))]
        for kind in (RuleKind.APART, RuleKind.TOGETHER):
            ties = dict.fromkeys(tie for fact in self._facts.of("job", kind) for tie in self._ties(fact))
            rules += [Rule(kind, tie) for tie in ties]
        return rules

    def current(self) -> list[list[int]]:
        teams: list[list[int]] = [[] for _ in self._facts.jobs]
        for job, agent in self._pairs(Role.CURRENT):
            teams[job].append(agent)
        return teams

    def optional(self) -> list[bool]:
        optional = [self._options.unassigned in ("allow", "fewest")] * len(self._facts.jobs)
        if self._options.unassigned == "forbid":
            return optional
        for fact in self._facts.of("job", Role.OPTIONAL, Role.REQUIRED):
            for job, mark in zip(fact.owners, self._reader.marks(fact), strict=True):
                optional[job] = mark == (fact.role == Role.OPTIONAL)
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
        names = self._facts.names[OTHER_SIDE[fact.side]]
        reader = NameReader(fact, names)
        for owner, cell in zip(fact.owners, fact.raw, strict=True):
            names_nobody = is_marker(cell) or text_of(cell).casefold() in _ANYONE + _NOBODY
            if not names_nobody or names.find(cell) is not None:
                yield from ((owner, other) for other in reader.named_in(cell))
        reader.doubt(self._facts.report)

    def _ties(self, fact: Fact) -> Iterator[tuple[int, ...]]:
        """Each cell names other jobs. Or no cell does, and jobs with the same label belong together."""
        names = self._facts.names["job"]
        reader = NameReader(fact, names)
        nothing = {cell for cell in self._saying_nothing(fact) if names.find(cell) is None}
        given = [(job, cell) for job, cell in zip(fact.owners, fact.raw, strict=True) if cell not in nothing]
        labels: dict[str, list[int]] = {}
        for job, cell in given:
            if not _is_an_answer(cell, reader):
                labels.setdefault(match_key(cell), []).append(job)
        shared = [tuple(tie) for tie in labels.values() if len(tie) > 1]
        are_numbers = all(key.isdecimal() and names.find(key) is None for key in labels)
        if shared and (are_numbers or not any(reader.names_any(cell) for _, cell in given)):
            yield from shared
            return
        for job, cell in given:
            yield from (tuple(sorted((job, other))) for other in reader.named_in(cell) if other != job)
        reader.doubt(self._facts.report)

    def _saying_nothing(self, fact: Fact) -> set[Cell]:
        """The cells of a line of labels that hold none. X or NA is a label, unless it may be how the line says none."""
        markers = {cell for cell in fact.raw if is_marker(cell)}
        doubtful = set(filter(may_be_a_name, markers))
        has_another_way = markers != doubtful
        for cell in sorted(doubtful, key=text_of):
            reading = "a name" if has_another_way else "none. If it is a name, spell it otherwise"
            self._facts.report.doubt(Topic.RULES, f"{fact.show(cell)} was read as {reading}.")
        return markers - doubtful if has_another_way else markers

    def _lacking_a_skill(self) -> Flags:
        facts = self._facts
        skills: dict[str, dict[int, set[str]]] = {"job": {}, "agent": {}}
        for side, found in skills.items():
            for fact in facts.of(side, Role.SKILL):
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
        facts = self._facts
        typed = self._options.needs
        least = facts.of("job", Role.NEEDS)
        most = facts.of("job", Role.NEEDS_MOST)
        if not (least or most or typed):
            return None
        usual_least = 1 if least else 0
        needs = [self._range(typed, "needs") if typed else [usual_least, 1] for _ in facts.jobs]
        for fact in (*least, *most):
            for index, (job, cell) in enumerate(zip(fact.owners, fact.raw, strict=True)):
                if not is_marker(cell):
                    found = self._range(cell, fact.place(index))
                    needs[job] = found if fact.role == Role.NEEDS else [needs[job][0], found[1]]
        if not least and not typed:
            text = f"{quoted(most[0].headings[0])} gives only a most, so a job may have no agent."
            facts.report.doubt(Topic.JOBS, text, "needs", {"0-1": "it may have none", "1": "it needs at least one"})
        return np.array(needs, np.int64)

    def _range(self, cell: Cell, place: str) -> list[int]:
        if found := re.fullmatch(r"([0-9]{1,5})(?: ?(?:-|–|to|or) ?([0-9]{1,5}))?", text_of(cell)):
            return [int(found[1]), int(found[2] or found[1])]
        self._facts.problems.append(f"{place}: {quoted(text_of(cell))} is no number of agents, such as 2 or 1-3.")
        return [1, 1]
