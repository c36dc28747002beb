"""A recipe's `limits`. One entry makes a limit for each combination of its `each`, and perhaps for each period."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from math import prod
from typing import NamedTuple

import numpy as np

from elbowroom.formats.blueprint import GivenLimit
from elbowroom.formats.formulas import ratios
from elbowroom.formats.formulas.allowance import STEPS_OF_AN_OBJECT, STEPS_OF_SORTING
from elbowroom.formats.formulas.calculation import EVERYWHERE, Calculation, Reading, all_met
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.ratios import Flags, Ratios
from elbowroom.formats.formulas.scope import Scope
from elbowroom.formats.formulas.tree import AGENT, JOB, PERIOD, Formula
from elbowroom.formats.formulas.values import Point, Values, first_point
from elbowroom.formats.recipes.definition import LimitEntry, recipe_error
from elbowroom.formats.recipes.figures import amounts, numbers_or_unlimited
from elbowroom.formats.recipes.groups import NO_GROUP, Groups, grouped, split_by_group
from elbowroom.formats.recipes.room import Room
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.model.columns import Label
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import some_of
from elbowroom.model.rules import AGENTS, JOBS, SIZE, Limit


class _Members(NamedTuple):
    """Of one limit, as `Limit` holds them."""

    agents: tuple[int, ...]
    jobs: tuple[int, ...] | None
    pairs: tuple[tuple[int, int], ...] | None
    label: Label | None


class _Bound(NamedTuple):
    calculation: Calculation
    is_minimum: bool


class LimitMaker:
    def __init__(self, entry: LimitEntry, scope: Scope, allowed: Flags, room: Room, report: ImportReport) -> None:
        self._entry = entry
        self._scope = scope
        self._allowed = allowed
        self._room = room
        self._report = report
        self._conditions = [self._calculation(formula, Evaluation.truths) for formula in entry.conditions]
        self._each = [self._calculation(formula, Evaluation.singles) for formula in entry.each]
        self._bounds = []
        if entry.at_least is not None:
            self._bounds.append(_Bound(self._calculation(entry.at_least, Evaluation.numbers), is_minimum=True))
        if entry.at_most is not None:
            self._bounds.append(_Bound(self._calculation(entry.at_most, numbers_or_unlimited), is_minimum=False))
        self._split_by = _varies_by(entry.each)

    def limits(self) -> list[GivenLimit]:
        """Combination by combination, within that period by period, and the minimum before the maximum."""
        has_periods = self._entry.measure == SIZE and self._scope.periods
        periods: Sequence[int | None] = range(len(self._scope.periods)) if has_periods else [None]
        if PERIOD in _varies_by([*self._entry.conditions, *self._entry.each]):
            limits = [limit for period in periods for limit in self._limits_of(self._groups(period), [period])]
        else:
            limits = list(self._limits_of(self._groups(None), periods))
        if not limits:
            # A most on what there is none of this week holds by itself. A least does not.
            reason = "makes no limit: no pair meets its conditions and has a label and an amount."
            self._warn(reason, is_a_doubt=self._entry.at_least is not None and not self._entry.if_used)
        return limits

    def _calculation(self, formula: Formula, reading: Reading) -> Calculation:
        if self._entry.measure != SIZE and self._scope.periods and PERIOD in formula.varies_by:
            raise formula.error("only a limit on the size holds in each period, so #period means nothing here.")
        return Calculation(formula, self._scope, reading)

    def _groups(self, period: int | None) -> Groups:
        """Forbidden pairs make combinations too. Otherwise a minimum that nobody can meet would be dropped."""
        depends_on_both = {JOB, AGENT} <= _varies_by(self._entry.conditions)
        counts = all_met(self._conditions, self._allowed if depends_on_both else EVERYWHERE, period)
        is_pairwise = any({JOB, AGENT} <= formula.varies_by for formula in self._entry.each)
        matters = self._allowed if is_pairwise else EVERYWHERE
        groups = grouped(self._each, counts, matters, self._scope, self._report, period)
        if self._entry.at_least is not None and period is None:
            self._check_for_lost_minimums(counts)
        return groups

    def _check_for_lost_minimums(self, counts: Flags) -> None:
        """Take "a senior on each paper". Without any senior no combination occurs, and yet the demand stands."""
        if self._entry.if_used or not self._conditions:
            return
        narrowed = [each for each in self._conditions if not each.formula.varies_by <= self._split_by]
        if self._each and not narrowed:
            return  # The conditions only choose whom it is for.
        chosen_by = [each for each in self._conditions if each not in narrowed and self._each]
        chosen = all_met(chosen_by, ~EVERYWHERE)
        meant = grouped(self._each, chosen, ~EVERYWHERE, self._scope, self._report)
        least = self._bounds[0].calculation.unchecked(self._bounds[0].calculation.periods[0])
        group, counts, asks = np.broadcast_arrays(meant.group, counts, least.is_met)
        lost = np.setdiff1d(group[asks & (group != NO_GROUP)], group[counts])
        if not len(lost):
            return
        if not counts.any():
            conditions = some_of([each.formula.text for each in self._conditions])
            reason = f"nothing meets {conditions}, so the minimum of {quoted(self._entry.name)} cannot be reached."
            raise recipe_error(self._entry.place, reason)
        labels = [label.text for label in map(meant.label, lost.tolist()) if label]
        self._warn(f"sets no minimum for {some_of(labels)}, where no pair meets its conditions.", is_a_doubt=True)

    def _warn(self, what_it_does: str, is_a_doubt: bool) -> None:
        text = f"{quoted(self._entry.name)} {what_it_does}"
        if is_a_doubt:
            self._report.doubt(Topic.RULES, text)
        else:
            self._report.warnings.append(text)

    def _limits_of(self, groups: Groups, periods: Sequence[int | None]) -> Iterator[GivenLimit]:
        if not len(groups):
            return
        entry = self._entry
        pair_counts = np.bincount(groups.group[groups.group != NO_GROUP]) * (self._allowed.size // groups.group.size)
        bounds = []
        for period in periods:
            for bound in self._bounds:
                found = self._amounts(bound, groups, period)
                has_one = np.array([amount is not None for amount in found])
                self._room.take(entry.place, int(has_one.sum()), int(pair_counts[has_one].sum()), entry.hard)
                bounds.append((period, bound.is_minimum, found))

        for group, members in enumerate(self._members(groups, pair_counts.tolist())):
            for period, is_minimum, found in bounds:
                if (amount := found[group]) is None:
                    continue
                limit = Limit(
                    measure=JOBS if entry.measure == AGENTS else entry.measure,
                    agents=members.agents,
                    amount=int(amount),
                    is_minimum=is_minimum,
                    if_used=is_minimum and entry.if_used,
                    jobs=members.jobs,
                    pairs=members.pairs,
                    period=period,
                    counts_agents=entry.measure == AGENTS,
                    outlasts_agents=is_minimum and JOB in self._split_by and AGENT not in self._split_by,
                    lapses_with_jobs=is_minimum and JOB in self._split_by,
                    group=entry.name,
                    label=members.label,
                )
                yield GivenLimit(limit, amount)

    def _members(self, groups: Groups, pair_counts: list[int]) -> Iterator[_Members]:
        agent_count, job_count = self._allowed.shape
        all_agents = tuple(range(agent_count))
        by_agent = groups.members(axis=0) if groups.group.shape[0] > 1 else None
        by_job = groups.members(axis=1) if groups.group.shape[1] > 1 else None
        listed: list[list[int]] = []
        for group, pair_count in enumerate(pair_counts):
            agents = all_agents if by_agent is None else tuple(by_agent[group])
            jobs = None if by_job is None else tuple(by_job[group])
            pairs = None
            if jobs is not None and pair_count < len(agents) * len(jobs):
                listed = listed or _pairs_by_group(groups)
                pairs = tuple(divmod(cell, agent_count) for cell in listed[group])
            # A minimum that lapses with its jobs has to list them, even if they are all there are.
            if JOB in self._split_by and self._entry.at_least is not None:
                jobs = jobs or tuple(range(job_count))
            elif jobs is not None and len(jobs) == job_count and pairs is None:
                jobs = None
            yield _Members(agents, jobs, pairs, groups.label(group))

    def _amounts(self, bound: _Bound, groups: Groups, period: int | None) -> list[Decimal | None]:
        """For each group, the one that all its members agree on. `None` is no bound."""
        calculation = bound.calculation
        is_member = groups.group != NO_GROUP
        values = calculation.results(period, is_member)
        shape = np.broadcast_shapes(values.shape, is_member.shape)
        steps = STEPS_OF_SORTING * prod(shape) + STEPS_OF_AN_OBJECT * len(groups)
        self._scope.allowance.spend_steps(steps, self._entry.place)
        numbers = amounts(calculation, values, "amount", is_member & np.ones(values.shape, bool), period)
        # A blank is below any amount, so that it agrees only with a blank.
        numbers = Ratios(np.where(values.is_blank, -numbers.bottom, numbers.top), numbers.bottom)
        agents, jobs = np.unravel_index(groups.first_members, groups.group.shape)
        firsts = Ratios(*(np.broadcast_to(array, shape)[agents, jobs] for array in numbers))
        with np.errstate(invalid="ignore"):
            order = ratios.order(numbers, Ratios(firsts.top[groups.group], firsts.bottom[groups.group]))
        differs = is_member & (np.abs(order) > 0)
        if differs.any():
            point = first_point(differs)
            group = np.broadcast_to(groups.group, shape)[point]
            raise self._disagreement(calculation, values, point, (int(agents[group]), int(jobs[group])), period)
        floats = firsts.floats.tolist()
        decimals = {number: Decimal(f"{number:.15g}") for number in set(floats) if 0 <= number < np.inf}
        return [decimals.get(number) for number in floats]

    def _disagreement(
        self, calculation: Calculation, values: Values, point: Point, first: Point, period: int | None
    ) -> Exception:
        here, there = (_shown(calculation, values, each) for each in (point, first))
        other = self._scope.describe(calculation.formula.varies_by, first, None)
        reason = f"the members of one limit must agree on its amount, but it is {here} here, and {there} for {other}."
        return calculation.error_at(point, reason, period)


def _shown(calculation: Calculation, values: Values, point: Point) -> str:
    if np.isinf(values.at(point).number.top).all():
        return "unlimited"
    return calculation.text_at(values, point) or "blank"


def _varies_by(formulas: Sequence[Formula]) -> frozenset[str]:
    return frozenset().union(*(formula.varies_by for formula in formulas))


def _pairs_by_group(groups: Groups) -> list[list[int]]:
    """Each pair as `job * agents + agent`."""
    by_cell = groups.group.T.ravel()
    cells = np.flatnonzero(by_cell != NO_GROUP)
    cells = cells[np.argsort(by_cell[cells], kind="stable")]
    return split_by_group(cells.tolist(), by_cell[cells], len(groups))
