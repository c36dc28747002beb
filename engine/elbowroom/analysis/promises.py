"""Whether a plan keeps what its scenario promised. A search's plan does, but one that was moved by hand may not."""

from dataclasses import dataclass, field, replace

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Plan, assignment_array
from elbowroom.model.tables import Flags
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.terms.term import Condition


@dataclass(frozen=True)
class Promises:
    query: Query = field(default_factory=Query)  # As `scenario.promises` gives them
    reference: Assignments | None = None  # The plan that a limit on moves counts from

    def all_kept(self, instance: Instance, what_if: str, assignments: Assignments) -> Flags:
        """For each of these plans, under the assumptions that they carry. A plan that breaks a rule keeps none."""
        criteria = self._criteria(instance, what_if, self.query)
        return criteria.matches(evaluate(criteria.instance, assignments))

    def each_kept(self, instance: Instance, plan: Plan) -> dict[tuple[Condition, ...], bool]:
        """For each of `Query.conditions`, whether the plan keeps it."""
        assignments = assignment_array(instance, plan.assignment)
        if self.all_kept(instance, plan.what_if, assignments)[0]:
            return dict.fromkeys(self.query.conditions, True)
        return {condition: self._is_kept(instance, plan, Query(condition)) for condition in self.query.conditions}

    def _is_kept(self, instance: Instance, plan: Plan, promise: Query) -> bool:
        criteria = self._criteria(instance, plan.what_if, promise)
        batch = evaluate(criteria.instance, assignment_array(instance, plan.assignment))
        if plan.breaks_rules and not criteria.instance.assumed.added:
            # It breaks one of the problem's own rules, and so matches nothing. It may still keep this promise.
            batch = replace(batch, keeps_rules=np.ones(1, bool))
        return bool(criteria.matches(batch)[0])

    def _criteria(self, instance: Instance, what_if: str, promised: Query) -> Criteria:
        assumed = Query.parse(what_if, instance)
        return Criteria.of(Query.parse([*assumed.pairs(), *promised.pairs()], instance), instance, self.reference)
