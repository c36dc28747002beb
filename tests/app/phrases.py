"""How conditions, limits and rules must read, worked out from the brute-force problem and not by the product.

Sentences call the reference's agents R1, R2… and its jobs Job 1, Job 2… A *breach* is a broken limit with its amount.
"""

import re
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from tests.engine.reference import decimal_text, exact
from tests.engine.rules_reference import TERMS

NUMBER = r"−?[\d,]*\d(?:\.\d+)?"
WHO = r"all agents together|(?:R\d(?:, | and ))+R\d together|R\d"
# "2 on R1", "2 more units of RAM on R1", "1 job under the minimum on all agents together"
BREACH = rf"({NUMBER})(?: more)?(?: (unit|job)s?)?( of RAM)?( over| under the minimum| off the minimum)? on ({WHO})"


class Breach(NamedTuple):
    """All that a sentence says of one. Two limits may read alike, so breaches are counted, and not put in a set."""

    measure: str
    who: str
    is_of_a_minimum: bool
    amount: Fraction


def number(written):
    return Fraction(written.replace(",", "").replace("−", "-"))


def figure(amount):
    """The reverse of `number`: -1234.5 is "−1,234.5"."""
    amount = exact(amount)
    sign = "−" if amount < 0 else ""
    whole, point, decimals = decimal_text(abs(amount)).partition(".")
    return f"{sign}{int(whole):,}{point}{decimals}"


def counted(amount, noun, adjective=""):
    """As in "1 job" or "2 extra units"."""
    if exact(amount) != 1:
        noun += "s"
    if adjective:
        return f"{figure(amount)} {adjective} {noun}"
    return f"{figure(amount)} {noun}"


def joined(items):
    """As in "A, B and C"."""
    if len(items) <= 1:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def breaches_in(written):
    """The breaches that the words name. A total before them, as in "5 more units (2 on R1, 3 on R2)", must be right."""
    with_total = re.fullmatch(rf"({NUMBER}) more units? \((.*)\)", written)
    if with_total:
        total, listed = with_total.groups()
        breaches = breaches_in(listed)
        assert sum(breach.amount for breach in breaches.elements()) == number(total)
        return breaches
    breaches = Counter()
    for amount, unit, of_ram, side, who in re.findall(BREACH, written):
        if of_ram:
            measure = "RAM"
        elif unit == "job":
            measure = "jobs"
        else:
            measure = "size"
        breaches[Breach(measure, who, "minimum" in side, number(amount))] += 1
    return breaches


class Phrases:
    """Of a problem under a query."""

    def __init__(self, problem):
        self.problem = problem
        self.only_capacities = len(problem.limits) == len(problem.agents)
        maximises = problem.sign > 0
        self.objective = "value" if maximises else "cost"
        self.better = "above" if maximises else "below"
        self.worse = "below" if maximises else "above"

    def agent(self, name):
        return f"R{self.problem.agents.index(name) + 1}"

    def who(self, limit):
        agents = sorted(map(self.agent, limit["agents"]))
        if len(agents) == 1:
            return agents[0]
        if len(agents) == len(self.problem.agents):
            return "all agents together"
        return f"{joined(agents)} together"

    def amount(self, limit, amount, adjective=""):
        noun = "job" if limit["measure"] == "jobs" else "unit"
        of_what = " of RAM" if limit["measure"] == "RAM" else ""
        return counted(amount, noun, adjective) + of_what

    def statement(self, limit):
        """As in "R1 has at least 3 jobs, if used"."""
        verb = "has" if len(limit["agents"]) == 1 else "have"
        if "at_least" in limit:
            bound = f"at least {self.amount(limit, limit['at_least'])}"
        else:
            bound = f"at most {self.amount(limit, limit['at_most'])}"
        proviso = ", if used" if limit.get("if_used") else ""
        return f"{self.who(limit)} {verb} {bound}{proviso}"

    def spare(self, limit, amount):
        side = "above the minimum" if "at_least" in limit else "spare"
        return f"{self.amount(limit, amount)} {side} on {self.who(limit)}"

    def breaches(self, plan):
        """As `breaches_in` gives them."""
        breaches = Counter()
        for limit, slack in zip(self.problem.limits, plan.slack, strict=True):
            if slack < 0:
                breaches[Breach(limit["measure"], self.who(limit), "at_least" in limit, -slack)] += 1
        return breaches

    def unplaced(self, count):
        if self.problem.takes_several:
            return f"{counted(count, 'place')} unfilled"
        return f"{counted(count, 'job')} left out"

    def rule(self, rule, without=()):
        """`without` are jobs that are dropped, and so go unnamed."""
        ((kind, content),) = rule.items()
        if kind == "max_agents":
            verb = "is" if int(content) == 1 else "are"
            return f"at most {counted(content, 'agent')} {verb} used"
        if kind == "fixed":
            job, agent = content
            return f"Job {job} is fixed on {self.agent(agent)}"
        jobs = [f"Job {job}" for job in content if job not in without]
        return f"{joined(jobs)} stay {kind}"

    def condition(self, key, text):
        """`None` for a term that asks nothing of a plan."""
        name, _, suffix = key.partition(".")  # The suffix is the number of a job, an agent or a limit, if any.
        if TERMS[name].asks is None:
            return None
        match name:
            case "force":
                return f"Job {suffix} {_where(text)}"
            case "forbid":
                return f"Job {suffix} not {_where(text)}"
            case "slack":
                return self._slack(suffix, text)
            case "budget" if suffix:
                return self._budget_of_a_limit(int(suffix), text)
            case "budget":
                return self._budget(text)
            case "better_than":
                return f"{self.objective} {self.better} {figure(text)}"
            case "no_worse_than":
                return f"{self.objective} no worse than {figure(text)}"
            case "each_no_worse_than":
                return f"no job {self.worse} {figure(text)}"
            case "close":
                return f"R{text} is closed"
            case "unplaced":
                return f"at most {self.unplaced(text)}"
            case "max_changes":
                return f"at most {counted(text, 'job')} moved"
            case "apart" | "together":
                return self.rule({name: sorted(text.split(","))})
            case "max_agents":
                return self.rule({name: text})
            case "min_jobs":
                return f"at least {counted(text, 'job')} on {_one_or_each(suffix)}"
            case "max_jobs":
                return f"at most {counted(text, 'job')} on {_one_or_each(suffix)}"
            case "min_load":
                return f"at least {counted(text, 'unit')} on {_one_or_each(suffix)}"
        raise NotImplementedError(f"There is no phrase for the term {name}.")

    def _slack(self, limit_number, amount):
        if limit_number:
            limit = self.problem.limits[int(limit_number) - 1]
            return f"at least {self.spare(limit, amount)}"
        noun = "resource" if self.only_capacities else "capacity"
        return f"at least {counted(amount, 'unit')} spare on every {noun}"

    def _budget(self, amount):
        if exact(amount) == 0:
            return "within capacity" if self.only_capacities else "within every limit"
        if self.only_capacities:
            return f"at most {counted(amount, 'unit', 'extra')} in all"
        return f"at most a weighted {figure(amount)} beyond the limits"

    def _budget_of_a_limit(self, limit_number, amount):
        limit = self.problem.limits[limit_number - 1]
        if exact(amount) == 0:
            is_a_capacity = limit_number <= len(self.problem.agents)
            return f"R{limit_number} within capacity" if is_a_capacity else self.statement(limit)
        if "at_least" in limit:
            return f"at most {self.amount(limit, amount)} under the minimum on {self.who(limit)}"
        return f"at most {self.amount(limit, amount, 'extra')} on {self.who(limit)}"


def _where(agent_number):
    return "left out" if agent_number == "none" else f"on R{agent_number}"


def _one_or_each(agent_number):
    return f"R{agent_number}" if agent_number else "each agent"
