"""An assignment problem with its limits and rules, held exactly, and what searches need to know about it.

Its fields are in `definition.py`. An instance never changes, so whatever follows from them is worked out once. A query
that changes the problem makes another instance.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from elbowroom.model import extents, validation
from elbowroom.model.decimals import Number, unscale
from elbowroom.model.definition import Definition, Nouns, Sense
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.limit_names import limit_names
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS
from elbowroom.model.rule_table import RuleTable
from elbowroom.model.scaling import refined
from elbowroom.model.symmetry import Twins, identical_agents
from elbowroom.model.tables import Arrays, Integers, marks
from elbowroom.model.tallies import Tallies
from elbowroom.model.validation import MAX_AGENTS, MAX_JOBS, MAX_PAIRS, check_dimensions

__all__ = [
    "MAX_AGENTS",
    "MAX_JOBS",
    "MAX_PAIRS",
    "Instance",
    "Nouns",
    "Sense",
    "Standing",
    "check_dimensions",
    "refined",
]

# The parts that each shortcut has taken into account. Listing a part here does not yet rule it out: if the shortcut
# fails under that part, its property below has to say so.
KNOWN_TO_ONLY_CAPACITIES = STORED_PARTS | ASSUMED_PARTS
KNOWN_TO_FIXED_TOTAL_SLACK = STORED_PARTS | ASSUMED_PARTS

# Workers rebuild these faster than they would receive them.
_NOT_PICKLED = ("arrays", "usage", "load_tables", "limits", "soft_tallies", "hard_tallies")
# With no more different sizes than this, a problem is mostly ties.
_FEW_SIZES = 3
# Sizes follow the jobs if the jobs' smallest sizes add up to this fraction of their largest.
_SIMILAR_SIZES = 0.6


class Standing(Protocol):
    """A plan, as far as it takes to compare two."""

    @property
    def objective(self) -> Number: ...

    @property
    def unplaced(self) -> int: ...


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Definition):
    """Agents with capacities, and jobs with a value and a size on each agent.

    `name`, `sense`, `agents`, `jobs` and `goals` are public. The rest holds scaled whole numbers and is internal.
    """

    def __post_init__(self) -> None:
        if self.sense not in ("max", "min"):
            raise InputError(f'sense must be "max" or "min", not {quoted(self.sense)}.')
        check_dimensions(len(self.agents), len(self.jobs))
        validation.check_period_sums(self)
        faults = [
            *validation.repeated_names(self),
            *validation.negative_amounts(self),
            *validation.jobs_without_agents(self),
        ]
        if self.parts <= extents.KNOWN_PARTS:  # Otherwise it has no known range, and whatever needs one refuses it.
            gain_range = self.value_range + self.unplaced_penalty * len(self.places.job)
            faults += validation.oversized_totals(self, gain_range)
        if faults:
            raise InputError(*faults)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.sense}, {len(self.agents)} agents, {len(self.jobs)} jobs>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name not in _NOT_PICKLED}

    @property
    def original(self) -> "Instance":
        """The problem that a query changed into this one, or else itself. A change in percent is of its figures."""
        original: Instance = self.__dict__.get("_original", self)
        return original

    def note_original(self, original: "Instance") -> None:
        """It is no field, since no plan depends on it, and a copy with other fields is a problem in its own right."""
        self.__dict__["_original"] = original

    @cached_property
    def limit_names(self) -> tuple[str, ...]:
        return limit_names(self)

    # Shortcuts. Proofs rest on these, so each answers "no" for a problem with a part that it does not know.

    @property
    def is_plain(self) -> bool:
        """A generalized assignment problem: a capacity for each agent, and an agent for each job."""
        return self.has_only_capacities and not self.takes_several

    @cached_property
    def has_only_capacities(self) -> bool:
        """It is plain, but that a job may need several agents."""
        if not self.parts <= KNOWN_TO_ONLY_CAPACITIES:
            return False
        if self.extra_limits or self.rules_in_force or self.place_most:
            return False
        return self.scaled_opening_costs is None and self.periods is None

    @cached_property
    def has_fixed_total_slack(self) -> bool:
        """Every plan uses the same capacity in all: it fills the same places, and no agent changes a job's size."""
        if not self.parts <= KNOWN_TO_FIXED_TOTAL_SLACK:
            return False
        fills_every_place = bool((self.places.least == self.places.most).all())
        return fills_every_place and self.has_one_size_per_job

    @cached_property
    def twins(self) -> Twins:
        return identical_agents(self)

    # What the table of sizes is like. These say nothing about the rest of the problem.

    @cached_property
    def has_one_size_per_job(self) -> bool:
        """No job's size depends on its agent."""
        is_largest = self.scaled_sizes == self.job_sizes
        return bool(is_largest[self.allowed].all())

    @cached_property
    def job_sizes(self) -> Integers:
        """(jobs,): each job's largest size, which is its only one where `has_one_size_per_job`."""
        return self.scaled_sizes.max(axis=0)

    @cached_property
    def load_step(self) -> int:
        """Every sum of sizes is a multiple of this, in each period too."""
        return int(np.gcd.reduce(self.sizes_by_period, axis=None)) or 1

    @cached_property
    def sizes_follow_jobs(self) -> bool:
        """A job is about as large on every agent, as in most planners' sheets and few textbook problems."""
        largest = self.job_sizes
        smallest = np.where(self.allowed, self.scaled_sizes, largest).min(axis=0)
        return bool(smallest.sum() >= _SIMILAR_SIZES * largest.sum())

    @cached_property
    def is_mostly_ties(self) -> bool:
        """With so few different sizes, the problem is nearly a linear program."""
        return len(np.unique(self.scaled_sizes[self.allowed])) <= _FEW_SIZES

    # The gain: the one whole number by which searches rank plans. `join_gain` says how it is made.

    @property
    def sign(self) -> int:
        """What turns the scaled objective into a value of which more is always better."""
        return 1 if self.sense == "max" else -1

    def join_gain(self, unplaced: int, value: int) -> int:
        """The gain of a plan with so many unfilled places, whose scaled objective times `sign` is `value`.

        Without `place_most` the gain is the value. With it, plans rank by fewest unfilled places and then by value,
        and both are packed into the one number:

            gain = value - unplaced * unplaced_penalty

        Every value lies within ±`value_range`, so two differ by at most twice that, which is less than half the
        penalty. Two things follow. A plan with fewer unfilled places has the higher gain, whatever the values. And
        the multiple of the penalty that is nearest to a gain tells its unfilled places, which is how `split_gain`
        undoes this. That works for the difference of two gains too, and for a bound that is a step beyond the range.

        With a range of 9 and a step of 1 the penalty is 40. A value of 7 with two unfilled places is a gain of -73,
        and the nearest multiple, -80, gives back the two places and the 7.
        """
        return int(value) - int(unplaced) * self.unplaced_penalty

    def split_gain(self, gain: int) -> tuple[int, int]:
        """The unfilled places that a gain, or a difference of two, is charged for, and its value. See `join_gain`."""
        gain = int(gain)
        if not self.place_most:
            return 0, gain
        penalty = self.unplaced_penalty
        unplaced = (penalty // 2 - gain) // penalty
        return unplaced, gain + unplaced * penalty

    @property
    def unplaced_penalty(self) -> int:
        """What an unfilled place takes off the gain. It is a multiple of `value_step`. See `join_gain`."""
        if not self.place_most:
            return 0
        return 4 * (self.value_range + self.value_step)

    def objective(self, gain: int) -> Number:
        """A gain as the user's objective."""
        _, value = self.split_gain(gain)
        return unscale(self.sign * value, self.value_decimals)

    def is_as_good(self, one: Standing, other: Standing) -> bool:
        """Whether two plans tie on the objective, with the unfilled places where those count."""
        if self.place_most and one.unplaced != other.unplaced:
            return False
        return one.objective == other.objective

    # The violation: the sum of what a plan misses each limit by, times that limit's weight.

    @property
    def violation_decimals(self) -> int:
        return self.size_decimals + self.limit_table.weight_decimals

    def violation(self, scaled: int) -> Number:
        """A scaled violation in the user's units."""
        return unscale(scaled, self.violation_decimals)

    # The range and the steps of a plan's scaled figures, which `extents.py` explains.

    @cached_property
    def value_range(self) -> int:
        """No plan's scaled objective is farther from 0."""
        return extents.value_range(self)

    @cached_property
    def value_step(self) -> int:
        """Every plan's gain is a multiple of this."""
        return extents.value_step(self)

    @cached_property
    def size_step(self) -> int:
        """Every scaled slack of a capacity is a multiple of this."""
        return extents.size_step(self)

    @cached_property
    def slack_steps(self) -> Integers:
        """(limits,): the same for each limit."""
        return extents.slack_steps(self)

    @cached_property
    def violation_step(self) -> int:
        """Every scaled violation is a multiple of this."""
        return int(np.gcd.reduce(self.slack_steps * self.limit_table.weight))

    # The tables as searches read them: job by job, with a last column for leaving a place unfilled.

    @cached_property
    def arrays(self) -> Arrays:
        unfilled_gain = np.where(self.live, -self.unplaced_penalty, 0)
        may_stay_unfilled = self.places.least < self.places.most
        return Arrays(
            gain=_by_job(self.sign * self.scaled_values, unfilled_gain),
            size=_by_job(self.scaled_sizes, 0),
            allowed=_by_job(self.allowed & self.live, may_stay_unfilled),
            capacity=np.append(self.scaled_capacities, 0),
            mark=marks(len(self.jobs), len(self.agents) + 1),
        )

    @cached_property
    def usage(self) -> list[Integers]:
        """(jobs, agents + 1) for each of `all_measures`: how much of it each pair uses."""
        tables = [self.arrays.size]
        for measure in self.measures:
            sizes = np.broadcast_to(measure.scaled_sizes, self.allowed.shape)
            tables.append(_by_job(sizes, 0))
        return tables

    @cached_property
    def load_tables(self) -> list[Integers]:
        """`usage`, and then the same for the size in each period."""
        if self.periods is None:
            return self.usage
        return [*self.usage, *(_by_job(sizes, 0) for sizes in self.periods.scaled_sizes)]

    @cached_property
    def rule_table(self) -> RuleTable:
        return RuleTable.of(self.rules_in_force, self.places)

    @cached_property
    def soft_tallies(self) -> Tallies:
        """Of the limits in `limit_table.tallied`."""
        return Tallies.of([self.limits[number] for number in self.limit_table.tallied.tolist()], self)

    @cached_property
    def hard_tallies(self) -> Tallies:
        """Of `hard_limits`."""
        return Tallies.of(self.hard_limits, self)


def _by_job(pairs: NDArray[Any], unfilled: NDArray[Any] | int) -> NDArray[Any]:
    """Turns (agents, jobs) into (jobs, agents + 1), whose last column is `unfilled`."""
    unfilled_row = np.broadcast_to(unfilled, pairs.shape[1])
    return np.ascontiguousarray(np.vstack([pairs, unfilled_row]).T)
