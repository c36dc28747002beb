"""What to search for, whether a heap or a question, and its form for the Lagrangian search.

Each pair has three attributes that add up over a plan. SCORE, less what overflow costs, is the order's first key.
Attributes are measured from each job's best choice, which keeps floating-point bounds small and so precise.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.symmetry import Twins, split
from elbowroom.model.tables import Arrays, Flags, Integers
from elbowroom.query.criteria import Criteria
from elbowroom.query.heaps import FOI_SLACK, HEAP_ORDERS, IOI_OBJECTIVE, IOI_VIOLATION, HeapSettings, Key

SCORE, GAIN, KEPT = range(3)
_MAX_KNAPSACK_CELLS = 10_000_000


class Goal(NamedTuple):
    """One attribute to maximise, with limits on the others."""

    objective: int  # SCORE or GAIN
    least: tuple[int, int, int]  # -UNLIMITED where there is no limit
    budget: int
    most_load: Integers  # (agents + 1,)
    # Set when the goal is the second key, among plans whose first key is at least this.
    level: int | None = None
    left_out: int = 0  # The least total size of the jobs that stay out


@dataclass(frozen=True, eq=False)
class Task:
    criteria: Criteria
    size: int  # How many plans are wanted
    must_violate: bool = False
    squared: bool = False  # The budget limits the sum of squared overflows
    listed_once: Twins = ()  # Plans that differ only by swaps within these groups count as one

    @classmethod
    def for_heap(cls, name: str, instance: Instance, heap_settings: HeapSettings) -> "Task":
        budget = {IOI_VIOLATION: UNLIMITED, IOI_OBJECTIVE: heap_settings.reach}.get(name, 0)
        unplaced, least_gain = UNLIMITED, -UNLIMITED
        if name == FOI_SLACK:
            least_gain = heap_settings.floor
            if instance.place_most and least_gain < UNLIMITED:
                unplaced, least_gain = instance.split_gain(least_gain)
        criteria = Criteria(
            instance,
            HEAP_ORDERS[name],
            instance.arrays.allowed,
            least_slack=np.full(len(instance.limits), -UNLIMITED),
            least_gain=least_gain,
            max_unplaced=unplaced,
            budget=budget,
        )
        return cls(
            criteria,
            heap_settings.size,
            name in (IOI_VIOLATION, IOI_OBJECTIVE),
            name == IOI_OBJECTIVE and heap_settings.euclidean,
            heap_settings.listed_once,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def instance(self) -> Instance:
        return self.criteria.instance

    @property
    def is_plain(self) -> bool:
        """It falls into one knapsack for each agent. Only then do the attributes below describe it."""
        criteria = self.criteria
        has_sums = criteria.order not in ("placed", "worst", "balance")
        return self.instance.is_plain and has_sums and not criteria.agent_bounds and criteria.max_unplaced == UNLIMITED

    @cached_property
    def arrays(self) -> Arrays:
        """Where jobs must be left out for lack of room, the extra agent has their sizes. It has to take enough of them,
        which is a knapsack like the others', and tells the bound that only whole jobs can be left out.
        """
        arrays = self.instance.arrays
        if not (self.least_left_out(0) or self._slack_follows_left_out):
            return arrays
        size, capacity = arrays.size.copy(), arrays.capacity.copy()
        size[:, -1], capacity[-1] = self.job_sizes, self.job_sizes.sum()
        return arrays._replace(size=size, capacity=capacity)

    def least_left_out(self, budget: int) -> int:
        """The total size of the jobs that stay out, if the agents are over capacity by at most this much."""
        if not self.instance.has_one_size_per_job or not self.criteria.allowed[:, -1].any():
            return 0
        capacities, step = self.instance.scaled_capacities, self.load_step
        budget = math.isqrt(budget * len(capacities)) if self.squared else budget
        # An agent's first step past its capacity is its cheapest.
        first_steps = np.cumsum(np.sort(step - capacities % step))
        steps = int((first_steps <= budget).sum()) + max(0, budget - int(first_steps[-1])) // step
        return max(0, int(self.job_sizes.sum()) - (int((capacities // step).sum()) + steps) * step)

    @property
    def least_overload(self) -> int:
        """No agent can be over its capacity by less."""
        return int((self.load_step - self.instance.scaled_capacities % self.load_step).min())

    @cached_property
    def twins(self) -> Twins:
        """Agents whose swaps change neither whether a plan matches, nor its rank."""
        if self.listed_once or not self.is_plain:
            return self.listed_once
        criteria = self.criteria

        def traits(agent: int) -> Hashable:
            limits = criteria.least_slack[agent], self.prices[agent], agent == criteria.ordered_limit
            return *limits, criteria.allowed[:, agent].tobytes(), self.attributes[:, agent].tobytes()

        return split(self.instance.twins, traits)

    @cached_property
    def first_twins(self) -> Integers:
        """(agents + 1,): the first of each agent's twins, or itself."""
        first = np.arange(len(self.instance.agents) + 1)
        for group in self.twins:
            first[list(group)] = group[0]
        return first

    @cached_property
    def load_step(self) -> int:
        """Every load is a multiple of this."""
        return int(np.gcd.reduce(self.instance.scaled_sizes, axis=None)) or 1

    @property
    def _slack_follows_left_out(self) -> bool:
        criteria = self.criteria
        ranks_total_slack = criteria.order == "slack" and criteria.ordered_limit is None
        return ranks_total_slack and self.instance.has_one_size_per_job and bool(criteria.allowed[:, -1].any())

    @property
    def _slack_with_all_placed(self) -> int:
        return int(self.instance.scaled_capacities.sum() - self.job_sizes.sum())

    def _most_left_out(self) -> int | None:
        """The largest total size that can stay out while the gain reaches its least, if that is quick to tell."""
        sizes, gains, allowed = self.job_sizes // self.load_step, self.attributes[:, :, GAIN], self.criteria.allowed
        if int(sizes.sum()) * len(sizes) > _MAX_KNAPSACK_CELLS:
            return None
        placed = np.where(allowed[:, :-1], gains[:, :-1], -UNLIMITED // 4).max(axis=1)
        best = np.full(sizes.sum() + 1, -UNLIMITED // 2)  # For each size left out
        best[0] = 0
        for job, size in enumerate(sizes.tolist()):
            without = best[: len(best) - size] + gains[job, -1]
            best = np.maximum(best + placed[job], -UNLIMITED // 2)
            if allowed[job, -1]:
                best[size:] = np.maximum(best[size:], without)
        return int(np.flatnonzero(best >= self.first_goal.least[GAIN]).max(initial=0)) * self.load_step

    @cached_property
    def job_sizes(self) -> Integers:
        return self.instance.scaled_sizes.max(axis=0)

    @property
    def two_keys(self) -> bool:
        return self.criteria.order not in ("objective", "net")

    def admits(self, batch: Batch) -> Flags:
        if self.squared:
            weights = tuple(self.instance.limit_table.weight.tolist())
            return HeapSettings(self.size, UNLIMITED, True, self.criteria.budget, weights).admits(IOI_OBJECTIVE, batch)
        return self.criteria.matches(batch) & (batch.violation >= self.must_violate)

    @property
    def attributes(self) -> Integers:
        """(jobs, agents + 1, 3), never positive on an allowed pair."""
        return self._centred[0]

    @property
    def origin(self) -> Key:
        """What to add to the search's two keys to get the order's own."""
        if not self.is_plain:
            return 0, 0
        return self._centred[1][SCORE], self._centred[1][GAIN] if self.two_keys else 0

    @cached_property
    def prices(self) -> Integers:
        """(agents + 1,): what a unit of overflow takes off SCORE."""
        criteria, prices = self.criteria, np.zeros(len(self.instance.agents) + 1, np.int64)
        if criteria.order == "violation":
            prices[:-1] = 1
        elif criteria.order == "net" and criteria.prices:
            prices[:-1] = criteria.prices.per_unit
        return prices

    @cached_property
    def steps(self) -> tuple[int, int]:
        """Every plan's SCORE and GAIN are multiples of these."""
        score, gain, _ = np.gcd.reduce(self.attributes.reshape(-1, 3)).tolist()
        return math.gcd(score, self.instance.size_step * math.gcd(*self.prices.tolist())) or 1, gain or 1

    @cached_property
    def lowest(self) -> tuple[int, int]:
        """No plan's SCORE and GAIN are below these."""
        score, gain, _ = self.attributes.min(axis=1).sum(axis=0).tolist()
        overflow = int(self.instance.arrays.size.max(axis=1).sum())
        return score - int(self.prices.max()) * min(overflow, self.criteria.budget), gain

    @cached_property
    def highest_score(self) -> int:
        if self._slack_follows_left_out and (left_out := self._most_left_out()) is not None:
            highest, step = self._slack_with_all_placed + left_out - self.origin[0], self.steps[SCORE]
            return min(0, highest // step * step)
        return -self.instance.size_step if self.must_violate and self.criteria.order == "violation" else 0

    @cached_property
    def first_goal(self) -> Goal:
        criteria, capacity = self.criteria, self.arrays.capacity
        least_gain = criteria.least_gain - self._centred[1][GAIN] if criteria.least_gain > -UNLIMITED else -UNLIMITED
        least_kept = -criteria.max_changes - self._centred[1][KEPT] if criteria.max_changes < UNLIMITED else -UNLIMITED
        least = (-UNLIMITED, least_gain if least_gain > self.lowest[GAIN] else -UNLIMITED, least_kept)
        objective = GAIN if criteria.order == "objective" else SCORE
        return Goal(objective, least, criteria.budget, capacity - np.append(criteria.least_slack, 0))

    def second_goal(self, level: int) -> Goal:
        goal = self.narrowed(self.first_goal, level)._replace(objective=GAIN, level=level)
        linear = self.criteria.order != "violation" and level > self.lowest[SCORE]
        return goal._replace(least=(level, goal.least[GAIN], goal.least[KEPT])) if linear else goal

    def narrowed(self, goal: Goal, need: int) -> Goal:
        """The limits on loads that follow when the objective must reach `need`."""
        if goal.objective != SCORE:
            return goal
        if self.criteria.order == "violation":
            return goal._replace(budget=min(goal.budget, -need))
        if (resource := self.criteria.ordered_limit) is not None:
            most_load = goal.most_load.copy()
            limit = int(self.instance.scaled_capacities[resource]) - need - self.origin[0]
            most_load[resource] = min(most_load[resource], limit)
            return goal._replace(most_load=most_load)
        if self._slack_follows_left_out:
            return goal._replace(left_out=max(0, need + self.origin[0] - self._slack_with_all_placed))
        return goal

    def keeping(self, size: int) -> "Task":
        """The same task for another number of plans, sharing what has been worked out."""
        task = replace(self, size=size)
        vars(task).update({name: value for name, value in vars(self).items() if name != "size"})
        return task

    def without_ties(self, random: np.random.Generator) -> "Task":
        """For pricing alone: each pair loses a random fraction of a step, so that prices can tell equal pairs apart."""
        task, attributes = self.keeping(self.size), self.attributes.astype(np.float64)
        attributes[:, :, : GAIN + 1] -= 0.5 * random.random((*attributes.shape[:2], 1)) * self.steps
        vars(task).update(_centred=(attributes, self._centred[1]), steps=self.steps, lowest=self.lowest)
        return task

    @cached_property
    def _centred(self) -> tuple[Integers, list[int]]:
        criteria, arrays = self.criteria, self.instance.arrays
        raw = np.zeros((*arrays.gain.shape, 3), np.int64)
        raw[:, :, GAIN], constant = arrays.gain, 0
        if criteria.reference is not None:
            raw[:, :, KEPT] = -(np.arange(raw.shape[1]) != criteria.reference[:, None]).astype(np.int64)
            raw[~self.instance.live, :, KEPT] = 0
        if criteria.order in ("objective", "net"):
            raw[:, :, SCORE] = arrays.gain * (
                criteria.prices.gain_factor if criteria.order == "net" and criteria.prices else 1
            )
        elif criteria.order == "changes":
            raw[:, :, SCORE] = raw[:, :, KEPT]
        elif criteria.avoided is not None:
            raw[:, :, SCORE] = criteria.distances
        elif criteria.order != "violation":
            counted = slice(None) if criteria.ordered_limit is None else criteria.ordered_limit
            raw[:, counted, SCORE], constant = -arrays.size[:, counted], int(arrays.capacity[counted].sum())
        allowed = criteria.allowed[:, :, None]
        best = np.where(allowed, raw, -UNLIMITED).max(axis=1) * allowed.any(axis=1)
        origin = best.sum(axis=0).tolist()
        origin[SCORE] += constant
        return (raw - best[:, None]) * allowed, origin
