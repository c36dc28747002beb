"""A question: the search for the best plans that match some criteria, on the worker that asks."""

from elbowroom.model.plan import Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.ranks import Rank
from elbowroom.query.step_log import StepLog
from elbowroom.scheduling.parameters import FOR_QUESTIONS
from elbowroom.scheduling.policy import Policy
from elbowroom.scheduling.question_keeper import QuestionKeeper
from elbowroom.scheduling.uncompiled import search_uncompiled
from elbowroom.scheduling.workers import ThisThread
from elbowroom.solvers.kernels.modes import is_interpreting
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task


def search(
    criteria: Criteria,
    size: int,
    known: Batch,
    stop: Stop,
    given: tuple[Rank, Rank],
    *,
    any_plan: bool = False,
    trusts_highs: bool = True,
) -> tuple[Batch, tuple[Rank, Rank]]:
    """The best `size` plans, and ranks that no other match is ahead of: with HiGHS's word, and without it.

    `given` are two such ranks from before. `known` is evaluated on the criteria's instance. With `any_plan`, the
    search ends at the first match.
    """
    task = Task(criteria, size)
    keeper = QuestionKeeper(task, known, given, FOR_QUESTIONS, any_plan=any_plan, trusts_highs=trusts_highs)
    if is_interpreting():
        search_uncompiled(keeper, stop)
    else:
        Policy(keeper, FOR_QUESTIONS, ThisThread(), stop.remaining, StepLog()).search(stop)
    return keeper.plans, keeper.dual_bounds
