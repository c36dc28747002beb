"""Slow and obvious versions of what the engine does, in fractions, to check it against."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate

PLANNERS_FAMILIES = ("job sizes", "equal sizes", "trucks")


def exact(number):
    return Fraction(str(number))


@dataclass(frozen=True)
class Evaluated:
    assignment: tuple
    gain: Fraction
    slack: tuple

    @property
    def violation(self):
        return -sum(min(slack, 0) for slack in self.slack)


@dataclass(frozen=True)
class Problem:
    values: list
    sizes: list
    capacities: list
    sense: str = "max"
    optional: tuple = ()

    @property
    def instance(self):
        optional = self.optional or False
        return elbowroom.make_instance(self.values, self.sizes, self.capacities, sense=self.sense, optional=optional)

    @property
    def sign(self):
        return 1 if self.sense == "max" else -1

    def choices(self, job):
        agents = [agent + 1 for agent, row in enumerate(self.values) if row[job] is not None]
        return agents + [None] * bool(self.optional and self.optional[job])

    def evaluate(self, assignment):
        gain, slack = 0, list(map(Fraction, self.capacities))
        for job, agent in enumerate(assignment):
            if agent is not None:
                gain += self.sign * Fraction(self.values[agent - 1][job])
                slack[agent - 1] -= Fraction(self.sizes[agent - 1][job])
        return Evaluated(tuple(assignment), gain, tuple(slack))

    def every_plan(self):
        return [self.evaluate(each) for each in product(*map(self.choices, range(len(self.values[0]))))]

    def changed(self, pairs):
        values, sizes, capacities = [*map(list, self.values)], [*map(list, self.sizes)], list(self.capacities)
        for key, text in pairs:
            name, *numbers = key.split(".")
            if name == "capacity":
                capacities[int(numbers[0]) - 1] = Decimal(text)
            elif name in ("value", "size"):
                (values if name == "value" else sizes)[int(numbers[1]) - 1][int(numbers[0]) - 1] = Decimal(text)
        return Problem(values, sizes, capacities, self.sense, self.optional)


def every_assignment(instance):
    """As the engine evaluates them, for problems too large for fractions."""
    return evaluate(instance, list(product(range(len(instance.agents)), repeat=len(instance.jobs))))


def heap_key(name, plan):
    if name == "foi-slack":
        return sum(plan.slack), plan.gain
    return (-plan.violation, plan.gain) if name == "ioi-violation" else (plan.gain,)


def admitted(name, problem, plans, settings):
    feasible = [plan for plan in plans if not plan.violation]
    if name == "foi-objective" or (name == "foi-slack" and not feasible):
        return feasible
    if name == "foi-slack":
        best = max(plan.gain for plan in feasible)
        if settings.min_objective is None:
            floor = best - abs(best) * exact(settings.within_percent) / 100
        else:
            floor = problem.sign * exact(settings.min_objective)
        return [plan for plan in feasible if plan.gain >= floor]
    infeasible = [plan for plan in plans if plan.violation]
    if name == "ioi-violation":
        return infeasible
    power = 2 if settings.distance == "euclidean" else 1
    reach = exact(settings.max_distance) ** power
    return [plan for plan in infeasible if sum(max(-slack, 0) ** power for slack in plan.slack) <= reach]


def expected_keys(name, problem, plans, settings):
    keys = sorted((heap_key(name, plan) for plan in admitted(name, problem, plans, settings)), reverse=True)
    return keys[: settings.heap_size]


def checked(problem, plans):
    """The engine's plans as we evaluate them, after checking their figures and that none is there twice."""
    ours = [problem.evaluate(plan.assignment) for plan in plans]
    for plan, mine in zip(plans, ours, strict=True):
        assert all(agent in problem.choices(job) for job, agent in enumerate(plan.assignment))
        assert (problem.sign * exact(plan.objective), exact(plan.violation)) == (mine.gain, mine.violation)
        assert tuple(map(exact, plan.slack)) == mine.slack
    assert len({plan.assignment for plan in plans}) == len(plans)
    return ours


def heap_keys(name, problem, result):
    return [heap_key(name, plan) for plan in checked(problem, result.plans(f"heap={name}&limit=10000"))]


def moved(plan, reference):
    return sum(one != other for one, other in zip(plan.assignment, reference, strict=True))


def matches(problem, plan, pairs, reference):
    forced = {}
    for key, text in pairs:
        name, _, number = key.partition(".")
        if name in ("force", "forbid"):
            here = plan.assignment[int(number) - 1] == (None if text == "none" else int(text))
            if name == "forbid" and here:
                return False
            if name == "force":
                forced[number] = forced.get(number, False) or here
        elif name == "close":
            if int(text) in plan.assignment:
                return False
        elif name in ("slack", "budget"):
            slacks = [plan.slack[int(number) - 1]] if number else plan.slack
            if name == "slack" and min(slacks) < exact(text):
                return False
            if name == "budget" and -sum(min(slack, 0) for slack in slacks) > exact(text):
                return False
        elif (
            (name == "better_than" and plan.gain <= problem.sign * exact(text))
            or (name == "no_worse_than" and plan.gain < problem.sign * exact(text))
            or (name == "max_changes" and moved(plan, reference) > int(text))
        ):
            return False
    return all(forced.values())


def query_key(plan, pairs, reference):
    given = dict(pairs)
    order = given.get("order", "objective")
    if order == "net":
        prices = [given.get(f"price.{number + 1}", given.get("price", 0)) for number in range(len(plan.slack))]
        return (plan.gain + sum(exact(price) * min(slack, 0) for price, slack in zip(prices, plan.slack, strict=True)),)
    if order == "objective":
        return (plan.gain,)
    if order == "changes":
        return -moved(plan, reference), plan.gain
    if order == "violation":
        return -plan.violation, plan.gain
    return sum(plan.slack) if order == "slack" else plan.slack[int(order.partition(".")[2]) - 1], plan.gain


@st.composite
def problems(draw, family=None):
    """Every feature at once: both senses, decimals, negative values, zero and huge sizes, twins, gaps."""
    family = family or draw(st.sampled_from(["textbook", "textbook", "textbook", *PLANNERS_FAMILIES]))
    agents = draw(st.sampled_from([1, 2, 2, 3, 3, 3, 4]))
    jobs = draw(st.sampled_from({1: [1, 4, 7], 2: [1, 3, 6, 8], 3: [1, 3, 5, 6], 4: [2, 4, 5]}[agents]))
    random = draw(st.randoms(use_true_random=True))
    value_step, size_step = (Decimal(draw(st.sampled_from(["1", "1", "0.25", "0.001", "50"]))) for _ in range(2))
    least, most = draw(st.sampled_from([(1, 20), (-9, 9), (0, 2), (-20, -1), (1, 10**8)]))
    smallest, largest = draw(st.sampled_from([(1, 9), (0, 4), (1, 1), (5, 25), (0, 10**7)]))
    values = [[random.randint(least, most) * value_step for _ in range(jobs)] for _ in range(agents)]
    sizes = [[random.randint(smallest, largest) * size_step for _ in range(jobs)] for _ in range(agents)]
    tightness = draw(st.sampled_from([0.2, 0.7, 1, 1, 1.3, 5]))
    typical = tightness * (smallest + largest) / 2 * jobs / agents
    capacities = [round(typical * random.uniform(0.6, 1.4)) * size_step for _ in range(agents)]
    if family != "textbook":  # One size for each job, in steps that the capacities need not be multiples of
        factor = draw(st.sampled_from([1, 1, 4]))
        own = [max(largest // 2, 1) * size_step] * jobs if family == "equal sizes" else sizes[0]
        sizes = [[size * factor for size in own] for _ in range(agents)]
        capacities = [each * factor + random.randrange(factor) * size_step for each in capacities]
    if family == "equal sizes" and draw(st.integers(0, 3)):
        capacities = [round(each / sizes[0][0]) * sizes[0][0] for each in capacities]
    if family == "trucks":
        values = [list(values[0]) for _ in range(agents)]
    for twin in range(1, agents) if draw(st.booleans()) else ():
        if random.random() < (0.3 if family == "textbook" else 0.7):
            other = random.randrange(twin)
            values[twin], sizes[twin], capacities[twin] = list(values[other]), list(sizes[other]), capacities[other]
    chance = draw(st.sampled_from([0, 0, 0.4, 1]))
    optional = tuple(random.random() < chance for _ in range(jobs))
    for job in range(jobs) if draw(st.booleans()) and family != "trucks" else ():
        for agent in random.sample(range(agents), random.randint(0, agents - 1 + optional[job])):
            values[agent][job] = None
    return Problem(values, sizes, capacities, draw(st.sampled_from(["max", "min"])), optional)


@st.composite
def heap_settings(draw, problem):
    typical = max(max(row) for row in problem.sizes)
    settings = {
        "heap_size": draw(st.sampled_from([1, 3, 10, 40, 2000])),
        "distance": draw(st.sampled_from(["sum", "euclidean"])),
        "max_distance": float(min(typical * Decimal(draw(st.sampled_from(["0", "0.5", "1", "3"]))), 80_000)),
        "seed": draw(st.integers(0, 100)),
    }
    if draw(st.booleans()):
        return settings | {"within_percent": draw(st.sampled_from([0, 2.5, 30, 200]))}
    some_plan = problem.evaluate([draw(st.sampled_from(problem.choices(job))) for job in range(len(problem.sizes[0]))])
    return settings | {"min_objective": float(problem.sign * some_plan.gain)}


@st.composite
def queries(draw, problem):
    """Pairs of key and text. Thresholds come from real plans, so that they cut somewhere that matters."""
    random = draw(st.randoms(use_true_random=True))
    agents, jobs = len(problem.sizes), len(problem.sizes[0])

    def plan():
        return problem.evaluate([random.choice(problem.choices(job)) for job in range(jobs)])

    def text(number):
        return format(Decimal(Fraction(number).numerator) / Fraction(number).denominator, "f")

    def amount():
        return text(abs(random.choice(plan().slack)) * random.choice([0, Fraction(1, 2), 1, 1]))

    def objective():
        return text(problem.sign * max(plan().gain, plan().gain))

    def resource():
        return random.randint(1, agents)

    def price():
        return random.choice(["0", "0.5", "1", "2", "30"])

    job = random.randrange(jobs)
    agent = random.choice(problem.choices(job))
    options = {
        "better_than": objective,
        "no_worse_than": objective,
        "slack": lambda: random.choice(["0", "1", amount()]),
        f"slack.{resource()}": amount,
        "budget": lambda: random.choice(["0", amount()]),
        f"budget.{resource()}": amount,
        "max_changes": lambda: str(random.randint(0, jobs)),
        f"capacity.{resource()}": amount,
        "close": lambda: str(resource()),
        "price": price,
        f"price.{resource()}": price,
    }
    if agent:
        options |= {
            f"value.{job + 1}.{agent}": lambda: text(random.randint(-40, 40) / 2),
            f"size.{job + 1}.{agent}": amount,
        }
    pairs = [(key, make()) for key, make in options.items() if random.random() < (0.5 if key == "budget" else 0.17)]
    for _ in range(random.choice([0, 0, 1, 2, 3])):
        target = random.choice([*range(1, agents + 1), "none"])
        pairs.append((f"{random.choice(['force', 'forbid'])}.{random.randint(1, jobs)}", str(target)))
    order = draw(st.sampled_from(["objective", "violation", "slack", "changes", "net", f"slack.{resource()}"]))
    if order == "net" and not any(key.startswith("price") for key, _ in pairs):
        pairs.append(("price", price()))
    return [*pairs, ("order", order)]
