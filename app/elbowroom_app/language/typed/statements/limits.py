"""Which of a problem's limits some agents and a measure stand for. All count from 1."""

from collections.abc import Collection
from decimal import Decimal

from elbowroom.model.instance import Instance


def every_agent(instance: Instance) -> tuple[int, ...]:
    return tuple(range(1, len(instance.agents) + 1))


def amount_of(instance: Instance, limit: int) -> Decimal:
    return instance.exact_amount(instance.limits[limit - 1].amount)


def own_limits(instance: Instance, agents: Collection[int], measure: str, is_minimum: bool = False) -> list[int]:
    """Those on all the work of just one of these agents. With periods, its total stands for its capacities."""
    wanted = {(agent - 1,) for agent in agents or every_agent(instance)}
    # A supervisor's limit is not the project's own, even if the supervisor has no other.
    shared_groups = {limit.group for limit in instance.extra_limits if limit.group and len(limit.agents) > 1}
    found = []
    for number, limit in enumerate(instance.limits[: len(instance.agents) + len(instance.extra_limits)], 1):
        is_own = limit.agents in wanted and limit.is_a_sum_over_agents and limit.group not in shared_groups
        if is_own and limit.period is None and (limit.measure, limit.is_minimum) == (measure, is_minimum):
            found.append(number)
    return found


def joint_limits(instance: Instance, agents: Collection[int]) -> list[int]:
    """Those on just these agents together, such as a supervisor's. One agent's count if a recipe's entry made them."""
    wanted = {agent - 1 for agent in agents}
    found = []
    for number, limit in enumerate(instance.extra_limits, len(instance.agents) + 1):
        if set(limit.agents) == wanted and limit.jobs is None and (limit.group or len(wanted) > 1):
            found.append(number)
    return found


def in_periods(instance: Instance, limits: Collection[int], periods: Collection[int]) -> list[int]:
    """Each agent's total gives way to its capacities in these periods, or in all if there are none."""
    found = []
    for limit in limits:
        meant = [number + 1 for number in instance.limits_meant_by(limit - 1)]
        found += [meant[period - 1] for period in periods] if periods and instance.is_total(limit - 1) else meant
    return found


def other_limits(instance: Instance, named: Collection[int]) -> list[int]:
    """The fewest limits that stand for all but the named. An agent's total stands for its periods."""
    covered = {number for limit in named for number in instance.limits_meant_by(limit - 1)}
    others = []
    for limit in range(len(instance.agents) + len(instance.extra_limits)):
        meant = instance.limits_meant_by(limit)
        left = [number for number in meant if number not in covered]
        others += [limit] if left == meant else left
    return [number + 1 for number in others]
