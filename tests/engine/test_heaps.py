import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from elbowroom.model.evaluation import evaluate, no_plans
from elbowroom.model.plan import assignment_array
from elbowroom.query.heaps import HEAP_NAMES, HeapSettings
from elbowroom.query.ledger import Ledger
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.solvers.kernels.heap import COUNT, new_heap, offer
from elbowroom.solvers.kernels.relabelling import Relabelling
from tests.engine import reference
from tests.support import random_instance

# Only kernels can call the original.
_offer = numba.njit(offer.py_func)


@given(st.data())
def test_merged_heaps_equal_a_plain_sort_of_everything_offered(data):
    problem = data.draw(reference.problems())
    instance = problem.instance
    settings = Settings.resolve(data.draw(reference.heap_settings(problem)), instance)
    offered = data.draw(st.randoms(use_true_random=True)).choices(problem.every_plan(), k=120)
    batch = evaluate(instance, [assignment_array(instance, plan.assignment) for plan in offered])
    feasible = batch.gain[batch.violation == 0]
    heap_settings = HeapSettings.of(instance, settings, int(feasible.max()) if len(feasible) else None)

    heaps = dict.fromkeys(HEAP_NAMES, no_plans(instance))
    for start in range(0, 120, 40):
        heaps = {name: heap_settings.merge(name, heap, batch[start : start + 40]) for name, heap in heaps.items()}

    result = Result(instance, settings, heaps, Ledger())
    for name in HEAP_NAMES:
        assert reference.heap_keys(name, problem, result) == reference.expected_keys(
            name, problem, set(offered), settings
        )


@given(st.lists(st.integers(0, 60), max_size=150), st.integers(1, 20))
def test_the_kernel_heap_equals_a_plain_sort(numbers, size):
    def keys(number):
        return number % 3, number % 5, number * 64  # The fingerprints share a bucket.

    heap = new_heap(size, Relabelling.of(random_instance(2, 1), ()))
    for number in numbers:
        _offer(heap, np.array([number], np.uint16), *keys(number), 0)
    assert sorted(heap.plans[: heap.counters[COUNT], 0], key=keys) == sorted(set(numbers), key=keys)[-size:]
