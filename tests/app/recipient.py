"""All that brute force knows about a published plan, for the rules of `claims.py` to hold a job's reasons against.

A *figure* is something that a goal counts: "objective", "places", "moves", "agents", "worst", a measure, or a value,
which stands for the number of pairs that have it. A *key* is a figure and its sign: 1 if more is better, and else -1.
"""

import hashlib
import re

from tests.app.phrases import NUMBER, number

_ORDINALS = ("first", "second", "third", "fourth")
_TOTALS = {
    "the total cost": "objective",
    "the total value": "objective",
    "the total of everyone’s ranks": "objective",
    "the total RAM": "RAM",
    "the total load": "size",
    "the number of places filled": "places",
    "the number of jobs moved": "moves",
    "the number of agents used": "agents",
    "the goal “": "worst",
}
_MUST_FIT = ("budget", "0")


def _ticket(*lines):
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


class Recipient:
    """Set `plan` and `job` before a check. `near` is the teams that moves count from."""

    def __init__(self, problem, pairs, goals, seed=None, near=None):
        self.problem = problem.under([_MUST_FIT, *pairs])
        self.seed = seed
        self.near = near
        self.plan = None
        self.job = None
        self.keys = [key for goal in [*goals, "objective"] for key in self._keys_of(goal)]
        live = [job for job in problem.jobs if job not in self.problem.dropped]
        self.turns = sorted(live, key=lambda job: _ticket(seed or "", f"Job {job}"))

        withdrawals = [pair for pair in pairs if pair[0] == "drop"]
        self._unconditional = problem.under([_MUST_FIT, *withdrawals]).matching(near, None)
        self.matches = self.problem.matching(near, None) if pairs != withdrawals else self._unconditional

    def _keys_of(self, goal):
        problem = self.problem
        best_first = sorted(set(problem.values.values()), key=lambda value: -problem.sign * value)
        match goal.split("."):
            case ["objective"]:
                return [("places", 1)] * problem.place_most + [("objective", problem.sign)]
            case ["choices"]:
                return [(value, 1) for value in best_first]
            case ["fair"]:
                return [("places", 1), *((value, -1) for value in reversed(best_first))]
            case [direction, measure]:
                return [("places" if measure == "jobs" else measure, 1 if direction == "most" else -1)]
        return [{"placed": ("places", 1), "changes": ("moves", -1), "worst": ("worst", 1)}[goal]]

    def _pairs(self, plan):
        return [(job, agent) for job, team in zip(self.problem.jobs, plan.teams, strict=True) for agent in team]

    def figure(self, name, plan):
        problem = self.problem
        values = [problem.values[pair] for pair in self._pairs(plan)]
        match name:
            case "objective":
                return problem.sign * plan.value
            case "places":
                return len(values)
            case "moves":
                return problem.moved(plan, self.near)
            case "worst":
                best = max(problem.sign * value for value in problem.values.values())
                return min((problem.sign * value for value in values), default=best)
            case "agents" | "RAM" | "size":
                return problem.load({"measure": name, "agents": problem.agents}, self._pairs(plan))
        return values.count(name)

    def rank(self, plan):
        return [sign * self.figure(name, plan) for name, sign in self.keys]

    @property
    def own_rank(self):
        return self.rank(self.plan)

    def team(self, job, plan):
        return plan.teams[int(job) - 1]

    def _standing(self, job, plan):
        team = self.team(job, plan)
        return len(team), sum(self.problem.sign * self.problem.values[job, agent] for agent in team)

    def gain_for(self, job, plan):
        """1 if the job is better off in that plan than in the published one, and -1 if it is worse off."""
        there = self._standing(job, plan)
        here = self._standing(job, self.plan)
        return (there > here) - (there < here)

    def drawn(self):
        def preferences(plan):
            has_agents = []
            for job in self.turns:
                numbers = range(1, len(self.problem.agents) + 1)
                in_turn = sorted(numbers, key=lambda each: _ticket(self.seed or "", f"Job {job}", f"R{each}"))
                has_agents += [self.problem.agent(each) in self.team(job, plan) for each in in_turn]
            return self.rank(plan), [self._standing(job, plan) for job in self.turns], has_agents

        return max(self.matches, key=preferences)

    def better_agents(self):
        """Those that are allowed, and would fill one of the job's places or beat one of its agents."""
        problem = self.problem
        team = self.team(self.job, self.plan)
        gains = {agent: problem.sign * value for (job, agent), value in problem.values.items() if job == self.job}
        better = gains.keys() - team
        if len(team) == problem.needs(self.job)[1]:
            better = {agent for agent in better if any(gains[agent] > gains[own] for own in team)}
        return {f"R{problem.agents.index(agent) + 1}" for agent in better}

    def plans_with(self, agent, within, among=None):
        """Unless a sentence says that it is `within` the query's conditions, it speaks of every plan that fits."""
        if among is None:
            among = self.matches if within else self._unconditional
        return [plan for plan in among if self.problem.agent(agent[1:]) in self.team(self.job, plan)]

    # Words to figures

    def value_named(self, words):
        values = set(self.problem.values.values())
        if "not chosen" in words or "any other" in words:
            (value,) = values - set(range(1, len(_ORDINALS) + 1))
            return value
        if "choice" in words:
            return _ORDINALS.index(words.split()[1]) + 1
        return number(words.split()[-1])

    def total_named(self, words):
        (name,) = {name for phrase, name in _TOTALS.items() if words.startswith(phrase)}
        return name

    def _figures_named(self, words):
        names = {name for phrase, name in _TOTALS.items() if phrase in words}
        names |= {rank for rank, word in enumerate(_ORDINALS, 1) if word in words}
        names |= set(map(number, re.findall(NUMBER, words)))
        return names | ({self.value_named(words)} if "not chosen" in words else set())

    def check_loss(self, within, agent, earlier, name, amount, is_more):
        """Each plan with the pair, of those that do as well on the earlier figures, has that much more or less."""
        sign = -1 if is_more else 1
        assert (name, sign) in self.keys, "It is no goal."
        held = [key for key in self.keys if key[0] in self._figures_named(earlier or "")]
        signs = dict(reversed(held))  # A figure's first key is the one that counts.
        plans = self.plans_with(agent, within)
        for plan in plans:
            if all(own * (self.figure(each, plan) - self.figure(each, self.plan)) >= 0 for each, own in signs.items()):
                loss = sign * (self.figure(name, self.plan) - self.figure(name, plan))
                assert loss > 0 and loss >= number(amount or "0")
            assert self.rank(plan) < self.own_rank, "The goals are not why."

    def keeping_only(self, hindrances):
        """The plans that keep the rules and limits which these words may mean, whatever else they break."""
        if hindrances == "the rules and limits":
            return []
        problem = self.problem
        rules = [rule for rule in problem.rules if _is_named(_words_for_rule(rule), hindrances)]
        capacities = re.search(r"the capacity of ((?:R\d(?:, | and )?)+)", hindrances)
        agents = [problem.agent(each) for each in re.findall(r"\d", capacities[1] if capacities else "")]
        limits = []
        for position, limit in enumerate(problem.limits):
            if any(limit is each for each in [*problem.capacities, *problem.period_capacities]):
                is_meant = limit["agents"][0] in agents
            else:
                is_meant = _is_named(_words_for_limits(limit.get("group")), hindrances)
            if is_meant:
                limits.append(position)

        conditions = [pair for pair in problem.pairs if pair != _MUST_FIT]
        if "the conditions" not in hindrances:
            conditions = [pair for pair in conditions if pair[0] in ("drop", "close")]
        lifts = [("lift", position) for position in range(1, len(problem.rules) + 1)]
        plans = problem.under([*conditions, *lifts]).matching(self.near, None)
        plans = [plan for plan in plans if all(plan.slack[position] >= 0 for position in limits)]
        return [plan for plan in plans if all(problem.keeps(rule, plan.teams) for rule in rules)]


def _is_named(phrases, hindrances):
    return any(phrase in hindrances for phrase in phrases)


def _words_for_limits(name):
    return [f"the limits on “{name}”", "limits for certain jobs", "limits on the agents"]


def _words_for_rule(rule):
    if "limits" in rule:
        return _words_for_limits(rule["name"])
    if "all" in rule:
        return ["rules on where", *(words for member in rule["all"] for words in _words_for_rule(member))]
    if "fixed" in rule:
        return ["rules on where", "the rule that you have"]
    if "max_agents" in rule:
        return [f"the rule that at most {rule['max_agents']} "]
    return ["jobs apart" if "apart" in rule else "jobs together"]
