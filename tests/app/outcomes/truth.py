"""An outcome by brute force, without the engine."""

from dataclasses import dataclass, replace
from functools import cached_property

from tests.app.outcomes.cases import PROMISES, name_of
from tests.engine.reference import exact
from tests.engine.rules_reference import Problem

CLOSED = "closed"
LIFTED = "lifted"
PLACED = "Placed"  # Stands for "Jobs placed", and for "Places filled"


@dataclass(frozen=True)
class Truth:
    problem: Problem  # Under the question
    teams: tuple
    origin: tuple  # The teams of the plan that its moves count from
    near: tuple  # And of the one that a promise about moves counts from

    @cached_property
    def plan(self):
        return self.problem.evaluate(self.teams)

    def with_teams(self, teams):
        return replace(self, teams=tuple(teams))

    def after_moving(self, job, source, target):
        """Either agent may be `None`."""
        teams = list(self.teams)
        index = self.problem.jobs.index(job)
        teams[index] = (teams[index] - {source} | {target}) - {None}
        return self.with_teams(teams)

    def every_plan(self):
        """All that keep the rules and the closures."""
        plans = self.problem.every_plan()
        return [self.with_teams(plan.teams) for plan in plans if not any(map(plan.jobs_of.get, self.problem.closed))]

    def distance_to(self, other):
        return self.problem.moved(self.plan, other.teams)

    def asks_for(self, *names):
        return any(name_of(key) in names for key, _ in self.problem.pairs)

    # How it stands

    @cached_property
    def promises(self):
        """Whether each is kept, by its key."""
        problem = self.problem
        promised = [(key, text) for key, text in problem.pairs if name_of(key) in PROMISES]
        if ("budget", "0") in promised and not self.asks_for("price", "better_than", "no_worse_than"):
            promised.remove(("budget", "0"))  # It goes without saying, where nothing suggests extra capacity.
        return {key: problem.meets(self.plan, key, text, self.near) for key, text in promised}

    @property
    def keeps_promises(self):
        return all(self.promises.values())

    @cached_property
    def keeps_rules(self):
        problem = self.problem
        are_allowed = all(team in problem.choices(job) for job, team in zip(problem.jobs, self.teams, strict=True))
        return are_allowed and problem.keeps_all_rules(self.teams)

    @property
    def placed(self):
        return [(job, agent) for job, team in zip(self.problem.jobs, self.teams, strict=True) for agent in team]

    @property
    def broken_hard_limits(self):
        """By their positions."""
        limits = [limit for rule in self.problem.rules for limit in rule.get("limits", [])]
        return {position for position, limit in enumerate(limits) if self.problem.slack(limit, self.placed) < 0}

    @property
    def fits(self):
        return self.keeps_rules and self.plan.violation == 0

    @property
    def standing(self):
        if not self.keeps_rules:
            return "Breaks a rule"
        if not self.keeps_promises:
            return "Breaks a promise"
        if self.fits:
            return "Fits"
        if self.asks_for("price"):
            return "Buys extra capacity"
        return "Breaks a limit" if self.problem.fields["limits"] else "Over capacity"

    # Its figures

    @property
    def figure(self):
        return self.problem.sign * self.problem.net(self.plan)

    def value_of(self, job, team):
        return sum(self.problem.values[job, agent] for agent in team)

    def use_of(self, measure, agents):
        table = self.problem.measures[measure]
        return sum(table[job, agent] for agent in agents for job in self.plan.jobs_of[agent])

    @property
    def agents_used(self):
        return [agent for agent in self.problem.agents if self.plan.jobs_of[agent]]

    @property
    def spare(self):
        problem = self.problem
        capacities = zip(problem.agents, self.plan.slack, strict=False)
        return sum(slack for agent, slack in capacities if agent not in problem.closed)

    @property
    def opening_costs(self):
        costs = dict(zip(self.problem.agents, self.problem.fields.get("opening_costs", ()), strict=False))
        return {agent: exact(costs[agent]) for agent in self.agents_used if costs.get(agent)}

    @property
    def purchases(self):
        """The amount and what is paid, for each limit that is broken."""
        if not self.asks_for("price"):
            return []
        purchases = []
        for broken, slack in enumerate(self.plan.slack):
            if slack < 0 and not self.problem.limits[broken].get("total"):
                only_this = [slack if limit == broken else 0 for limit in range(len(self.plan.slack))]
                paid = self.plan.value - self.problem.net(replace(self.plan, slack=only_this))
                purchases.append((-slack, paid))
        return purchases

    @property
    def value_of_pairs(self):
        return sum(map(self.value_of, self.problem.jobs, self.teams))

    @property
    def account(self):
        """The parts of its figure, if it has several."""
        payments = [paid for _, paid in self.purchases]
        if self.problem.periods and len(payments) > 5:  # So many are one line.
            payments = [sum(payments)]
        costs = [*self.opening_costs.values(), *payments]
        if not costs:
            return []
        return [self.value_of_pairs, *(-self.problem.sign * cost for cost in costs)]

    @property
    def totals(self):
        agents = self.problem.agents
        totals = {"Load in all": self.use_of("size", agents), "RAM": self.use_of("RAM", agents)}
        if self.fits:
            totals["Spare in all"] = self.spare
        totals["Agents used"] = len(self.agents_used)
        totals[PLACED] = len(self.placed)
        return totals

    # Who does what

    def _on_each_limit(self, figures):
        marked = []
        for limit, slack, figure in zip(self.problem.limits, self.plan.slack, figures, strict=True):
            is_closed = self.problem.closed.issuperset(limit["agents"]) and slack >= 0
            marked.append(CLOSED if is_closed else figure)
        return marked

    @property
    def loads(self):
        """The load and the amount of each limit."""
        loads = []
        for limit in self.problem.limits:
            amount = limit["at_most"] if "at_most" in limit else limit["at_least"]
            loads.append((self.problem.load(limit, self.placed), exact(amount)))
        return self._on_each_limit(loads)

    @property
    def slacks(self):
        slacks = zip(self.problem.limits, self.plan.slack, strict=True)
        lifted = self.problem.lifted_groups
        return self._on_each_limit([LIFTED if limit.get("group") in lifted else slack for limit, slack in slacks])

    @property
    def moves(self):
        moves = []
        for job, before, after in zip(self.problem.jobs, self.origin, self.teams, strict=True):
            if before != after and job not in self.problem.dropped:
                change = self.value_of(job, after) - self.value_of(job, before)
                moves.append((job, before - after, after - before, change))
        return moves

    def facts(self):
        agent_count = len(self.problem.agents)
        first_of_periods = agent_count + len(self.problem.fields["limits"])
        return {
            "teams": self.teams,
            "figure": self.figure,
            "objective": self.problem.sign * self.plan.value,
            "standing": self.standing,
            "promises": self.promises,
            "breaks a rule": not self.keeps_rules,
            "spare": self.spare,
            "slacks": self.slacks,
            "binding slacks": self.slacks[agent_count if self.problem.periods else 0 :],
            "loads": self.loads[:agent_count],
            "further loads": sorted(load for load in self.loads[agent_count:first_of_periods] if load != CLOSED),
            "period loads": self.loads[first_of_periods:],
            "totals": self.totals,
            "measures": {
                "size": self.totals["Load in all"],
                "RAM": self.totals["RAM"],
                "jobs": self.totals[PLACED],
                "agents": self.totals["Agents used"],
            },
            "value of pairs": self.value_of_pairs,
            "opening costs": self.opening_costs,
            "purchases": self.purchases,
            "account": self.account,
            "moves": self.moves,
            "move count": len(self.moves),
        }
