"""Jobs and agents that were added or removed by hand."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Self

from elbowroom.model.changes.hand_change import Draft, Effect, HandChange, NoLongerApplies, are_gone, some_names
from elbowroom.model.direction import isolated
from elbowroom.model.entries import has_a_row_for_each_agent
from elbowroom.model.newcomers import Newcomer, tells_jobs_apart
from elbowroom.model.renames import Renames

Pair = tuple[Decimal | None, Decimal | None]  # The value and the size, or neither if the pair is forbidden

_IN_THE_FILE = "the file now has it, with its own figures"


@dataclass(frozen=True)
class AddJob(HandChange):
    """It keeps the figures that it was added with, since the job that it is like may be done by next week.

    Only if limits or rules tell jobs apart does it need that job still: it falls under the same ones.
    """

    name: str
    like: str | None
    pairs: dict[str, Pair]  # By agent. With periods, the size is their sum.
    uses: dict[str, dict[str, Decimal]]  # By further measure and agent
    needs: tuple[int, int]
    may_stay_out: bool
    period_sizes: dict[str, dict[str, Decimal]] = field(default_factory=dict)  # By agent that may take it, and period
    # Its cells by their headings. They are kept in two, since a stored number would come back as a text.
    numbers: dict[str, Decimal] = field(default_factory=dict)
    texts: dict[str, str | None] = field(default_factory=dict)

    @classmethod
    def as_in(cls, draft: Draft, name: str, like: str | None) -> Self:
        problem = draft.problem
        job = draft.job(name)
        pairs: dict[str, Pair] = {}
        period_sizes = {}
        for number, agent in enumerate(problem.agents):
            sizes = [size for size in problem.sizes_of(job, number) if size is not None]
            pairs[agent] = (problem.values[number][job], sum(sizes, Decimal(0)) if sizes else None)
            if sizes and problem.period_names:
                period_sizes[agent] = dict(zip(problem.period_names, sizes, strict=True))
        uses = {}
        for measure, entry in draft.measures.items():
            if "sizes" in entry:
                rows = entry["sizes"] if has_a_row_for_each_agent(entry) else [entry["sizes"]] * len(problem.agents)
                uses[measure] = {agent: row[job] for agent, row in zip(problem.agents, rows, strict=True)}
        cells = {heading: column[job] for heading, column in problem.fields.get("job_columns", {}).items()}
        numbers = {heading: cell for heading, cell in cells.items() if isinstance(cell, Decimal)}
        texts = {heading: cell for heading, cell in cells.items() if heading not in numbers}
        needs = draft.least_and_most(job)
        return cls(name, like, pairs, uses, needs, problem.optional[job], period_sizes, numbers, texts)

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
        model = problem.jobs.index(self.like) if self.like in problem.jobs else None
        if model is None and tells_jobs_apart(problem.fields):
            if self.like is None:
                raise NoLongerApplies("nothing says which of the limits and rules it falls under")
            raise NoLongerApplies(f"{isolated(self.like)}, whose limits and rules it takes, is gone")
        remarks = [self._periods_without_a_size(draft)]
        if model is not None:
            remarks += _entered(Newcomer("job", self.name, problem.jobs[model]), draft)

        self._add_pairs(draft, model)
        self._add_uses(draft)
        self._add_descriptions(draft, model)
        draft.needs.append(list(self.needs))
        others_agree = len(set(problem.optional)) == 1
        problem.optional.append(problem.optional[0] if others_agree else self.may_stay_out)
        problem.jobs.append(self.name)

        forbidden = [agent for agent, values in zip(problem.agents, problem.values, strict=True) if values[-1] is None]
        barred = [agent for agent in forbidden if agent not in self.pairs]
        if barred:
            remarks.append(f"not allowed on {some_names(barred)}, for want of figures")
        return Effect(remark="; ".join(filter(None, remarks)))

    def _periods_without_a_size(self, draft: Draft) -> str:
        """A remark on those that are new since. Raises if none of its own is left."""
        periods = draft.problem.period_names
        own = list(next(iter(self.period_sizes.values()), {}))
        if not periods or not own:
            return "its size counts in every period" if periods else ""
        new = [period for period in periods if period not in own]
        if new == periods:
            raise NoLongerApplies(are_gone(own))
        return f"it has no size for {some_names(new)}, and counts 0 there" if new else ""

    def _add_pairs(self, draft: Draft, model: int | None) -> None:
        problem = draft.problem
        own = {agent: self._figures_on(agent, problem.period_names) for agent in self.pairs}
        distinct = set(own.values())
        job = len(problem.jobs)
        for agent, name in enumerate(problem.agents):
            for table in (problem.values, *problem.sizes_by_period):
                table[agent].append(None)
            if name in own:
                problem.set_pair(job, agent, *own[name])
            elif len(distinct) == 1:
                problem.set_pair(job, agent, *next(iter(distinct)))
            elif model is not None:
                problem.set_pair(job, agent, problem.values[agent][model], problem.sizes_of(model, agent))

    def _figures_on(self, agent: str, periods: list[str]) -> tuple[Decimal | None, tuple[Decimal | None, ...]]:
        """Its value, and its size in each period."""
        value, size = self.pairs[agent]
        if periods and agent in self.period_sizes:
            return value, tuple(self.period_sizes[agent].get(period, Decimal(0)) for period in periods)
        return value, (size,) * max(len(periods), 1)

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

    def _add_descriptions(self, draft: Draft, model: int | None) -> None:
        """Its cells, and why its pairs are forbidden."""
        fields = draft.problem.fields
        cells = self.numbers | self.texts
        for heading, column in fields.get("job_columns", {}).items():
            column.append(self.name if column == draft.problem.jobs else cells.get(heading))
        for ban in fields.get("bans", []):
            ban["pairs"] = [line + ("0" if model is None else line[model]) for line in ban["pairs"]]

    def renamed(self, renames: Renames) -> Self:
        return replace(
            self,
            name=renames.job(self.name),
            like=None if self.like is None else renames.job(self.like),
            pairs=renames.by_agent(self.pairs),
            uses={measure: renames.by_agent(by_agent) for measure, by_agent in self.uses.items()},
            period_sizes=renames.by_agent(self.period_sizes),
        )


def _entered(newcomer: Newcomer, draft: Draft) -> list[str]:
    """Enters it in the limits and rules. The remarks name those, so that the user can tell if that was not meant."""
    newcomer.enter(draft.problem.fields, draft.problem.jobs)
    remarks = []
    for how, titles in (("it has its own", newcomer.copied), ("it joins", newcomer.joined)):
        named = [f"“{title}”" for title in titles if title]
        if named:
            remarks.append(f"{how} {some_names(named)}")
    return remarks


@dataclass(frozen=True)
class AddAgent(HandChange):
    """A copy of the agent that it is like, with that one's limits. So it has figures for a later file's jobs."""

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
        remarks = _entered(Newcomer("agent", self.name, self.like), draft)
        agents = [*range(len(problem.agents)), draft.agent(self.like)]
        draft.problem = problem.keeping(range(len(problem.jobs)), agents, problem.jobs, [*problem.agents, self.name])
        return Effect(remark="; ".join(remarks))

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
