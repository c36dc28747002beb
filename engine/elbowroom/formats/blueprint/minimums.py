"""Sizes round down, so that three jobs of 2/3 fit into 2. They have to reach a minimum of 2 as well."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from elbowroom.formats.blueprint.definition import Blueprint
from elbowroom.formats.blueprint.numbers import Numbers
from elbowroom.formats.report import ImportReport
from elbowroom.model.decimals import plain
from elbowroom.model.field_reader import GivenLimit, GivenRule


def with_reachable_minimums(
    blueprint: Blueprint, sizes: Mapping[str, Numbers], decimals: int, terms: int, report: ImportReport
) -> Blueprint:
    """Each is lowered by the most that rounding its measure's `sizes` to `decimals` can take from a sum."""
    measures = {each.limit.measure for each in blueprint.all_limits if each.limit.is_minimum}
    smallest = {name: _smallest_if_rounded(sizes[name], decimals) for name in measures & sizes.keys()}
    changes: dict[Decimal, Decimal] = {}

    def lowered(given: GivenLimit) -> GivenLimit:
        size = smallest.get(given.limit.measure)
        if size is None or not given.limit.is_minimum:
            return given
        # That many jobs are enough to reach it, and each loses less than 1 in the last place.
        job_count = min(terms, int(given.amount / size) + 1)
        amount = max(given.amount - Decimal(job_count - 1).scaleb(-decimals), Decimal(0))
        if amount != given.amount:
            changes[given.amount] = amount
        return GivenLimit(given.limit, amount)

    def all_lowered(limits: Sequence[GivenLimit]) -> list[GivenLimit]:
        return [lowered(each) for each in limits]

    limits = all_lowered(blueprint.limits)
    rules = [GivenRule(rule, all_lowered(own_limits)) for rule, own_limits in blueprint.rules]
    if not changes:
        return blueprint
    example, became = max(changes.items())
    report.warnings.append(
        f"Minimums were lowered to allow for rounded sizes: {plain(example)} became {plain(became)}."
    )
    return replace(blueprint, limits=limits, rules=rules)


def _smallest_if_rounded(sizes: Numbers, decimals: int) -> Decimal | None:
    """The smallest size above 0. `None` if rounding to these decimals changes no size."""
    _, change = sizes.rounded(decimals, down=True)
    return None if change is None else sizes.smallest_above_zero
