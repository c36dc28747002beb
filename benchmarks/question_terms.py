"""What a query's terms do, so that two spellings of one question compare as equal. No answer is searched for."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.terms.agents import MaxJobs, MinJobs, MinLoad
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.controls import OrderBy, PageSize
from elbowroom.query.terms.group_limits import GroupBound, GroupLimit, GroupMax
from elbowroom.query.terms.limits import Budget, Price, Slack
from elbowroom.query.terms.moves import Near
from elbowroom.query.terms.pairs import PairChoice
from elbowroom.query.terms.rules import MaxAgents
from elbowroom.query.terms.targets import Target
from elbowroom.query.terms.term import Term, WhatIf
from elbowroom.query.terms.totals import AtMost, TotalBound
from elbowroom_app.language.places import takes_one_place_each

BOUNDS = (GroupLimit, TotalBound, MaxJobs, MinJobs, MinLoad, MaxAgents)
# The effect of these is read from the criteria. `Asked` changes only words, and `Near` is the page's own addition.
BY_EFFECT = (WhatIf, PairChoice, Slack, Budget, Price, Target, OrderBy, PageSize, Asked, Near)


def effect_of(query: Query, instance: Instance) -> dict[str, Any]:
    any_plan = np.zeros(len(instance.places.job), np.int16)
    criteria = Criteria.of(query.without(*BOUNDS), instance, any_plan)
    changed = criteria.instance
    allowed = criteria.allowed.copy()
    bounds = set()
    for term in query.only(*BOUNDS).terms:
        for bound in _bounds(term, instance):
            is_most, measure, jobs, agents, amount = bound
            if is_most and amount == 0 and measure == JOBS:
                allowed[np.ix_(jobs, agents)] = False
            else:
                bounds.add(bound)
    binds = changed.limit_table.binds
    must_fit = bool((criteria.least_slack[binds] >= 0).all())
    order = [str(key) for key in query.order_keys if str(key) != "objective"]
    return {
        "values": _exact(changed.scaled_values[changed.allowed], changed.value_decimals),
        "sizes": _exact(
            np.array([np.asarray(table).ravel() for table in _size_tables(changed)]), changed.size_decimals
        ),
        "limits": [changed.exact_amount(limit.amount) for limit in changed.limits],
        "allowed": allowed.tobytes(),
        "teams": sorted(str(term) for term in query.all(PairChoice) if _is_on_a_team(term, changed)),
        "room": [_room(slack, changed) for slack in criteria.least_slack[binds].tolist()],
        "budget": 0 if must_fit else query.get("budget"),
        "prices": _prices(query, instance),
        "target": None if not query.has(Target) else Decimal(criteria.least_gain).scaleb(-changed.value_decimals),
        "order": [key for key in order if not (must_fit and key == "violation")],
        "plans": int(query.get("limit") or 1),
        "bounds": bounds,
        "others": query.without(*BOUNDS, *BY_EFFECT),
    }


def _size_tables(instance: Instance) -> list[Any]:
    by_pair = [np.where(instance.allowed, instance.scaled_sizes, 0)]
    if instance.periods is None:
        return by_pair
    return [np.where(instance.allowed, table, 0) for table in instance.periods.scaled_sizes]


def _exact(scaled: np.ndarray, decimals: int) -> bytes:
    return np.round(scaled / 10**decimals, 4).tobytes()


def _room(scaled: int, instance: Instance) -> Decimal | None:
    return None if scaled < -(10**15) else instance.exact_amount(scaled)


def _is_on_a_team(term: PairChoice, instance: Instance) -> bool:
    """No table of allowed pairs can say that a team includes someone."""
    return bool(instance.places.most[term.job - 1] > 1) and (term.name == "force" or term.text == "none")


def _prices(query: Query, instance: Instance) -> dict[int, Decimal]:
    prices = {}
    for term in query.all(Price):
        limits = term.numbers or range(1, len(instance.agents) + len(instance.extra_limits) + 1)
        prices |= {meant: term.decimal for limit in limits for meant in instance.limits_meant_by(limit - 1)}
    return prices


def _bounds(term: Term, instance: Instance) -> Iterator[tuple[Any, ...]]:
    """Each says whether it is a most, and has a measure, jobs and agents from 0, and an amount."""
    if isinstance(term, GroupLimit):
        bound = GroupBound.of_canonical(term.text)
    elif isinstance(term, TotalBound):
        bound = GroupBound(term.decimal, measure=term.key.partition(".")[2])
    elif isinstance(term, MaxAgents):
        bound = GroupBound(term.decimal, measure=AGENTS)
    else:
        measure = SIZE if isinstance(term, MinLoad) else JOBS
        bound = GroupBound(term.decimal, agents=term.numbers, on_each_agent=True, measure=measure)
    is_over_all_periods = instance.periods is not None and isinstance(term, TotalBound | MinLoad)
    measure = bound.measure
    if measure == SIZE and is_over_all_periods:
        measure = "size in all periods"
    elif measure == SIZE and takes_one_place_each(instance):
        measure = JOBS
    jobs = tuple(job - 1 for job in bound.jobs) or tuple(range(len(instance.jobs)))
    agents = tuple(agent - 1 for agent in bound.agents) or tuple(range(len(instance.agents)))
    is_most = isinstance(term, GroupMax | AtMost | MaxJobs | MaxAgents)
    for group in [(agent,) for agent in agents] if bound.on_each_agent else [agents]:
        yield is_most, measure, jobs, group, bound.amount
