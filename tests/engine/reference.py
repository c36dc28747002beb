"""Brute force for plain problems: slow and obvious versions of what the engine does, in fractions.

A plain problem has capacities, and no other limits or rules. Its tables have a row for each agent and a column for
each job, and a value of `None` bars that pair. An assignment gives each job its agent, from 1, or `None`. A query is a
list of pairs of key and text, such as `("slack.2", "5")`. A plan's *key* in a heap or an order is a tuple, and a larger
one ranks ahead.

This module knows the query terms that its own `queries` draws, and raises on any other. `rules_reference.py` knows
them all, and is the place for a new one.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import lcm

from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from tests.engine import random_problems

PLANNERS_FAMILIES = random_problems.PLANNERS_FAMILIES


@lru_cache(maxsize=4096, typed=True)  # Brute force asks for the same few limits with every plan.
def exact(number):
    """As it is written, so the float 0.1 is one tenth."""
    return Fraction(str(number))


_fraction = lru_cache(maxsize=4096, typed=True)(Fraction)  # Every plan has the same few figures.


def exact_sum(fractions):
    """As `sum`, but it reduces only once. Brute force spends much of its time adding."""
    ratios = [fraction.as_integer_ratio() for fraction in fractions]
    common = lcm(*[denominator for _, denominator in ratios])
    numerators = [numerator * (common // denominator) for numerator, denominator in ratios]
    return Fraction(sum(numerators), common)


def decimal_text(number):
    """One quarter is "0.25"."""
    fraction = Fraction(number)
    return format(Decimal(fraction.numerator) / fraction.denominator, "f")


def overload(slack):
    """How far a limit with this slack is broken."""
    return -slack if slack < 0 else 0


@dataclass(frozen=True)
class Evaluated:
    assignment: tuple
    gain: Fraction  # The objective, signed so that more is better
    slack: tuple  # Each agent's capacity less its load

    @property
    def violation(self):
        return sum(map(overload, self.slack))


@dataclass(frozen=True)
class Problem:
    values: list
    sizes: list
    capacities: list
    sense: str = "max"
    optional: tuple = ()  # For each job, whether it may stay out. Empty if none may.

    @property
    def instance(self):
        optional = self.optional or False
        return elbowroom.make_instance(self.values, self.sizes, self.capacities, sense=self.sense, optional=optional)

    @property
    def sign(self):
        return 1 if self.sense == "max" else -1

    @property
    def job_count(self):
        return len(self.values[0])

    def choices(self, job):
        """What an assignment may hold for the job, which counts from 0."""
        choices = [agent for agent, row in enumerate(self.values, 1) if row[job] is not None]
        if self.optional and self.optional[job]:
            choices.append(None)
        return choices

    def evaluate(self, assignment):
        gain = 0
        slack = [_fraction(capacity) for capacity in self.capacities]
        for job, agent in enumerate(assignment):
            if agent is not None:
                gain += _fraction(self.values[agent - 1][job])
                slack[agent - 1] -= _fraction(self.sizes[agent - 1][job])
        return Evaluated(tuple(assignment), self.sign * gain, tuple(slack))

    def every_plan(self):
        choices = [self.choices(job) for job in range(self.job_count)]
        return [self.evaluate(assignment) for assignment in product(*choices)]

    def changed(self, pairs):
        """With the figures that a query changes."""
        values = [list(row) for row in self.values]
        sizes = [list(row) for row in self.sizes]
        capacities = list(self.capacities)
        for key, text in pairs:
            name, indices = _name_and_indices(key)
            if name == "capacity":
                (agent,) = indices
                capacities[agent] = Decimal(text)
            elif name == "value":
                job, agent = indices
                values[agent][job] = Decimal(text)
            elif name == "size":
                job, agent = indices
                sizes[agent][job] = Decimal(text)
        return replace(self, values=values, sizes=sizes, capacities=capacities)


def _name_and_indices(key):
    """The key `value.3.1` gives "value" and [2, 0]."""
    name, *numbers = key.split(".")
    return name, [int(number) - 1 for number in numbers]


def every_assignment(instance):
    """As the engine evaluates them, for problems too large for fractions."""
    assignments = product(range(len(instance.agents)), repeat=len(instance.jobs))
    return evaluate(instance, list(assignments))


def checked(problem, plans):
    """The engine's plans as we evaluate them, after checking their figures and that none is there twice."""
    evaluated = []
    for plan in plans:
        for job, agent in enumerate(plan.assignment):
            assert agent in problem.choices(job)
        ours = problem.evaluate(plan.assignment)
        assert problem.sign * exact(plan.objective) == ours.gain
        assert exact(plan.violation) == ours.violation
        assert tuple(map(exact, plan.slack)) == ours.slack
        evaluated.append(ours)
    assert len({plan.assignment for plan in plans}) == len(plans)
    return evaluated


# The four heaps.


def heap_key(name, plan):
    if name == "foi-slack":
        return sum(plan.slack), plan.gain
    if name == "ioi-violation":
        return -plan.violation, plan.gain
    return (plan.gain,)


def admitted(name, problem, plans, settings):
    """The plans that the heap would hold if it had room for all."""
    feasible = [plan for plan in plans if plan.violation == 0]
    infeasible = [plan for plan in plans if plan.violation > 0]
    match name:
        case "foi-objective":
            return feasible
        case "foi-slack":
            return _good_enough(problem, feasible, settings)
        case "ioi-violation":
            return infeasible
        case "ioi-objective":
            return [plan for plan in infeasible if _is_within_reach(plan, settings)]
    raise NotImplementedError(f"The reference does not know the heap {name}.")


def _good_enough(problem, feasible, settings):
    if not feasible:
        return []
    if settings.min_objective is None:
        best = max(plan.gain for plan in feasible)
        floor = best - abs(best) * exact(settings.within_percent) / 100
    else:
        floor = problem.sign * exact(settings.min_objective)
    return [plan for plan in feasible if plan.gain >= floor]


def _is_within_reach(plan, settings):
    reach = exact(settings.max_distance)
    if settings.distance == "euclidean":
        return sum(overload(slack) ** 2 for slack in plan.slack) <= reach**2
    return plan.violation <= reach


def expected_keys(name, problem, plans, settings):
    """The keys that a complete heap holds. Which plans fill its last rank is open, but their keys are not."""
    keys = [heap_key(name, plan) for plan in admitted(name, problem, plans, settings)]
    return sorted(keys, reverse=True)[: settings.heap_size]


def heap_keys(name, problem, result):
    """The keys that the engine's heap holds."""
    plans = result.plans(f"heap={name}&limit=10000")
    return [heap_key(name, plan) for plan in checked(problem, plans)]


# Queries. `near` is the assignment that moves count from.


def moved(plan, near):
    jobs = [job for job, (agent, before) in enumerate(zip(plan.assignment, near, strict=True)) if agent != before]
    return len(jobs)


def matches(problem, plan, pairs, near):
    """`plan` is evaluated on the problem as the query changes it."""
    return all(_meets(problem, plan, key, text, pairs, near) for key, text in pairs)


def _meets(problem, plan, key, text, pairs, near):
    name, indices = _name_and_indices(key)
    match name:
        case "better_than":
            return plan.gain > problem.sign * exact(text)
        case "no_worse_than":
            return plan.gain >= problem.sign * exact(text)
        case "slack" if indices:
            return plan.slack[indices[0]] >= exact(text)
        case "slack":
            return min(plan.slack) >= exact(text)
        case "budget" if indices:
            return overload(plan.slack[indices[0]]) <= exact(text)
        case "budget":
            return plan.violation <= exact(text)
        case "force":  # Several on one job mean either.
            agents = [_agent(other_text) for other_key, other_text in pairs if other_key == key]
            return plan.assignment[indices[0]] in agents
        case "forbid":
            return plan.assignment[indices[0]] != _agent(text)
        case "close":
            return int(text) not in plan.assignment
        case "max_changes":
            return moved(plan, near) <= int(text)
        case "capacity" | "value" | "size" | "price" | "near" | "order":  # These ask nothing of a plan.
            return True
    raise NotImplementedError(f"The plain reference does not know the term {name}.")


def _agent(text):
    return None if text == "none" else int(text)


def query_key(plan, pairs, near):
    given = dict(pairs)
    order, indices = _name_and_indices(given.get("order", "objective"))
    match order:
        case "objective":
            return (plan.gain,)
        case "net":
            return (_net_gain(plan, given),)
        case "changes":
            return -moved(plan, near), plan.gain
        case "violation":
            return -plan.violation, plan.gain
        case "slack" if indices:
            return plan.slack[indices[0]], plan.gain
        case "slack":
            return sum(plan.slack), plan.gain
    raise NotImplementedError(f"The plain reference does not know the order {order}.")


def _net_gain(plan, given):
    """After paying for each overload, at its agent's own price or else the general one."""
    net = plan.gain
    for agent, slack in enumerate(plan.slack, 1):
        price = given.get(f"price.{agent}", given.get("price", 0))
        net -= exact(price) * overload(slack)
    return net


# Random cases. The seeded tests meet the same ones only as long as the draws keep their order.


@st.composite
def problems(draw, family=None):
    return Problem(**random_problems.plain_fields(draw, family))


@st.composite
def heap_settings(draw, problem):
    largest_size = max(max(row) for row in problem.sizes)
    heap_size = draw(st.sampled_from([1, 3, 10, 40, 2000]))
    distance = draw(st.sampled_from(["sum", "euclidean"]))
    reach = largest_size * Decimal(draw(st.sampled_from(["0", "0.5", "1", "3"])))
    settings = {
        "heap_size": heap_size,
        "distance": distance,
        "max_distance": float(min(reach, 80_000)),
        "seed": draw(st.integers(0, 100)),
    }
    if draw(st.booleans()):
        settings["within_percent"] = draw(st.sampled_from([0, 2.5, 30, 200]))
    else:
        assignment = [draw(st.sampled_from(problem.choices(job))) for job in range(problem.job_count)]
        settings["min_objective"] = float(problem.sign * problem.evaluate(assignment).gain)
    return settings


@st.composite
def queries(draw, problem):
    """Pairs of key and text. Thresholds come from real plans, so that they cut somewhere that matters."""
    random = draw(st.randoms(use_true_random=True))
    texts = _RandomTexts(problem, random)
    pairs = []
    for key, draw_text in _candidate_terms(problem, random, texts).items():
        chance = 0.5 if key == "budget" else 0.17
        if random.random() < chance:
            pairs.append((key, draw_text()))
    for _ in range(random.choice([0, 0, 1, 2, 3])):
        agent = random.choice([*range(1, len(problem.capacities) + 1), "none"])
        name = random.choice(["force", "forbid"])
        job = random.randint(1, problem.job_count)
        pairs.append((f"{name}.{job}", str(agent)))
    order = draw(st.sampled_from(["objective", "violation", "slack", "changes", "net", f"slack.{texts.agent()}"]))
    has_a_price = any(key.startswith("price") for key, _ in pairs)
    if order == "net" and not has_a_price:
        pairs.append(("price", texts.price()))
    return [*pairs, ("order", order)]


def _candidate_terms(problem, random, texts):
    """Keys that a query may have, each with the function that draws its text."""
    job = random.randrange(problem.job_count)
    agent = random.choice(problem.choices(job))
    candidates = {
        "better_than": texts.objective,
        "no_worse_than": texts.objective,
        "slack": lambda: random.choice(["0", "1", texts.amount()]),
        f"slack.{texts.agent()}": texts.amount,
        "budget": lambda: random.choice(["0", texts.amount()]),
        f"budget.{texts.agent()}": texts.amount,
        "max_changes": lambda: str(random.randint(0, problem.job_count)),
        f"capacity.{texts.agent()}": texts.amount,
        "close": texts.agent,
        "price": texts.price,
        f"price.{texts.agent()}": texts.price,
    }
    if agent is not None:
        candidates[f"value.{job + 1}.{agent}"] = lambda: decimal_text(random.randint(-40, 40) / 2)
        candidates[f"size.{job + 1}.{agent}"] = texts.amount
    return candidates


class _RandomTexts:
    """Each method draws one kind of text for a query's term."""

    def __init__(self, problem, random):
        self._problem = problem
        self._random = random

    def agent(self):
        return str(self._random.randint(1, len(self._problem.capacities)))

    def price(self):
        return self._random.choice(["0", "0.5", "1", "2", "30"])

    def amount(self):
        slack = self._random.choice(self._plan().slack)
        return decimal_text(abs(slack) * self._random.choice([0, Fraction(1, 2), 1, 1]))

    def objective(self):
        gain = max(self._plan().gain, self._plan().gain)
        return decimal_text(self._problem.sign * gain)

    def _plan(self):
        problem = self._problem
        return problem.evaluate([self._random.choice(problem.choices(job)) for job in range(problem.job_count)])


def each_rank(columns):
    """The rank of each plan, from a column for each key."""
    return list(zip(*(column.tolist() for column in columns), strict=True))
