"""Packing crosses the overloads that no plan has, however large the numbers."""

import pytest

import elbowroom
from elbowroom.query.heaps import IOI_VIOLATION, HeapSettings
from elbowroom.query.settings import Settings
from elbowroom.solvers.packing.solver import PackingSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import WORK_PER_SECOND, WorkLimit
from tests.engine.reference import every_assignment


@pytest.mark.parametrize(
    ("sizes", "capacities", "heap_size"),
    [
        ([10**6 + 1], [0, 10**6, 0, 0], 2000),
        ([10**13 + 1], [0, 10**13, 0, 0], 2000),
        ([5 * 10**6, 3 * 10**6, 2 * 10**6], [4_999_999, 3_500_001, 17], 2000),
        ([10**6] * 9, [4_000_001, 3_999_998, 500_003], 700),  # Each overload has more plans than one batch holds.
    ],
)
def test_its_work_does_not_grow_with_the_numbers(sizes, capacities, heap_size):
    agents = len(capacities)
    instance = elbowroom.make_instance([[2] * len(sizes)] * agents, [sizes] * agents, capacities)
    heap_settings = HeapSettings.of(instance, Settings.resolve({"heap_size": heap_size}, instance), None)
    task = Task.for_heap(IOI_VIOLATION, instance, heap_settings)
    solver, pool = PackingSolver(), SolutionPool(task)
    assert PackingSolver.supports(task)
    solver.advance(pool, WorkLimit(Stop(600), 0.2 * WORK_PER_SECOND), Hints())
    violations = sorted(each for each in every_assignment(instance).violation.tolist() if each)
    assert solver.finished and pool.new_plans().violation.tolist() == violations[:heap_size]
