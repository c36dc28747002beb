"""Several options' assumptions as one set.

Within one query, a change to a single figure takes the place of a wide one, and two wide ones compound. Between two
people's options that would overrule one of them in silence. So we put the terms together, and then check that every
figure which an option changes comes out as it does under that option alone.
"""

from decimal import Decimal
from enum import Enum, auto
from itertools import permutations

import numpy as np

from elbowroom.analysis.combining.contributions import Contributions
from elbowroom.analysis.combining.obstacles import CannotMerge, Cause, Stand
from elbowroom.analysis.premises import Promise
from elbowroom.model.instance import Instance
from elbowroom.model.tables import Flags
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.limits import Price
from elbowroom.query.terms.loosenings import Drop, LiftLimits
from elbowroom.query.terms.pairs import NO_AGENT, Forbid, Force
from elbowroom.query.terms.rules import Together
from elbowroom.query.terms.syntax import Counted
from elbowroom.query.terms.term import OF_LIMIT, Term, WhatIf
from elbowroom.query.terms.what_ifs import Capacity, Size, Value
from elbowroom.query.terms.wide_changes import Capacities, Sizes, Values


class _Table(Enum):
    AMOUNTS = auto()  # (limits,)
    PRICES = auto()  # (limits,)
    VALUES = auto()  # (agents, jobs)
    SIZES = auto()  # (periods, agents, jobs)


_TERMS_OF_TABLE: dict[_Table, tuple[type[Term], ...]] = {
    _Table.AMOUNTS: (Capacities, Capacity),
    _Table.PRICES: (Price,),
    _Table.VALUES: (Values, Value),
    _Table.SIZES: (Sizes, Size),
}


def merged_assumptions(options: Contributions, instance: Instance) -> Query:
    """Raises `CannotMerge` if the options disagree."""
    for one, other in permutations(options, 2):
        _check_closures(options, one, other, instance)
        _check_dropped_jobs(options, one, other)
        _check_lifted_limits(options, one, other, instance)

    terms: dict[str | Term, Term] = {}
    for option in options.values():
        for term in option.assumptions.terms:
            terms.setdefault(term if term.repeats else term.key, term)
    merged = Query.parse(Query(tuple(terms.values())).pairs(), instance, "answer")

    known_kinds = [kind for kinds in _TERMS_OF_TABLE.values() for kind in kinds]
    if merged.without(*known_kinds).has(WhatIf):
        raise NotImplementedError(f"{__name__} does not know which figures one of these terms changes: {merged}")
    for table in _Table:
        _check_figures(options, merged, table, instance)
    return merged


def _check_closures(options: Contributions, one: int, other: int, instance: Instance) -> None:
    theirs = options[other].premises
    for closure in options[one].premises.all(Close):
        if closure in theirs.terms:
            continue
        for capacity in theirs.all(Capacity):
            is_its_own = capacity.limit - 1 in (closure.agent - 1, *instance.capacity_numbers[closure.agent - 1])
            if is_its_own and any(capacity.amounts_after(instance).values()):
                raise CannotMerge(Cause.CLOSURE, Stand(one, (closure,)), Stand(other, (capacity,)))


def _check_lifted_limits(options: Contributions, one: int, other: int, instance: Instance) -> None:
    """A lifted limit has no amount, price or slack, so whatever the other option says of it would come to nothing."""
    theirs = options[other].premises
    for lift in options[one].premises.all(LiftLimits):
        if lift in theirs.terms:
            continue
        for term in theirs.terms:
            if term.key_form == OF_LIMIT and instance.limits[term.numbers[0] - 1].group == lift.text:
                raise CannotMerge(Cause.LIFTED_LIMIT, Stand(one, (lift,)), Stand(other, (term,)))


def _check_dropped_jobs(options: Contributions, one: int, other: int) -> None:
    for drop in options[one].premises.all(Drop):
        if drop in options[other].premises.terms:
            continue
        for promise in options[other].promises:
            if _counts_on_job(promise, int(drop.text)):
                raise CannotMerge(Cause.DROPPED_JOB, Stand(one, (drop,)), Stand(other, promise))


def _counts_on_job(promise: Promise, job: int) -> bool:
    first = promise[0]
    if isinstance(first, Force):
        return first.job == job and all(term.text != NO_AGENT for term in promise)
    if isinstance(first, Forbid):
        return first.job == job and first.text == NO_AGENT
    return isinstance(first, Together) and job - 1 in first.jobs


def _check_figures(options: Contributions, merged: Query, table: _Table, instance: Instance) -> None:
    changes = {position: option.premises.only(*_TERMS_OF_TABLE[table]) for position, option in options.items()}
    changes = {position: query for position, query in changes.items() if query.terms}
    if len(changes) < 2:
        return
    reached = {position: _reached(query, table, instance) for position, query in changes.items()}
    is_contested = np.sum(list(reached.values()), axis=0) > 1
    for position, own in changes.items():
        cells = reached[position] & is_contested
        if not cells.any():
            continue
        differs = _figures(own, table, cells, instance) != _figures(merged, table, cells, instance)
        if differs.any():
            cell = tuple(np.argwhere(cells)[differs.argmax()])
            raise _disagreement(changes, position, table, cell, instance)


def _disagreement(
    changes: dict[int, Query], overruled: int, table: _Table, cell: tuple[int, ...], instance: Instance
) -> CannotMerge:
    """Names the last word of two options on that figure."""

    def terms_on_cell(position: int) -> list[Term]:
        return [term for term in changes[position].terms if _reached(Query((term,)), table, instance)[cell]]

    own = terms_on_cell(overruled)
    others = [Stand(position, (term,)) for position in changes for term in terms_on_cell(position) if term not in own]
    stands = [Stand(overruled, (own[-1],)), others[-1]]
    return CannotMerge(Cause.FIGURE, *sorted(stands, key=lambda stand: stand.option))


def _reached(changes: Query, table: _Table, instance: Instance) -> Flags:
    """The figures of the table that these terms are about."""
    if table in (_Table.AMOUNTS, _Table.PRICES):
        return _limits_reached(changes, instance)
    reached = np.zeros(instance.sizes_by_period.shape, bool)
    for term in changes.terms:
        reached[_part(term, Counted.PERIOD), _part(term, Counted.AGENT), _part(term, Counted.JOB)] = True
    reached &= instance.allowed
    return reached if table == _Table.SIZES else reached[0]


def _limits_reached(changes: Query, instance: Instance) -> Flags:
    """An agent's total is no figure of its own: it follows from the periods."""
    reached = np.zeros(len(instance.limits), bool)
    for term in changes.terms:
        if isinstance(term, Capacities):
            reached[instance.capacity_numbers[:, _part(term, Counted.PERIOD)]] = True
        elif term.numbers:
            reached[instance.limits_meant_by(term.numbers[0] - 1)] = True
        else:
            reached |= instance.limit_table.binds
    return reached


def _part(term: Term, counted: Counted) -> int | slice:
    """The job, agent or period that its key names, from 0, or else all of them."""
    if counted not in term.key_form:
        return slice(None)
    return term.numbers[term.key_form.index(counted)] - 1


def _figures(query: Query, table: _Table, cells: Flags, instance: Instance) -> np.ndarray:
    """As decimals in the user's units, since each query has a scale of its own."""
    criteria = Criteria.of(query.only(*_TERMS_OF_TABLE[table]), instance)
    changed = criteria.instance
    decimals = changed.size_decimals
    if table == _Table.AMOUNTS:
        scaled = np.array([limit.amount for limit in changed.limits])
    elif table == _Table.SIZES:
        scaled = changed.sizes_by_period
    elif table == _Table.VALUES:
        scaled = changed.scaled_values
        decimals = changed.value_decimals
    else:
        assert criteria.prices is not None
        scaled = criteria.prices.per_unit
        decimals = criteria.prices.decimals - changed.size_decimals
    return scaled[cells].astype(object) * Decimal(1).scaleb(-decimals)
