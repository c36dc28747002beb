"""Which pairs are allowed, and their values, sizes and measures. Then the capacities, which sizes are held against."""

from typing import NamedTuple

import numpy as np

from elbowroom.formats.blueprint import MeasureSizes, Numbers
from elbowroom.formats.formulas import ratios
from elbowroom.formats.formulas.calculation import EVERYWHERE, Calculation, Gaps, gaps_in_condition
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.ratios import Flags, Ratios
from elbowroom.formats.formulas.scope import Scope, Side
from elbowroom.formats.formulas.tree import AGENT, JOB, Formula
from elbowroom.formats.recipes.definition import MeasureEntry, Recipe
from elbowroom.formats.recipes.figures import (
    amounts,
    as_numbers,
    as_table,
    checked_for_size,
    in_use,
    numbers_or_unlimited,
)
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import tidy
from elbowroom.model.columns import Ban, Label
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.phrases import counted, some_of

_MOST_CAUSES_NAMED = 5


class PairValues(NamedTuple):
    allowed: Flags
    values: Numbers
    bans: list[Ban]


def values_of_pairs(recipe: Recipe, scope: Scope, report: ImportReport) -> PairValues:
    """A formula may fail on a pair that another one forbids. So one condition can guard the next, and the value."""
    conditions = [Calculation(formula, scope, Evaluation.truths) for formula in recipe.allowed]
    value = Calculation(recipe.value, scope, Evaluation.numbers)
    total, value_gaps = _summed_value(value)
    all_gaps = [*(gaps_in_condition(each, each.periods) for each in conditions), value_gaps]

    shape = (scope.length(AGENT), scope.length(JOB))
    allowed = np.ones(shape, bool)
    for gaps in all_gaps:
        allowed &= ~gaps.unmet
    bans = []
    for calculation, gaps in zip([*conditions, value], all_gaps, strict=True):
        calculation.refuse_faults(gaps.failed & allowed)
        formula = calculation.formula
        if gaps.unmet.any():
            label = Label(tidy(formula.text), calculation.columns)
            bans.append(Ban(label, np.broadcast_to(gaps.unmet, shape).copy(), is_blank_value=calculation is value))
        if gaps.unmet.all():
            topic, what = (Topic.GOAL, "blank value") if calculation is value else (Topic.RULES, "condition")
            report.doubt(topic, f"The {what} {quoted(formula.text, 200)} forbids every pair.")

    top = np.where(in_use(allowed, np.broadcast_shapes(total.top.shape, total.bottom.shape)), total.top, 0.0)
    return PairValues(allowed, as_table(checked_for_size(value, Ratios(top, total.bottom), allowed)), bans)


def _summed_value(value: Calculation) -> tuple[Ratios, Gaps]:
    """Over the periods. It is 0 where it is blank or has failed."""
    total = ratios.constant(0)
    gaps = Gaps(~EVERYWHERE, ~EVERYWHERE)
    for period in value.periods:
        values = value.unchecked(period)
        gaps = Gaps(gaps.unmet | values.is_blank, gaps.failed | values.is_fault)
        # Cut off, so that a sum cannot overflow. Anything near that is refused as too large.
        top = np.where(values.has_number, np.clip(values.number.top, -1e300, 1e300), 0.0)
        total = ratios.add(total, Ratios(top, values.number.bottom))
    return total, gaps


def sizes_of_pairs(formula: Formula, scope: Scope, allowed: Flags) -> list[Ratios]:
    """For each period, or one for all."""
    calculation = Calculation(formula, scope, Evaluation.numbers)
    return [_sizes_in(period, calculation, allowed) for period in calculation.periods]


def measure_of_pairs(entry: MeasureEntry, scope: Scope, allowed: Flags) -> MeasureSizes:
    calculation = Calculation(entry.size, scope, Evaluation.numbers)
    total = ratios.constant(0)
    for period in calculation.periods:
        total = ratios.add(total, _sizes_in(period, calculation, allowed))
    return MeasureSizes(entry.name, entry.unit, as_table(total))


def _sizes_in(period: int | None, calculation: Calculation, allowed: Flags) -> Ratios:
    values = calculation.results(period, allowed)
    if values.is_blank.any():
        calculation.refuse(values.is_blank & allowed, "the size is blank, on a pair that is allowed.", period)
    return amounts(calculation, values, "size", allowed, period)


def capacities_of_agents(formula: Formula | None, scope: Scope, sizes: list[Ratios], allowed: Flags) -> Numbers:
    """(periods, agents). An agent without a limit has room for all the jobs that it may take."""
    if formula is None:
        given = [ratios.constant(np.inf)]
    else:
        calculation = Calculation(formula, scope, numbers_or_unlimited)
        given = [_capacities_in(period, calculation) for period in calculation.periods]
    layers = []
    for period in range(max(len(given), len(sizes))):
        capacities = given[period % len(given)]
        is_unlimited = np.isinf(capacities.top)
        if is_unlimited.any():
            room = np.ceil((sizes[period % len(sizes)].floats * allowed).sum(axis=1, keepdims=True))
            top = np.where(is_unlimited, room * capacities.bottom, capacities.top)
            capacities = Ratios(top, capacities.bottom)
        layers.append(capacities)
    stacked = as_numbers(layers)
    return Numbers(stacked.array[:, :, 0], stacked.decimals)


def _capacities_in(period: int | None, calculation: Calculation) -> Ratios:
    values = calculation.results(period)
    calculation.refuse(values.is_blank, 'the capacity is blank. Write a number, or "unlimited".', period)
    return amounts(calculation, values, "capacity", EVERYWHERE, period)


def refuse_stranded_jobs(pairs: PairValues, may_stay_out: Flags, jobs: Side) -> None:
    """As the builder would, but with what rules out the first such job."""
    stranded = np.flatnonzero(~pairs.allowed.any(axis=0) & ~may_stay_out).tolist()
    if not stranded:
        return
    first = stranded[0]
    causes = []
    for ban in pairs.bans:
        if count := int(ban.pairs[:, first].sum()):
            verdict = "is blank" if ban.is_blank_value else "is not met"
            causes.append(f"{quoted(ban.condition.text, 200)} {verdict} for {counted(count, 'agent')}")
    names = some_of([jobs.names[job] for job in stranded], most=20)
    raise InputError(
        f"{jobs.table.place(first)}: no agent may take {names}. For {quoted(jobs.names[first])}, "
        f"{', and '.join(causes[:_MOST_CAUSES_NAMED])}. Allow one, or make jobs optional."
    )
