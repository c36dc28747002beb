"""Branch and price on problems too large for brute force, against the general search and known optima."""

import numpy as np
import pytest

import elbowroom
from benchmarks.families import fresh
from elbowroom.query.criteria import Criteria
from elbowroom.query.heaps import HEAP_NAMES, HeapSettings
from elbowroom.query.language import Query
from elbowroom.query.settings import Settings
from elbowroom.scheduling.lineup import new_solver
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.patterns import listing, pricing
from elbowroom.solvers.patterns.blocks import Blocks
from elbowroom.solvers.patterns.listing import PatternLister
from elbowroom.solvers.patterns.pricing import Prices
from elbowroom.solvers.patterns.relaxation import PatternRelaxation
from elbowroom.solvers.patterns.solver import PatternSolver
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm
from elbowroom.solvers.work import WorkLimit
from tests.engine.reference import each_rank
from tests.support import shared_file


def heap_task(name, instance, size, best_gain=None):
    settings = Settings.resolve({"heap_size": size}, instance)
    return Task.for_heap(name, instance, HeapSettings.of(instance, settings, best_gain))


def listed(solver, task):
    pool = SolutionPool(task)
    solver.advance(pool, WorkLimit(Stop(600)), Hints())
    assert solver.finished
    return pool.new_plans()


def weeks(agents, jobs, seed):
    """Optional jobs that each suit a few agents, with hours in three weeks. No load fills a week exactly."""
    random = np.random.default_rng(seed)
    hours = random.choice([0, 8, 16, 24], (3, jobs))
    values = hours.sum(axis=0) * random.integers(20, 60, (agents, jobs)) + 1
    values = np.where(random.random((agents, jobs)) < 2.5 / agents, values, None)
    return elbowroom.make_instance(
        values.tolist(),
        [hours.sum(axis=0).tolist()] * agents,
        [111] * agents,
        optional=True,
        periods={"names": ["1", "2", "3"], "sizes": hours.tolist(), "capacities": [[37] * agents] * 3},
    )


@pytest.mark.parametrize("instance", [fresh("hosts-3x16-1"), weeks(6, 14, seed=1)], ids=["hosts", "weeks"])
@pytest.mark.parametrize("name", HEAP_NAMES)
def test_it_lists_what_the_general_search_does(instance, name):
    best_gain = int(listed(LinearSolver(), heap_task("foi-objective", instance, 1)).gain[0])
    task = heap_task(name, instance, 100, best_gain)
    assert isinstance(new_solver(Role.EXACT, task), PatternSolver)
    ours = each_rank(task.criteria.ranks(listed(PatternSolver(), task)))
    assert len(ours) > 1
    assert ours == each_rank(task.criteria.ranks(listed(LinearSolver(), task)))


@pytest.mark.parametrize("query", ["budget=5", "budget=14", "budget=9&order=objective,least.size"])
def test_cuts_on_overflows_lose_no_plan(query, monkeypatch):
    instance = weeks(6, 14, seed=1)
    task = Task(Criteria.of(Query.parse(query, instance), instance), 30)
    expected = each_rank(task.criteria.ranks(listed(LinearSolver(), task)))

    cuts = []
    cut_on_overflow = PatternLister.cut_on_overflow

    def noting_cuts(lister):
        cuts.append(cut_on_overflow(lister))
        return cuts[-1]

    monkeypatch.setattr(PatternLister, "cut_on_overflow", noting_cuts)
    monkeypatch.setattr(listing, "_MAX_PATTERNS", 40)  # So that nodes have to be cut.
    assert each_rank(task.criteria.ranks(listed(PatternSolver(), task))) == expected
    assert any(cuts)


def test_a_set_of_jobs_may_take_several_words():
    task = heap_task("foi-objective", weeks(40, 70, seed=2), 200)
    assert listed(PatternSolver(), task).gain.tolist() == listed(LinearSolver(), task).gain.tolist()


def test_it_proves_the_best_plan_of_tight_hosts():
    """HiGHS proves the same cost. The knapsacks here are long enough for the joint table, and for new row prices."""
    instance = elbowroom.load(shared_file("problems/hosts-12x150.json"))
    assert listed(PatternSolver(), heap_task("foi-objective", instance, 1)).gain[0] == -10_391


@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e12, -3.0])
@pytest.mark.parametrize("cells", [1, pricing.CELLS])
def test_no_prices_give_a_bound_below_the_best_plan(wild, cells, monkeypatch):
    monkeypatch.setattr(pricing, "CELLS", cells)
    task = heap_task("foi-objective", fresh("hosts-3x16-1"), 1)
    form = TaskForm(task)
    (key,) = form.keys
    best_level = key.level(int(listed(LinearSolver(), task).gain[0]))
    relaxation = PatternRelaxation(form, Blocks.of(form), None)
    assert relaxation.bound_on_key(form.box(), key, key.lowest, WorkLimit(Stop(600))) >= best_level

    of_jobs = relaxation.priced.prices.of_jobs.copy()
    of_jobs[::3] = wild
    priced, _ = relaxation.pricing.tops(Prices(of_jobs, np.zeros(0)), WorkLimit(Stop(600)))
    assert best_level <= priced.bound < np.inf
