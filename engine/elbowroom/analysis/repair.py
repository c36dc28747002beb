"""The nearest plan that fits: the fewest moves that mend a plan made by hand, with all its promises kept."""

from dataclasses import dataclass

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.plan import Assignments
from elbowroom.query.language import Query
from elbowroom.query.orders.moves import MovesFrom
from elbowroom.query.terms.limits import Price
from elbowroom.query.terms.targets import Target
from elbowroom.solvers.stop import Stop


def repair_query(outcome: Outcome) -> Query | None:
    """What a mended plan has to meet. `None` if the outcome meets that as it is."""
    premises = outcome.premises.query
    changes: dict[str, object] = {"limit": 1}
    if premises.has(Price) or premises.get("budget"):
        may_be_over = True  # That capacity is meant to be bought.
    elif premises.has(Target):
        may_be_over = True  # The target may be out of reach without the extra that this plan takes, but no more.
        changes["budget"] = outcome.plan.violation
    else:
        may_be_over = False
        changes["budget"] = 0
    is_too_full = outcome.plan.violation > 0 and not may_be_over
    if is_too_full or outcome.plan.breaks_rules or not outcome.keeps_promises:
        return premises.changed(outcome.premises.original, changes)
    return None


@dataclass(frozen=True)
class Repair:
    """A unit of work, like a `Question`."""

    query: Query
    start: Assignments  # The plan to be mended
    warm_start: WarmStart

    def __call__(self, stop: Stop) -> Explanation:
        session = QuerySession(self.warm_start, stop.within(self.query.time_limit))
        nearest = session.ask(self.query, time_share=0.97, ranked_by=MovesFrom(self.start))
        explanation = Explanation({"main": nearest})
        explanation.counterexamples = session.counterexamples
        return explanation
