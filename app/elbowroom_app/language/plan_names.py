"""What an answer calls the plans that it compares with."""

from elbowroom.analysis.explanation import Explanation, PartName
from elbowroom.analysis.results import QueryResult
from elbowroom.model.direction import isolated
from elbowroom.query.orders import goal_keys

IN_USE = "the plan in use"


def approved_name(option_name: str) -> str:
    return f"the approved plan “{isolated(option_name)}”" if option_name else "the approved plan"


def origin_name(explanation: Explanation) -> str:
    """What to call the plan that moves are counted from."""
    return IN_USE if "in_use" in explanation.parts else base_name(explanation)


def base_name(explanation: Explanation) -> str:
    """What to call the plan that the run's other pages call the best."""
    if explanation.base_is_outdated:
        return "the run’s best plan"
    return best_name(explanation)


def best_name(explanation: Explanation) -> str:
    """What to call the plan that costs count from. A question's own order may put another first than the goals do."""
    best = explanation.parts.get("best")
    if best is None or best.first is None:
        return "the best plan found"
    return f"the best plan{found_unless_proven(explanation, 'best')}{in_which_order(best)}"


def in_which_order(found: QueryResult) -> str:
    """It follows "the best plan", where that is not the first under the problem's goals."""
    return "" if found.query.order_keys == goal_keys(found.criteria.instance) else " in this order"


def found_unless_proven(explanation: Explanation, part: PartName) -> str:
    """It follows "best", "least" or "most" where that is not proven."""
    return "" if explanation.is_proven(part) else " found"
