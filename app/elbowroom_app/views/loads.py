"""Who does what in a plan, and how each limit stands."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom_app.language.figures import figure, minus
from elbowroom_app.language.moves import dropped_jobs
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
        words, teams, jobs = Words(instance), teams_of(plan), [list[int]() for _ in instance.agents]
        for job, team in enumerate(teams, 1):
            for agent in team:
                jobs[agent - 1].append(job)
        gauges = [_gauge(words, number, slack, jobs) for number, slack in enumerate(plan.slack, 1)]
        own: dict[tuple[int, ...], list[Gauge]] = {}
        for limit, gauge in zip(instance.extra_limits, gauges[len(jobs) :], strict=True):
            own.setdefault(limit.agents if len(limit.agents) == 1 else (), []).append(gauge)
        closed, dropped = words.closed(plan), dropped_jobs(plan)

        def shares(agent: int) -> list[float]:
            return [
                gauges[agent].percent(instance.amount(instance.scaled_sizes[agent, job - 1])) for job in jobs[agent]
            ]

        agents = [
            AgentLoad(n + 1, gauges[n], own.get((n,), []), jobs[n], n + 1 in closed, shares(n))
            for n in range(len(jobs))
        ]
        left_out = [job for job, team in enumerate(teams, 1) if not team and job not in dropped]
        return cls(agents, own.get((), []), gauges, left_out, bool((instance.places.least == 0).any()))


def _gauge(words: Words, number: int, slack: Number, jobs: list[list[int]]) -> Gauge:
    instance, limits = words.instance, words.limits
    limit, name, unit = instance.limits[number - 1], limits.name(number), limits.unit(number)
    amount = instance.amount(limit.amount)
    if not limit.is_minimum:
        load = minus(amount, slack)
        state = f"{figure(abs(slack))} {'over' if slack < 0 else 'spare'}" if slack else "full"
        return Gauge(
            name, unit, amount, load, slack, False, f"{figure(load)} of {limits.amount(number, amount)}", state
        )
    waived = not slack and amount > 0 and not any(jobs[agent] for agent in limit.agents)
    load = Decimal(0) if waived else minus(amount, -slack)
    state = f"{figure(-slack)} short" if slack < 0 else "waived" if waived else "met"
    usage = f"{figure(load)} for a minimum of {limits.amount(number, amount)}"
    return Gauge(name, unit, amount, load, slack, True, usage, state)
