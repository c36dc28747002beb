"""A search for the least extra capacity first tries a few small budgets, where the problem has periods.

With no budget, every set of jobs fits an agent. The program then has no patterns (`query/patterns.py`) and a weak
bound, and a proof that takes a moment within a small budget may not come in ten seconds. Nothing is lost by a
budget, since every plan within it ranks ahead of every plan beyond it.
"""

from elbowroom.analysis.reach import reach_of
from elbowroom.model.decimals import UNLIMITED
from elbowroom.query.criteria import Criteria
from elbowroom.query.orders.room import Violation
from elbowroom.query.ranks import Rank

_REACHES = (1 / 16, 1 / 4, 1.25, 4)  # The budgets, as multiples of a typical job's size in one period


def small_budgets(criteria: Criteria) -> list[int]:
    """Those to try, rising, and all below the criteria's own."""
    instance = criteria.instance
    if instance.periods is None or not isinstance(criteria.order.keys[0], Violation):
        return []
    step = instance.violation_step
    steps_in_reach = reach_of(instance) * instance.limit_table.size_weight // step
    budgets = {max(1, round(steps_in_reach * reaches)) * step for reaches in _REACHES}
    return sorted(budget for budget in budgets if budget < criteria.budget)


def best_rank_beyond(criteria: Criteria, budget: int) -> Rank:
    """No plan that takes more than this budget ranks ahead of it."""
    later_keys = len(criteria.order) - 1
    return (-budget - criteria.instance.violation_step, *[UNLIMITED] * later_keys)
