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
_AGENTS = r"all agents together|(?:R\d(?:, | and ))+R\d together|R\d"
_JOBS = r"\d+ chosen pairs?|Job \d, Job \d and \d more(?! unit| job| agent)|Job \d(?:(?:, | and )Job \d)*"
_MEMBER = r"Part \d \((?:Load|Mix)(?:, lifted)?\)"
WHEN = r"(?: in (?:May|June|July|every period))?"
WHO = rf"(?:{_MEMBER}|(?:{_AGENTS})(?: for (?:{_JOBS}))?){WHEN}"
# "2 on R1", "2 more units of RAM on R1", "1 job under the minimum on all agents together"
BREACH = (
    rf"({NUMBER})(?: more)?(?: (unit|job|agent)s?)?( of RAM| in use)?"
    rf"( over| under the minimum| off the minimum)? on ({WHO})"
)
MOST_BREACHES_NAMED = 3  # Where there are periods or groups. Of more, only the worst are.


class Breach(NamedTuple):
    """All that a sentence says of one. Two limits may read alike, so breaches are counted, and not put in a set."""

    unit: str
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


def _breaches_in(written):
    breaches = Counter()
    for amount, noun, of_what, side, who in re.findall(BREACH, written):
        breaches[Breach((noun or "unit") + of_what, who, "minimum" in side, number(amount))] += 1
    return breaches


class Phrases:
    """Of a problem under a query."""

    def __init__(self, problem):
        self.problem = problem
        self.only_capacities = not problem.fields.get("limits")
        self.has_weights = any(problem.weights[limit["measure"]] != 1 for limit in problem.limits)
        maximises = problem.sign > 0
        self.objective = "value" if maximises else "cost"
        self.better = "above" if maximises else "below"
        self.worse = "below" if maximises else "above"

    def agent(self, name):
        return f"R{self.problem.agents.index(name) + 1}"

    def who(self, limit):
        return self._subject(limit) + _when(limit)

    def _subject(self, limit):
        if "group" in limit:
            lifted = ", lifted" if limit["group"] in self.problem.lifted_groups else ""
            return f"{limit['label']['text']} ({limit['group']}{lifted})"
        agents = sorted(map(self.agent, limit["agents"]))
        if len(agents) == 1:
            subject = agents[0]
        elif len(agents) == len(self.problem.agents):
            subject = "all agents together"
        else:
            subject = f"{joined(agents)} together"
        if "pairs" in limit:
            return f"{subject} for {counted(len(limit['pairs']), 'chosen pair')}"
        if "jobs" in limit:
            jobs = [f"Job {job}" for job in limit["jobs"]]
            return f"{subject} for {joined(jobs if len(jobs) <= 3 else [*jobs[:2], f'{len(jobs) - 2} more'])}"
        return subject

    def amount(self, limit, amount, adjective=""):
        noun, of_what = _unit(limit)
        return counted(amount, noun, adjective) + of_what

    def statement(self, limit):
        """As in "R1 has at least 3 jobs, if used"."""
        if limit.get("total"):
            return f"{self.who(limit)} stays within capacity in every period"
        verb = "has" if len(limit["agents"]) == 1 or "group" in limit else "have"
        if "at_least" in limit:
            bound = f"at least {self.amount(limit, limit['at_least'])}"
        else:
            bound = f"at most {self.amount(limit, limit['at_most'])}"
        proviso = ", if used" if limit.get("if_used") else ""
        return f"{self._subject(limit)} {verb} {bound}{_when(limit)}{proviso}"

    def spare(self, limit, amount):
        side = "above the minimum" if "at_least" in limit else "spare"
        return f"{self.amount(limit, amount)} {side} on {self.who(limit)}"

    def name_its_breaches(self, written, plan):
        """Whether the words name just the limits that the plan breaks, or else the worst of them and their number.

        A total, as in "5 more units (2 on R1, 3 on R2)" or "by 5 units in all", must be right too.
        """
        named = _breaches_in(written)
        assert named
        total = re.match(rf"({NUMBER}) more units? \(|\d+ limits by ({NUMBER}) units? in all", written)
        if total and number(total[1] or total[2]) != plan.violation:
            return False
        weighted = self._weighted_breaches(plan)
        actual = Counter(breach for _, breach in weighted)
        count = re.search(r"^(\d+) limits|and (?:the rest|more) on (\d+) other limits", written)
        if count is None:
            return named == actual
        stated_count = int(count[1]) if count[1] else int(count[2]) + named.total()
        if stated_count != len(weighted) or len(weighted) <= MOST_BREACHES_NAMED or not named <= actual:
            return False
        weight_of = {breach: weight for weight, breach in weighted}
        worst = sorted((weight for weight, _ in weighted), reverse=True)[: named.total()]
        return sorted(map(weight_of.get, named.elements()), reverse=True) == worst

    def _weighted_breaches(self, plan):
        weighted = []
        for limit, slack in zip(self.problem.limits, plan.slack, strict=True):
            if slack < 0 and not limit.get("total"):
                breach = Breach("".join(_unit(limit)), self.who(limit), "at_least" in limit, -slack)
                weighted.append((-slack * self.problem.weights[limit["measure"]], breach))
        return weighted

    def unplaced(self, count):
        if self.problem.takes_several:
            return f"{counted(count, 'place')} unfilled"
        return f"{counted(count, 'job')} left out"

    def rule(self, rule, without=()):
        """`without` are jobs that are dropped, and so go unnamed."""
        if "name" in rule:
            return rule["name"]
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
            case "each_no_worse_than" if suffix:
                return f"Job {suffix} gets no agent {self.worse} {figure(text)}"
            case "each_no_worse_than":
                return f"no job with a {self.objective} {self.worse} {figure(text)}"
            case "close":
                return f"R{text} is closed"
            case "unplaced" if int(text) == 0:
                return self.unplaced(0).replace("0", "no")
            case "unplaced":
                return f"at most {self.unplaced(text)}"
            case "worse_off":
                return "no job worse off"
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
            case "group_min":
                return f"at least {self._group_bound(text)}"
            case "group_max" if text.startswith("0;jobs:") and "of:" not in text:
                return _kept_off(text)
            case "group_max":
                return f"at most {self._group_bound(text)}"
        raise NotImplementedError(f"There is no phrase for the term {name}.")

    def _group_bound(self, text):
        amount, *parts = text.split(";")
        said = dict(part.split(":") for part in parts)
        measure = said.get("of", "jobs")
        if measure == "RAM":
            bound = f"{figure(amount)} units of RAM"
        else:
            bound = self.amount({"measure": measure, "agents": []}, amount)
        if "jobs" in said:
            jobs = joined([f"Job {job}" for job in said["jobs"].split(",")])
            bound = f"{figure(amount)} of {jobs}" if measure == "jobs" else f"{bound} for {jobs}"
        agents = [f"R{agent}" for agent in said["agents"].split(",")] if "agents" in said else []
        if len(agents) == 1:
            where = f"on {agents[0]}"
        elif "each" in said:
            where = f"on each of {joined(agents)}" if agents else "on each agent"
        else:
            where = f"on {joined(agents)} together" if agents else "in all"
        when = " in every period" if measure == "size" and self.problem.periods else ""
        return f"{bound} {where}{when}"

    def _slack(self, limit_number, amount):
        if limit_number:
            limit = self.problem.limits[int(limit_number) - 1]
            return f"at least {self.spare(limit, amount)}{_every_period(limit)}"
        noun = "resource" if self.only_capacities else "agent"
        return f"at least {counted(amount, 'unit')} spare on every {noun}{_every_period(self.problem.limits[0])}"

    def _budget(self, amount):
        if exact(amount) == 0:
            return "within capacity" if self.only_capacities else "within every limit"
        if self.only_capacities:
            return f"at most {counted(amount, 'unit', 'extra')} in all"
        return f"at most {'a weighted ' if self.has_weights else ''}{figure(amount)} beyond the limits"

    def _budget_of_a_limit(self, limit_number, amount):
        limit = self.problem.limits[limit_number - 1]
        if exact(amount) == 0:
            is_a_capacity = any(limit is each for each in (*self.problem.capacities, *self.problem.period_capacities))
            return (
                f"{self.who(limit)} within capacity{_every_period(limit)}" if is_a_capacity else self.statement(limit)
            )
        if "at_least" in limit:
            return f"at most {self.amount(limit, amount)} under the minimum on {self.who(limit)}"
        return f"at most {self.amount(limit, amount, 'extra')} on {self.who(limit)}{_every_period(limit)}"


def _kept_off(text):
    said = dict(part.split(":") for part in text.split(";")[1:])
    jobs = joined([f"Job {job}" for job in said["jobs"].split(",")])
    agents = joined([f"R{agent}" for agent in said["agents"].split(",")]) if "agents" in said else "any agent"
    return f"none of {jobs} on {agents}"


def _unit(limit):
    """The noun, and what follows it."""
    if limit["measure"] == "agents":
        return "agent", " in use"
    if limit["measure"] == "jobs":
        counts_one_jobs_agents = len(limit.get("jobs", ())) == 1 and len(limit["agents"]) > 1
        return "agent" if counts_one_jobs_agents else "job", ""
    return "unit", " of RAM" if limit["measure"] == "RAM" else ""


def _when(limit):
    return f" in {limit['period']}" if "period" in limit else ""


def _every_period(limit):
    return " in every period" if limit.get("total") else ""


def _where(agent_number):
    return "left out" if agent_number == "none" else f"on R{agent_number}"


def _one_or_each(agent_number):
    return f"R{agent_number}" if agent_number else "each agent"
