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
    "moves no more jobs": "moves",
    "the number of agents used": "agents",
    "the goal “": "worst",
}
_A_VALUE = rf"(?:their|a) \w+ choice|an agent that (?:was not chosen|they did not choose)|an agent at a \w+ of {NUMBER}"
VALUES = rf"(?:{_A_VALUE})(?: or (?:better|worse|more|less))?"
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

    def agent(self, name):
        return self.problem.agent(name[1:])

    def plans(self, within):
        """Unless a sentence says that it is `within` the query's conditions, it speaks of every plan that fits."""
        return self.matches if within else self._unconditional

    def plans_with(self, agent, within, among=None):
        if among is None:
            among = self.plans(within)
        return [plan for plan in among if self.agent(agent) in self.team(self.job, plan)]

    # Words to figures

    def value_named(self, words):
        values = set(self.problem.values.values())
        if re.search("not chosen|not choose|any other", words):
            (value,) = values - set(range(1, len(_ORDINALS) + 1))
            return value
        if "choice" in words:
            return _ORDINALS.index(words.split()[1]) + 1
        return number(words.split()[-1])

    def total_named(self, words):
        (name,) = {name for phrase, name in _TOTALS.items() if words.startswith(phrase)}
        return name

    def values_named(self, words):
        """Those of "their third choice or worse"."""
        first, _, onwards = words.partition(" or ")
        named = self.value_named(first)
        sign = {"": 0, "more": 1, "less": -1, "better": self.problem.sign, "worse": -self.problem.sign}[onwards]
        return {named, *(value for value in self.problem.values.values() if sign * (value - named) > 0)}

    def _count(self, values, plan):
        return sum(self.figure(value, plan) for value in values)

    def _held_by(self, words, counted):
        """What a plan may have no less of, by words that say it does as well. Each is a sign, and figures to add up.

        They are read as loosely as they can be. `counted` is the values that the rest of the sentence counts.
        """
        problem = self.problem
        best_first = sorted(set(problem.values.values()), key=lambda value: -problem.sign * value)
        signs = dict(reversed(self.keys))  # A figure's first key is the one that counts.
        held = [(signs[name], [name]) for phrase, name in _TOTALS.items() if phrase in words]
        if re.search("fills as many places(?! with)", words):
            held.append((1, ["places"]))
        if "the count of each" in words:
            sign = next(sign for name, sign in self.keys if name in best_first)
            in_turn = best_first[::sign]
            held += [(sign, in_turn[:end]) for end in range(1, len(in_turn) + 1)]
        if found := re.search(rf"as many (?:jobs|places with) ({VALUES})", words):
            held.append((1, self.values_named(found[1])))
        if re.search(r"the higher choices|the better \w+", words):
            held += [(1, best_first[:end]) for end in range(1, len(counted))]
        if found := re.search(rf"(nobody with|no place with|those who get) ({VALUES})", words):
            values = self.values_named(found[2])
            assert found[1] == "those who get" or not self._count(values, self.plan)
            held += [(-1, best_first[start:]) for start, value in enumerate(best_first) if value in values]
        if "those who are worst off" in words:
            worst = max(start for start, value in enumerate(best_first) if self.figure(value, self.plan))
            held += [(-1, best_first[start:]) for start in range(worst, len(best_first))]
        return held

    def rivals(self, within, agent, earlier, counted=()):
        """The plans with the pair that do as well as the `earlier` words demand."""
        plans = self.plans_with(agent, within)
        assert all(self.rank(plan) < self.own_rank for plan in plans), "The goals are not why."
        for sign, names in self._held_by(earlier or "", counted):
            plans = [plan for plan in plans if sign * (self._count(names, plan) - self._count(names, self.plan)) >= 0]
        return plans

    def check_loss(self, within, agent, earlier, name, amount, is_more):
        self.check_count(within, agent, earlier, [name], amount, is_more)

    def check_count(self, within, agent, earlier, names, amount, is_more):
        """Each of the rivals has that much more or less of these figures together."""
        sign = -1 if is_more else 1
        assert all((name, sign) in self.keys for name in names), "It is no goal."
        for plan in self.rivals(within, agent, earlier, names):
            loss = sign * (self._count(names, self.plan) - self._count(names, plan))
            assert loss > 0 and loss >= number(amount or "0")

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
        if "the condition" not in hindrances:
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
