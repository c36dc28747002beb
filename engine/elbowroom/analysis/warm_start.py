"""As much of a run as a question needs, small enough to send to a worker."""

from dataclasses import dataclass, replace

import numpy as np

from elbowroom.analysis.first_plan import FirstPlan, first_plan_of
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.language import Query
from elbowroom.query.lottery import Lottery
from elbowroom.query.ranks import each_once
from elbowroom.query.result import Result

# So many plans go along from the top of each heap, and at least so many of those that match the question.
_LEADERS = 150


@dataclass(frozen=True, eq=False)
class WarmStart:
    instance: Instance
    known: Batch
    reference: Assignments | None  # What the question's changes are counted from
    best: Batch  # The run's best plan, if it has one
    gain_bound: int  # No feasible plan has more gain
    own_gain_bound: int  # The same, without HiGHS's word
    unlisted_gain: int = UNLIMITED  # Every feasible plan with more gain is in `known`
    lottery: Lottery | None = None  # If the query draws. A worker could not make it, since it sees no columns.
    first: FirstPlan | None = None  # Under the problem's goals, where a page asks

    @classmethod
    def of(cls, result: Result, query: Query, near: Assignments | None = None) -> "WarmStart":
        selection = result.select(query, near)
        best_matches = selection.rows[: max(_LEADERS, query.window().stop)]
        leaders = np.concatenate([heap.fingerprint[:_LEADERS] for heap in result.heaps.values()])
        rows_of_leaders = np.flatnonzero(np.isin(result.stored.fingerprint, leaders))
        stored = result.stored[np.union1d(best_matches, rows_of_leaders)]
        best = result.best_batch
        # A heap's bound is on the plans that it lacks. With its best plan, it bounds them all.
        best_gains = best.gain.tolist()
        return cls(
            instance=result.instance,
            known=each_once(Batch.join([stored, best, result.anchor, result.in_use])),
            reference=selection.criteria.reference,
            best=best,
            first=first_plan_of(result),
            gain_bound=max([result.dual_bound(FOI_OBJECTIVE)[0], *best_gains]),
            own_gain_bound=max([result.own_dual_bound(FOI_OBJECTIVE)[0], *best_gains]),
            unlisted_gain=_unlisted_gain(result),
            lottery=query.lottery(result.instance) if query.draws else None,
        )

    def knowing(self, plans: Batch) -> "WarmStart":
        """With these plans too. They may have been evaluated under any what-if."""
        on_the_problem = evaluate(self.instance, plans.assignments, plans.provenance)
        return replace(self, known=Batch.join([self.known, on_the_problem]))


def _unlisted_gain(result: Result) -> int:
    if result.heap_settings.listed_once:  # The heap leaves out plans that differ only by swaps.
        return UNLIMITED
    gains = result.heaps[FOI_OBJECTIVE].gain
    first_left_behind = gains[_LEADERS : _LEADERS + 1].tolist()
    last_of_a_full_heap = gains[result.settings.heap_size - 1 :].tolist()
    return max([result.own_dual_bound(FOI_OBJECTIVE)[0], *first_left_behind, *last_of_a_full_heap])
