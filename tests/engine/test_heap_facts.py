"""What a run's heaps are said to prove, under dual bounds that are set by hand."""

from dataclasses import replace

import pytest

import elbowroom
from elbowroom.analysis.heap_facts import (
    BestTies,
    Completeness,
    Extent,
    HeapBound,
    Leeway,
    best_ties,
    completeness_of,
    leeway_of,
    smallest_stretch,
    stretching_gains_nothing,
)
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, IOI_OBJECTIVE, IOI_VIOLATION
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING

# With room for two jobs on each agent, the plans that fit are worth 27, 25, 22, 19, 16 and 14. With 2 extra: 29.
VALUES = [[9, 8, 7, 1], [2, 6, 3, 5]]
FULLEST = {"optional": [True] * 4, "place_most": True}


def searched(values=VALUES, capacities=(4, 4), problem=None, **settings):
    instance = elbowroom.make_instance(values, [[2] * 4] * 2, list(capacities), **problem or {})
    return elbowroom.search(instance, method="bound", **settings)


def with_bound(result, name, dual_bound):
    return result.with_ledger(replace(result.ledger, ceilings={name: dual_bound}))


@pytest.mark.parametrize(
    ("heap_size", "dual_bound", "expected"),
    [
        (10, NOTHING_MISSING, Completeness(Extent.EVERY_PLAN)),
        (10, (14, 0), Completeness(Extent.FIRST_ENTRIES, certain=6)),
        (3, (22, 0), Completeness(Extent.TO_THE_LAST_ENTRY)),
        (3, (23, 0), Completeness(Extent.FIRST_ENTRIES, certain=2)),
        (3, (28, 0), Completeness(Extent.BOUND_ONLY, bound=HeapBound(best_objective=28))),
        (3, NOTHING_KNOWN, Completeness(Extent.NOTHING)),
    ],
)
def test_a_heap_is_vouched_for_down_to_its_bound(heap_size, dual_bound, expected):
    result = with_bound(searched(heap_size=heap_size), FOI_OBJECTIVE, dual_bound)
    assert completeness_of(result, FOI_OBJECTIVE) == expected


@pytest.mark.parametrize(
    ("problem", "name", "dual_bound", "expected"),
    [
        ({}, FOI_SLACK, (0, 28), HeapBound(best_objective=28)),
        ({}, IOI_VIOLATION, (-1, 40), HeapBound(least_violation=1)),
        ({}, IOI_VIOLATION, (-2, 40), HeapBound(least_violation=2, best_objective=40)),
        (FULLEST, FOI_SLACK, (6, 28), HeapBound(most_spare=6)),
        (FULLEST, FOI_OBJECTIVE, (28, 0), HeapBound()),
        (FULLEST, IOI_VIOLATION, (-1, 40), HeapBound(least_violation=1)),
        (FULLEST, IOI_VIOLATION, (-2, 40), HeapBound()),
    ],
)
def test_a_bound_gives_only_the_figures_that_follow_from_it(problem, name, dual_bound, expected):
    result = with_bound(searched(problem=problem), name, dual_bound)
    assert completeness_of(result, name) == Completeness(Extent.BOUND_ONLY, bound=expected)


@pytest.mark.parametrize(("dual_bound", "is_exact"), [((25, 0), True), ((27, 0), False)])
def test_a_proven_best_plan_may_still_have_ties_that_are_missing(dual_bound, is_exact):
    result = with_bound(searched(), FOI_OBJECTIVE, dual_bound)
    assert result.best_proven
    assert best_ties(result) == BestTies(1, is_exact)


@pytest.mark.parametrize(("heap_size", "expected"), [(3, BestTies(3, False)), (10, BestTies(6, True))])
def test_a_complete_heap_that_is_full_of_ties_does_not_count_them_all(heap_size, expected):
    result = searched([[1] * 4] * 2, heap_size=heap_size, swapped_copies="each")
    assert result.complete(FOI_OBJECTIVE)
    assert best_ties(result) == expected


def test_a_stretch_that_gains_is_the_closest_one():
    result = searched(max_distance=4)
    stretch = smallest_stretch(result)
    assert (stretch.violation, stretch.objective) == (2, 29)
    assert not stretching_gains_nothing(result)


def test_that_no_stretch_was_found_does_not_prove_that_none_gains():
    result = searched(capacities=(6, 4), max_distance=4)
    assert smallest_stretch(result) is None
    assert stretching_gains_nothing(result)
    assert not stretching_gains_nothing(with_bound(result, IOI_OBJECTIVE, (30, 0)))


def test_leeway_is_exact_only_if_no_rival_can_be_missing():
    # The first job has only one agent. The plans of the other three are worth 27, 25 and 19.
    values = [[9, 8, 7, 1], [None, 6, 3, 5]]
    assert leeway_of(with_bound(searched(values), FOI_OBJECTIVE, (19, 0))) == Leeway(8, 3, is_exact=False)
    # Where every job is seen to move, no missing plan could add one.
    assert leeway_of(with_bound(searched(), FOI_OBJECTIVE, NOTHING_KNOWN)) == Leeway(13, 4, is_exact=True)
    # The plans that leave a job out rank behind all rivals, and some of them are certain.
    assert leeway_of(searched(values, problem=FULLEST)) == Leeway(8, 3, is_exact=True)
    assert leeway_of(searched(heap_size=2)) is None
