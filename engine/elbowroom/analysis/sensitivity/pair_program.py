"""The jobs map of a problem with rules or periods, from one linear program that is kept for pair after pair.

A full search builds its program anew, which takes far longer than the few pivots that forcing one pair needs.
"""

import numpy as np

from elbowroom.analysis.demands import Demand
from elbowroom.analysis.programs import Found, KeyProgram
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.tables import Integers
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.merit import counts_places
from elbowroom.query.terms.limits import FITS
from elbowroom.solvers.linear.neighbourhoods import has_a_slow_program
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task

_MAX_NODES = 12  # For one pair. A program that needs more is weak, and the full search has cuts and heuristics.


class PairProgram:
    """It speaks in gains. Where places count, `best_gain` must be proven, and it holds only plans that are as full."""

    def __init__(self, instance: Instance, best_gain: int) -> None:
        criteria = Criteria.of(Query((FITS,)), instance)
        self._instance = instance
        self._unplaced, _ = instance.split_gain(best_gain)
        reached: tuple[int, ...] = ()
        self._gain_left_out = -UNLIMITED  # No plan that it does not hold has more.
        if counts_places(instance):
            reached = (-self._unplaced,)
            self._gain_left_out = instance.join_gain(self._unplaced + 1, instance.value_range)
        self._program = KeyProgram(criteria, criteria.allowed, reached, position=len(reached))
        self._is_slow = has_a_slow_program(Task(criteria, 1))

    def bounds(self, stop: Stop) -> Integers:
        """(jobs, agents + 1): no plan with that pair has more gain."""
        bounds = np.full(self._instance.arrays.allowed.shape, UNLIMITED)
        if self._program.usable:
            values = self._program.pair_bounds(stop)
            bounds[:, :-1] = np.maximum(values - self._penalty, self._gain_left_out)
        return bounds

    def search(self, job: int, agent: int, found: int, limit: int, stop: Stop) -> Found:
        """For a plan with the pair that has more gain than `found`. None has more than `limit`."""
        if self._is_slow or not self._program.usable:
            return Found(None, limit)
        is_unassigned = agent == len(self._instance.agents)
        demand = Demand(job, most_places=0) if is_unassigned else Demand(job, with_agent=agent)
        plan, value = self._program.search(demand, found + self._penalty + 1, limit + self._penalty, stop, _MAX_NODES)
        return Found(plan, max(value - self._penalty, self._gain_left_out))

    @property
    def _penalty(self) -> int:
        """By so much a value exceeds its plan's gain."""
        return self._unplaced * self._instance.unplaced_penalty
