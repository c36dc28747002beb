"""Jobs and agents that were added or removed by hand."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self

from elbowroom.model.changes.hand_change import Draft, Effect, HandChange, NoLongerApplies, some_names
from elbowroom.model.description import has_a_row_for_each_agent
from elbowroom.model.direction import isolated
from elbowroom.model.renames import Renames

Pair = tuple[Decimal | None, Decimal | None]  # The value and the size, or neither if the pair is forbidden

_FORBIDDEN: Pair = (None, None)
_IN_THE_FILE = "the file now has it, with its own figures"


@dataclass(frozen=True)
class AddJob(HandChange):
    """It keeps the figures that it was added with, since the job that it is like may be done by next week."""

    name: str
    like: str | None
    pairs: dict[str, Pair]  # By agent
    uses: dict[str, dict[str, Decimal]]  # By further measure and agent
    needs: tuple[int, int]
    may_stay_out: bool

    @classmethod
    def as_in(cls, draft: Draft, name: str, like: str | None) -> Self:
        problem = draft.problem
        job = draft.job(name)
        pairs = {agent: _pair(draft, job, number) for number, agent in enumerate(problem.agents)}
        uses = {}
        for measure, entry in draft.measures.items():
            if "sizes" in entry:
                rows = entry["sizes"] if has_a_row_for_each_agent(entry) else [entry["sizes"]] * len(problem.agents)
                uses[measure] = {agent: row[job] for agent, row in zip(problem.agents, rows, strict=True)}
        return cls(name, like, pairs, uses, draft.least_and_most(job), problem.optional[job])

    @property
    def subject(self) -> Hashable:
        return "job", self.name

    @property
    def builds_on_them(self) -> bool:
        return True  # A job of the same name has to be removed first.

    def apply(self, draft: Draft) -> Effect:
        problem = draft.problem
        if self.name in problem.jobs:
            raise NoLongerApplies(_IN_THE_FILE)
        pairs = [self._pair_on(agent, draft) for agent in problem.agents]
        for (value, size), values, sizes in zip(pairs, problem.values, problem.sizes, strict=True):
            values.append(value)
            sizes.append(size)
        self._add_uses(draft)
        draft.needs.append(list(self.needs))
        others_agree = len(set(problem.optional)) == 1
        problem.optional.append(problem.optional[0] if others_agree else self.may_stay_out)
        problem.jobs.append(self.name)

        forbidden = [agent for agent, pair in zip(problem.agents, pairs, strict=True) if pair == _FORBIDDEN]
        barred = [agent for agent in forbidden if agent not in self.pairs]
        if barred:
            return Effect(remark=f"not allowed on {some_names(barred)}, for want of figures")
        return Effect()

    def _pair_on(self, agent: str, draft: Draft) -> Pair:
        if agent in self.pairs:
            return self.pairs[agent]
        distinct = set(self.pairs.values())
        if len(distinct) == 1:
            return distinct.pop()
        if self.like is not None and self.like in draft.problem.jobs:
            return _pair(draft, draft.job(self.like), draft.agent(agent))
        return _FORBIDDEN

    def _add_uses(self, draft: Draft) -> None:
        for measure, entry in draft.measures.items():
            if "sizes" not in entry:
                continue
            by_agent = self.uses.get(measure, {})
            usual = max(by_agent.values(), default=Decimal(0))
            if has_a_row_for_each_agent(entry):
                for agent, row in zip(draft.problem.agents, entry["sizes"], strict=True):
                    row.append(by_agent.get(agent, usual))
            else:
                entry["sizes"].append(usual)

    def renamed(self, renames: Renames) -> Self:
        return replace(
            self,
            name=renames.job(self.name),
            like=None if self.like is None else renames.job(self.like),
            pairs=renames.by_agent(self.pairs),
            uses={measure: renames.by_agent(by_agent) for measure, by_agent in self.uses.items()},
        )


def _pair(draft: Draft, job: int, agent: int) -> Pair:
    return draft.problem.values[agent][job], draft.problem.sizes[agent][job]


@dataclass(frozen=True)
class AddAgent(HandChange):
    """A copy of the agent that it is like, with that one's own limits. So it has figures for a later file's jobs."""

    name: str
    like: str

    @property
    def subject(self) -> Hashable:
        return "agent", self.name

    @property
    def builds_on_them(self) -> bool:
        return True  # An agent of the same name has to be removed first.

    def apply(self, draft: Draft) -> Effect:
        problem = draft.problem
        if self.name in problem.agents:
            raise NoLongerApplies(_IN_THE_FILE)
        if self.like not in problem.agents:
            raise NoLongerApplies(f"{isolated(self.like)}, whose figures it takes, is gone")
        agents = [*range(len(problem.agents)), draft.agent(self.like)]
        draft.problem = problem.keeping(range(len(problem.jobs)), agents, problem.jobs, [*problem.agents, self.name])
        draft.problem.copy_own_limits(self.like, self.name)
        return Effect()

    def renamed(self, renames: Renames) -> Self:
        return replace(self, name=renames.agent(self.name), like=renames.agent(self.like))


@dataclass(frozen=True)
class RemoveJob(HandChange):
    name: str

    @property
    def subject(self) -> Hashable:
        return "job", self.name

    def apply(self, draft: Draft) -> Effect:
        problem = draft.problem
        kept, names = _without(self.name, problem.jobs)
        draft.problem = problem.keeping(kept, range(len(problem.agents)), names, problem.agents)
        return Effect()

    def renamed(self, renames: Renames) -> Self:
        return replace(self, name=renames.job(self.name))


@dataclass(frozen=True)
class RemoveAgent(HandChange):
    name: str

    @property
    def subject(self) -> Hashable:
        return "agent", self.name

    def apply(self, draft: Draft) -> Effect:
        problem = draft.problem
        kept, names = _without(self.name, problem.agents)
        draft.problem = problem.keeping(range(len(problem.jobs)), kept, problem.jobs, names)
        return Effect()

    def renamed(self, renames: Renames) -> Self:
        return replace(self, name=renames.agent(self.name))


def _without(name: str, names: list[str]) -> tuple[list[int], list[str]]:
    """The numbers and the names of the others."""
    if name not in names:
        raise NoLongerApplies("the file no longer has it")
    if len(names) == 1:
        raise NoLongerApplies("it is the only one")
    kept = [number for number, other in enumerate(names) if other != name]
    return kept, [names[number] for number in kept]
