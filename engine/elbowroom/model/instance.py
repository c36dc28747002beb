"""A generalized assignment problem, held exactly."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import MAX_DECIMALS, MAX_TOTAL, Number, places, unscale
from elbowroom.model.errors import InputError, quoted

Sense = Literal["max", "min"]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

MAX_AGENTS = 1_000
MAX_JOBS = 20_000
MAX_PAIRS = 1_000_000


class Arrays(NamedTuple):
    """An instance as searches see it: maximising, job by job, with one more agent that stands for "unassigned"."""

    gain: Integers  # (jobs, agents + 1)
    size: Integers  # (jobs, agents + 1)
    allowed: Flags  # (jobs, agents + 1)
    capacity: Integers  # (agents + 1,)
    mark: Integers  # (jobs, agents + 1); a plan's fingerprint is the wrapping sum of its pairs' marks


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Agents with capacities, and jobs with a value and a size on each agent.

    `name`, `sense`, `agents` and `jobs` are public. The arrays hold scaled whole numbers and are internal.
    """

    name: str
    sense: Sense
    agents: tuple[str, ...]
    jobs: tuple[str, ...]
    scaled_values: Integers  # (agents, jobs), in units of 10**-value_decimals; 0 where forbidden
    scaled_sizes: Integers  # (agents, jobs), in units of 10**-size_decimals; 0 where forbidden
    scaled_capacities: Integers  # (resources,), in the sizes' units
    allowed: Flags  # (agents, jobs)
    optional: Flags  # (jobs,): may stay unassigned, at value 0
    value_decimals: int = 0
    size_decimals: int = 0
    value_unit: str = ""
    size_unit: str = ""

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
        return {name: value for name, value in vars(self).items() if name != "arrays"}

    @property
    def resources(self) -> tuple[str, ...]:
        """Today each agent is one resource."""
        return self.agents

    @property
    def capacities(self) -> list[Number]:
        return [self.amount(capacity) for capacity in self.scaled_capacities.tolist()]

    @property
    def sign(self) -> int:
        """Gain is `sign` times the scaled objective, so that more gain is always better."""
        return 1 if self.sense == "max" else -1

    def objective(self, gain: int) -> Number:
        return unscale(self.sign * int(gain), self.value_decimals)

    def amount(self, scaled: int) -> Number:
        """A size, load, slack or violation in the user's units."""
        return unscale(scaled, self.size_decimals)

    @cached_property
    def size_step(self) -> int:
        """Every scaled slack and violation is a multiple of this."""
        return int(np.gcd.reduce(np.append(self.scaled_sizes, self.scaled_capacities))) or 1

    @cached_property
    def is_mostly_ties(self) -> bool:
        """With so few different sizes, the problem is nearly a linear program."""
        return len(np.unique(self.scaled_sizes[self.allowed])) <= 3

    @cached_property
    def arrays(self) -> Arrays:
        def by_job(pairs: NDArray[Any], unassigned: NDArray[Any]) -> NDArray[Any]:
            return np.ascontiguousarray(np.vstack([pairs, unassigned]).T)

        nothing = np.zeros(len(self.jobs), np.int64)
        return Arrays(
            gain=by_job(self.sign * self.scaled_values, nothing),
            size=by_job(self.scaled_sizes, nothing),
            allowed=by_job(self.allowed, self.optional),
            capacity=np.append(self.scaled_capacities, 0),
            mark=_marks(len(self.jobs), len(self.agents) + 1),
        )

    def _name_problems(self) -> Iterable[str]:
        for kind, names in (("agent", self.agents), ("job", self.jobs)):
            for name, count in Counter(names).items():
                if count > 1:
                    yield f"The {kind} name {quoted(name)} is used {count} times."

    def _number_problems(self) -> Iterable[str]:
        for agent, job in np.argwhere(self.scaled_sizes < 0)[:50]:
            size = self.amount(self.scaled_sizes[agent, job])
            yield f"The size of {quoted(self.jobs[job])} on {quoted(self.agents[agent])} is negative: {size}."
        for resource in np.flatnonzero(self.scaled_capacities < 0):
            yield f"The capacity of {quoted(self.resources[resource])} is negative: {self.capacities[resource]}."
        for job in np.flatnonzero(~self.allowed.any(axis=0) & ~self.optional):
            yield f"No agent may take {quoted(self.jobs[job])}. Allow one, or let jobs stay unassigned."
        totals = {
            "values": np.abs(self.scaled_values).max(axis=0),
            "sizes": self.scaled_sizes.max(axis=0),
            "capacities": self.scaled_capacities,
        }
        for what, largest in totals.items():
            if sum(largest.tolist()) > MAX_TOTAL:
                yield _too_large(what)


def check_dimensions(agents: int, jobs: int) -> None:
    """Refuse an empty or oversized problem. Readers call this before they spend memory."""
    if agents < 1 or jobs < 1:
        raise InputError(f"A problem needs at least one agent and one job; this has {agents} agents and {jobs} jobs.")
    for count, most, what in ((agents, MAX_AGENTS, "agents"), (jobs, MAX_JOBS, "jobs")):
        if count > most:
            raise InputError(f"{count:,} {what} are past the limit of {most:,} {what}.")
    if agents * jobs > MAX_PAIRS:
        raise InputError(f"{agents:,} agents by {jobs:,} jobs are past the limit of {MAX_PAIRS:,} pairs.")


def make_instance(
    values: Sequence[Sequence[Any]],
    sizes: Sequence[Sequence[Any]],
    capacities: Sequence[Any],
    *,
    sense: Sense = "max",
    name: str = "Problem",
    agents: Sequence[str] | None = None,
    jobs: Sequence[str] | None = None,
    optional: bool | Sequence[bool] = False,
) -> Instance:
    """Build an instance from `values[agent][job]`, `sizes[agent][job]` and `capacities[agent]`.

    `None` as a value or size forbids the pair. `optional` says whether jobs may stay unassigned: all, or job by job.
    """
    shape = agent_count, job_count = len(values), len(values[0]) if len(values) else 0
    check_dimensions(*shape)
    agents = [f"R{number + 1}" for number in range(agent_count)] if agents is None else agents
    jobs = [f"Job {number + 1}" for number in range(job_count)] if jobs is None else jobs
    may_stay_out = np.array([optional] * job_count if isinstance(optional, bool) else optional, dtype=bool)
    if any(len(each) != agent_count for each in (sizes, capacities, agents)):
        raise InputError(f"Values, sizes, capacities and names must each cover {agent_count} agents.")
    if {*map(len, values), *map(len, sizes), len(jobs), len(may_stay_out)} != {job_count}:
        raise InputError(f"Each row of values and of sizes, and the job names, must cover {job_count} jobs.")

    pairs = [pair for rows in zip(values, sizes, strict=True) for pair in zip(*rows, strict=True)]
    allowed = [value is not None and size is not None for value, size in pairs]
    kept = [pair if is_allowed else (0, 0) for pair, is_allowed in zip(pairs, allowed, strict=True)]
    scaled_values, value_decimals = _scaled([value for value, _ in kept], "values")
    amounts, size_decimals = _scaled([*(size for _, size in kept), *capacities], "sizes and capacities")
    return Instance(
        name=name,
        sense=sense,
        agents=tuple(map(str, agents)),
        jobs=tuple(map(str, jobs)),
        scaled_values=scaled_values.reshape(shape),
        scaled_sizes=amounts[:-agent_count].reshape(shape),
        scaled_capacities=amounts[-agent_count:],
        allowed=np.array(allowed).reshape(shape),
        optional=may_stay_out,
        value_decimals=value_decimals,
        size_decimals=size_decimals,
    )


def _scaled(numbers: list[Any], what: str) -> tuple[Integers, int]:
    distinct = {number: _decimal(number, what) for number in set(numbers)}
    decimals = max(map(places, distinct.values()))
    if decimals > MAX_DECIMALS:
        longest = max(distinct.values(), key=places)
        raise InputError(f"The {what} hold {longest}, which has more than {MAX_DECIMALS} decimal places. Round it.")
    if max(map(abs, distinct.values())).scaleb(decimals) > MAX_TOTAL:
        raise InputError(_too_large(what))
    whole = {number: int(decimal.scaleb(decimals)) for number, decimal in distinct.items()}
    return np.array([whole[number] for number in numbers], dtype=np.int64), decimals


def _decimal(number: Any, what: str) -> Decimal:
    try:
        decimal = Decimal(str(number))
        if decimal.is_finite() and abs(decimal.adjusted()) < 10_000:
            return decimal
    except InvalidOperation:
        pass
    raise InputError(f"The {what} hold {quoted(number)}, which is not a number.")


def _too_large(what: str) -> str:
    return f"The {what} are too large to add up exactly: a total may have 15 digits, decimals included."


def _marks(jobs: int, columns: int) -> Integers:
    """SplitMix64 of each pair's position. Plan ids are made of these, so they must never change."""
    position = (np.arange(jobs, dtype=np.uint64)[:, None] << np.uint64(16)) + np.arange(columns, dtype=np.uint64)
    mixed = (position + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return (mixed ^ (mixed >> np.uint64(31))).view(np.int64)
