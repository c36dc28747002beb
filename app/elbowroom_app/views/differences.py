"""What tells the plans of a list apart: the jobs that they place differently, and the limits on which they differ."""

from collections import Counter
from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.moves import moved_jobs
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.orders.room import LimitSlack
from elbowroom.query.terms.limits import Budget, Slack
from elbowroom_app.language.words import Words
from elbowroom_app.views.limit_groups import single_limits

_JOBS_NAMED = 2


@dataclass(frozen=True)
class Difference:
    """Of one plan from the first of its list."""

    named: list[str]  # Such as "Bakery on Airport"
    others: int  # How many more jobs it places differently


@dataclass(frozen=True)
class Differences:
    of_rows: list[Difference]
    limits: list[int]  # Those that get a column, from 1

    @classmethod
    def of(cls, first: Plan, plans: list[Plan], query: Query, words: Words) -> Self:
        changes = [[(job, plan.assignment[job - 1]) for job in moved_jobs(first, plan)] for plan in plans]
        plans_with = Counter(change for of_plan in changes for change in of_plan)
        of_rows = []
        for of_plan in changes:
            # What many rows share tells none of them from the others, so the rarest are named.
            rarest = sorted(of_plan, key=lambda change: plans_with[change])[:_JOBS_NAMED]
            named = [_placing(words, job, agents) for job, agents in sorted(rarest, key=lambda change: change[0])]
            of_rows.append(Difference(named, len(of_plan) - len(named)))
        return cls(of_rows, _telling_limits(words.instance, plans, query))


def _placing(words: Words, job: int, agents: int | tuple[int, ...] | None) -> str:
    if not agents:
        return f"{words.job(job)} left out"
    return f"{words.job(job)} on {words.agent(agents)}"


def _telling_limits(instance: Instance, plans: list[Plan], query: Query) -> list[int]:
    """Those that the filters name. Outside groups, also those on which the plans differ, and those that they break."""
    telling = {number for term in query.only(Slack, Budget).terms for number in term.numbers}
    # A filter on an agent is about each of its periods, which their total would not show.
    telling = {number for number in telling if not instance.is_total(number - 1)}
    if isinstance(query.order_key, LimitSlack):
        telling.add(query.order_key.limit + 1)
    for number in single_limits(instance):
        slacks = {plan.slack[number - 1] for plan in plans}
        if len(plans) == 1 or len(slacks) > 1 or min(slacks) < 0:
            telling.add(number)
    return sorted(telling)
