"""What a run's heaps prove by themselves, with no further search.

It all follows from each heap's dual bound, a rank that no plan outside the heap can pass. Entries at or above it are
*certain*: nothing that ranks strictly ahead of them is missing. Plans that tie with a certain entry may still be
missing. So a count of the plans down to some rank is exact only if an entry *below* that rank is certain too, or if
the heap lacks nothing at all.
"""

from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

import numpy as np

from elbowroom.model.decimals import UNLIMITED, Number
from elbowroom.model.plan import Batch, Plan
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, IOI_OBJECTIVE, IOI_VIOLATION
from elbowroom.query.merit import Merit, counts_places
from elbowroom.query.result import Result

# How many of a heap's first entries are looked at.
_PLANS_FOR_LEEWAY = 100
_CLOSEST_FOR_STRETCH = 200
_BEST_FOR_STRETCH = 2000

_MIN_PLANS_FOR_LEEWAY = 3


class Extent(Enum):
    """How much of a heap is vouched for."""

    EVERY_PLAN = auto()  # It is complete and not full, so it holds every plan of its kind. There may be none.
    TO_THE_LAST_ENTRY = auto()  # It is complete and full. Plans that tie with its last entry may be missing.
    FIRST_ENTRIES = auto()  # Some of its entries are certain.
    BOUND_ONLY = auto()  # None is, but there is a bound on what is missing.
    NOTHING = auto()


@dataclass(frozen=True)
class HeapBound:
    """What no plan of a heap's kind can beat, in the user's units. A figure is `None` where nothing follows for it."""

    most_spare: Number | None = None
    least_violation: Number | None = None
    best_objective: Number | None = None  # Beside `least_violation`, it holds only for plans with just that violation.


@dataclass(frozen=True)
class Completeness:
    extent: Extent
    certain: int = 0  # How many entries, for `FIRST_ENTRIES`
    bound: HeapBound = HeapBound()  # For `BOUND_ONLY`


@dataclass(frozen=True)
class BestTies:
    """The plans that are as good as the best. Swapped copies count as the run lists them."""

    count: int  # With the best plan itself
    is_exact: bool  # Otherwise there may be more, or better ones.


@dataclass(frozen=True)
class Leeway:
    """How many jobs can go to another agent, each in a plan that loses little."""

    loss: Decimal  # The most that any of those plans loses, of the objective
    movable_jobs: int
    is_exact: bool  # Otherwise more jobs may be movable for that loss.


def completeness_of(result: Result, name: str) -> Completeness:
    if result.complete(name):
        is_full = len(result.heaps[name]) >= result.settings.heap_size
        return Completeness(Extent.TO_THE_LAST_ENTRY if is_full else Extent.EVERY_PLAN)
    certain = result.certain(name)
    if certain:
        return Completeness(Extent.FIRST_ENTRIES, certain=certain)
    first_key, _ = result.dual_bound(name)
    if abs(first_key) >= UNLIMITED:
        return Completeness(Extent.NOTHING)
    return Completeness(Extent.BOUND_ONLY, bound=_bound_in_units(result, name))


def _bound_in_units(result: Result, name: str) -> HeapBound:
    """For a heap with no certain entry, whose dual bound therefore holds for its own entries too.

    The bound's second key speaks only of plans that reach its first. So it is given only where a plan is known to.
    """
    instance = result.instance
    heap = result.heaps[name]
    first_key, second_key = result.dual_bound(name)
    if name == FOI_SLACK:
        if instance.has_fixed_total_slack:
            return HeapBound(best_objective=instance.objective(second_key))
        return HeapBound(most_spare=instance.amount(first_key))
    if name == IOI_VIOLATION and not (len(heap) and heap.violation[0] == -first_key):
        return HeapBound(least_violation=instance.violation(-first_key))

    # What is left to tell is a bound on the gain.
    if counts_places(instance):
        return HeapBound()  # A plan that fills fewer places ranks behind it, whatever its objective.
    if name == IOI_VIOLATION:
        return HeapBound(least_violation=instance.violation(-first_key), best_objective=instance.objective(second_key))
    return HeapBound(best_objective=instance.objective(first_key))


def best_ties(result: Result) -> BestTies:
    """For a run that has a plan that fits."""
    heap = result.heaps[FOI_OBJECTIVE]
    count = int((heap.gain == heap.gain[0]).sum())
    has_certain_runner_up = result.certain(FOI_OBJECTIVE) > count
    lists_them_all = result.complete(FOI_OBJECTIVE) and count < result.settings.heap_size
    return BestTies(count, is_exact=has_certain_runner_up or lists_them_all)


def smallest_stretch(result: Result) -> Plan | None:
    """Of the leading plans that do not fit and beat the best that does, the closest to fitting."""
    closest = result.heaps[IOI_VIOLATION][:_CLOSEST_FOR_STRETCH]
    most_gainful = result.heaps[IOI_OBJECTIVE][:_BEST_FOR_STRETCH]
    overloaded = Batch.join([closest, most_gainful])
    better = overloaded[overloaded.gain > result.heaps[FOI_OBJECTIVE].gain[0]]
    if not len(better):
        return None
    by_violation_then_gain = np.lexsort((-better.gain, better.violation))
    return better.plan(int(by_violation_then_gain[0]), result.instance)


def stretching_gains_nothing(result: Result) -> bool:
    """Whether it is proven that no overload within the run's `max_distance` beats the best plan that fits.

    `ioi-objective` ranks just those plans. So it is enough that its first entry is certain and no better, or that it
    is complete and empty.
    """
    heap = result.heaps[IOI_OBJECTIVE]
    if len(heap) and heap.gain[0] > result.heaps[FOI_OBJECTIVE].gain[0]:
        return False
    return result.certain(IOI_OBJECTIVE) > 0 or result.complete(IOI_OBJECTIVE)


def leeway_of(result: Result) -> Leeway | None:
    """From the leading plans that fill as many places as the best. `None` if they are too few to tell anything."""
    instance = result.instance
    heap = result.heaps[FOI_OBJECTIVE]
    merits = [Merit.of_gain(instance, gain) for gain in heap.gain[:_PLANS_FOR_LEEWAY].tolist()]
    leaders = [merit for merit in merits if merit.places == merits[0].places]
    if len(leaders) < _MIN_PLANS_FOR_LEEWAY:
        return None
    loss = leaders[0].over(leaders[-1]).value

    # Later entries that tie with the last leader lose no more, so they count too.
    rivals = heap.assignments[heap.gain >= heap.gain[len(leaders) - 1]]
    place_varies = (rivals != rivals[0]).any(axis=0)
    movable_jobs = len(np.unique(instance.places.job[place_varies]))

    # A swapped copy that is not listed moves jobs too.
    lists_every_rival = result.certain(FOI_OBJECTIVE) > len(rivals) and not result.heap_settings.listed_once
    return Leeway(loss, movable_jobs, is_exact=lists_every_rival or movable_jobs == len(instance.jobs))
