"""Limits in the reader's words, each in its own unit.

A limit is given by its number, from 1. A hard limit has none, and so is given as it is.
"""

import re
from collections.abc import Sequence
from functools import cached_property

from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.model.rules import JOBS, SIZE, Limit
from elbowroom.query.wording import Amount
from elbowroom_app.language.figures import count, figure, listed, plural
from elbowroom_app.language.places import is_told_in_places

_MAX_OFFERED = 200  # Beside the capacities
_NAME_OF_A_WEEK = re.compile(r"\b(w/[ce]|week|wk|[ck]?w) ?\d|\bweek\b", re.IGNORECASE)


class LimitWords:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._units = {measure.name: isolated(measure.unit) for measure in instance.all_measures}
        # With capacities alone, overloads have one unit and one meaning, and so may be added up in a sentence.
        self.only_capacities = not instance.extra_limits

    @property
    def have_weights(self) -> bool:
        """Whether to miss one limit by 1 may count for more than to miss another by 1."""
        limited = {limit.measure for limit in self._instance.extra_limits}
        return any(measure.weight != 1 for measure in self._instance.all_measures if measure.name in limited)

    def name(self, number: int) -> str:
        return isolated(self._instance.limit_names[number - 1])

    @property
    def offered(self) -> tuple[str, ...]:
        """The names of the limits that a form lists, which are the first ones. An agent stands for all its periods."""
        instance = self._instance
        return instance.limit_names[: len(instance.agents) + min(len(instance.extra_limits), _MAX_OFFERED)]

    def unit(self, which: int | Limit) -> str:
        """In the plural. Empty where there is none."""
        limit = self._limit(which)
        return plural(self._counted_noun(limit)) if limit.measure == JOBS else self._units[limit.measure]

    def amount(self, which: int | Limit, amount: Amount, adjective: str = "") -> str:
        """ "3 units", "1 more hour", "4 more m of Scaffold", "2 crews in use"."""
        limit = self._limit(which)
        unit = self.unit(limit) or ("places" if self._is_in_places(limit) else "units")
        if figure(amount) == "1" and limit.measure == JOBS:
            unit = self._counted_noun(limit)
        elif figure(amount) == "1" and unit.endswith("s") and len(unit) > 3 and unit.islower():
            unit = unit[:-1]
        of_what = "" if limit.measure in (SIZE, JOBS) else f"of {isolated(limit.measure)}"
        in_use = "in use" if limit.counts_agents else ""
        return " ".join(filter(None, [figure(amount), adjective, unit, of_what, in_use]))

    def held(self, which: int | Limit, amount: Amount) -> str:
        """An amount that is set against a load. What fills places is jobs: "3 of 4 students"."""
        limit = self._limit(which)
        if not self._is_in_places(limit):
            return self.amount(limit, amount)
        noun = self._instance.nouns.job
        return f"{figure(amount)} {noun if figure(amount) == '1' else plural(noun)}"

    def who(self, which: int | Limit) -> str:
        """ "North", "North in week 2", "all crews together", "Supervisor 3 (Load)"."""
        limit = self._limit(which)
        return self._subject(limit) + self.when(limit)

    def when(self, which: int | Limit) -> str:
        """ " in week 2", or nothing."""
        period = self._limit(which).period
        return "" if period is None else f" in {isolated(self._instance.period_names[period])}"

    def statement(self, which: int | Limit) -> str:
        """ "North has at most 16 hours". That of an agent's total is what each of its periods demands."""
        limit = self._limit(which)
        subject = self._subject(limit)
        if isinstance(which, int) and self._instance.is_total(which - 1):
            return f"{subject} stays within capacity in every period"
        amount = self.amount(limit, self._instance.amount(limit.amount))
        is_several = len(limit.agents) > 1 and not limit.name and not limit.group
        verb = "have" if is_several else "has"
        side = "at least" if limit.is_minimum else "at most"
        return f"{subject} {verb} {side} {amount}{self.when(limit)}{', if used' if limit.if_used else ''}"

    def needed(self, number: int, amount: Amount) -> str:
        """What would make good a breach: "2 more hours on North"."""
        if self._limit(number).is_minimum:
            return f"{self.amount(number, amount)} off the minimum on {self.who(number)}"
        return f"{self.amount(number, amount, 'more')} on {self.who(number)}"

    def breach(self, which: int | Limit, amount: Amount) -> str:
        side = "under the minimum" if self._limit(which).is_minimum else "over"
        return f"{self.amount(which, amount)} {side} on {self.who(which)}"

    def spare(self, number: int, amount: Amount) -> str:
        side = "above the minimum" if self._limit(number).is_minimum else "spare"
        return f"{self.amount(number, amount)} {side} on {self.who(number)}"

    def broken(self, plan: Plan) -> list[int]:
        """The limits that it breaks. An agent's total over the periods is never one."""
        is_total = self._instance.is_total
        return [number for number, slack in enumerate(plan.slack, 1) if slack < 0 and not is_total(number - 1)]

    def counted(self, numbers: Sequence[int], adjective: str = "") -> str:
        """ "3 limits", "29 weekly limits"."""
        names = self._instance.period_names
        are_of_periods = all(self._limit(number).period is not None for number in numbers)
        if names and are_of_periods and all(_NAME_OF_A_WEEK.search(name) for name in names):
            adjective = f"{adjective} weekly"
        return count(len(numbers), f"{adjective} limit".strip())

    def of_group(self, name: str) -> str:
        """What one of a recipe's soft entries demands. See `demand`."""
        return self.demand([self._instance.limits[number] for number in self._instance.limit_groups[name]])

    def demand(self, limits: Sequence[Limit]) -> str:
        """What the limits of one entry demand: "at most 4 to 6 students in each of 12 cases, such as Supervisor 1"."""
        if not limits:
            return "nothing, since nothing falls under it"
        if len({(limit.measure, limit.counts_agents) for limit in limits}) > 1:
            return listed(map(self.statement, limits), 3)
        minimums = [limit for limit in limits if limit.is_minimum]
        maximums = [limit for limit in limits if not limit.is_minimum]
        if minimums and maximums and set(map(_case, minimums)) != set(map(_case, maximums)):
            return f"{self.demand(minimums)}, and {self.demand(maximums)}"
        sides = [self._side(some) for some in (minimums, maximums) if some]
        return " and ".join(sides) + self._cases(limits)

    def _side(self, limits: Sequence[Limit]) -> str:
        """They are all minimums, or all maximums."""
        amounts = [self._instance.amount(limit.amount) for limit in limits]
        lowest = "" if min(amounts) == max(amounts) else f"{figure(min(amounts))} to "
        widest = max(limits, key=lambda limit: len(limit.jobs or self._instance.jobs))
        side = "at least" if widest.is_minimum else "at most"
        if_used = " if used" if any(limit.if_used for limit in limits) else ""
        return f"{side} {lowest}{self.amount(widest, max(amounts))}{if_used}"

    def _cases(self, limits: Sequence[Limit]) -> str:
        first = limits[0]
        cases = len({_case(limit) for limit in limits})
        periods = {limit.period for limit in limits}
        when = self.when(first) if len(periods) == 1 else " per period"
        which = self._which(first)
        if cases == 1:
            return f" for {which}{when}"
        return f"{when} in each of {cases:,} cases, such as {which}"

    def _limit(self, which: int | Limit) -> Limit:
        return which if isinstance(which, Limit) else self._instance.limits[which - 1]

    def _is_in_places(self, limit: Limit) -> bool:
        return limit.measure == SIZE and self._sizes_are_places

    @cached_property
    def _sizes_are_places(self) -> bool:
        return is_told_in_places(self._instance)

    def _counted_noun(self, limit: Limit) -> str:
        """To count one job's pairs is to count its agents."""
        nouns = self._instance.nouns
        is_of_one_job = limit.jobs is not None and len(limit.jobs) == 1 and len(limit.agents) > 1
        return nouns.agent if limit.counts_agents or is_of_one_job else nouns.job

    def _subject(self, limit: Limit) -> str:
        if limit.name and len(limit.agents) == 1:
            return f"{self._agents(limit)} ({isolated(limit.name)})"
        if limit.name:
            return isolated(limit.name)
        if not limit.group:
            return self._which(limit)
        if limit.label is None and len(limit.agents) == len(self._instance.agents) and limit.jobs is None:
            return isolated(limit.group)
        lifted = ", lifted" if limit.group in self._instance.assumed.lifted_groups else ""
        return f"{self._which(limit)} ({isolated(limit.group)}{lifted})"

    def _which(self, limit: Limit) -> str:
        """What tells it from the others of its entry: its label, or else what it counts."""
        if limit.label is not None:
            return isolated(limit.label.text)
        if limit.pairs is not None:
            return f"{self._agents(limit)} for {count(len(limit.pairs), 'chosen pair')}"
        if limit.jobs is None:
            return self._agents(limit)
        jobs = listed((isolated(self._instance.jobs[job]) for job in limit.jobs), 3)
        return f"{self._agents(limit)} for {jobs or f'no {self._instance.nouns.job}'}"

    def _agents(self, limit: Limit) -> str:
        names = self._instance.agents
        if len(limit.agents) == 1:
            return isolated(names[limit.agents[0]])
        if len(limit.agents) == len(names):
            return f"all {plural(self._instance.nouns.agent)} together"
        return f"{listed((isolated(names[agent]) for agent in limit.agents), 4)} together"


def _case(limit: Limit) -> tuple[object, ...]:
    """It is the same for a minimum and a maximum on the same pairs, in whichever period."""
    return limit.agents, limit.jobs, limit.pairs
