"""The search behind every answer: our proof, scouts for good plans, and HiGHS where the proof does not close."""

from ..bound.effort import SECOND, Effort
from ..bound.finds import Finds
from ..bound.highs import consult
from ..bound.proof import Proof
from ..bound.scout import Notes, Scout
from ..bound.task import Task
from ..criteria import Criteria
from ..decimals import UNLIMITED
from ..execution import Stop
from ..heaps import Key
from ..plan import Assignments, Batch
from ..result import NOTHING_MISSING

_FIRST_SECONDS = 0.15
# Once the first plan is proven, the others get this much longer.
_SECONDS_FOR_THE_REST = 4.0
# HiGHS cannot be stopped while it prepares a model, which takes about a second for this many pairs.
_SOLVER_PAIRS_PER_SECOND = 15_000


def search(
    criteria: Criteria, size: int, known: Batch, stop: Stop, ceilings: tuple[Key, Key], *, any_plan: bool = False
) -> tuple[Batch, tuple[Key, Key]]:
    """The best plans, and keys that no other match ranks ahead of: with HiGHS's word, and without it.

    `ceilings` are such keys from before. `known` is evaluated on the criteria's instance.
    """
    task = Task(criteria, size)
    finds, proof, scout = Finds(task, known), Proof(task), Scout(Notes(), [0])
    starts, pairs = _starts(criteria, known), int(criteria.allowed.sum())
    solver_leads = task.instance.is_mostly_ties
    least = max(criteria.least_gain, task.lowest[0] + task.origin[0]) if criteria.order == "objective" else -UNLIMITED
    given, own = (NOTHING_MISSING if ceiling[0] < least else ceiling for ceiling in ceilings)

    def first_is_proven() -> bool:
        best = finds.best_key
        return len(finds) > 0 and (best[0] + task.origin[0], best[1] + task.origin[1]) >= min(given, proof.ceiling)

    def done() -> bool:
        last = (finds.bar[0] + task.origin[0], finds.bar[1] + task.origin[1])
        nothing_better = (finds.full and last >= given) or given == NOTHING_MISSING
        return proof.finished or nothing_better or (any_plan and len(finds) > 0)

    seconds, turn = _FIRST_SECONDS, 0
    while not done():
        # With no time at all, this still gives the bound that needs no search.
        proof.advance(finds, Effort(stop, seconds * SECOND * (0.25 if turn and pairs > 3000 else 1)))
        if done() or stop():
            break
        scout.improve(finds, starts, Effort(stop, seconds * SECOND * (0.3 if first_is_proven() else 1)))
        if first_is_proven():
            stop = stop.within(_SECONDS_FOR_THE_REST)
        elif not done() and (solver_leads or turn == 3 or (turn == 1 and not len(finds))):
            allowance = stop.remaining * (0.7 if solver_leads else 0.3 if len(finds) else 0.4)
            if pairs < allowance * _SOLVER_PAIRS_PER_SECOND:
                given = min(given, consult(finds, stop.within(allowance)))
            solver_leads = False
        seconds, turn = min(2 * seconds, 1.5), turn + 1
    plans = finds.plans(known=known)
    pushed_out = NOTHING_MISSING
    if len(plans) == size:
        first, second = criteria.keys(plans)
        pushed_out = int(first[-1]), int(second[-1])
    return plans, (max(pushed_out, min(given, proof.ceiling)), max(pushed_out, min(own, proof.ceiling)))


def _starts(criteria: Criteria, known: Batch) -> list[Assignments]:
    """Good plans to repair: the closest to fitting, the most valuable, and the one that changes are counted from."""
    if not len(known):
        return []
    closest = known[known.violation <= known.violation.min()]
    starts = [closest.assignments[closest.gain.argmax()], known.assignments[known.gain.argmax()]]
    return starts if criteria.reference is None else [criteria.reference, *starts]
