"""Small random tasks, each with every plan that it admits, for holding a solver against brute force."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Batch, assignment_array
from elbowroom.query.criteria import Criteria
from elbowroom.query.heaps import HEAP_NAMES, HeapSettings
from elbowroom.query.language import Query
from elbowroom.query.orders.moves import Distance
from elbowroom.query.orders.order import Order
from elbowroom.query.ranks import NOTHING_MISSING
from elbowroom.query.settings import Settings
from elbowroom.solvers.fi2pop.seeded import SeededFi2Pop
from elbowroom.solvers.lagrangian import balance, branch_and_bound, subproblem
from elbowroom.solvers.linear import branch_and_bound as linear_search
from elbowroom.solvers.linear import by_programs
from elbowroom.solvers.patterns import listing, pricing
from elbowroom.solvers.protocol import Hints
from elbowroom.solvers.task import Task
from tests.engine import reference, rules_reference
from tests.engine.random_problems import ProblemWithRules
from tests.engine.reference import each_rank

# A solver for special tasks would seldom get one by chance, so each case is drawn up to this many times.
_DRAWS = 40


class StopAfter:
    """Says stop from its nth look on, wherever in the search that falls."""

    remaining = 600

    def __init__(self, looks):
        self._looks = looks
        self._count = count()

    def __call__(self):
        return next(self._count) >= self._looks


@dataclass
class Case:
    task: Task
    admitted: Batch  # Every plan that the task admits
    hints: Hints

    def solver(self, kind):
        if kind is not SeededFi2Pop:
            return kind()
        instance = self.task.instance
        settings = Settings.resolve({"generations": 3, "heap_size": 20, "seed": 1}, instance)
        return kind(settings, HeapSettings.of(instance, settings, None), {}, 1)

    def ranks(self, batch):
        """The best first."""
        return sorted(each_rank(self.task.criteria.ranks(batch)), reverse=True)

    def check(self, pool, dual_bound):
        """The pool holds only plans that belong, and every other plan is within the bound."""
        is_held = np.isin(self.admitted.fingerprint, pool.new_plans().fingerprint)
        assert is_held.sum() == len(pool)
        assert max(self.ranks(self.admitted[~is_held]), default=NOTHING_MISSING) <= dual_bound


@st.composite
def problems_with_several_measures(draw):
    random = draw(st.randoms(use_true_random=True))
    fields = ProblemWithRules(random, more_jobs=random.random() < 0.5).with_own_limits()
    try:
        elbowroom.make_instance(**fields)
    except elbowroom.InputError:
        assume(False)
    return rules_reference.Problem(fields)


def heap_case(data, problem, kind):
    """One of the four heaps' tasks. `None` if the solver supports none of them."""
    instance = problem.instance
    source = reference if isinstance(problem, reference.Problem) else rules_reference
    settings = Settings.resolve(data.draw(source.heap_settings(problem)), instance)
    everything = _evaluated(instance, problem.every_plan())
    best_gain = max(everything.gain[everything.violation == 0].tolist(), default=None)
    heap_settings = HeapSettings.of(instance, settings, best_gain)
    for name in data.draw(st.permutations(HEAP_NAMES)):
        task = Task.for_heap(name, instance, heap_settings)
        if kind.supports(task):
            admitted = everything[heap_settings.admits(name, everything)]
            return Case(task, admitted, Hints(starts=list(everything.assignments[:1])))
    return None


def query_case(data, problem, kind, with_more_keys=False):
    """A random query's task. Its matches are the reference's, which knows nothing of the engine's criteria."""
    problem = rules_reference.with_rules(problem)
    if len(problem.jobs) < 2:  # Too few for a query to name two
        return None
    instance = problem.instance
    random = data.draw(st.randoms(use_true_random=True))
    near = tuple(random.choice(problem.choices(job)) for job in problem.jobs)
    near_row = assignment_array(instance, problem.evaluate(near).assignment)
    for _ in range(_DRAWS):
        pairs = rules_reference.random_query(problem, random)
        if kind is balance.BalanceSolver:  # Its one order would seldom be drawn.
            pairs[-1] = ("order", "balance")
        if with_more_keys:
            pairs = rules_reference.with_goals(problem, pairs, random)
        try:
            criteria = Criteria.of(Query.parse(pairs, instance), instance, near_row)
        except elbowroom.InputError:  # Its numbers are too large to work with.
            assume(False)
        if with_more_keys and random.random() < 0.2:
            criteria = replace(criteria, order=_with_distance(criteria, random))
        task = Task(criteria, random.choice([1, 3, 10, 60]))
        if kind.supports(task):
            matching = problem.under(pairs).matching(near, None)
            return Case(task, _evaluated(task.instance, matching), Hints(starts=[near_row]))
    return None


def long_order_case(data, problem, kind):
    return query_case(data, problem, kind, with_more_keys=True)


def _with_distance(criteria, random):
    """Its order, with a key that no query can ask for."""
    goals = list(dict.fromkeys(criteria.order.goals))
    goals.insert(random.randrange(len(goals)), Distance(criteria.reference[None]))
    return Order.of(criteria.instance, *goals)


def _evaluated(instance, plans):
    return evaluate(instance, [assignment_array(instance, plan.assignment) for plan in plans])


def take_the_paths_of_large_problems(patch, data):
    """Cuts, coarse tables and thinning."""
    patch.setattr(branch_and_bound, "_PATIENCE", 0)
    patch.setattr(branch_and_bound, "_MIN_SEARCH_WORK", data.draw(st.sampled_from([1000, 1e7])))
    patch.setattr(branch_and_bound, "_MANY_PAIRS", data.draw(st.sampled_from([0, 3000])))
    patch.setattr(linear_search, "_PATIENCE", 0)
    patch.setattr(linear_search, "_MIN_SEARCH_WORK", data.draw(st.sampled_from([3000, 1e6])))
    patch.setattr(subproblem, "_FINE_TABLE_CELLS", data.draw(st.sampled_from([0, 200, 10**6])))
    patch.setattr(subproblem, "_CELLS_PER_JOB", data.draw(st.sampled_from([1, 3, 100])))
    patch.setattr(balance, "_TURN_WORK", data.draw(st.sampled_from([1e5, 1e7])))
    patch.setattr(by_programs, "_MIN_POOL_TO_BISECT", data.draw(st.sampled_from([1, 500])))
    patch.setattr(listing, "_MAX_PATTERNS", data.draw(st.sampled_from([12, 10_000])))
    patch.setattr(listing, "_PATIENCE_PER_PATTERN", data.draw(st.sampled_from([0, 1_000])))
    patch.setattr(pricing, "CELLS", data.draw(st.sampled_from([2, 512])))
    patch.setattr(pricing, "_MAX_STEPS_FOR_A_TOP", data.draw(st.sampled_from([4, 10_000])))
    patch.setattr(pricing, "_STEPS_THAT_CALL_FOR_NEW_PRICES", data.draw(st.sampled_from([0, 10_000])))
