"""Who does what in a plan, and how each limit stands."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Self

import numpy as np

from elbowroom.analysis.moves import dropped_jobs
from elbowroom.model.decimals import Number
from elbowroom.model.evaluation import cells_of
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, assignment_array, teams_of
from elbowroom.model.tallies import Tallies
from elbowroom_app.language.figures import count, figure, minus
from elbowroom_app.language.words import Words
from elbowroom_app.views.limit_groups import GroupStanding, recipe_groups, recipe_standings, single_limits


@dataclass(frozen=True)
class Gauge:
    """One limit."""

    number: int
    name: str
    unit: str
    amount: Number
    load: Decimal
    slack: Number
    is_minimum: bool
    usage: str  # "12 of 16 hours"
    state: str  # "4 spare"
    is_broken: bool  # For an agent's total: in any of its periods
    is_lifted: bool
    is_closed: bool  # It is on closed agents alone, so what it leaves is idle and not spare.

    @property
    def used_percent(self) -> float:
        return round(100 * float(self.load) / self._whole, 2)

    @property
    def limit_percent(self) -> float:
        return round(100 * float(self.amount) / self._whole, 2)

    def percent(self, amount: Number) -> float:
        return round(100 * float(amount) / self._whole, 3)

    @property
    def _whole(self) -> float:
        return max(float(self.amount), float(self.load), 1e-9)


@dataclass(frozen=True)
class AgentLoad:
    number: int
    capacity: Gauge  # With periods, its total over them
    periods_over: int
    others: list[Gauge]  # Its own further limits, but for those in a group
    jobs: list[int]
    closed: bool
    shares: list[float]  # Each job's, in percent of the bar


@dataclass(frozen=True)
class GroupLoad:
    standing: GroupStanding
    members: list[Gauge]  # The broken ones first


@dataclass(frozen=True, eq=False)
class Loads:
    """A gauge is made when it is asked for, since periods bring thousands that no page shows one by one."""

    words: Words
    plan: Plan

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Self:
        """`instance` has the changed data that the plan assumes."""
        return cls(Words(instance), plan)

    @property
    def instance(self) -> Instance:
        return self.words.instance

    @cached_property
    def agents(self) -> list[AgentLoad]:
        instance = self.instance
        own_gauges: list[list[Gauge]] = [[] for _ in instance.agents]
        for number in self._further_limits:
            if self._is_an_agents_own(number):
                own_gauges[instance.limits[number - 1].agents[0]].append(self._gauge(number))

        agents = []
        for agent, jobs in enumerate(self._jobs_by_agent):
            capacity = self._gauge(agent + 1)
            shares = [capacity.percent(instance.amount(instance.scaled_sizes[agent, job - 1])) for job in jobs]
            load = AgentLoad(
                number=agent + 1,
                capacity=capacity,
                periods_over=self._periods_over(agent),
                others=own_gauges[agent],
                jobs=jobs,
                closed=agent in self._closed,
                shares=shares,
            )
            agents.append(load)
        return agents

    @cached_property
    def shared(self) -> list[Gauge]:
        """The further limits that are neither one agent's nor in a group."""
        return [self._gauge(number) for number in self._further_limits if not self._is_an_agents_own(number)]

    @cached_property
    def groups(self) -> list[GroupLoad]:
        standings = recipe_standings(self.instance, self.plan)
        groups = []
        for standing, numbers in zip(standings, recipe_groups(self.instance).values(), strict=True):
            members = sorted(map(self._gauge, numbers), key=lambda gauge: not gauge.is_broken)
            groups.append(GroupLoad(standing, members))
        return groups

    @cached_property
    def gauges(self) -> list[Gauge]:
        """All in the limits' order, but for the agents' totals over the periods."""
        return [self._gauge(number + 1) for number in np.flatnonzero(self.instance.limit_table.binds).tolist()]

    @cached_property
    def left_out(self) -> list[int]:
        """Jobs with no agent."""
        dropped = dropped_jobs(self.plan)
        return [job for job, team in enumerate(teams_of(self.plan), 1) if not team and job not in dropped]

    @property
    def may_leave_out(self) -> bool:
        return bool((self.instance.places.least[self.instance.live] == 0).any())

    @cached_property
    def _jobs_by_agent(self) -> list[list[int]]:
        jobs_by_agent: list[list[int]] = [[] for _ in self.instance.agents]
        for job, team in enumerate(teams_of(self.plan), 1):
            for agent in team:
                jobs_by_agent[agent - 1].append(job)
        return jobs_by_agent

    @cached_property
    def _closed(self) -> set[int]:
        """From 0."""
        return {agent - 1 for agent in self.words.closed(self.plan)}

    @cached_property
    def _further_limits(self) -> list[int]:
        return [number for number in single_limits(self.instance) if not self.instance.is_capacity(number - 1)]

    def _is_an_agents_own(self, number: int) -> bool:
        """It then stands under that agent without its name. So it has to be about all that the agent does."""
        limit = self.instance.limits[number - 1]
        is_of_one_agent = len(limit.agents) == 1 and limit.is_a_sum_over_agents
        return is_of_one_agent and limit.period is None and not limit.group and not limit.outlasts_agents

    def _periods_over(self, agent: int) -> int:
        if self.instance.periods is None:
            return 0
        return sum(self.plan.slack[number] < 0 for number in self.instance.capacity_numbers[agent].tolist())

    @cached_property
    def _loads_of_lapsed(self) -> dict[int, Number]:
        """By number. A limit that asks nothing has a slack of 0, which does not tell its load."""
        instance = self.instance
        lapsed = np.flatnonzero(instance.limit_table.lapsed).tolist()
        if not lapsed:
            return {}
        cells = cells_of(instance, assignment_array(instance, self.plan.assignment)[None])
        (loads,) = Tallies.of([instance.limits[number] for number in lapsed], instance).loads(cells)
        return {number + 1: instance.amount(load) for number, load in zip(lapsed, loads.tolist(), strict=True)}

    def _gauge(self, number: int) -> Gauge:
        instance = self.instance
        limits = self.words.limits
        limit = instance.limits[number - 1]
        amount = instance.amount(limit.amount)
        slack = self.plan.slack[number - 1]
        is_lifted = limit.group in instance.assumed.lifted_groups
        periods_over = self._periods_over(number - 1) if instance.is_total(number - 1) else 0

        if number in self._loads_of_lapsed:
            load = Decimal(str(self._loads_of_lapsed[number]))
            state = "lifted" if is_lifted else "waived"
        elif limit.if_used and amount > 0 and not any(self._jobs_by_agent[agent] for agent in limit.agents):
            load = Decimal(0)
            state = "waived"
        elif limit.is_minimum:
            load = minus(amount, -slack)
            state = f"{figure(-slack)} short" if slack < 0 else "met"
        else:
            load = minus(amount, slack)
            state = f"over in {count(periods_over, 'period')}" if periods_over else _state_of_maximum(slack)

        against = "for a minimum of" if limit.is_minimum else "of"
        return Gauge(
            number=number,
            name=limits.name(number),
            unit=limits.unit(number),
            amount=amount,
            load=load,
            slack=slack,
            is_minimum=limit.is_minimum,
            usage=f"{figure(load)} {against} {limits.held(number, amount)}",
            state=state,
            is_broken=slack < 0 or periods_over > 0,
            is_lifted=is_lifted,
            is_closed=slack >= 0 and self._closed.issuperset(limit.agents),
        )


def _state_of_maximum(slack: Number) -> str:
    if slack < 0:
        return f"{figure(-slack)} over"
    return f"{figure(slack)} spare" if slack else "full"
