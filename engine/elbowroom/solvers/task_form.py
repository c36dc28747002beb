"""The model's linear form, with a task's conditions and ranking keys added.

Beside the pairs it has columns that follow from them, such as overflows. Every matching plan is a solution, at its true
keys. A solution may overstate an overflow, so whoever finds one has the model evaluate its plan.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.linear_form import NO_COLUMN, LinearForm, Sum
from elbowroom.model.program import SparseRows
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.bottlenecks import pair_levels, shares
from elbowroom.query.conditions import AgentBounds, OneOf
from elbowroom.query.heaps import Key
from elbowroom.solvers.ranking_keys import BalanceKey, Box, LinearKey, RankingKey, WorstKey
from elbowroom.solvers.task import Task

_MAX_TWIN_ENTRIES = 20_000


class TaskForm(LinearForm):
    def __init__(self, task: Task, allowed: Flags | None = None) -> None:
        """`allowed` narrows the task's own pairs."""
        self.task, criteria = task, task.criteria
        allowed = criteria.allowed if allowed is None else allowed
        super().__init__(task.instance, allowed, np.clip(criteria.least_slack, 0, UNLIMITED // 4))
        self.decisions = len(self.upper)  # The pairs and the agents' use: what a search branches on
        places = self.instance.places
        self._open_jobs = np.flatnonzero(self.least < places.most)
        self._unfilled = self.add_columns("unfilled", (self._open_jobs,), (places.most - self.least)[self._open_jobs])
        self.add_entries(self.job_rows[self._open_jobs], self._unfilled, 1)
        self.at_least[self.job_rows] = places.most
        self._add_overflows()
        self._add_conditions()
        self.keys = self._add_keys()

    @cached_property
    def rows(self) -> SparseRows:
        return self.matrix()

    @property
    def smallest_violation(self) -> int:
        sizes = (self.least_overflow * self._violation.values)[self._violation.values > 0]
        return int(sizes.min()) if len(sizes) else 1

    def box(self) -> Box:
        return Box(np.zeros_like(self.upper), self.upper, self.at_least, self.at_most).copy()

    def raw_keys(self, rank: Key) -> list[int]:
        """A rank, key by key. With `place_most`, a gain is two keys."""
        order, instance = self.task.criteria.order, self.instance
        if rank[0] <= -UNLIMITED:
            return [-UNLIMITED] * len(self.keys)
        if order == "net":
            return list(rank[: len(self.keys)])
        first = [] if order == "objective" else [rank[0]]
        unplaced, value = instance.split_gain(rank[len(first)])
        return [*first, -unplaced, value] if instance.place_most and order != "placed" else [*first, value]

    def rank(self, raw_keys: list[int]) -> Key:
        order, instance, value = self.task.criteria.order, self.instance, raw_keys[-1]
        if order == "net":
            return raw_keys[0], value if instance.place_most else 0
        if instance.place_most:
            reach = instance.value_range + 1
            value = min(max(value, -reach), reach) + raw_keys[-2] * instance.unplaced_penalty
        return (value, 0) if order == "objective" else (raw_keys[0], value)

    def first_violation(self, box: Box, limit: int) -> None:
        """Narrows the box to the plans in which this is the first limit that is broken."""
        box.upper[self.overflows[:limit]] = 0
        box.lower[self.overflows[limit]] = self.least_overflow[limit]
        box.at_least[self.limit_rows[limit]] = box.at_most[self.limit_rows[limit]]
        broken = self.instance.limits[limit]
        if len(self.used) and len(broken.agents) == 1 and not broken.is_minimum and broken.amount >= 0:
            box.lower[self.used[broken.agents[0]]] = 1  # Or the linear program overloads a sliver of the agent.

    def order_twins(self) -> None:
        """Where swapped copies are listed once: an agent has a job only if the twin before it has one as large.

        This holds for one copy of every plan. It is stated for the largest jobs only, which settle most.
        """
        jobs = np.argsort(-self.instance.scaled_sizes.max(axis=0), kind="stable")
        for group in self.task.listed_once:
            columns = self.column[jobs][:, group]
            columns = columns[columns[:, 0] != NO_COLUMN][: math.isqrt(_MAX_TWIN_ENTRIES // len(group))]
            for place in range(len(columns)):
                rows = self.add_rows("twin", (np.arange(len(group) - 1),), -UNLIMITED, 0)
                larger = columns[: place + 1, :-1]
                self.add_entries(rows, columns[place, 1:], 1)
                self.add_entries(np.broadcast_to(rows, larger.shape).ravel(), larger.ravel(), -1)

    def _add_overflows(self) -> None:
        task, instance = self.task, self.instance
        budget, weights, count = task.criteria.budget, instance.limit_table.weight, len(instance.limits)
        each_at_most = math.isqrt(budget) if task.squared else budget
        room = np.minimum(np.maximum(-task.criteria.least_slack, 0), each_at_most // weights)
        self.units, self.least_overflow, most = np.ones((3, count), np.int64)
        for number in range(count):
            slack = self.slack(number)
            step = int(np.gcd.reduce(slack.values)) or 1
            worst = -slack.constant - int(np.minimum(slack.values, 0).sum())
            self.units[number] = unit = math.gcd(step, slack.constant)
            self.least_overflow[number] = (step - slack.constant % step) // unit
            most[number] = max(0, min(worst, int(room[number]))) // unit
            row = self.limit_rows[number]
            if most[number] < self.least_overflow[number] and not len(self.used):
                most[number], self.at_most[row] = 0, self.at_most[row] // step * step
        self.overflows = self.add_columns("over", (np.arange(count),), most)
        self.add_entries(self.limit_rows, self.overflows, np.where(most > 0, -self.units, 0))
        self._violation = Sum(self.overflows, np.where(most > 0, self.units * weights, 0))
        if task.squared:  # The linear bound that follows from the sum of squares
            budget = math.isqrt(budget * count)
        if 0 < budget < UNLIMITED:
            self._demand(Sum(self.overflows, -self._violation.values), -budget)

    def _add_conditions(self) -> None:
        criteria = self.task.criteria
        if criteria.least_gain > -UNLIMITED:
            self._demand(self.gain, criteria.least_gain)
        if criteria.max_unplaced < UNLIMITED:
            self._demand(self._placed, -criteria.max_unplaced)
        if criteria.max_changes < UNLIMITED:
            self._demand(self._kept, -criteria.max_changes)
        for condition in criteria.one_of:
            self._add_one_of(condition)
        if criteria.agent_bounds:
            self._add_agent_bounds(criteria.agent_bounds)

    def _add_one_of(self, condition: OneOf) -> None:
        columns = self.column[condition.job]
        wanted, others = (columns[(columns != NO_COLUMN) & (condition.agents[:-1] == side)] for side in (True, False))
        if not condition.agents[-1]:
            self.add_row("one_of", wanted, 1, at_least=1)
            return
        row = self.add_row("one_of", wanted, self.instance.places.most[condition.job], at_least=0)
        self.add_entries(row, others, -1)

    def _add_agent_bounds(self, bounds: AgentBounds) -> None:
        agents = (np.arange(len(self.instance.agents)),)
        self.add_entries(self.add_rows("jobs", agents, bounds.least_jobs, bounds.most_jobs)[self.agent], self.pairs, 1)
        if bounds.least_load.any():
            self._add_loads(np.minimum(bounds.least_load, UNLIMITED // 4))

    def _add_loads(self, at_least: Integers | int) -> Integers:
        rows = self.add_rows("load", (np.arange(len(self.instance.agents)),), at_least, UNLIMITED)
        self.add_entries(rows[self.agent], self.pairs, self.instance.arrays.size[self.job, self.agent])
        return rows

    @property
    def _placed(self) -> Sum:
        """The unfilled places, negated."""
        return Sum(self._unfilled, -self.instance.live[self._open_jobs].astype(np.int64))

    @cached_property
    def _kept(self) -> Sum:
        """The jobs that move, negated."""
        instance, reference = self.instance, self.task.criteria.reference
        assert reference is not None
        places, had = instance.places, np.zeros(instance.arrays.allowed.shape, bool)
        had[places.job, reference] = True
        simple = instance.live & (places.most == 1)
        kept = self._over_places(-(~had & simple[:, None]).astype(np.int64))
        several = np.flatnonzero(instance.live & (places.most > 1))
        moved = np.zeros(len(had), np.int64)
        moved[several] = self.add_columns("moved", (several,), 1)
        # Such a job has moved if it lacks an agent that it had, or has one that it lacked.
        job, agent = np.nonzero(had[several, :-1])
        rows, columns = self.add_rows("lost", (job, agent), 1, UNLIMITED), self.column[several[job], agent]
        self.add_entries(rows, moved[several[job]], 1)
        self._add_present(rows, columns, 1)
        gained = np.zeros(len(had), np.int64)
        gained[several] = self.add_rows("gained", (several,), -UNLIMITED, 0)
        new = np.isin(self.job, several) & ~had[self.job, self.agent]
        self.add_entries(gained[self.job[new]], self.pairs[new], 1)
        self.add_entries(gained[several], moved[several], -places.most[several])
        return Sum(np.append(kept.columns, moved[several]), np.append(kept.values, -np.ones(len(several), np.int64)))

    def _over_places(self, table: Integers) -> Sum:
        """The sum of a (jobs, agents + 1) table over a plan's places."""
        values = np.append(table[self.job, self.agent], table[self._open_jobs, -1])
        return Sum(np.append(self.pairs, self._unfilled), values)

    def _add_keys(self) -> list[RankingKey]:
        criteria, instance = self.task.criteria, self.instance
        sums: list[tuple[Sum, bool]] = []
        match criteria.order:
            case "violation":
                sums.append((Sum(self.overflows, -self._violation.values), True))
            case "changes":
                sums.append((self._kept, True))
            case "distance":
                sums.append((self._over_places(criteria.distances), False))
            case "slack" if criteria.ordered_limit is not None:
                sums.append((self.slack(criteria.ordered_limit), False))
            case "slack":
                loads = self.load(0, np.arange(len(instance.agents)))
                sums.append((Sum(loads.columns, -loads.values, int(instance.scaled_capacities.sum())), False))
        if instance.place_most or criteria.order == "placed":
            sums.append((self._placed, True))
        gain, prices = self.gain, criteria.prices
        if criteria.order == "net" and prices:
            paid = np.where(self.upper[self.overflows] > 0, self.units * prices.per_unit, 0)
            gain = Sum(np.append(gain.columns, self.overflows), np.append(gain.values * prices.gain_factor, -paid))
        keys = [self._linear_key(total, is_coarse) for total, is_coarse in [*sums, (gain, False)]]
        if criteria.least_gain > -UNLIMITED and criteria.order != "net":
            keys[-1] = replace(keys[-1], lowest=max(keys[-1].lowest, keys[-1].level(criteria.least_gain - 1) + 1))
        return [self._bottleneck_key(), *keys] if criteria.order in ("worst", "balance") else [*keys]

    def _bottleneck_key(self) -> RankingKey:
        instance = self.instance
        if self.task.criteria.order == "worst":
            table = pair_levels(instance)
            levels, highest = table[self.job, self.agent], int(table[0, -1])
            return WorstKey(int(levels.min(initial=highest)), highest, levels)
        capacities, sizes = instance.scaled_capacities, instance.scaled_sizes
        lowest = -int(shares(sizes.sum(axis=1), capacities).max())
        return BalanceKey(lowest, 0, self._add_loads(-UNLIMITED), capacities, int(np.gcd.reduce(sizes, axis=None)) or 1)

    def _linear_key(self, total: Sum, is_coarse: bool) -> LinearKey:
        """Costs count from each job's best choice, which keeps floating-point bounds small and so precise."""
        costs, most = np.zeros(len(self.upper), np.int64), self.instance.places.most
        costs[total.columns] = total.values
        choices, jobs = np.append(self.pairs, self._unfilled), np.append(self.job, self._open_jobs)
        best, worst = np.full(len(most), -UNLIMITED), np.zeros(len(most), np.int64)
        np.maximum.at(best, jobs, costs[choices])
        best[best == -UNLIMITED] = 0
        costs[choices] -= best[jobs]
        step = int(np.gcd.reduce(costs)) or 1
        costs //= step
        np.minimum.at(worst, jobs, costs[choices])
        others = np.delete(costs * self.upper, choices).tolist()
        lowest = int(worst @ most) + sum(min(each, 0) for each in others)
        row = self.add_row("key", np.arange(len(costs)), costs)
        highest = sum(max(each, 0) for each in others)
        return LinearKey(
            max(lowest, -UNLIMITED // 2), highest, costs, row, total.constant + int(best @ most), step, is_coarse
        )

    def _demand(self, total: Sum, least: int) -> None:
        key = self._linear_key(total, False)
        self.at_least[key.row] = min(max(key.level(least - 1) + 1, key.lowest), key.highest + 1)
