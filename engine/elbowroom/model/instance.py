"""An assignment problem with its limits and rules, held exactly."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import MAX_TOTAL, Number, unscale
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.rules import SIZE, Assumed, Limit, Measure, Rule
from elbowroom.model.symmetry import Twins, identical_agents
from elbowroom.model.tables import Arrays, Flags, Integers, LimitTable, Places, marks

Sense = Literal["max", "min"]

MAX_AGENTS = 1_000
MAX_JOBS = 20_000
MAX_PAIRS = 1_000_000


class Standing(Protocol):
    @property
    def objective(self) -> Number: ...

    @property
    def unplaced(self) -> int: ...


@dataclass(frozen=True)
class Nouns:
    """What the planner calls things, in the singular and in lower case."""

    job: str = "job"
    agent: str = "agent"
    value: str = ""  # Left empty, it is the value or the cost


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Agents with capacities, and jobs with a value and a size on each agent.

    `name`, `sense`, `agents` and `jobs` are public. The rest holds scaled whole numbers and is internal.
    """

    name: str
    sense: Sense
    agents: tuple[str, ...]
    jobs: tuple[str, ...]
    scaled_values: Integers  # (agents, jobs), in units of 10**-value_decimals; 0 where forbidden
    scaled_sizes: Integers  # (agents, jobs), in units of 10**-size_decimals; 0 where forbidden
    scaled_capacities: Integers  # (agents,), in the sizes' units
    allowed: Flags  # (agents, jobs)
    optional: Flags  # (jobs,): may stay unassigned, at value 0
    value_decimals: int = 0
    size_decimals: int = 0
    value_unit: str = ""
    size_unit: str = ""
    measures: tuple[Measure, ...] = ()  # Beside the size
    extra_limits: tuple[Limit, ...] = ()  # Beside the capacities
    needs: Integers | None = None  # (jobs, 2): the least and most agents of each job, unless all take one
    rules: tuple[Rule, ...] = ()
    scaled_opening_costs: Integers | None = None  # (agents,), in the values' units
    place_most: bool = False
    current: tuple[tuple[int, ...], ...] | None = None  # Each job's agents in the plan in use
    nouns: Nouns = field(default_factory=Nouns)
    assumed: Assumed = field(default_factory=Assumed)

    def __post_init__(self) -> None:
        if self.sense not in ("max", "min"):
            raise InputError(f'sense must be "max" or "min", not {quoted(self.sense)}.')
        check_dimensions(len(self.agents), len(self.jobs))
        if problems := [*self._name_problems(), *self._number_problems()]:
            raise InputError(*problems)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.sense}, {len(self.agents)} agents, {len(self.jobs)} jobs>"

    def __getstate__(self) -> dict[str, Any]:
        # Workers rebuild the derived arrays faster than they would receive them.
        return {name: value for name, value in vars(self).items() if name not in ("arrays", "usage", "limits")}

    @property
    def is_plain(self) -> bool:
        """A generalized assignment problem: a capacity for each agent, and an agent for each job."""
        return self.has_only_capacities and self.needs is None

    @property
    def has_only_capacities(self) -> bool:
        """It is plain, but that a job may need several agents."""
        others = self.extra_limits or self.rules_in_force or self.place_most
        return not others and self.scaled_opening_costs is None

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        capacities = (Limit(SIZE, (agent,), amount) for agent, amount in enumerate(self.scaled_capacities.tolist()))
        return (*capacities, *self.extra_limits)

    @cached_property
    def limit_names(self) -> tuple[str, ...]:
        """A capacity goes by its agent's name."""
        return (*self.agents, *map(self._limit_name, self.extra_limits))

    @property
    def all_measures(self) -> tuple[Measure, ...]:
        return Measure(SIZE, self.size_unit, self.scaled_sizes, Decimal(1)), *self.measures

    @cached_property
    def rules_in_force(self) -> tuple[Rule, ...]:
        """Less those that are lifted, and without the jobs that are dropped."""
        kept = (rule for number, rule in enumerate(self.rules) if number not in self.assumed.lifted)
        rules = [
            replace(rule, jobs=tuple(job for job in rule.jobs if job not in self.assumed.dropped))
            for rule in (*kept, *self.assumed.added)
        ]
        return tuple(rule for rule in rules if len(rule.jobs) >= {"max_agents": 0, "fixed": 1}.get(rule.kind, 2))

    @property
    def capacities(self) -> list[Number]:
        return [self.amount(capacity) for capacity in self.scaled_capacities.tolist()]

    @property
    def takes_several(self) -> bool:
        return self.needs is not None

    @property
    def may_leave_places_unfilled(self) -> bool:
        places = self.places
        return bool((places.least < places.most)[self.live].any())

    @property
    def sign(self) -> int:
        """Gain is `sign` times the scaled objective, so that more gain is always better."""
        return 1 if self.sense == "max" else -1

    @cached_property
    def value_range(self) -> int:
        """No plan's scaled objective is farther from 0."""
        by_job = np.abs(self.scaled_values).max(axis=0).tolist()
        opening = 0 if self.scaled_opening_costs is None else sum(self.scaled_opening_costs.tolist())
        return sum(value * count for value, count in zip(by_job, self.places.most.tolist(), strict=True)) + opening

    @cached_property
    def value_step(self) -> int:
        """Every plan's gain is a multiple of this."""
        opening = () if self.scaled_opening_costs is None else self.scaled_opening_costs
        return int(np.gcd.reduce(np.append(self.scaled_values, opening).astype(np.int64))) or 1

    @property
    def unplaced_penalty(self) -> int:
        """With `place_most`, what an unfilled place takes off the gain. No difference in value comes near it."""
        return 4 * (self.value_range + self.value_step) if self.place_most else 0

    def split_gain(self, gain: int) -> tuple[int, int]:
        """The unfilled places that a gain, or a difference of two, is charged for, and the rest."""
        if not self.place_most:
            return 0, int(gain)
        penalty = self.unplaced_penalty
        unplaced = (penalty // 2 - int(gain)) // penalty
        return unplaced, int(gain) + unplaced * penalty

    def objective(self, gain: int) -> Number:
        return unscale(self.sign * self.split_gain(gain)[1], self.value_decimals)

    def amount(self, scaled: int) -> Number:
        """A size, load or slack in the user's units."""
        return unscale(scaled, self.size_decimals)

    def exact_amount(self, scaled: int) -> Decimal:
        return Decimal(int(scaled)).scaleb(-self.size_decimals)

    def is_as_good(self, one: "Standing", other: "Standing") -> bool:
        """Whether two plans tie on the objective, with the unfilled places where those count."""
        return one.objective == other.objective and not (self.place_most and one.unplaced != other.unplaced)

    @property
    def violation_decimals(self) -> int:
        return self.size_decimals + self.limit_table.weight_decimals

    def violation(self, scaled: int) -> Number:
        return unscale(scaled, self.violation_decimals)

    @cached_property
    def size_step(self) -> int:
        """Every scaled slack of a capacity is a multiple of this."""
        return int(np.gcd.reduce(np.append(self.scaled_sizes, self.scaled_capacities))) or 1

    @cached_property
    def slack_steps(self) -> Integers:
        """The same for each limit."""
        table = self.limit_table
        steps = np.array([np.gcd.reduce(measure.scaled_sizes, axis=None) for measure in self.all_measures])
        np.gcd.at(steps, table.measure, table.amount)
        return np.maximum(steps, 1)[table.measure]

    @cached_property
    def violation_step(self) -> int:
        return int(np.gcd.reduce(self.slack_steps * self.limit_table.weight))

    @cached_property
    def is_mostly_ties(self) -> bool:
        """With so few different sizes, the problem is nearly a linear program."""
        return len(np.unique(self.scaled_sizes[self.allowed])) <= 3

    @cached_property
    def has_one_size_per_job(self) -> bool:
        """No job's size depends on its agent."""
        return bool((self.scaled_sizes == self.scaled_sizes.max(axis=0))[self.allowed].all())

    @cached_property
    def sizes_follow_jobs(self) -> bool:
        """A job is about as large on every agent, as in most planners' sheets and few textbook problems."""
        largest = self.scaled_sizes.max(axis=0)
        return bool(np.where(self.allowed, self.scaled_sizes, largest).min(axis=0).sum() >= 0.6 * largest.sum())

    @cached_property
    def has_fixed_total_slack(self) -> bool:
        """Every plan uses the same capacity in all."""
        return self.has_one_size_per_job and bool((self.places.least == self.places.most).all())

    @cached_property
    def twins(self) -> Twins:
        return identical_agents(self)

    @cached_property
    def live(self) -> Flags:
        """The jobs that are not dropped."""
        return ~np.isin(np.arange(len(self.jobs)), list(self.assumed.dropped))

    @cached_property
    def places(self) -> Places:
        least, most = np.ones((2, len(self.jobs)), np.int64) if self.needs is None else self.needs.T
        return Places.of(np.where(self.optional | ~self.live, 0, least), most)

    @cached_property
    def limit_table(self) -> LimitTable:
        return LimitTable.of(self.limits, self.all_measures, self.assumed.closed)

    @cached_property
    def arrays(self) -> Arrays:
        return Arrays(
            gain=_by_job(self.sign * self.scaled_values, np.where(self.live, -self.unplaced_penalty, 0)),
            size=_by_job(self.scaled_sizes, 0),
            allowed=_by_job(self.allowed & self.live, self.places.least < self.places.most),
            capacity=np.append(self.scaled_capacities, 0),
            mark=marks(len(self.jobs), len(self.agents) + 1),
        )

    @cached_property
    def usage(self) -> list[Integers]:
        """(jobs, agents + 1) for each of `all_measures`."""
        others = (np.broadcast_to(measure.scaled_sizes, self.allowed.shape) for measure in self.measures)
        return [self.arrays.size, *(_by_job(sizes, 0) for sizes in others)]

    def _limit_name(self, limit: Limit) -> str:
        if limit.name:
            return limit.name
        names = [self.agents[agent] for agent in limit.agents]
        who = " + ".join(names if len(names) <= 3 else [*names[:2], f"{len(names) - 2} more"])
        if len(names) == len(self.agents) > 1:
            who = "All"
        if limit.is_minimum:
            return f"{who} minimum" if limit.measure == SIZE else f"{who} minimum {limit.measure}"
        if limit.measure == SIZE:
            return f"{who} maximum" if len(names) == 1 else f"{who} together"
        return f"{who} {limit.measure}"

    def _name_problems(self) -> Iterable[str]:
        for kind, names in (("agent", self.agents), ("job", self.jobs)):
            for name, count in Counter(names).items():
                if count > 1:
                    yield f"The {kind} name {quoted(name)} is used {count} times."

    def _number_problems(self) -> Iterable[str]:
        for agent, job in np.argwhere(self.scaled_sizes < 0)[:50]:
            size = self.amount(self.scaled_sizes[agent, job])
            yield f"The size of {quoted(self.jobs[job])} on {quoted(self.agents[agent])} is negative: {size}."
        for agent in np.flatnonzero(self.scaled_capacities < 0):
            yield f"The capacity of {quoted(self.agents[agent])} is negative: {self.capacities[agent]}."
        for job in np.flatnonzero(~self.allowed.any(axis=0) & ~self.optional):
            yield f"No agent may take {quoted(self.jobs[job])}. Allow one, or let jobs stay unassigned."
        loads = [sum((each.scaled_sizes.max(axis=0) * 1.0 * self.places.most).tolist()) for each in self.all_measures]
        totals = {
            "values": self.value_range + self.unplaced_penalty * len(self.places.job),
            "sizes": max(loads),
            "capacities": sum(self.scaled_capacities.tolist()),
        }
        if self.extra_limits:
            totals["limits, times their weights,"] = self._largest_violation(loads)
        for what, largest in totals.items():
            if largest > MAX_TOTAL:
                yield too_large(what)

    def _largest_violation(self, loads: list[float]) -> float:
        """A job's use counts once for each maximum that its agent is under."""
        decimals = max(-min(0, int(each.weight.normalize().as_tuple().exponent)) for each in self.all_measures)
        total = 0.0
        for measure, load in zip(self.all_measures, loads, strict=True):
            limits = [limit for limit in self.limits if limit.measure == measure.name]
            under = Counter(agent for limit in limits if not limit.is_minimum for agent in limit.agents)
            worst = load * max(under.values(), default=0) + sum(limit.amount for limit in limits if limit.is_minimum)
            total += max(worst, 1) * float(measure.weight) * 10**decimals
        return total


def check_dimensions(agents: int, jobs: int) -> None:
    """Refuse an empty or oversized problem. Readers call this before they spend memory."""
    if agents < 1 or jobs < 1:
        raise InputError(f"A problem needs at least one agent and one job; this has {agents} agents and {jobs} jobs.")
    for count, most, what in ((agents, MAX_AGENTS, "agents"), (jobs, MAX_JOBS, "jobs")):
        if count > most:
            raise InputError(f"{count:,} {what} are past the limit of {most:,} {what}.")
    if agents * jobs > MAX_PAIRS:
        raise InputError(f"{agents:,} agents by {jobs:,} jobs are past the limit of {MAX_PAIRS:,} pairs.")


def too_large(what: str) -> str:
    return f"The {what} are too large to add up exactly: a total may have 15 digits, decimals included."


def refined(instance: Instance, value_decimals: int, size_decimals: int) -> Instance:
    """The same problem on scales that are at least this fine."""
    value_factor = 10 ** max(0, value_decimals - instance.value_decimals)
    size_factor = 10 ** max(0, size_decimals - instance.size_decimals)
    if value_factor == size_factor == 1:
        return instance

    def times(scaled: Integers, factor: int) -> Integers:
        if int(np.abs(scaled).max()) * factor > MAX_TOTAL:
            raise InputError("A number has too many decimal places for numbers as large as this problem's.")
        return scaled * factor

    opening, amounts = instance.scaled_opening_costs, np.array([limit.amount for limit in instance.limits])
    amounts = times(amounts, size_factor)[len(instance.agents) :].tolist()
    return replace(
        instance,
        value_decimals=max(value_decimals, instance.value_decimals),
        size_decimals=max(size_decimals, instance.size_decimals),
        scaled_values=times(instance.scaled_values, value_factor),
        scaled_opening_costs=None if opening is None else times(opening, value_factor),
        scaled_sizes=times(instance.scaled_sizes, size_factor),
        scaled_capacities=times(instance.scaled_capacities, size_factor),
        measures=tuple(replace(m, scaled_sizes=times(m.scaled_sizes, size_factor)) for m in instance.measures),
        extra_limits=tuple(replace(a, amount=b) for a, b in zip(instance.extra_limits, amounts, strict=True)),
    )


def _by_job(pairs: NDArray[Any], unfilled: NDArray[Any] | int) -> NDArray[Any]:
    return np.ascontiguousarray(np.vstack([pairs, np.broadcast_to(unfilled, pairs.shape[1])]).T)
