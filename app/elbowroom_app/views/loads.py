"""Who does what in a plan, and how each limit stands."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.analysis.moves import dropped_jobs
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom_app.language.figures import figure, minus
from elbowroom_app.language.words import Words


@dataclass(frozen=True)
class Gauge:
    """One limit."""

    name: str
    unit: str
    amount: Number
    load: Decimal
    slack: Number
    is_minimum: bool
    usage: str  # "12 of 16 hours"
    state: str  # "4 spare"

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
    capacity: Gauge
    others: list[Gauge]  # Its own further limits
    jobs: list[int]
    closed: bool
    shares: list[float]  # Each job's, in percent of the bar


@dataclass(frozen=True)
class Loads:
    agents: list[AgentLoad]
    shared: list[Gauge]  # Limits over several agents
    gauges: list[Gauge]  # All, in the limits' order
    left_out: list[int]  # Jobs with no agent
    may_leave_out: bool

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Self:
        """`instance` has the changed data that the plan assumes."""
        words = Words(instance)
        teams = teams_of(plan)
        jobs_by_agent: list[list[int]] = [[] for _ in instance.agents]
        for job, team in enumerate(teams, 1):
            for agent in team:
                jobs_by_agent[agent - 1].append(job)
        gauges = [_gauge(words, number, slack, jobs_by_agent) for number, slack in enumerate(plan.slack, 1)]

        shared = []
        own_gauges: list[list[Gauge]] = [[] for _ in instance.agents]
        for limit, gauge in zip(instance.extra_limits, gauges[len(instance.agents) :], strict=True):
            if len(limit.agents) == 1:
                own_gauges[limit.agents[0]].append(gauge)
            else:
                shared.append(gauge)

        closed = words.closed(plan)
        agents = []
        for agent, jobs in enumerate(jobs_by_agent):
            capacity = gauges[agent]
            shares = [capacity.percent(instance.amount(instance.scaled_sizes[agent, job - 1])) for job in jobs]
            agents.append(AgentLoad(agent + 1, capacity, own_gauges[agent], jobs, agent + 1 in closed, shares))
        dropped = dropped_jobs(plan)
        left_out = [job for job, team in enumerate(teams, 1) if not team and job not in dropped]
        may_leave_out = bool((instance.places.least[instance.live] == 0).any())
        return cls(agents, shared, gauges, left_out, may_leave_out)


def _gauge(words: Words, number: int, slack: Number, jobs_by_agent: list[list[int]]) -> Gauge:
    limits = words.limits
    limit = words.instance.limits[number - 1]
    amount = words.instance.amount(limit.amount)
    if limit.is_minimum:
        is_idle = not any(jobs_by_agent[agent] for agent in limit.agents)
        is_waived = is_idle and slack == 0 and amount > 0
        load = Decimal(0) if is_waived else minus(amount, -slack)
        usage = f"{figure(load)} for a minimum of {limits.amount(number, amount)}"
        state = _state_of_minimum(slack, is_waived)
    else:
        load = minus(amount, slack)
        usage = f"{figure(load)} of {limits.amount(number, amount)}"
        state = _state_of_maximum(slack)
    return Gauge(limits.name(number), limits.unit(number), amount, load, slack, limit.is_minimum, usage, state)


def _state_of_minimum(slack: Number, is_waived: bool) -> str:
    if slack < 0:
        return f"{figure(-slack)} short"
    return "waived" if is_waived else "met"


def _state_of_maximum(slack: Number) -> str:
    if slack < 0:
        return f"{figure(-slack)} over"
    return f"{figure(slack)} spare" if slack else "full"
