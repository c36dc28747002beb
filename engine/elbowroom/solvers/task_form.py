"""A task as an integer program: the query's form, with the task's conditions as rows and its order as keys."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.linear_form import NO_COLUMN, Sum
from elbowroom.model.program import SparseRows
from elbowroom.model.tables import Flags
from elbowroom.query.criteria import Criteria
from elbowroom.query.measures import MeasureTotal
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.totals import Total
from elbowroom.query.program_keys import Box, LinearKey, ProgramKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.terms.totals import TotalBound
from elbowroom.solvers.task import Task

_MAX_TWIN_ENTRIES = 20_000


def _counts_agents(criteria: Criteria) -> bool:
    """The form then ties each capacity to its agent's use, and branches on that. Without, its bounds are far weaker."""
    totals = [each for each in (*criteria.order.keys, *criteria.constraints) if isinstance(each, Total | TotalBound)]
    return any(MeasureTotal(criteria.instance, total.measure).counts_agents for total in totals)


class TaskForm(QueryForm):
    """It does not hold that a plan must break a limit. A search that needs to says so through `first_violation`."""

    def __init__(self, task: Task, allowed: Flags | None = None, *, with_patterns: bool = False) -> None:
        """`allowed` narrows the task's own pairs. `query/patterns.py` says what patterns are for."""
        criteria = task.criteria
        if allowed is None:
            allowed = criteria.allowed
        with_use = _counts_agents(criteria)
        super().__init__(
            criteria, allowed, criteria.least_slack, criteria.budget, task.squared, with_patterns, with_use
        )
        self.task = task
        self._add_conditions()
        self.keys = self._add_keys()  # One for each key of the order

    @cached_property
    def rows(self) -> SparseRows:
        return self.matrix()

    @property
    def smallest_violation(self) -> int:
        """No plan that breaks a limit has less."""
        costs = self.overflow_costs(self.instance.limit_table.weight)
        of_each_limit = (self.least_overflow * costs)[costs > 0]
        return int(of_each_limit.min()) if len(of_each_limit) else 1

    def box(self) -> Box:
        """The whole program's bounds, in a copy that may be narrowed."""
        return Box(np.zeros_like(self.upper), self.upper, self.at_least, self.at_most).copy()

    def first_violation(self, box: Box, limit: int) -> None:
        """Narrows the box to the plans in which this is the first limit that is broken."""
        box.upper[self.overflows[:limit]] = 0
        box.lower[self.overflows[limit]] = self.least_overflow[limit]
        # The limit's row becomes an equation, so that the overflow is a true one.
        row = self.limit_rows[limit]
        box.at_least[row] = box.at_most[row]
        broken = self.instance.limits[limit]
        caps_one_agent = len(broken.agents) == 1 and not broken.is_minimum and broken.amount >= 0
        if len(self.used) and caps_one_agent:
            box.lower[self.used[broken.agents[0]]] = 1  # Or the linear program overloads a sliver of the agent.

    def order_twins(self) -> None:
        """Where swapped copies are listed once: an agent has a job only if the twin before it has one as large.

        This holds for one copy of every plan. It is stated for the largest jobs only, which settle most.
        """
        largest_first = np.argsort(-self.instance.job_sizes, kind="stable")
        for group in self.task.listed_once:
            columns = self.column[largest_first][:, group]  # (jobs, twins)
            columns = columns[columns[:, 0] != NO_COLUMN]
            columns = columns[: math.isqrt(_MAX_TWIN_ENTRIES // len(group))]
            for job in range(len(columns)):
                rows = self.add_rows("twin", (np.arange(len(group) - 1),), -UNLIMITED, 0)
                self.add_entries(rows, columns[job, 1:], 1)
                as_large_on_earlier_twins = columns[: job + 1, :-1]
                self.add_entries(rows, as_large_on_earlier_twins, -1)

    def _add_conditions(self) -> None:
        """The pairs, the slacks and the budget are in the form already."""
        criteria = self.task.criteria
        if criteria.least_gain > -UNLIMITED:
            self.require_at_least(self.gain, criteria.least_gain)
        if criteria.max_changes < UNLIMITED:
            self.require_at_least(self.kept, -criteria.max_changes)
        for constraint in criteria.constraints:
            constraint.add_rows(self)

    def _add_keys(self) -> list[ProgramKey]:
        # A key may add columns of its own, and a linear key has a cost for every column. So all are asked first.
        order_keys = self.task.order.keys
        in_program = [key.in_program(self) for key in order_keys]
        keys = [self.linear_key(key) if isinstance(key, Sum) else key for key in in_program]

        least_gain = self.task.criteria.least_gain
        last = keys[-1]
        if isinstance(order_keys[-1], Objective) and isinstance(last, LinearKey) and least_gain > -UNLIMITED:
            # No search need go below the least gain.
            keys[-1] = replace(last, lowest=max(last.lowest, last.level_to_reach(least_gain)))
        return keys
