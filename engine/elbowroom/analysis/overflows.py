"""Terms that cap how far a plan goes beyond each limit."""

from decimal import Decimal

from elbowroom.model.instance import Instance
from elbowroom.model.tables import Integers


def budgets_of(instance: Instance, overflows: Integers) -> dict[str, Decimal]:
    """A `budget` for each limit, from its scaled overflow. Those of the agents' totals are not read.

    A budget on a total holds in each of the agent's periods. So it stands for them all where they are to be the same.
    """
    budgets = {}
    for number in range(len(instance.agents) + len(instance.extra_limits)):
        meant = instance.limits_meant_by(number)
        if len(set(overflows[meant].tolist())) == 1:
            budgets[f"budget.{number + 1}"] = instance.exact_amount(overflows[meant[0]])
        else:
            budgets |= {f"budget.{each + 1}": instance.exact_amount(overflows[each]) for each in meant}
    return budgets
