"""Says how far a heap is known to be complete."""

from elbowroom.analysis.heap_facts import Extent, HeapBound, completeness_of
from elbowroom.model.plan import Plan
from elbowroom.query.heaps import FOI_SLACK, IOI_VIOLATION
from elbowroom.query.result import Result
from elbowroom_app.language.figures import count
from elbowroom_app.language.words import Words


def completeness(result: Result, name: str) -> str:
    if not (result.heap_settings.listed_once and len(result.heaps[name])):
        return _how_complete(result, name)
    swaps = f"Plans that only swap identical {Words(result.instance).agent_nouns} count as one."
    return f"{_how_complete(result, name)} {swaps}"


def _how_complete(result: Result, name: str) -> str:
    heap = result.heaps[name]
    words = Words(result.instance)
    known = completeness_of(result, name)
    match known.extent:
        case Extent.EVERY_PLAN:
            return _every_plan(len(heap))
        case Extent.TO_THE_LAST_ENTRY:
            last = _rank(words, name, heap.plan(-1, result.instance))
            return f"Nothing better than the last entry ({last}) is missing."
        case Extent.FIRST_ENTRIES:
            reached = _rank(words, name, heap.plan(known.certain - 1, result.instance))
            vouched_for = count(known.certain, "plan")
            return f"Nothing better than {reached} is missing, which vouches for the first {vouched_for}."
        case Extent.BOUND_ONLY:
            ruled_out = _ruled_out(words, known.bound)
            if ruled_out is None:
                return "Better plans may exist."
            return f"Better plans may exist, but none of this kind {ruled_out}."
        case Extent.NOTHING:
            return "No exact search vouches for this list, so better plans may exist."


def _every_plan(plans: int) -> str:
    if plans == 0:
        return "There is no such plan."
    if plans == 1:
        return "This is the only such plan."
    return f"These {plans:,} are all the plans of this kind."


def _ruled_out(words: Words, bound: HeapBound) -> str | None:
    """What no plan is or has, if there are words for it."""
    if bound.most_spare is not None:
        return f"has more than {words.amount(bound.most_spare)} spare"
    if bound.least_violation is not None:
        if not words.limits.only_capacities:
            return None  # A weighted violation has no unit to be told in.
        over = words.amount(bound.least_violation)
        if bound.best_objective is None:
            return f"is less than {over} over"
        return f"is {words.beyond} {words.value(bound.best_objective)} when {over} over"
    if bound.best_objective is not None:
        return f"is {words.beyond} {words.value(bound.best_objective)}"
    return None


def _rank(words: Words, name: str, plan: Plan) -> str:
    if name == FOI_SLACK:
        return f"{words.amount(plan.total_slack)} spare at {words.level(plan)}"
    if name == IOI_VIOLATION:
        over = f"{words.amount(plan.violation)} over" if words.limits.only_capacities else words.overloads(plan)
        return f"{over} at {words.level(plan)}"
    return words.level(plan)
