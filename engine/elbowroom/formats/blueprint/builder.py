"""Puts an instance together from a blueprint."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from elbowroom.formats.blueprint import checks
from elbowroom.formats.blueprint.definition import Blueprint
from elbowroom.formats.blueprint.minimums import with_reachable_minimums
from elbowroom.formats.blueprint.numbers import Numbers
from elbowroom.formats.blueprint.scales import decimals_to_round_to, scaled_amounts, scaled_values
from elbowroom.formats.report import ImportReport
from elbowroom.model.checking import checked
from elbowroom.model.decimals import MAX_TOTAL
from elbowroom.model.errors import InputError
from elbowroom.model.field_reader import GivenLimit, GivenMeasure
from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS, SIZE, Limit, Measure, Periods
from elbowroom.model.tables import Flags, Integers
from elbowroom.model.validation import too_large


def build(blueprint: Blueprint, report: ImportReport) -> Instance:
    """The problem, with the warnings for a user who has to check how the tables were read."""
    optional, _ = _optional_and_needs(blueprint)
    if stranded := checks.jobs_nobody_may_take(blueprint.jobs, blueprint.allowed, optional, blueprint.place):
        raise InputError(*stranded)
    instance = checked(assemble(blueprint, report))
    checks.warn_of_too_little_room(instance, report)
    return instance


def assemble(blueprint: Blueprint, report: ImportReport) -> Instance:
    """Without a verdict on the problem as a whole, for a reader that may still add to it."""
    checks.check(blueprint)
    allowed = blueprint.allowed
    values = blueprint.values.only_for(allowed)
    checks.refuse_a_huge_value(blueprint, values)
    if blueprint.may_hold_markers:
        checks.doubt_markers(blueprint, report)

    optional, needs = _optional_and_needs(blueprint)
    place_count = len(blueprint.jobs) if needs is None else int(needs[:, 1].sum())
    costs = blueprint.opening_costs or Numbers(np.zeros(1, np.int64))
    value_terms = place_count + (len(blueprint.agents) if costs.farthest else 0)
    (whole_values, whole_costs), value_decimals = scaled_values([values, costs], value_terms, report)

    # Sizes, measures and limits are held against each other, so all share a scale.
    given_sizes = blueprint.sizes.only_for(allowed)
    amount_terms = max(place_count, len(blueprint.agents)) * max(len(blueprint.periods), 1)
    limit_amounts, amounts = _amounts(blueprint, given_sizes)
    if (decimals := decimals_to_round_to(amounts, amount_terms)) is not None:
        by_measure = {SIZE: given_sizes} | {measure.name: measure.sizes for measure in blueprint.measures}
        blueprint = with_reachable_minimums(blueprint, by_measure, decimals, amount_terms, report)
        limit_amounts, amounts = _amounts(blueprint, given_sizes)
    whole_amounts, size_decimals = scaled_amounts(amounts, amount_terms, report)
    sizes, capacities, whole_limits, *measure_sizes = whole_amounts
    periods = _periods(blueprint, sizes, capacities)

    without_limits = Instance(
        name=blueprint.name,
        sense=blueprint.sense,
        agents=tuple(blueprint.agents),
        jobs=tuple(blueprint.jobs),
        scaled_values=_filled(whole_values * allowed, allowed.shape),
        scaled_sizes=periods.scaled_sizes.sum(axis=0),
        scaled_capacities=periods.scaled_capacities.sum(axis=0),
        allowed=np.array(allowed, order="C"),
        optional=optional,
        value_decimals=value_decimals,
        size_decimals=size_decimals,
        value_unit=blueprint.value_unit,
        size_unit=blueprint.size_unit,
        needs=needs,
        scaled_opening_costs=_filled(whole_costs, (len(blueprint.agents),)) if whole_costs.any() else None,
        current=_current(blueprint),
        nouns=blueprint.nouns,
        periods=periods if blueprint.periods else None,
        job_columns=tuple(blueprint.job_columns),
        agent_columns=tuple(blueprint.agent_columns),
        bans=tuple(blueprint.bans),
        goals=blueprint.goals,
    )
    if not (blueprint.measures or blueprint.limits or blueprint.rules):
        return without_limits
    scale = dict(zip(limit_amounts, whole_limits.tolist(), strict=True))
    return replace(
        without_limits,
        measures=_measures(blueprint, measure_sizes, without_limits),
        extra_limits=_limits(blueprint.limits, scale),
        rules=tuple(replace(rule, limits=_limits(limits, scale)) for rule, limits in blueprint.rules),
    )


def _amounts(blueprint: Blueprint, sizes: Numbers) -> tuple[list[Decimal], list[Numbers]]:
    """The limits' different amounts. Then the sizes, the capacities, those amounts and each measure's sizes."""
    limit_amounts = list({each.amount for each in blueprint.all_limits})
    measure_sizes = [measure.sizes for measure in blueprint.measures]
    return limit_amounts, [sizes, blueprint.capacities, Numbers.of_decimals(limit_amounts), *measure_sizes]


def _optional_and_needs(blueprint: Blueprint) -> tuple[Flags, Integers | None]:
    """If no job takes more than one agent, the needs only say which jobs may stay out, as `optional` does."""
    optional = _filled(blueprint.optional, (len(blueprint.jobs),))
    if blueprint.needs is None:
        return optional, None
    needs_no_agent = blueprint.needs[:, 0] == 0
    if blueprint.needs.max() <= 1:
        return optional | needs_no_agent, None
    has_no_agent = ~blueprint.allowed.any(axis=0)
    return optional | (needs_no_agent & has_no_agent), np.array(blueprint.needs, np.int64, order="C")


def _periods(blueprint: Blueprint, sizes: Integers, capacities: Integers) -> Periods:
    """A problem without periods counts as having one."""
    shape = (max(len(blueprint.periods), 1), *blueprint.allowed.shape)
    sizes = _filled(sizes, shape)
    sizes *= blueprint.allowed
    capacities = _filled(capacities, shape[:2])
    for what, amounts in (("sizes", sizes), ("capacities", capacities)):
        if amounts.sum(axis=0, dtype=np.float64).max() > MAX_TOTAL:  # Floats cannot overflow.
            raise InputError(too_large(what))
    return Periods(tuple(blueprint.periods), sizes, capacities)


def _current(blueprint: Blueprint) -> tuple[tuple[int, ...], ...] | None:
    if blueprint.current is None or not any(blueprint.current):
        return None
    return tuple(tuple(sorted(set(team))) for team in blueprint.current)


def _measures(blueprint: Blueprint, all_sizes: Sequence[Integers], instance: Instance) -> tuple[Measure, ...]:
    """A soft limit on the count of jobs needs a weight, and so a measure."""
    agent_count, job_count = blueprint.allowed.shape
    measures = []
    for measure, sizes in zip(blueprint.measures, all_sizes, strict=True):
        row_count = 1 if len(np.atleast_2d(sizes)) == 1 else agent_count
        sizes = _filled(sizes, (row_count, job_count))
        measures.append(GivenMeasure(measure.name, sizes, instance.size_decimals, {"unit": measure.unit}))
    if any(each.limit.measure == JOBS for each in blueprint.limits):
        measures.append(GivenMeasure(JOBS, np.ones((1, job_count), np.int64), 0, {}))
    return tuple(measure.on_scale_of(instance) for measure in measures)


def _limits(given: Sequence[GivenLimit], scale: Mapping[Decimal, int]) -> tuple[Limit, ...]:
    """There may be very many, so one that happens to have its scaled amount already is not copied."""
    return tuple(
        limit if limit.amount == scale[amount] else replace(limit, amount=scale[amount]) for limit, amount in given
    )


def _filled(array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A copy, broadcast to that shape."""
    return np.array(np.broadcast_to(array, shape), order="C")
