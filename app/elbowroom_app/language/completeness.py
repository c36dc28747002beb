"""Says how far a heap is known to be complete."""

from elbowroom.model.decimals import UNLIMITED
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
    heap, words, instance = result.heaps[name], Words(result.instance), result.instance
    if result.complete(name) and not len(heap):
        return "There is no such plan."
    if result.complete(name) and len(heap) < result.settings.heap_size:
        return (
            "This is the only such plan." if len(heap) == 1 else f"These {len(heap):,} are all the plans of this kind."
        )
    if result.complete(name):
        return f"Nothing better than the last entry ({_rank(words, name, heap.plan(-1, instance))}) is missing."
    if certain := result.certain(name):
        reached = _rank(words, name, heap.plan(certain - 1, instance))
        return f"Nothing better than {reached} is missing, which vouches for the first {count(certain, 'plan')}."
    first, second = result.dual_bound(name)
    if abs(first) >= UNLIMITED:
        return "No exact search vouches for this list, so better plans may exist."
    if name == FOI_SLACK and instance.has_fixed_total_slack:
        limit = f"is {words.beyond} {words.value(instance.objective(second))}"
    elif name == FOI_SLACK:
        limit = f"has more than {words.amount(instance.amount(first))} spare"
    elif (
        (name == IOI_VIOLATION and not words.limits.only_capacities)
        or (name != IOI_VIOLATION and instance.place_most)
        or (name == IOI_VIOLATION and len(heap) and -first == heap.violation[0] and instance.place_most)
    ):
        return "Better plans may exist."
    elif name == IOI_VIOLATION and len(heap) and -first == heap.violation[0]:
        over = words.amount(instance.amount(-first))
        limit = f"is {words.beyond} {words.value(instance.objective(second))} when {over} over"
    elif name == IOI_VIOLATION:
        limit = f"is less than {words.amount(instance.amount(-first))} over"
    else:
        limit = f"is {words.beyond} {words.value(instance.objective(first))}"
    return f"Better plans may exist, but none of this kind {limit}."


def _rank(words: Words, name: str, plan: Plan) -> str:
    if name == FOI_SLACK:
        return f"{words.amount(plan.total_slack)} spare at {words.level(plan)}"
    if name == IOI_VIOLATION:
        over = f"{words.amount(plan.violation)} over" if words.limits.only_capacities else words.overloads(plan)
        return f"{over} at {words.level(plan)}"
    return words.level(plan)
