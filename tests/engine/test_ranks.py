"""Ranks of any length, and the two places where they are packed."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.query.heap_keys import heap_key_of, rank_of_gain
from elbowroom.query.heaps import HEAP_NAMES, HEAP_ORDERS, HeapSettings, key_at
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.order import Order
from elbowroom.query.orders.room import Violation
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, compared_with
from elbowroom.query.settings import Settings
from elbowroom.solvers.kernels.heap import COUNT, FIRST, SECOND, new_heap
from elbowroom.solvers.kernels.relabelling import Relabelling
from elbowroom.solvers.packed_ranks import NumberedTails
from elbowroom.solvers.pool import _offer_all
from elbowroom.solvers.task import Task
from tests.engine.reference import each_rank
from tests.support import random_instance

PLAIN = elbowroom.make_instance([[5, -3], [2, 6]], [[4, 3], [5, 2]], [4, 4], optional=True)
FULLEST = elbowroom.make_instance([[5, -3], [2, 6]], [[4, 3], [5, 2]], [4, 4], optional=True, place_most=True)
SCORES = st.sampled_from([-(2**61), -1, 0, 1, 2**61])


def test_the_problems_goals_settle_the_ties_of_what_is_asked_for():
    assert Order.of(PLAIN, Violation()).keys == (Violation(), Objective())
    assert Order.of(PLAIN, Net()).keys == (Net(),)
    assert Order.of(FULLEST, Violation()).keys == (Violation(), Placed(), Objective())
    assert Order.of(FULLEST, Objective()).keys == (Placed(), Objective())
    assert Order.of(FULLEST, Placed()).keys == (Placed(), Objective())
    assert Order.of(FULLEST, Net()).keys == (Placed(), Net())


@given(st.lists(st.tuples(SCORES, SCORES, SCORES), min_size=1), st.tuples(SCORES, SCORES, SCORES))
def test_columns_compare_as_tuples_do(ranks, other):
    columns = list(np.array(ranks).T)
    for bound in (other, NOTHING_KNOWN, NOTHING_MISSING):
        expected = [int(rank > bound) - int(rank < bound) for rank in ranks]
        assert compared_with(columns, bound).tolist() == expected


def test_a_rank_packs_to_the_key_that_the_heaps_use():
    for instance in (PLAIN, FULLEST):
        batch = evaluate(instance, [[first, second] for first in range(3) for second in range(3)])
        heap_settings = HeapSettings.of(instance, Settings.resolve({}, instance), None)
        for name in HEAP_NAMES:
            ranks = each_rank(Task.for_heap(name, instance, heap_settings).criteria.ranks(batch))
            keys = [key_at(name, batch, row) for row in range(len(batch))]
            assert [heap_key_of(instance, rank) for rank in ranks] == keys
            if HEAP_ORDERS[name] == Objective():
                assert [rank_of_gain(instance, gain) for gain, _ in keys] == ranks


def test_a_loose_bound_on_the_value_does_not_spill_into_the_places():
    anything_with_one_unplaced = heap_key_of(FULLEST, (-1, 10**9))
    best_with_one_unplaced = heap_key_of(FULLEST, (-1, 6))
    worst_with_none = heap_key_of(FULLEST, (0, -1))
    assert best_with_one_unplaced < anything_with_one_unplaced < worst_with_none


@given(st.lists(st.lists(st.tuples(SCORES, SCORES, SCORES, SCORES), max_size=8), max_size=6), st.integers(1, 6))
def test_a_kernels_heap_keeps_the_best_of_ranks_that_no_two_numbers_could_hold(batches, size):
    heap = new_heap(size, Relabelling.of(random_instance(2, 2), ()))
    packer = NumberedTails(keys=4)
    offered = []
    for ranks in batches:
        fingerprints = len(offered) + np.arange(len(ranks))
        packed = packer.pack(np.array(ranks, np.int64).reshape(-1, 4), heap)
        entries = np.ascontiguousarray(np.column_stack([packed, fingerprints, fingerprints]))
        _offer_all(heap, np.zeros((len(ranks), 2), np.uint16), entries)
        offered += ranks
        held = packer.unpack(heap.keys[: heap.counters[COUNT]][:, [FIRST, SECOND]])
        assert sorted(map(tuple, held.tolist())) == sorted(offered)[-size:]
