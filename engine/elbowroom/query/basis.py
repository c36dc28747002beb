"""What a query's conditions and keys work out a plan's figures from."""

from dataclasses import dataclass

import numpy as np

from elbowroom.model.evaluation import jobs_moved
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.tables import Integers
from elbowroom.query.prices import Prices


@dataclass(frozen=True, eq=False, kw_only=True)
class Basis:
    """A batch that is handed to it must have been evaluated on its `instance`."""

    instance: Instance  # As the query changes it
    reference: Assignments | None = None  # The plan that changes are counted from
    prices: Prices | None = None  # Of going beyond the limits
    closed: frozenset[int] = frozenset()  # The agents that take no job, from 0

    def values(self, batch: Batch) -> Integers:
        """Each plan's scaled objective, signed so that more is better, whatever it leaves unfilled."""
        return batch.gain + batch.unplaced * self.instance.unplaced_penalty

    def net(self, batch: Batch) -> Integers:
        """The values, less what the overflows cost at the prices. They are in the prices' scale."""
        assert self.prices is not None
        overflows = -np.minimum(batch.slack, 0)
        paid: Integers = overflows @ self.prices.per_unit
        return self.values(batch) * self.prices.gain_factor - paid

    def changes(self, batch: Batch) -> Integers:
        """How many jobs each plan moves from the reference plan."""
        assert self.reference is not None
        return jobs_moved(self.instance, batch.assignments, self.reference)

    def moves_by_pair(self) -> Integers:
        """(jobs, agents + 1): 1 where the pair moves its job from the reference plan. Each job must have one place."""
        assert self.reference is not None
        agents = np.arange(len(self.instance.agents) + 1)
        is_elsewhere = agents != self.reference[:, None]
        is_elsewhere[~self.instance.live] = False  # A dropped job does not count as moved.
        return is_elsewhere.astype(np.int64)
