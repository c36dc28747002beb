"""Brute force for problems with limits and rules, in fractions, straight from their description.

Agents are "A", "B"…, jobs are "1", "2"…, and a plan is a frozenset of agents for each job.
"""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product
from math import inf

from hypothesis import assume
from hypothesis import strategies as st

import elbowroom
from tests.engine.reference import Problem as PlainProblem
from tests.engine.reference import exact

TARGETS = ("better_than", "no_worse_than")


@dataclass(frozen=True)
class Figures:
    teams: tuple
    value: Fraction  # Signed, so that more is better
    slack: tuple
    violation: Fraction
    squares: Fraction
    total_slack: Fraction
    unplaced: int

    @cached_property
    def jobs_of(self):
        return {agent: [str(job) for job, team in enumerate(self.teams, 1) if agent in team] for agent in "ABCD"}

    @property
    def assignment(self):
        return [["ABCD".index(agent) + 1 for agent in team] for team in self.teams]


class Problem:
    """`fields` are the arguments of `make_instance`. `pairs` is a query, of which it takes the assumptions."""

    def __init__(self, fields, pairs=()):
        self.fields, self.pairs, self.agents, self.jobs = fields, list(pairs), fields["agents"], fields["jobs"]
        self.sign, self.place_most = 1 if fields["sense"] == "max" else -1, fields.get("place_most", False)
        self.values, self.sizes = (self._table(fields[name]) for name in ("values", "sizes"))
        self.measures = {"size": self.sizes, "jobs": dict.fromkeys(self.values, 1)}
        self.measures |= {
            name: self._table(each["sizes"]) for name, each in fields.get("measures", {}).items() if "sizes" in each
        }
        self.weights = {name: self._weight(name) for name in self.measures}
        self.limits = [
            {"measure": "size", "agents": [a], "at_most": c}
            for a, c in zip(self.agents, fields["capacities"], strict=True)
        ]
        self.limits += [dict(limit) for limit in fields.get("limits", [])]
        self.closed, self.dropped = {self.agent(text) for text in self.given("close")}, set(self.given("drop"))
        self.rules = [rule for n, rule in enumerate(fields.get("rules", []), 1) if str(n) not in self.given("lift")]
        for change in self.given("capacities"):  # Only by an amount: up2 or down2
            by = exact(change.replace("up", "").replace("down", "-"))
            for limit in self.limits[: len(self.agents)]:
                limit["at_most"] = max(0, exact(limit["at_most"]) + by)
        for key, text in self.pairs:
            name, *numbers = key.split(".")
            if name == "capacity":
                limit = self.limits[int(numbers[0]) - 1]
                limit["at_least" if "at_least" in limit else "at_most"] = text
            elif name in ("value", "size"):
                (self.values if name == "value" else self.sizes)[numbers[0], self.agent(numbers[1])] = exact(text)

    def _repr_pretty_(self, printer, cycle):
        printer.text(f"Problem({self.fields})")

    @property
    def instance(self):
        return elbowroom.make_instance(**self.fields)

    @property
    def takes_several(self):
        return any(max(need) > 1 if isinstance(need, list) else need > 1 for need in self.fields.get("needs", ()))

    @property
    def plan_in_use(self):
        return tuple(map(frozenset, self.fields["current"])) if "current" in self.fields else None

    def under(self, pairs):
        return Problem(self.fields, pairs)

    def given(self, name):
        return [str(text) for key, text in self.pairs if key == name]

    def agent(self, number):
        return self.agents[int(number) - 1]

    def needs(self, job):
        need = self.fields.get("needs", [1] * len(self.jobs))[int(job) - 1]
        least, most = need if isinstance(need, list) else (need, need)
        is_optional = self.fields["optional"][int(job) - 1] or {"all", job} & set(self.given("optional"))
        return (0, 0) if job in self.dropped else (0 if is_optional else least, most)

    def choices(self, job):
        (least, most), allowed = self.needs(job), [agent for agent in self.agents if (job, agent) in self.values]
        return [frozenset(team) for count in range(least, most + 1) for team in combinations(allowed, count)]

    def every_plan(self):
        kept = (
            teams for teams in product(*map(self.choices, self.jobs)) if all(self.keeps(r, teams) for r in self.rules)
        )
        return [self.evaluate(teams) for teams in kept]

    def keeps(self, rule, teams):
        ((kind, content),) = rule.items()
        team = {job: each for job, each in zip(self.jobs, teams, strict=True) if job not in self.dropped}
        if kind == "max_agents":
            return len(frozenset().union(*teams)) <= int(content)
        if kind == "fixed":
            return content[0] not in team or content[1] in team[content[0]]
        pairs = list(combinations([team[job] for job in content if job in team], 2))
        return all(not one & other if kind == "apart" else one == other for one, other in pairs)

    def evaluate(self, teams):
        placed = [(job, agent) for job, team in zip(self.jobs, teams, strict=True) for agent in team]
        used, slack = {agent for _, agent in placed}, []
        opening = zip(self.agents, self.fields.get("opening_costs", ()), strict=False)
        value = self.sign * sum(self.values[pair] for pair in placed) - sum(exact(c) for a, c in opening if a in used)
        for limit in self.limits:
            load = sum(self.measures[limit["measure"]][pair] for pair in placed if pair[1] in limit["agents"])
            if "at_most" in limit:
                slack.append(exact(limit["at_most"]) - load)
            elif set(limit["agents"]) <= self.closed or (limit.get("if_used") and limit["agents"][0] not in used):
                slack.append(0)
            else:
                slack.append(load - exact(limit["at_least"]))
        overs = [max(-each, 0) * self.weights[limit["measure"]] for each, limit in zip(slack, self.limits, strict=True)]
        unplaced = sum(self.needs(job)[1] for job in self.jobs) - len(placed)
        total_slack = sum(slack[: len(self.agents)])
        return Figures(
            tuple(teams), value, tuple(slack), sum(overs), sum(each**2 for each in overs), total_slack, unplaced
        )

    def checked(self, plans):
        """The engine's plans as we evaluate them, after checking their figures and that each is a plan, once."""
        ours = [self.evaluate(self.teams_of(plan)) for plan in plans]
        for plan, mine in zip(plans, ours, strict=True):
            assert (self.sign * exact(plan.objective), exact(plan.violation)) == (mine.value, mine.violation)
            assert (tuple(map(exact, plan.slack)), exact(plan.total_slack)) == (mine.slack, mine.total_slack)
            assert plan.unplaced == mine.unplaced and all(self.keeps(rule, mine.teams) for rule in self.rules)
            assert all(team in self.choices(job) for job, team in zip(self.jobs, mine.teams, strict=True))
        assert len(set(ours)) == len(ours)
        return ours

    def teams_of(self, plan):
        return self.teams_in(plan.assignment)

    def teams_in(self, assignment):
        listed = (each if isinstance(each, tuple) else () if each is None else (each,) for each in assignment)
        return tuple(frozenset(map(self.agent, team)) for team in listed)

    def merit(self, plan):
        return -plan.unplaced if self.place_most else 0, plan.value

    def heap_key(self, name, plan):
        first = {"foi-slack": plan.total_slack, "ioi-violation": -plan.violation}.get(name, 0)
        return first, *self.merit(plan)

    def heap(self, name, plans, settings):
        """The keys that it must hold."""
        feasible, infeasible = ([plan for plan in plans if bool(plan.violation) == side] for side in (False, True))
        admitted = feasible if name.startswith("foi") else infeasible
        if name == "foi-slack" and feasible:
            placed, best = max(map(self.merit, feasible))
            floor = best - abs(best) * exact(settings.within_percent or 0) / 100
            floor = floor if settings.min_objective is None else self.sign * exact(settings.min_objective)
            admitted = [plan for plan in feasible if self.merit(plan) >= (placed, floor)]
        elif name == "ioi-objective" and settings.distance == "sum":
            admitted = [plan for plan in infeasible if plan.violation <= exact(settings.max_distance)]
        elif name == "ioi-objective":
            admitted = [plan for plan in infeasible if plan.squares <= exact(settings.max_distance) ** 2]
        return sorted((self.heap_key(name, plan) for plan in admitted), reverse=True)[: settings.heap_size]

    def moved(self, plan, near):
        return sum(
            one != other and job not in self.dropped
            for job, one, other in zip(self.jobs, plan.teams, near, strict=True)
        )

    def matching(self, near, best_unplaced, among=None):
        """`among` are its plans with all rules lifted, if they are at hand."""
        pairs = self.pairs
        if (
            self.place_most
            and best_unplaced is not None
            and any(map(self.given, TARGETS))
            and not self.given("unplaced")
        ):
            pairs = [*pairs, ("unplaced", best_unplaced)]
        plans = self.every_plan() if among is None else among
        plans = [plan for plan in plans if all(self.meets(plan, *pair, near) for pair in pairs)]
        return [plan for plan in plans if all(self.keeps(rule, plan.teams) for rule in self.rules)]

    def meets(self, plan, key, text, near):
        name, _, number = key.partition(".")
        agents = (
            [self.agent(number)] if number and name.startswith(("min_", "max_")) else set(self.agents) - self.closed
        )
        jobs_of = plan.jobs_of
        match name:
            case "force" | "forbid":
                team, named = plan.teams[int(number) - 1], self.given(key) if name == "force" else [text]
                return any(not team if each == "none" else self.agent(each) in team for each in named) == (
                    name == "force"
                )
            case "close":
                return not jobs_of[self.agent(text)]
            case "slack":
                return min([plan.slack[int(number) - 1]] if number else plan.slack[: len(self.agents)]) >= exact(text)
            case "budget":
                return (-plan.slack[int(number) - 1] if number else plan.violation) <= exact(text)
            case "better_than" | "no_worse_than":
                return plan.value > self.sign * exact(text) or (
                    name != "better_than" and plan.value == self.sign * exact(text)
                )
            case "each_no_worse_than":
                return all(
                    self.sign * (self.values[job, a] - exact(text)) >= 0 for a in self.agents for job in jobs_of[a]
                )
            case "max_changes" | "unplaced":
                return (plan.unplaced if name == "unplaced" else self.moved(plan, near)) <= int(text)
            case "apart" | "together" | "max_agents":
                return self.keeps({name: text if name == "max_agents" else text.split(",")}, plan.teams)
            case "min_jobs" | "max_jobs":
                return all((len(jobs_of[a]) - int(text)) * (1 if name == "min_jobs" else -1) >= 0 for a in agents)
            case "min_load":
                return all(sum(self.sizes[job, agent] for job in jobs_of[agent]) >= exact(text) for agent in agents)
        return True

    def query_key(self, plan, near):
        given = dict(self.pairs)
        order, _, number = given.get("order", "objective").partition(".")
        placed = [(job, agent) for job, team in zip(self.jobs, plan.teams, strict=True) for agent in team]
        if order == "net":
            general = [exact(given.get("price", 0)) * self.weights[limit["measure"]] for limit in self.limits]
            prices = [
                exact(given[f"price.{n}"]) if f"price.{n}" in given else each for n, each in enumerate(general, 1)
            ]
            return self.merit(plan)[0], plan.value + sum(p * min(s, 0) for p, s in zip(prices, plan.slack, strict=True))
        if order == "worst":
            best_pair = max((self.sign * value for value in self.values.values()), default=0)
            return min((self.sign * self.values[pair] for pair in placed), default=best_pair), *self.merit(plan)
        if order == "balance":
            loads = [
                (exact(each["at_most"]), exact(each["at_most"]) - s)
                for each, s in zip(self.limits[: len(self.agents)], plan.slack, strict=False)
            ]
            return -max(load / capacity if capacity else (inf if load else 0) for capacity, load in loads), *self.merit(
                plan
            )
        slack = plan.slack[int(number) - 1] if number else plan.total_slack
        first = {
            "violation": -plan.violation,
            "slack": slack,
            "placed": -plan.unplaced,
            "changes": near and -self.moved(plan, near),
        }
        return first.get(order, 0), *self.merit(plan)

    def _table(self, rows):
        rows, values = rows if isinstance(rows[0], list) else [rows] * len(self.agents), self.fields["values"]
        cells = product(enumerate(self.agents), enumerate(self.jobs))
        return {(job, agent): exact(rows[a][j]) for (a, agent), (j, job) in cells if values[a][j] is not None}

    def _weight(self, name):
        own, usual = sum(self.measures[name].values()), sum(self.sizes.values())
        default = f"{float(usual / own):.1g}" if own and usual else 1
        return exact(self.fields.get("measures", {}).get(name, {}).get("weight", default))


def with_rules(problem):
    """A plain problem, as one that could have rules."""
    if not isinstance(problem, PlainProblem):
        return problem
    jobs = [str(job + 1) for job in range(len(problem.values[0]))]
    fields = {name: getattr(problem, name) for name in ("values", "sizes", "capacities", "sense")}
    optional = list(problem.optional) or [False] * len(jobs)
    agents = list("ABCD")[: len(problem.values)]
    return Problem(fields | {"agents": agents, "jobs": jobs, "optional": optional})


def text(number):
    return format(Decimal(Fraction(number).numerator) / Fraction(number).denominator, "f")


@st.composite
def problems(draw, more_jobs=False):
    """Each feature comes up often enough to meet each other one. With `more_jobs` it has 6 or 7, on fewer agents."""
    random = draw(st.randoms(use_true_random=True))
    several = random.random() < 0.3
    agents = list("ABCD"[: random.choice([2, 3, 3] if several else [1, 2, 3, 3, 4])])
    jobs = [str(job + 1) for job in range(random.randint(2, 4 if several or len(agents) == 4 else 5))]
    if more_jobs:
        agents = list("AB" if several else random.choice(["AB", "ABC"]))
        jobs = [str(job + 1) for job in range(6 if several or len(agents) == 3 else random.randint(6, 7))]
    value_step, size_step = (Decimal(random.choice(["1", "1", "0.25", "50"])) for _ in range(2))
    values, sizes = (
        random.choice([(1, 20), (-9, 9), (0, 2), (1, 10**7)]),
        random.choice([(1, 9), (0, 4), (1, 1), (0, 10**6)]),
    )

    def row(low, high, step):
        return [random.randint(low, high) * step for _ in jobs]

    def share(high, among=1):
        return round(high * len(jobs) * among / len(agents) * random.choice([0.2, 0.5, 0.7, 1, 1.5]) * (1 + several))

    fields = {
        "agents": agents,
        "jobs": jobs,
        "sense": random.choice(["max", "min"]),
        "values": [[None if random.random() < 0.1 else each for each in row(*values, value_step)] for _ in agents],
        "sizes": [row(*sizes, size_step) for _ in agents],
        "capacities": [share(sizes[1]) * size_step for _ in agents],
        "optional": [random.random() < chance for chance in [random.choice([0, 0, 0.4, 1])] for _ in jobs],
        "measures": {"RAM": {"sizes": random.choice([row(0, 8, Decimal("0.5")), [row(0, 8, 1) for _ in agents]])}},
        "limits": [],
        "rules": [],
        "place_most": random.random() < 0.25,
    }
    if random.random() < 0.5:
        fields["measures"]["RAM"]["weight"] = Decimal(random.choice(["0.02", "1", "3"]))
    for _ in range(random.choice([0, 1, 2, 4])):
        measure, among = (
            random.choice(["size", "jobs", "RAM"]),
            random.sample(agents, random.choice([1, 1, len(agents)])),
        )
        amount = share({"size": sizes[1], "jobs": 1, "RAM": 4}[measure], len(among))
        side = (
            {"at_most": amount}
            if random.random() < 0.5
            else {"at_least": amount // 2, "if_used": len(among) == 1 and random.random() < 0.5}
        )
        side = {
            name: each * size_step if measure == "size" and name != "if_used" else each for name, each in side.items()
        }
        fields["limits"].append({"measure": measure, "agents": among, **side})
    for kind in random.choices(["apart", "together", "fixed", "max_agents"], k=random.choice([0, 1, 1, 3])):
        contents = {"fixed": [random.choice(jobs), random.choice(agents)], "max_agents": random.randint(1, len(agents))}
        fields["rules"].append(
            {kind: contents.get(kind, random.sample(jobs, random.choice([2, 2, min(3, len(jobs))])))}
        )
    if several:
        fields["needs"] = [random.choice([1, 2, 2, [1, 2], [0, 2]]) for _ in jobs]
    if random.random() < 0.3:
        fields["opening_costs"] = [random.randint(0, abs(values[1])) * value_step for _ in agents]
    try:
        elbowroom.make_instance(**fields)
    except elbowroom.InputError as refusal:
        if "rule" in str(refusal):
            assert not Problem(fields).every_plan(), refusal
        assume(False)
    return Problem(fields)


@st.composite
def heap_settings(draw, problem):
    random = draw(st.randoms(use_true_random=True))
    typical = max(max(row) for row in problem.fields["sizes"])
    distance = random.choice(["sum", "sum", "euclidean"])
    reach = min(typical * random.choice([0, 1, 3]), 5 if distance == "euclidean" else typical * 3)
    floors = [{"within_percent": each} for each in (0, 2.5, 30, 200)] + [{"min_objective": random.randint(0, 30)}]
    settings = {"heap_size": random.choice([1, 3, 10, 40, 2000]), "distance": distance, "max_distance": float(reach)}
    return settings | random.choice(floors) | {"seed": random.randint(0, 100)}


@st.composite
def queries(draw, problem):
    return random_query(problem, draw(st.randoms(use_true_random=True)))


def random_query(problem, random):
    """Pairs of key and text. Thresholds come from real plans, so that they cut somewhere that matters."""
    agents, jobs, limits = len(problem.agents), len(problem.jobs), len(problem.limits)

    def plan():
        return problem.evaluate([random.choice(problem.choices(job)) for job in problem.jobs])

    def amount(limit):
        return text(abs(plan().slack[limit - 1]) * random.choice([0, Fraction(1, 2), 1, 1]))

    def whole(least, most):
        return str(random.randint(least, most))

    def some_jobs():
        return ",".join(random.sample(problem.jobs, 2))

    limit, (job, agent) = random.randint(1, limits), random.choice([*problem.values] or [("1", "A")])
    pair, value = f"{job}.{problem.agents.index(agent) + 1}", problem.values.get((job, agent), 0)
    options = {
        **{name: text(problem.sign * max(plan().value, plan().value)) for name in TARGETS},
        **{f"{name}.{limit}": amount(limit) for name in ("slack", "budget", "capacity")},
        **dict.fromkeys(("price", f"price.{random.randint(1, limits)}"), random.choice(["0", "0.5", "2", "30"])),
        **{name: whole(0, jobs) for name in ("max_changes", "unplaced", "max_jobs", f"max_jobs.{whole(1, agents)}")},
        **{name: whole(0, 2) for name in ("min_jobs", f"min_jobs.{whole(1, agents)}")},
        **{name: amount(1) for name in ("slack", "min_load")},
        **{name: some_jobs() for name in ("apart", "together")},
        **{name: whole(1, agents) for name in ("close", "max_agents")},
        "drop": whole(1, jobs),
        "optional": random.choice(["all", whole(1, jobs)]),
        "each_no_worse_than": text(value),
        **({"lift": whole(1, len(problem.rules))} if problem.rules else {}),
        **({f"value.{pair}": whole(-20, 20), f"size.{pair}": amount(1)} if problem.values else {}),
    }
    pairs = [pair for pair in options.items() if random.random() < (0.3 if pair[0] == "lift" else 0.08)]
    pairs += [("budget", random.choice(["0", "0", text(plan().violation)]))] if random.random() < 0.6 else []
    for _ in range(random.choice([0, 0, 1, 2])):
        pairs.append(
            (
                f"{random.choice(['force', 'forbid'])}.{whole(1, jobs)}",
                random.choice([whole(1, agents), whole(1, agents), "none"]),
            )
        )
    orders = [
        "objective",
        "objective",
        "violation",
        "slack",
        "changes",
        "net",
        f"slack.{limit}",
        "placed",
        "worst",
        "balance",
    ]
    if (order := random.choice(orders)) == "net" and not any(key.startswith("price") for key, _ in pairs):
        pairs.append(("price", "1"))
    return [*pairs, ("order", order)]
