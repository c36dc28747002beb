"""Limits that a page treats as one thing: those that one entry of a recipe made, and the capacities in each period.

Limits count from 1.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom_app.language.figures import figure

# An entry that makes only a minimum and a maximum is as short to show in full.
_FEWEST_IN_A_GROUP = 3


@dataclass(frozen=True)
class GroupStanding:
    """How a plan stands on the limits of one group."""

    name: str
    count: int
    broken: int
    full: int  # Maximums with nothing spare
    is_lifted: bool

    @property
    def text(self) -> str:
        if self.is_lifted:
            return "lifted"
        if self.broken:
            return f"{figure(self.broken)} broken"
        return f"{figure(self.full)} full" if self.full else "all kept"


def recipe_groups(instance: Instance) -> dict[str, list[int]]:
    groups = {}
    for name, numbers in instance.limit_groups.items():
        if len(numbers) >= _FEWEST_IN_A_GROUP:
            groups[name] = [number + 1 for number in numbers]
    return groups


def single_limits(instance: Instance) -> list[int]:
    """Those that stand for themselves. An agent's total over the periods is no limit in its own right."""
    grouped = {number for numbers in recipe_groups(instance).values() for number in numbers}
    first = 1 if instance.periods is None else len(instance.agents) + 1
    last = len(instance.agents) + len(instance.extra_limits)
    return [number for number in range(first, last + 1) if number not in grouped]


def group_standings(instance: Instance, plan: Plan) -> list[GroupStanding]:
    """Of the periods' capacities, and then of each entry. `instance` has the changed data that the plan assumes."""
    standings = []
    if instance.periods is not None:
        numbers = (instance.capacity_numbers.ravel() + 1).tolist()
        standings.append(_standing("Capacities by period", numbers, instance, plan))
    return [*standings, *recipe_standings(instance, plan)]


def recipe_standings(instance: Instance, plan: Plan) -> list[GroupStanding]:
    lifted = instance.assumed.lifted_groups
    groups = recipe_groups(instance).items()
    return [_standing(isolated(name), numbers, instance, plan, name in lifted) for name, numbers in groups]


def _standing(
    name: str, numbers: Sequence[int], instance: Instance, plan: Plan, is_lifted: bool = False
) -> GroupStanding:
    broken = sum(plan.slack[number - 1] < 0 for number in numbers)
    without_slack = [number for number in numbers if plan.slack[number - 1] == 0]
    return GroupStanding(name, len(numbers), broken, _count_full(instance, without_slack), is_lifted)


def _count_full(instance: Instance, without_slack: Collection[int]) -> int:
    """A week off has no slack either, but nobody would call it full."""
    limits = [instance.limits[number - 1] for number in without_slack]
    return sum(not limit.is_minimum and limit.amount > 0 for limit in limits)
