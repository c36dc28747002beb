"""Brute force for problems with limits and rules, in fractions, straight from their description in the manual.

It lists every plan and works out its figures, and shares no logic with the engine. Agents are "A", "B"…, and jobs
are "1", "2"…. A job's *team* is the frozenset of its agents, and a plan is a team for each job. A query is a list of
pairs of key and text, such as `("slack.2", "5")`. `near` is the teams of the plan that moves count from. A plan's *key*
in a heap or an order is a tuple, and a larger one ranks ahead.

To add a query term, write a function for what it changes or asks, enter that in `TERMS`, and give the term a line in
`_candidate_terms` so that random queries have it. To add an order, write a function for its key and enter that in
`ORDERS`. A term or an order that is in neither table raises.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, product
from math import inf

from hypothesis import assume
from hypothesis import strategies as st

import elbowroom
from tests.engine.random_problems import AGENT_NAMES, ProblemWithRules
from tests.engine.reference import Problem as PlainProblem
from tests.engine.reference import decimal_text, exact, exact_sum, overload

_DECIMAL_PLACES = 6  # The most that a figure has
_MOST_RANKED_VALUES = 20  # That `choices` and `fair` take


@dataclass(frozen=True)
class Figures:
    """An evaluated plan."""

    teams: tuple
    value: Fraction  # The objective, signed so that more is better
    slack: tuple  # For each limit, the capacities first. It is negative where the limit is broken.
    violation: Fraction  # The sum of the weighted overloads
    squares: Fraction  # The sum of their squares
    total_slack: Fraction  # Of the capacities alone
    unplaced: int  # How many more agents the jobs could take

    @cached_property
    def jobs_of(self):
        jobs_of = {agent: [] for agent in AGENT_NAMES}
        for job, agent in _placed_pairs(self.teams):
            jobs_of[agent].append(job)
        return jobs_of

    @property
    def assignment(self):
        """As the engine takes it: each job's agents, from 1."""
        return [[AGENT_NAMES.index(agent) + 1 for agent in team] for team in self.teams]


def _placed_pairs(teams):
    return [(str(job), agent) for job, team in enumerate(teams, 1) for agent in team]


class Problem:
    """`fields` are the arguments of `make_instance`. `pairs` is a query, and the problem is as that changes it.

    `values`, `sizes` and each of the `measures` is a table: a dict from `(job, agent)` to a figure, which has the
    allowed pairs only. `limits` and `rules` are dicts as in the fields, and the limits begin with the capacities.

    With periods, `period_sizes` has a table for each, and `sizes` is their sum. The first limits are then marked as a
    `total`, and the last ones are the `period_capacities`. Without, those two are the sizes and the capacities.
    """

    def __init__(self, fields, pairs=()):
        self.fields = fields
        self.pairs = list(pairs)
        self.agents = fields["agents"]
        self.jobs = fields["jobs"]
        self.sign = 1 if fields["sense"] == "max" else -1
        self.place_most = fields.get("place_most", False)

        self.values = self._table(fields["values"])
        self.sizes = self._table(fields["sizes"])
        self.periods = fields["periods"]["names"] if "periods" in fields else []
        self.period_sizes = [self._table(rows) for rows in fields["periods"]["sizes"]] if self.periods else [self.sizes]
        self.measures = {"size": self.sizes, "jobs": dict.fromkeys(self.values, 1)}
        for name, measure in fields.get("measures", {}).items():
            if "sizes" in measure:
                self.measures[name] = self._table(measure["sizes"])
        self.weights = {name: self._weight(name) for name in self.measures}  # No query changes these.
        self.weights["agents"] = self.weights["jobs"]

        self.capacities = []
        for agent, capacity in zip(self.agents, fields["capacities"], strict=True):
            self.capacities.append({"measure": "size", "agents": [agent], "at_most": capacity})
        self.limits = self.capacities + [dict(limit) for limit in fields.get("limits", [])]
        self.period_capacities = self.capacities
        if self.periods:
            self._add_period_capacities()

        self.optional = {job for job, may_stay_out in zip(self.jobs, fields["optional"], strict=True) if may_stay_out}
        self.closed = set()
        self.dropped = set()
        self.lifted = set()  # The numbers of rules, from 1
        self.lifted_groups = set()
        self._apply_query()
        if self.periods:
            self._add_up_periods()
        self.rules = [rule for number, rule in enumerate(fields.get("rules", []), 1) if number not in self.lifted]
        self._worked_out = {}

    def _add_period_capacities(self):
        self.period_capacities = []
        for row, total in enumerate(self.capacities):
            for period, amounts in zip(self.periods, self.fields["periods"]["capacities"], strict=True):
                self.period_capacities.append(total | {"period": period, "at_most": amounts[row]})
            total["total"] = True
        self.limits += self.period_capacities

    def _add_up_periods(self):
        for pair in self.sizes:
            self.sizes[pair] = exact_sum(sizes[pair] for sizes in self.period_sizes)
        for number, total in enumerate(self.capacities, 1):
            total["at_most"] = exact_sum(exact(self.limits[each - 1]["at_most"]) for each in self.meant_by(number))

    def meant_by(self, number):
        """The numbers of the limits that a term about this one holds for: an agent's total stands for its periods."""
        limit = self.limits[number - 1]
        if not limit.get("total"):
            return [number]
        first = len(self.limits) - len(self.period_capacities) + (number - 1) * len(self.periods) + 1
        return list(range(first, first + len(self.periods)))

    @property
    def groups(self):
        return sorted({limit["group"] for limit in self.limits if "group" in limit})

    @property
    def has_minimums(self):
        hard_limits = [limit for rule in self.fields.get("rules", []) for limit in rule.get("limits", [])]
        return any("at_least" in limit for limit in [*self.limits, *hard_limits])

    def _table(self, rows):
        """`rows` has a row for each agent, or is the one row that they all have."""
        if not isinstance(rows[0], list):
            rows = [rows] * len(self.agents)
        table = {}
        for row, agent in enumerate(self.agents):
            for column, job in enumerate(self.jobs):
                if self.fields["values"][row][column] is not None:
                    table[job, agent] = exact(rows[row][column])
        return table

    def _weight(self, name):
        """What a unit of the measure counts for in a violation. By default it is a typical size, to one digit."""
        described = self.fields.get("measures", {}).get(name, {})
        if "weight" in described:
            return exact(described["weight"])
        own_total = sum(self.measures[name].values())
        size_total = sum(self.sizes.values())
        if own_total == 0 or size_total == 0:
            return exact(1)
        return exact(f"{float(size_total / own_total):.1g}")

    def _apply_query(self):
        """Changes apply in the order of `TERMS`, and within one name to a whole table before a part of it."""
        terms = [_term(key, text) for key, text in self.pairs]
        terms.sort(key=lambda term: len(term.numbers))
        for name, meaning in TERMS.items():
            change = meaning.changes_data or meaning.assumes
            for term in terms:
                if change and term.name == name:
                    change(self, term)

    def _repr_pretty_(self, printer, cycle):
        """How Hypothesis shows a failing case."""
        printer.text(f"Problem({self.fields})")

    @property
    def instance(self):
        """The engine's form of the problem, without the query's changes."""
        return elbowroom.make_instance(**self.fields)

    @property
    def takes_several(self):
        return any(self._given_needs(job)[1] > 1 for job in self.jobs)

    @property
    def plan_in_use(self):
        if "current" not in self.fields:
            return None
        return tuple(frozenset(team) for team in self.fields["current"])

    def under(self, pairs):
        """The original problem under another query."""
        return Problem(self.fields, pairs)

    def given(self, key):
        """The texts of the query's terms with this key."""
        return [str(text) for own_key, text in self.pairs if own_key == key]

    def agent(self, number):
        return self.agents[int(number) - 1]

    # What a plan is, and its figures.

    def _given_needs(self, job):
        if "needs" not in self.fields:
            return 1, 1
        need = self.fields["needs"][int(job) - 1]
        return tuple(need) if isinstance(need, list) else (need, need)

    def needs(self, job):
        """The fewest and the most agents that the job takes."""
        if job in self.dropped:
            return 0, 0
        least, most = self._given_needs(job)
        if job in self.optional:
            return 0, most
        return least, most

    def choices(self, job):
        """Every team that the job may have."""
        least, most = self.needs(job)
        allowed = [agent for agent in self.agents if (job, agent) in self.values]
        teams = []
        for count in range(least, most + 1):
            teams.extend(frozenset(team) for team in combinations(allowed, count))
        return teams

    def every_plan(self):
        """All that keep the rules, whether or not they fit the limits."""
        choices = [self.choices(job) for job in self.jobs]
        return [self.evaluate(teams) for teams in product(*choices) if self.keeps_all_rules(teams)]

    def keeps_all_rules(self, teams):
        return all(self.keeps(rule, teams) for rule in self.rules)

    def keeps(self, rule, teams):
        """A rule goes on without the jobs that are dropped."""
        ((kind, content),) = [(kind, content) for kind, content in rule.items() if kind not in ("name", "label")]
        team_of = dict(zip(self.jobs, teams, strict=True))
        match kind:
            case "all":
                return all(self.keeps(member, teams) for member in content)
            case "limits":
                return all(self.slack(limit, _placed_pairs(teams)) >= 0 for limit in content)
            case "max_agents":
                used = frozenset().union(*teams)
                return len(used) <= int(content)
            case "fixed":
                job, agent = content
                return job in self.dropped or agent in team_of[job]
            case "apart":
                group = [team_of[job] for job in content if job not in self.dropped]
                return all(one.isdisjoint(other) for one, other in combinations(group, 2))
            case "together":
                group = [team_of[job] for job in content if job not in self.dropped]
                return all(one == other for one, other in combinations(group, 2))
        raise NotImplementedError(f"The reference does not know the rule {kind}.")

    def evaluate(self, teams):
        assert len(teams) == len(self.jobs)
        placed = _placed_pairs(teams)
        used = {agent for _, agent in placed}
        slack = []
        weighted_overloads = []
        for position, limit in enumerate(self.limits):
            counted = tuple((job, agent) for job, agent in placed if agent in limit["agents"])
            its_slack, weighted_overload = self._slack_and_overload(position, counted)
            slack.append(its_slack)
            if weighted_overload:
                weighted_overloads.append(weighted_overload)
        place_count = sum(self.needs(job)[1] for job in self.jobs)
        return Figures(
            teams=tuple(teams),
            value=self.sign * exact_sum(self.values[pair] for pair in placed) - self._opening_cost(used),
            slack=tuple(slack),
            violation=exact_sum(weighted_overloads),
            squares=exact_sum(amount**2 for amount in weighted_overloads),
            total_slack=exact_sum(slack[: len(self.agents)]),
            unplaced=place_count - len(placed),
        )

    def _opening_cost(self, used):
        if "opening_costs" not in self.fields:
            return 0
        cost_of = dict(zip(self.agents, self.fields["opening_costs"], strict=True))
        return exact_sum(exact(cost_of[agent]) for agent in used)

    def _slack_and_overload(self, position, counted):
        """The overload is weighted. Many plans put the same pairs on a limit, so each is worked out once."""
        key = position, counted
        if key not in self._worked_out:
            limit = self.limits[position]
            slack = self.slack(limit, counted)
            weight = 0 if limit.get("total") else self.weights[limit["measure"]]
            self._worked_out[key] = slack, overload(slack) * weight
        return self._worked_out[key]

    def slack(self, limit, placed):
        """`placed` has at least the plan's pairs on the limit's agents. A limit that lapses has a slack of 0."""
        if limit.get("group") in self.lifted_groups:
            return 0
        load = self.load(limit, placed)
        if "at_most" in limit:
            return exact(limit["at_most"]) - load
        if self.closed.issuperset(limit["agents"]) and not limit.get("outlasts_agents"):
            return 0
        if limit.get("lapses_with_jobs") and "jobs" in limit and self.dropped.issuperset(limit["jobs"]):
            return 0
        if limit.get("if_used") and not any(agent in limit["agents"] for _, agent in placed):
            return 0
        return load - exact(limit["at_least"])

    def load(self, limit, placed):
        counted = [(job, agent) for job, agent in placed if agent in limit["agents"]]
        if "jobs" in limit:
            counted = [(job, agent) for job, agent in counted if job in limit["jobs"]]
        if "pairs" in limit:
            counted = [(job, agent) for job, agent in counted if [job, agent] in limit["pairs"]]
        if limit["measure"] == "agents":
            return len({agent for _, agent in counted})
        sizes = self.measures[limit["measure"]]
        if "period" in limit:
            sizes = self.period_sizes[self.periods.index(limit["period"])]
        return exact_sum(sizes[pair] for pair in counted)

    def placing(self, plan):
        """What ranks ahead of the objective: with `place_most` the fewest unfilled places, and else nothing."""
        return -plan.unplaced if self.place_most else 0

    def merit(self, plan):
        """How good the plan is, all else aside."""
        return self.placing(plan), plan.value

    def net(self, plan):
        """The value after paying for each overload, at its limit's own price or else by weight at the general one."""
        given = dict(self.pairs)
        net = plan.value
        for number, (limit, slack) in enumerate(zip(self.limits, plan.slack, strict=True), 1):
            is_a_periods_capacity = self.periods and any(limit is each for each in self.period_capacities)
            its_agent = self.agents.index(limit["agents"][0]) + 1
            if limit.get("total"):
                price = 0
            elif f"price.{number}" in given:
                price = exact(given[f"price.{number}"])
            elif is_a_periods_capacity and f"price.{its_agent}" in given:
                price = exact(given[f"price.{its_agent}"])
            else:
                price = exact(given.get("price", 0)) * self.weights[limit["measure"]]
            net -= price * overload(slack)
        return net

    def moved(self, plan, near):
        """How many jobs have another team. A job that is dropped has not moved."""
        count = 0
        for job, team, before in zip(self.jobs, plan.teams, near, strict=True):
            if team != before and job not in self.dropped:
                count += 1
        return count

    # The engine's plans.

    def checked(self, plans):
        """The engine's plans as we evaluate them, after checking their figures and that each is a plan, once."""
        evaluated = []
        for plan in plans:
            ours = self.evaluate(self.teams_of(plan))
            assert self.sign * exact(plan.objective) == ours.value
            assert exact(plan.violation) == ours.violation
            assert tuple(map(exact, plan.slack)) == ours.slack
            assert exact(plan.total_slack) == ours.total_slack
            assert plan.unplaced == ours.unplaced
            for measure, total in plan.totals.items():
                assert exact(total) == self.total(ours, measure)
            assert self.keeps_all_rules(ours.teams)
            for job, team in zip(self.jobs, ours.teams, strict=True):
                assert team in self.choices(job)
            evaluated.append(ours)
        assert len(set(evaluated)) == len(evaluated)
        return evaluated

    def teams_of(self, plan):
        return self.teams_in(plan.assignment)

    def teams_in(self, assignment):
        """The engine gives each job an agent's number, a tuple of them, or `None`."""
        teams = []
        for entry in assignment:
            if entry is None:
                numbers = ()
            elif isinstance(entry, tuple):
                numbers = entry
            else:
                numbers = (entry,)
            teams.append(frozenset(self.agent(number) for number in numbers))
        return tuple(teams)

    # The four heaps.

    def heap_key(self, name, plan):
        if name == "foi-slack":
            return plan.total_slack, *self.merit(plan)
        if name == "ioi-violation":
            return -plan.violation, *self.merit(plan)
        return 0, *self.merit(plan)

    def heap(self, name, plans, settings):
        """The keys that a complete heap holds. Which plans fill its last rank is open, but their keys are not."""
        keys = [self.heap_key(name, plan) for plan in self._admitted(name, plans, settings)]
        return sorted(keys, reverse=True)[: settings.heap_size]

    def _admitted(self, name, plans, settings):
        feasible = [plan for plan in plans if plan.violation == 0]
        infeasible = [plan for plan in plans if plan.violation > 0]
        match name:
            case "foi-objective":
                return feasible
            case "foi-slack":
                return self._good_enough(feasible, settings)
            case "ioi-violation":
                return infeasible
            case "ioi-objective" if settings.distance == "sum":
                return [plan for plan in infeasible if plan.violation <= exact(settings.max_distance)]
            case "ioi-objective":
                return [plan for plan in infeasible if plan.squares <= exact(settings.max_distance) ** 2]
        raise NotImplementedError(f"The reference does not know the heap {name}.")

    def _good_enough(self, feasible, settings):
        """Those that place as much as the best plan does, where that counts, and reach the floor."""
        if not feasible:
            return []
        best_placing, best_value = max(map(self.merit, feasible))
        if settings.min_objective is None:
            floor = best_value - abs(best_value) * exact(settings.within_percent or 0) / 100
        else:
            floor = self.sign * exact(settings.min_objective)
        return [plan for plan in feasible if self.placing(plan) == best_placing and plan.value >= floor]

    # The query.

    def matching(self, near, best_unplaced, among=None):
        """The plans that meet every term. `among` are its plans with all rules lifted, if they are at hand.

        With `place_most`, a target also asks for at most `best_unplaced` unfilled places, which is what the original
        problem's best plan has, unless the query says how many there may be.
        """
        pairs = list(self.pairs)
        has_a_target = bool(self.given("better_than") or self.given("no_worse_than"))
        if self.place_most and has_a_target and best_unplaced is not None and not self.given("unplaced"):
            pairs.append(("unplaced", best_unplaced))
        plans = self.every_plan() if among is None else among
        return [plan for plan in plans if self.meets_all(plan, pairs, near) and self.keeps_all_rules(plan.teams)]

    def meets_all(self, plan, pairs, near):
        return all(self.meets(plan, key, text, near) for key, text in pairs)

    def meets(self, plan, key, text, near):
        term = _term(key, text)
        asks = TERMS[term.name].asks
        return asks is None or asks(self, plan, term, near)

    def query_key(self, plan, near):
        """A later goal settles the ties of the earlier ones, and the objective those that are left."""
        text = dict(self.pairs).get("order", "objective")
        goals = [_order(goal) for goal in text.split(",")]
        key = [score for goal in goals for score in ORDERS[goal.name](self, plan, goal, near)]
        if text == "net":
            return tuple(key)
        return *key, *self.merit(plan)

    def total(self, plan, measure):
        return self.load({"measure": measure, "agents": self.agents}, _placed_pairs(plan.teams))

    @cached_property
    def gains(self):
        """The different values of the allowed pairs, signed, from the best to the worst."""
        return sorted({self.sign * value for value in self.values.values()}, reverse=True)


@dataclass(frozen=True)
class Term:
    """The pair `("slack.4", "11")` has the name "slack", the numbers `(4,)` and the text "11"."""

    key: str
    text: str

    @cached_property
    def name(self):
        return self.key.split(".")[0]

    @cached_property
    def numbers(self):
        return tuple(int(number) for number in self.key.split(".")[1:] if number.isdigit())

    @cached_property
    def measure(self):
        return self.key.partition(".")[2]

    @cached_property
    def figure(self):
        return exact(self.text)


@cache
def _term(key, text):
    term = Term(key, str(text))
    if term.name not in TERMS:
        raise NotImplementedError(f"The reference does not know the term {term.name}. Enter it in TERMS.")
    return term


@cache
def _order(text):
    """An order such as `slack.4` has a name and numbers, as a term's key does."""
    order = Term(text, "")
    if order.name not in ORDERS:
        raise NotImplementedError(f"The reference does not know the order {order.name}. Enter it in ORDERS.")
    return order


# What a term changes in the data. Each function gets the problem that is being made, and the term.


def _after_change(old, change):
    """A change is `up` or `down` by an amount or a percentage, as in `down5` or `up10pct`, or else a new figure."""
    relative = re.fullmatch(r"(up|down)([0-9.]+)(pct)?", change)
    if relative is None:
        return exact(change)
    direction, amount, is_percentage = relative.groups()
    step = exact(amount)
    if is_percentage:
        step = abs(old) * step / 100  # So that a negative value goes up too.
    new = old + step if direction == "up" else old - step
    return round(new, _DECIMAL_PLACES)


def _pairs_of_job(problem, term):
    """The allowed pairs of the term's job, or all of them if it names none."""
    if not term.numbers:
        return list(problem.values)
    return [(job, agent) for job, agent in problem.values if int(job) == term.numbers[0]]


def _pairs_of_agent(problem, term):
    return [(job, agent) for job, agent in problem.values if agent == problem.agent(term.numbers[0])]


def _named_pair(problem, term):
    job, agent = term.numbers[:2]
    return str(job), problem.agent(agent)


def _change_capacities(problem, term):
    for limit in problem.period_capacities:
        if not term.numbers or limit["period"] == problem.periods[term.numbers[0] - 1]:
            limit["at_most"] = max(0, _after_change(exact(limit["at_most"]), term.text))


def _change_values(problem, term):
    for pair in _pairs_of_job(problem, term):
        problem.values[pair] = _after_change(problem.values[pair], term.text)


def _change_agent_values(problem, term):
    for pair in _pairs_of_agent(problem, term):
        problem.values[pair] = _after_change(problem.values[pair], term.text)


def _resize(tables, pairs, change):
    for sizes in tables:
        for pair in pairs:
            sizes[pair] = max(0, _after_change(sizes[pair], change))


def _named_period(problem, term):
    """Its sizes, in a list of one. A period is the last number of a key."""
    return [problem.period_sizes[term.numbers[-1] - 1]]


def _change_sizes(problem, term):
    _resize(problem.period_sizes, _pairs_of_job(problem, term), term.text)


def _change_agent_sizes(problem, term):
    _resize(problem.period_sizes, _pairs_of_agent(problem, term), term.text)


def _change_period_sizes(problem, term):
    _resize(_named_period(problem, term), list(problem.values), term.text)


def _change_period_job_sizes(problem, term):
    _resize(_named_period(problem, term), _pairs_of_job(problem, term), term.text)


def _change_period_agent_sizes(problem, term):
    _resize(_named_period(problem, term), _pairs_of_agent(problem, term), term.text)


def _set_limit(problem, term):
    original = problem.under([])  # A single change is of the problem's own figure.
    for number in problem.meant_by(term.numbers[0]):
        if number != term.numbers[0] and problem.given(f"capacity.{number}"):
            continue  # That period has a change of its own.
        limit = problem.limits[number - 1]
        side = "at_least" if "at_least" in limit else "at_most"
        limit[side] = max(0, _after_change(exact(original.limits[number - 1][side]), term.text))


def _set_value(problem, term):
    pair = _named_pair(problem, term)
    problem.values[pair] = _after_change(problem.under([]).values[pair], term.text)


def _set_size(problem, term):
    pair = _named_pair(problem, term)
    for period, own_sizes in enumerate(problem.under([]).period_sizes, 1):
        if term.numbers[2:] in ((), (period,)):
            problem.period_sizes[period - 1][pair] = max(0, _after_change(own_sizes[pair], term.text))


# What else a term assumes about the problem. These get the same.


def _close(problem, term):
    problem.closed.add(problem.agent(term.text))


def _drop(problem, term):
    problem.dropped.add(term.text)


def _make_optional(problem, term):
    jobs = problem.jobs if term.text == "all" else [term.text]
    problem.optional.update(jobs)


def _lift(problem, term):
    problem.lifted.add(int(term.text))


def _lift_limits(problem, term):
    problem.lifted_groups.add(term.text)


# What a term asks of a plan. Each function gets the changed problem, the plan's figures, the term, and `near`.


def _is_better(problem, plan, term, near):
    return plan.value > problem.sign * term.figure


def _is_no_worse(problem, plan, term, near):
    return plan.value >= problem.sign * term.figure


def _has_no_worse_pair(problem, plan, term, near):
    floor = problem.sign * term.figure
    pairs = [(job, agent) for job, agent in _placed_pairs(plan.teams) if not term.numbers or int(job) in term.numbers]
    return all(problem.sign * problem.values[pair] >= floor for pair in pairs)


def _leaves_slack(problem, plan, term, near):
    named = term.numbers or range(1, len(problem.agents) + 1)
    return all(plan.slack[number - 1] >= term.figure for each in named for number in problem.meant_by(each))


def _is_within_budget(problem, plan, term, near):
    """The budget of one limit is in that limit's own units, and that of all limits is weighted."""
    if term.numbers:
        return all(overload(plan.slack[number - 1]) <= term.figure for number in problem.meant_by(term.numbers[0]))
    return plan.violation <= term.figure


def _job_is_on(problem, plan, job_number, agent_text):
    team = plan.teams[job_number - 1]
    if agent_text == "none":
        return len(team) == 0
    return problem.agent(agent_text) in team


def _has_a_forced_pair(problem, plan, term, near):
    """Several on one job mean either."""
    return any(_job_is_on(problem, plan, term.numbers[0], agent) for agent in problem.given(term.key))


def _lacks_the_pair(problem, plan, term, near):
    return not _job_is_on(problem, plan, term.numbers[0], term.text)


def _leaves_the_agent_empty(problem, plan, term, near):
    return len(plan.jobs_of[problem.agent(term.text)]) == 0


def _fills_enough_places(problem, plan, term, near):
    return plan.unplaced <= term.figure


def _has_a_total_of_at_most(problem, plan, term, near):
    return problem.total(plan, term.measure) <= term.figure


def _has_a_total_of_at_least(problem, plan, term, near):
    return problem.total(plan, term.measure) >= term.figure


def _moves_few_enough(problem, plan, term, near):
    return problem.moved(plan, near) <= term.figure


def _leaves_none_worse_off(problem, plan, term, near):
    def best_first(job, team):
        return sorted((problem.sign * problem.values.get((job, agent), 0) for agent in team), reverse=True)

    for job, has, had in zip(problem.jobs, plan.teams, near, strict=True):
        pairs = zip(best_first(job, has), best_first(job, had), strict=False)
        loses = len(has) < len(had) or any(now < before for now, before in pairs)
        if loses and job not in problem.dropped:
            return False
    return True


def _keeps_apart(problem, plan, term, near):
    return problem.keeps({"apart": term.text.split(",")}, plan.teams)


def _keeps_together(problem, plan, term, near):
    return problem.keeps({"together": term.text.split(",")}, plan.teams)


def _uses_few_enough_agents(problem, plan, term, near):
    return problem.keeps({"max_agents": term.text}, plan.teams)


def _agents_meant(problem, term):
    """The term's own agent, or each one that is not closed."""
    if term.numbers:
        return [problem.agent(term.numbers[0])]
    return [agent for agent in problem.agents if agent not in problem.closed]


def _has_enough_jobs(problem, plan, term, near):
    return all(len(plan.jobs_of[agent]) >= term.figure for agent in _agents_meant(problem, term))


def _has_few_enough_jobs(problem, plan, term, near):
    return all(len(plan.jobs_of[agent]) <= term.figure for agent in _agents_meant(problem, term))


def _load(problem, plan, agent):
    return sum(problem.sizes[job, agent] for job in plan.jobs_of[agent])


def _has_enough_load(problem, plan, term, near):
    return all(_load(problem, plan, agent) >= term.figure for agent in _agents_meant(problem, term))


def _group_loads(problem, plan, term):
    """The term's amount, and each load that it bounds."""
    amount, *parts = term.text.split(";")
    said = dict(part.split(":") for part in parts)
    limit = {"measure": said.get("of", "jobs")}
    if "jobs" in said:
        limit["jobs"] = said["jobs"].split(",")
    agents = [problem.agent(number) for number in said["agents"].split(",")] if "agents" in said else problem.agents
    limits = [limit | {"agents": [agent]} for agent in agents] if "each" in said else [limit | {"agents": agents}]
    if problem.periods and limit["measure"] == "size":
        limits = [each | {"period": period} for each in limits for period in problem.periods]
    return exact(amount), [problem.load(each, _placed_pairs(plan.teams)) for each in limits]


def _keeps_group_min(problem, plan, term, near):
    amount, loads = _group_loads(problem, plan, term)
    return min(loads) >= amount


def _keeps_group_max(problem, plan, term, near):
    amount, loads = _group_loads(problem, plan, term)
    return max(loads) <= amount


def _is_in_the_heap(problem, plan, term, near):
    raise NotImplementedError("What a heap holds depends on its run. Check it against Problem.heap.")


@dataclass(frozen=True)
class Meaning:
    """What a query term does. A term with none of these has no say in which plans match."""

    changes_data: Callable | None = None
    assumes: Callable | None = None
    asks: Callable | None = None


TERMS = {
    # Changes apply in this order: tables, jobs, agents, the same for one period, and then single figures.
    "capacities": Meaning(changes_data=_change_capacities),
    "values": Meaning(changes_data=_change_values),
    "sizes": Meaning(changes_data=_change_sizes),
    "agent_values": Meaning(changes_data=_change_agent_values),
    "agent_sizes": Meaning(changes_data=_change_agent_sizes),
    "period_capacities": Meaning(changes_data=_change_capacities),
    "period_sizes": Meaning(changes_data=_change_period_sizes),
    "period_job_sizes": Meaning(changes_data=_change_period_job_sizes),
    "period_agent_sizes": Meaning(changes_data=_change_period_agent_sizes),
    "capacity": Meaning(changes_data=_set_limit),
    "value": Meaning(changes_data=_set_value),
    "size": Meaning(changes_data=_set_size),
    "drop": Meaning(assumes=_drop),
    "optional": Meaning(assumes=_make_optional),
    "lift": Meaning(assumes=_lift),
    "lift_limits": Meaning(assumes=_lift_limits),
    "close": Meaning(assumes=_close, asks=_leaves_the_agent_empty),
    "better_than": Meaning(asks=_is_better),
    "no_worse_than": Meaning(asks=_is_no_worse),
    "each_no_worse_than": Meaning(asks=_has_no_worse_pair),
    "slack": Meaning(asks=_leaves_slack),
    "budget": Meaning(asks=_is_within_budget),
    "force": Meaning(asks=_has_a_forced_pair),
    "forbid": Meaning(asks=_lacks_the_pair),
    "unplaced": Meaning(asks=_fills_enough_places),
    "at_most": Meaning(asks=_has_a_total_of_at_most),
    "at_least": Meaning(asks=_has_a_total_of_at_least),
    "max_changes": Meaning(asks=_moves_few_enough),
    "worse_off": Meaning(asks=_leaves_none_worse_off),
    "apart": Meaning(asks=_keeps_apart),
    "together": Meaning(asks=_keeps_together),
    "max_agents": Meaning(asks=_uses_few_enough_agents),
    "min_jobs": Meaning(asks=_has_enough_jobs),
    "max_jobs": Meaning(asks=_has_few_enough_jobs),
    "min_load": Meaning(asks=_has_enough_load),
    "group_min": Meaning(asks=_keeps_group_min),
    "group_max": Meaning(asks=_keeps_group_max),
    "heap": Meaning(asks=_is_in_the_heap),
    "order": Meaning(),  # `Problem.query_key` reads it.
    "seed": Meaning(),  # These two settle only which of the ties is drawn.
    "priority": Meaning(),
    "price": Meaning(),  # `Problem.net` reads it.
    "near": Meaning(),  # The test looks that plan up, and passes its teams.
    "asked": Meaning(),  # It says what a sentence is about.
    # These only page an answer, or time its search.
    "limit": Meaning(),
    "offset": Meaning(),
    "time_limit": Meaning(),
}


# A plan's scores on each goal. Each function gets the changed problem, the plan's figures, the goal, and `near`.


def _by_objective(problem, plan, order, near):
    return 0, *problem.merit(plan)


def _by_violation(problem, plan, order, near):
    return (-plan.violation,)


def _by_slack(problem, plan, order, near):
    slack = plan.slack[order.numbers[0] - 1] if order.numbers else plan.total_slack
    return (slack,)


def _by_changes(problem, plan, order, near):
    return (-problem.moved(plan, near),)


def _by_net(problem, plan, order, near):
    return problem.placing(plan), problem.net(plan)


def _by_places_filled(problem, plan, order, near):
    return (-plan.unplaced,)


def _by_worst_pair(problem, plan, order, near):
    """A plan that places nothing is as good as the best pair that there is."""
    gains = {pair: problem.sign * value for pair, value in problem.values.items()}
    best_gain = max(gains.values(), default=0)
    worst_gain = min((gains[pair] for pair in _placed_pairs(plan.teams)), default=best_gain)
    return (worst_gain,)


def _by_balance(problem, plan, order, near):
    peak = max(_utilisation(problem, plan, limit) for limit in problem.period_capacities)
    return (-peak,)


def _utilisation(problem, plan, limit):
    capacity = exact(limit["at_most"])
    load = problem.load(limit, _placed_pairs(plan.teams))
    if load == 0:
        return 0
    if capacity == 0:
        return inf
    return load / capacity


def _by_least(problem, plan, order, near):
    return (-problem.total(plan, order.measure),)


def _by_most(problem, plan, order, near):
    return (problem.total(plan, order.measure),)


def _by_choices(problem, plan, order, near):
    gains = [problem.sign * problem.values[pair] for pair in _placed_pairs(plan.teams)]
    return tuple(gains.count(gain) for gain in problem.gains)


def _by_fairness(problem, plan, order, near):
    counts = _by_choices(problem, plan, order, near)
    return -plan.unplaced, *(-count for count in reversed(counts))


ORDERS = {
    "objective": _by_objective,
    "violation": _by_violation,
    "slack": _by_slack,
    "changes": _by_changes,
    "net": _by_net,
    "placed": _by_places_filled,
    "worst": _by_worst_pair,
    "balance": _by_balance,
    "least": _by_least,
    "most": _by_most,
    "choices": _by_choices,
    "fair": _by_fairness,
}

KNOWN_TERMS = set(TERMS)
KNOWN_ORDERS = set(ORDERS)
DATA_CHANGES = tuple(name for name, meaning in TERMS.items() if meaning.changes_data)


def with_rules(problem):
    """A plain problem, as one that could have rules."""
    if not isinstance(problem, PlainProblem):
        return problem
    fields = {
        "values": problem.values,
        "sizes": problem.sizes,
        "capacities": problem.capacities,
        "sense": problem.sense,
        "agents": list(AGENT_NAMES[: len(problem.capacities)]),
        "jobs": [str(number) for number in range(1, problem.job_count + 1)],
        "optional": list(problem.optional) or [False] * problem.job_count,
    }
    return Problem(fields)


# Random cases. The seeded tests meet the same ones only as long as the draws keep their order.


@st.composite
def problems(draw, more_jobs=False):
    """Only those that the engine takes. Where it refuses a problem for its rules, no plan may keep them.

    Half have some of the parts that a recipe brings.
    """
    random = draw(st.randoms(use_true_random=True))
    drawing = ProblemWithRules(random, more_jobs)
    fields = drawing.fields()
    if random.random() < 0.5:
        fields = drawing.with_recipe_parts(fields)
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
    largest_size = max(max(row) for row in problem.fields["sizes"])
    distance = random.choice(["sum", "sum", "euclidean"])
    reach = largest_size * random.choice([0, 1, 3])
    if distance == "euclidean":
        reach = min(reach, 5)
    floors = [{"within_percent": percent} for percent in (0, 2.5, 30, 200)]
    floors.append({"min_objective": random.randint(0, 30)})
    return {
        "heap_size": random.choice([1, 3, 10, 40, 2000]),
        "distance": distance,
        "max_distance": float(reach),
        **random.choice(floors),
        "seed": random.randint(0, 100),
    }


@st.composite
def queries(draw, problem):
    """Half have a list of goals."""
    random = draw(st.randoms(use_true_random=True))
    pairs = random_query(problem, random)
    return with_goals(problem, pairs, random) if random.random() < 0.5 else pairs


def random_query(problem, random):
    """Pairs of key and text. Thresholds come from real plans, so that they cut somewhere that matters."""
    texts = _RandomTexts(problem, random)
    limit = texts.limit()
    pairs = []
    for key, text in _candidate_terms(problem, random, texts, limit).items():
        chance = 0.3 if key.startswith("lift") else 0.08
        if random.random() < chance:
            pairs.append((key, text))
    if random.random() < 0.6:
        pairs.append(("budget", random.choice(["0", "0", texts.violation()])))
    for _ in range(random.choice([0, 0, 1, 2])):
        name = random.choice(["force", "forbid"])
        job = texts.job()
        agent = random.choice([texts.agent(), texts.agent(), "none"])
        pairs.append((f"{name}.{job}", agent))

    # The default comes up twice as often.
    orders = ["objective", "objective", "violation", "slack", "changes", "net", f"slack.{limit}", "placed"]
    order = random.choice([*orders, "worst", "balance"])
    has_a_price = any(key.startswith("price") for key, _ in pairs)
    if order == "net" and not has_a_price:
        pairs.append(("price", "1"))
    if random.random() < 0.2:
        pairs += _wide_changes(problem, random, texts)
    for place, (key, _) in enumerate(pairs):
        if key.startswith(("capacity.", "value.", "size.")) and random.random() < 0.4:
            pairs[place] = (key, texts.change())
    return [*pairs, ("order", order)]


def with_goals(problem, pairs, random):
    """The query with a list of goals as its order, and perhaps with bounds on totals."""
    texts = _RandomTexts(problem, random)
    *terms, (_, order) = pairs
    for name in ("at_most", "at_least"):
        if random.random() < 0.25:
            measure = texts.measure()
            terms.append((f"{name}.{measure}", texts.total(measure)))

    goals = [order, "objective", "objective", f"least.{texts.measure()}", f"most.{texts.measure()}"]
    goals.append(random.choice(["placed", "worst", "changes", "violation", "least.agents", "most.agents"]))
    if len(problem.under(terms).gains) <= _MOST_RANKED_VALUES:
        goals += ["choices", "fair"]
    chosen = random.sample(goals, random.choice([1, 2, 2, 3, 4]))
    return [*terms, ("order", ",".join(dict.fromkeys(chosen)))]


def _candidate_terms(problem, random, texts, limit):
    """Keys and texts, of which a query takes a few. Terms on one limit are all on the same, so that they meet.

    A new draw may go anywhere. It shifts the later draws, so the seeded tests then meet other queries.
    """
    job_count = len(problem.jobs)
    job, agent = random.choice(list(problem.values) or [("1", "A")])
    candidates = {
        "better_than": texts.objective(),
        "no_worse_than": texts.objective(),
        f"slack.{limit}": texts.amount(limit),
        f"budget.{limit}": texts.amount(limit),
        f"capacity.{limit}": texts.amount(limit),
    }
    priced_limit = texts.limit()
    price = random.choice(["0", "0.5", "2", "30"])
    agent_with_a_maximum = texts.agent()
    candidates |= {
        "price": price,
        f"price.{priced_limit}": price,
        "max_changes": texts.whole(0, job_count),
        "unplaced": texts.whole(0, job_count),
        "max_jobs": texts.whole(0, job_count),
        f"max_jobs.{agent_with_a_maximum}": texts.whole(0, job_count),
    }
    agent_with_a_minimum = texts.agent()
    candidates |= {
        "min_jobs": texts.whole(0, 2),
        f"min_jobs.{agent_with_a_minimum}": texts.whole(0, 2),
        "slack": texts.amount(limit=1),
        "min_load": texts.amount(limit=1),
        "apart": texts.two_jobs(),
        "together": texts.two_jobs(),
        "close": texts.agent(),
        "max_agents": texts.whole(1, len(problem.agents)),
        "drop": texts.job(),
        "optional": random.choice(["all", texts.job()]),
        "each_no_worse_than" + (f".{job}" if int(job) % 2 else ""): decimal_text(problem.values.get((job, agent), 0)),
    }
    if problem.rules:
        candidates["lift"] = texts.whole(1, len(problem.rules))
    if problem.values:
        agent_number = problem.agents.index(agent) + 1
        candidates[f"value.{job}.{agent_number}"] = texts.whole(-20, 20)
        candidates[f"size.{job}.{agent_number}"] = texts.amount(limit=1)
        if problem.periods:
            candidates[f"size.{job}.{agent_number}.{texts.period()}"] = texts.amount(limit=1)
    if problem.groups:
        candidates["lift_limits"] = random.choice(problem.groups)
    if int(candidates["max_changes"]) == job_count:  # That asks nothing, which leaves room for the term's neighbour.
        candidates = {("worse_off" if key == "max_changes" else key): text for key, text in candidates.items()}
        candidates["worse_off"] = "none"
    candidates["group_min"] = texts.group_bound()
    candidates["group_max"] = texts.group_bound()
    return candidates


def _wide_changes(problem, random, texts):
    """Often several, since the order in which they apply matters where they overlap."""
    keys = [
        "capacities",
        "values",
        f"values.{texts.job()}",
        f"agent_values.{texts.agent()}",
        "sizes",
        f"sizes.{texts.job()}",
        f"agent_sizes.{texts.agent()}",
    ]
    if problem.periods:
        keys += [
            f"period_capacities.{texts.period()}",
            f"period_sizes.{texts.period()}",
            f"period_job_sizes.{texts.job()}.{texts.period()}",
            f"period_agent_sizes.{texts.agent()}.{texts.period()}",
        ]
    count = random.choice([1, 1, 2, 4])
    return [(key, texts.change()) for key in random.sample(keys, count)]


class _RandomTexts:
    """Each method draws one kind of text for a query's term, or a number for its key."""

    def __init__(self, problem, random):
        self._problem = problem
        self._random = random

    def whole(self, least, most):
        return str(self._random.randint(least, most))

    def agent(self):
        return self.whole(1, len(self._problem.agents))

    def job(self):
        return self.whole(1, len(self._problem.jobs))

    def limit(self):
        return self.whole(1, len(self._problem.limits))

    def period(self):
        return self.whole(1, len(self._problem.periods))

    def measure(self):
        return self._random.choice([*self._problem.measures, "agents"])

    def total(self, measure):
        """That of some plan, or a little more, which may be finer than any of the problem's figures."""
        total = self._problem.total(self._plan(), measure)
        return decimal_text(total + self._random.choice([0, 0, Fraction(1, 8)]))

    def group_bound(self):
        random = self._random
        measure = random.choice([*self._problem.measures, "jobs", "agents"])
        parts = [self.whole(0, 2) if measure in ("jobs", "agents") else self.amount(limit=1)]
        if random.random() < 0.6:
            parts.append("jobs:" + ",".join(sorted({self.job(), self.job()})))
        if random.random() < 0.5:
            parts.append("agents:" + ",".join(sorted({self.agent(), self.agent()})))
        if random.random() < 0.4:
            parts.append("each:agent")
        if measure != "jobs":
            parts.append(f"of:{measure}")
        return ";".join(parts)

    def two_jobs(self):
        return ",".join(self._random.sample(self._problem.jobs, 2))

    def amount(self, limit):
        slack = self._plan().slack[int(limit) - 1]
        return decimal_text(abs(slack) * self._random.choice([0, Fraction(1, 2), 1, 1]))

    def change(self):
        return self._random.choice(["up2", "down3", "down0.5", "up10pct", "down50pct", "down150pct", "0", "4"])

    def violation(self):
        return decimal_text(self._plan().violation)

    def objective(self):
        value = max(self._plan().value, self._plan().value)
        return decimal_text(self._problem.sign * value)

    def _plan(self):
        problem = self._problem
        return problem.evaluate([self._random.choice(problem.choices(job)) for job in problem.jobs])
