"""Terms that bound a measure over some jobs and agents, such as those that share a column's value.

    group_max=2;jobs:3,4,5;each:agent      No agent has more than two of these jobs.
    group_min=60;agents:1,2;of:size        These two agents work at least 60 hours together, in each period.
    group_max=2;jobs:3,4,5;of:agents       These jobs go to at most two agents.

The amount comes first, and every other part may be left out. `of` comes last, since a measure's name may hold anything.
The terms name jobs and agents by number and never by a column, so a link gives no private column away.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, Self

from elbowroom.model.decimals import UNLIMITED, plain, scale_down, scale_up
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.evaluation import cells_of, job_counts
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.rules import AGENTS, JOBS, SIZE, Limit
from elbowroom.model.tables import Flags
from elbowroom.model.tallies import Tallies
from elbowroom.query.basis import Basis
from elbowroom.query.measures import is_the_count_of_agents
from elbowroom.query.query_form import QueryForm
from elbowroom.query.terms.syntax import Counted, Figure, Renumber, Syntax, how_many, whole_number
from elbowroom.query.terms.term import Choice, RowCondition, Term
from elbowroom.query.wording import Wording, in_every_period

_EACH_AGENT = "each:agent"
_BEFORE_MEASURE = ";of:"
_BEYOND_ANY_LOAD = UNLIMITED // 4


@dataclass(frozen=True)
class GroupBound:
    """The text of such a term. Jobs and agents count from 1, and none stands for all."""

    amount: Decimal
    jobs: tuple[int, ...] = ()
    agents: tuple[int, ...] = ()
    on_each_agent: bool = False  # Or else on all of them together
    measure: str = JOBS

    def __str__(self) -> str:
        parts = [plain(self.amount)]
        if self.jobs:
            parts.append("jobs:" + ",".join(map(str, sorted(set(self.jobs)))))
        if self.agents:
            parts.append("agents:" + ",".join(map(str, sorted(set(self.agents)))))
        if self.on_each_agent:
            parts.append(_EACH_AGENT)
        if self.measure != JOBS:
            parts.append(f"of:{self.measure}")
        return ";".join(parts)

    @classmethod
    def of_canonical(cls, text: str) -> Self:
        head, _, measure = text.partition(_BEFORE_MEASURE)
        amount, *parts = head.split(";")
        lists = dict(part.split(":") for part in parts if part != _EACH_AGENT)
        numbers = {name: tuple(map(int, listed.split(","))) for name, listed in lists.items()}
        jobs = numbers.get("jobs", ())
        agents = numbers.get("agents", ())
        return cls(Decimal(amount), jobs, agents, _EACH_AGENT in parts, measure or JOBS)


@dataclass(frozen=True)
class GroupSyntax(Syntax):
    def canonical(self, text: str, key: str, instance: Instance) -> str:
        head, has_measure, measure = text.partition(_BEFORE_MEASURE)
        amount, *parts = [part.strip() for part in head.split(";")]
        bound = GroupBound(Decimal(Figure().canonical(amount, key, instance)))
        for part in parts:
            name, _, listed = part.partition(":")
            if part == _EACH_AGENT:
                bound = replace(bound, on_each_agent=True)
            elif name == "jobs" and not bound.jobs:
                bound = replace(bound, jobs=_numbers(listed, Counted.JOB, key, instance))
            elif name == "agents" and not bound.agents:
                bound = replace(bound, agents=_numbers(listed, Counted.AGENT, key, instance))
            else:
                raise InputError(f"{key} cannot have {quoted(part)}. Write it as in {key}={self.example};of:size.")
        known = list(dict.fromkeys([JOBS, AGENTS, *(each.name for each in instance.all_measures)]))
        if has_measure and measure not in known:
            raise InputError(f"The measure in {key} must be one of {', '.join(map(quoted, known))}.")
        return str(replace(bound, measure=measure or JOBS))

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": "^[0-9]+(;jobs:[0-9,]+)?(;agents:[0-9,]+)?(;each:agent)?(;of:.+)?$"}

    @property
    def example(self) -> str:
        return "1;jobs:1,3;agents:1,2;each:agent"

    def renumbered(self, text: str, renumber: Renumber) -> str:
        bound = GroupBound.of_canonical(text)
        jobs = tuple(renumber(Counted.JOB, job) for job in bound.jobs)
        agents = tuple(renumber(Counted.AGENT, agent) for agent in bound.agents)
        return str(replace(bound, jobs=jobs, agents=agents))


def _numbers(listed: str, counted: Counted, key: str, instance: Instance) -> tuple[int, ...]:
    count = how_many(counted, instance)
    return tuple(whole_number(each.strip(), f"Each {counted} in {key}", 1, count) for each in listed.split(","))


class GroupLimit(RowCondition, Choice):
    """It is hard, whatever the budget. Nothing makes it lapse: not a closed agent, and not a dropped job."""

    syntax = GroupSyntax()
    repeats = True
    is_minimum: ClassVar[bool]

    @cached_property
    def bound(self) -> GroupBound:
        return GroupBound.of_canonical(self.text)

    def is_replaced_by(self, new: Term) -> bool:
        """A new limit replaces this one if it differs only in its amount."""
        if not isinstance(new, GroupLimit) or new.name != self.name:
            return False
        return replace(new.bound, amount=self.bound.amount) == self.bound

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        instance = basis.instance
        tallies = Tallies.of(self._limits(instance), instance)
        rows = batch.assignments
        return tallies.are_all_kept(cells_of(instance, rows), job_counts(instance, rows))

    def add_rows(self, form: QueryForm) -> None:
        limits = self._limits(form.instance)
        form.add_hard_limits("group", limits, Tallies.of(limits, form.instance))

    def _limits(self, instance: Instance) -> list[Limit]:
        bound = self.bound
        to_scale = scale_up if self.is_minimum else scale_down
        counts_agents = is_the_count_of_agents(self.bound.measure, instance)
        limit = Limit(
            measure=JOBS if counts_agents else bound.measure,
            agents=tuple(agent - 1 for agent in bound.agents) or tuple(range(len(instance.agents))),
            amount=min(to_scale(bound.amount, instance.size_decimals), _BEYOND_ANY_LOAD),
            is_minimum=self.is_minimum,
            jobs=tuple(job - 1 for job in bound.jobs) or None,
            counts_agents=counts_agents,
        )
        limits = [replace(limit, agents=(agent,)) for agent in limit.agents] if bound.on_each_agent else [limit]
        if bound.measure != SIZE or instance.periods is None:
            return limits
        return [replace(each, period=period) for each in limits for period in range(len(instance.period_names))]

    def phrase(self, words: Wording) -> str:
        bound = self.bound
        side = "at least" if self.is_minimum else "at most"
        whom = words.some_agents(bound.agents) if bound.agents else f"all {words.agent_nouns}"
        keeps_jobs_off = not self.is_minimum and bound.amount == 0 and bound.measure == JOBS
        if keeps_jobs_off and bound.jobs:
            where = f"on {whom}" if bound.agents else f"on any {words.agent_noun}"
            return f"none of {words.some_jobs(bound.jobs)} {where}"
        if len(bound.agents) == 1:
            where = f"on {whom}"
        elif bound.on_each_agent:
            where = f"on each of {whom}" if bound.agents else f"on each {words.agent_noun}"
        else:
            where = f"on {whom} together" if bound.agents else "in all"
        when = in_every_period(words) if bound.measure == SIZE else ""
        return f"{side} {self._amount(words)} {where}{when}"

    def _amount(self, words: Wording) -> str:
        """Such as "2 of Roof, Porch and Shed", or "20 hours for Roof"."""
        bound = self.bound
        figure = words.figure(bound.amount)
        is_one = bound.amount == 1
        if bound.measure == JOBS and bound.jobs:
            return f"{figure} of {words.some_jobs(bound.jobs)}"
        if bound.measure == JOBS:
            return f"{figure} {words.job_noun if is_one else words.job_nouns}"
        for_jobs = f" for {words.some_jobs(bound.jobs)}" if bound.jobs else ""
        if is_the_count_of_agents(self.bound.measure, words.instance):
            return f"{figure} {words.agent_noun if is_one else words.agent_nouns} in use{for_jobs}"
        if bound.measure == SIZE:
            return f"{words.amount(bound.amount)}{for_jobs}"
        unit = next(each.unit for each in words.instance.measures if each.name == bound.measure)
        return f"{figure} {isolated(unit) or 'units'} of {isolated(bound.measure)}{for_jobs}"


class GroupMin(GroupLimit):
    name = "group_min"
    is_minimum = True


class GroupMax(GroupLimit):
    name = "group_max"
    is_minimum = False
