"""How conditions, limits and rules must read, worked out from the brute-force problem and not by the product.

Sentences call the reference's agents R1, R2… and its jobs Job 1, Job 2…
"""

import re
from collections import Counter
from fractions import Fraction

from tests.engine.reference import exact
from tests.engine.rules_reference import text

NUMBER = r"−?[\d,]*\d(?:\.\d+)?"
WHO = r"all agents together|(?:R\d(?:, | and ))+R\d together|R\d"
# "2 on R1", "2 more units of RAM on R1", "1 job under the minimum on all agents together"
BREACH = rf"({NUMBER})(?: more)?(?: (unit|job)s?)?( of RAM)?( over| under the minimum| off the minimum)? on ({WHO})"


def number(written):
    return Fraction(written.replace(",", "").replace("−", "-"))


def figure(amount):
    whole, point, decimals = text(abs(exact(amount))).partition(".")
    return f"{'−' if exact(amount) < 0 else ''}{int(whole):,}{point}{decimals}"


def counted(amount, noun, adjective=""):
    return " ".join(filter(None, [figure(amount), adjective, noun if exact(amount) == 1 else f"{noun}s"]))


def joined(items):
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def breaches_in(written):
    """Each broken limit that the words name, with its amount."""
    if total := re.fullmatch(rf"({NUMBER}) more units? \((.*)\)", written):
        parts = breaches_in(total[2])
        assert sum(amount for _, amount in parts.elements()) == number(total[1])
        return parts
    found = Counter()
    for amount, unit, of_ram, side, who in re.findall(BREACH, written):
        measure = "RAM" if of_ram else "jobs" if unit == "job" else "size"
        found[(measure, who, "minimum" in side), number(amount)] += 1
    return found


class Phrases:
    """Of a problem under a query."""

    def __init__(self, problem):
        self.problem = problem
        self.only_capacities = len(problem.limits) == len(problem.agents)
        self.noun, self.beyond, self.short = ("value", "above", "below")
        if problem.sign < 0:
            self.noun, self.beyond, self.short = ("cost", "below", "above")

    def agent(self, name):
        return f"R{self.problem.agents.index(name) + 1}"

    def who(self, limit):
        agents = sorted(map(self.agent, limit["agents"]))
        if len(agents) == 1:
            return agents[0]
        return "all agents together" if len(agents) == len(self.problem.agents) else f"{joined(agents)} together"

    def amount(self, limit, amount, adjective=""):
        of_what = " of RAM" if limit["measure"] == "RAM" else ""
        return counted(amount, "job" if limit["measure"] == "jobs" else "unit", adjective) + of_what

    def statement(self, limit):
        who, side = self.who(limit), "at_least" if "at_least" in limit else "at_most"
        words = f"{who} {'have' if who.endswith('together') else 'has'} {side.replace('_', ' ')}"
        return f"{words} {self.amount(limit, limit[side])}{', if used' if limit.get('if_used') else ''}"

    def spare(self, limit, amount):
        side = "above the minimum" if "at_least" in limit else "spare"
        return f"{self.amount(limit, amount)} {side} on {self.who(limit)}"

    def breaches(self, plan):
        """As `breaches_in` gives them."""
        return Counter(
            ((limit["measure"], self.who(limit), "at_least" in limit), -slack)
            for limit, slack in zip(self.problem.limits, plan.slack, strict=True)
            if slack < 0
        )

    def unplaced(self, count):
        if self.problem.takes_several:
            return f"{counted(count, 'place')} unfilled"
        return f"{counted(count, 'job')} left out"

    def rule(self, rule, without=()):
        ((kind, content),) = rule.items()
        if kind == "max_agents":
            return f"at most {counted(content, 'agent')} {'is' if int(content) == 1 else 'are'} used"
        if kind == "fixed":
            return f"Job {content[0]} is fixed on {self.agent(content[1])}"
        return f"{joined([f'Job {job}' for job in content if job not in without] or [''])} stay {kind}"

    def condition(self, key, value):
        """`None` for a term that asks nothing of a plan."""
        name, _, place = key.partition(".")
        match name:
            case "force" | "forbid":
                where = "left out" if value == "none" else f"on R{value}"
                return f"Job {place} {'not ' if name == 'forbid' else ''}{where}"
            case "slack" | "budget" if place:
                return self._on_a_limit(name, int(place), value)
            case "slack":
                every = "resource" if self.only_capacities else "capacity"
                return f"at least {counted(value, 'unit')} spare on every {every}"
            case "budget" if not exact(value):
                return "within capacity" if self.only_capacities else "within every limit"
            case "budget" if self.only_capacities:
                return f"at most {counted(value, 'unit', 'extra')} in all"
            case "budget":
                return f"at most a weighted {figure(value)} beyond the limits"
            case "better_than":
                return f"{self.noun} {self.beyond} {figure(value)}"
            case "no_worse_than":
                return f"{self.noun} no worse than {figure(value)}"
            case "each_no_worse_than":
                return f"no job {self.short} {figure(value)}"
            case "close":
                return f"R{value} is closed"
            case "unplaced":
                return f"at most {self.unplaced(value)}"
            case "max_changes":
                return f"at most {counted(value, 'job')} moved"
            case "apart" | "together" | "max_agents":
                return self.rule({name: value if name == "max_agents" else sorted(value.split(","))})
            case "min_jobs" | "max_jobs" | "min_load":
                amount = counted(value, "unit" if name == "min_load" else "job")
                who = f"R{place}" if place else "each agent"
                return f"at {'most' if name == 'max_jobs' else 'least'} {amount} on {who}"
        return None

    def _on_a_limit(self, name, place, value):
        limit = self.problem.limits[place - 1]
        if name == "slack":
            return f"at least {self.spare(limit, value)}"
        if not exact(value):
            return f"R{place} within capacity" if place <= len(self.problem.agents) else self.statement(limit)
        if "at_least" in limit:
            return f"at most {self.amount(limit, value)} under the minimum on {self.who(limit)}"
        return f"at most {self.amount(limit, value, 'extra')} on {self.who(limit)}"
