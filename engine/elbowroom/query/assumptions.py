"""A problem as a query changes it: other figures, closed agents, dropped jobs, and rules lifted or added."""

from dataclasses import replace

import numpy as np

from elbowroom.model.decimals import places, scale_down
from elbowroom.model.instance import Instance, refined
from elbowroom.model.rules import Assumed, Rule, RuleKind
from elbowroom.query.change import Change
from elbowroom.query.language import ADDED_RULES, ALL_JOBS, LOOSENINGS, WHAT_IFS, WIDE_CHANGES, Query, Term


def changed_instance(instance: Instance, query: Query) -> Instance:
    """The same object if the query changes nothing."""
    for term in query.named(*WIDE_CHANGES):
        instance = _with_wide_change(instance, term)
    if (single := query.only(*WHAT_IFS).without(*WIDE_CHANGES)).terms:
        instance = _with_figures(instance, single)
    # Closing an agent only narrows the pairs, unless a minimum lapses with it.
    closed = frozenset(agent - 1 for agent in query.closed if has_minimums(instance))
    if not (closed or query.named(*LOOSENINGS, *ADDED_RULES)):
        return instance
    optional = instance.optional.copy()
    for term in query.named("optional"):
        optional[slice(None) if term.text == ALL_JOBS else int(term.text) - 1] = True
    dropped, lifted = (frozenset(int(term.text) - 1 for term in query.named(name)) for name in ("drop", "lift"))
    added = tuple(map(rule_of, query.named(*ADDED_RULES)))
    return replace(instance, optional=optional, assumed=Assumed(closed, dropped, lifted, added))


def only_narrows(instance: Instance, query: Query) -> bool:
    """Whether the run's bounds still hold under the query."""
    return not query.named(*WHAT_IFS, *LOOSENINGS) and not (query.closed and has_minimums(instance))


def closing_loosens(instance: Instance, query: Query) -> bool:
    """Whether a closed agent is spared something that an open one has to meet. Then a closure is not only a demand."""
    for_each_open_agent = any(not term.numbers for term in query.named("min_jobs", "min_load"))
    return for_each_open_agent or has_minimums(instance)


def has_minimums(instance: Instance) -> bool:
    return any(limit.is_minimum for limit in instance.extra_limits)


def rule_of(term: Term) -> Rule:
    if term.name == "max_agents":
        return Rule(RuleKind.MAX_AGENTS, count=int(term.text))
    return Rule(RuleKind(term.name), tuple(job - 1 for job in term.listed))


def _with_wide_change(instance: Instance, term: Term) -> Instance:
    """No size or capacity falls below zero."""
    change, of_values = Change.parse(term.text, term.key), term.name.endswith("values")
    decimals = change.decimals_after(instance.value_decimals if of_values else instance.size_decimals)
    instance = refined(instance, decimals * of_values, decimals * (not of_values))
    if term.name == "capacities":
        return replace(instance, scaled_capacities=change.of_scaled(instance.scaled_capacities, decimals).clip(0))
    table, pairs = (instance.scaled_values if of_values else instance.scaled_sizes).copy(), instance.allowed.copy()
    for number in term.numbers:
        lines = pairs if term.name.startswith("agent") else pairs.T
        lines[np.arange(len(lines)) != number - 1] = False
    figures, at = np.unique(table[pairs], return_inverse=True)
    table[pairs] = change.of_scaled(figures, decimals)[at]
    return replace(instance, scaled_values=table) if of_values else replace(instance, scaled_sizes=table.clip(0))


def _with_figures(instance: Instance, query: Query) -> Instance:
    def decimals(*names: str) -> int:
        return max((places(term.decimal) for term in query.named(*names)), default=0)

    instance = refined(instance, decimals("value"), decimals("size", "capacity"))
    values, sizes, agents = instance.scaled_values.copy(), instance.scaled_sizes.copy(), len(instance.agents)
    amounts = np.array([limit.amount for limit in instance.limits])
    targets = {"value": values.T, "size": sizes.T, "capacity": amounts}
    for term in query.named(*WHAT_IFS):
        scale = instance.value_decimals if term.name == "value" else instance.size_decimals
        targets[term.name][tuple(number - 1 for number in term.numbers)] = scale_down(term.decimal, scale)
    extra = zip(instance.extra_limits, amounts[agents:].tolist(), strict=True)
    return replace(
        instance,
        scaled_values=values,
        scaled_sizes=sizes,
        scaled_capacities=amounts[:agents],
        extra_limits=tuple(replace(limit, amount=amount) for limit, amount in extra),
    )
