"""What a run has found, frozen at one moment: its heaps, what is proven of them, and filters on them.

All that is proven follows from one comparison. A heap's dual bound is a key that no missing plan ranks ahead of. So an
entry at or above that bound is certain, and the heap is complete once its last entry is.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from elbowroom.model.decimals import UNLIMITED, Number, exact
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate, jobs_moved, no_plans
from elbowroom.model.frames.plans import plans_table
from elbowroom.model.frames.table import Library
from elbowroom.model.instance import Instance
from elbowroom.model.long_numbers import as_float
from elbowroom.model.plan import TRIALS_FOUND, Assignments, Batch, Plan, plan_in_use, provenance_of
from elbowroom.query.criteria import Criteria
from elbowroom.query.heap_keys import HeapKey
from elbowroom.query.heaps import (
    FOI_OBJECTIVE,
    FOI_SLACK,
    HEAP_NAMES,
    IOI_VIOLATION,
    HeapSettings,
    HeapUnion,
    heap_keys,
    key_at,
)
from elbowroom.query.language import Query, QueryText
from elbowroom.query.ledger import Ledger
from elbowroom.query.merit import Merit, counts_places
from elbowroom.query.proof import Prover, Status, weakest
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, best_first, compared_with
from elbowroom.query.settings import Settings
from elbowroom.query.terms.moves import CURRENT
from elbowroom.query.terms.targets import Unplaced

_PLANS_OF_A_FILTER = 50
_PLANS_SHOWN = 10  # In a notebook
_FITTING_FIRST = "order=violation"


@dataclass(frozen=True, eq=False)
class Selection:
    """The stored plans that match a query, ranked."""

    criteria: Criteria
    source: Batch
    rows: np.ndarray  # Into `source`, best first

    def __len__(self) -> int:
        return len(self.rows)

    def batch(self, window: slice = slice(None)) -> Batch:
        return self.source[self.rows[window]]

    def plans(self, window: slice) -> list[Plan]:
        return self.criteria.plans(self.batch(window))


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The four heaps of a run.

    Public: `best`, `best_proven`, `evaluations`, `plans`, `complete`, `to_json` and `to_frame`.
    """

    instance: Instance
    settings: Settings
    heaps: Mapping[str, Batch]
    ledger: Ledger
    # What FI2Pop's trials found alone. Needed only to carry on an unfinished run.
    trial_heaps: Mapping[str, Batch] = field(default_factory=dict)

    @classmethod
    def empty(cls, instance: Instance, settings: Settings) -> "Result":
        return cls(instance, settings, dict.fromkeys(HEAP_NAMES, no_plans(instance)), Ledger())

    def continued(self, settings: Settings) -> "Result":
        """The start of a new run with the same rules for its heaps, which holds these plans and what is proven."""
        heaps = {}
        for name, heap in self.heaps.items():
            heaps[name] = replace(heap, provenance=provenance_of(len(heap), "earlier-run"))
        ledger = Ledger(ceilings=dict(self.ledger.ceilings), own_ceilings=dict(self.ledger.own_ceilings))
        return Result(self.instance, settings, heaps, ledger)

    def with_ledger(self, ledger: Ledger) -> "Result":
        """The same heaps, sharing what has been worked out from them."""
        trial_heaps = {} if ledger.ending else self.trial_heaps
        result = replace(self, ledger=ledger, trial_heaps=trial_heaps)
        object.__setattr__(result, "_union", self._union)  # Fills the cached property
        return result

    def with_instance(self, instance: Instance) -> "Result":
        """The same run, on an instance that differs only in its words: see `model/sharing.py`."""
        if instance is self.instance:
            return self
        result = replace(self, instance=instance)
        object.__setattr__(result, "_union", self._union)  # Fills the cached property
        return result

    def __repr__(self) -> str:
        best = self.best.objective if self.best else None
        return f"<Result for {self.instance.name!r}: best {best}, {len(self.stored):,} plans>"

    def to_json(self, with_plans: bool = False) -> dict[str, Any]:
        """The API's run object, less what only a server knows."""
        best = self.best
        return {
            "progress": round(self.ledger.progress, 4),
            "ending": self.ledger.ending,
            "settings": self.settings.model_dump(),
            "evaluations": self.evaluations,
            "best_objective": best.objective if best else None,
            "best_unplaced": best.unplaced if best else None,
            "best_proven": self.best_proven,
            "proved_by": self.proved_by,
            "bound": self.bound,
            "heaps": {name: self._heap_to_json(name, with_plans) for name in HEAP_NAMES},
        }

    def to_frame(self, query: QueryText = _FITTING_FIRST, library: Library | None = None) -> Any:
        """A DataFrame with a row of figures for each stored plan that matches. By default those that fit come first."""
        parsed = Query.of_a_caller(query, self.instance)
        selection = self.select(parsed)
        return plans_table(selection.plans(parsed.window(len(selection)))).to_frame(library)

    def _repr_html_(self) -> str:
        selection = self.select(Query.parse(_FITTING_FIRST, self.instance))
        table = plans_table(selection.plans(slice(_PLANS_SHOWN)))
        sentences = [f"{self.instance.name}: {self._verdict}"]
        if self.instance.goals:
            sentences.append(
                "These go by the objective alone. For the first plan under the problem's goals, "
                f'ask answer for {{"budget": 0, "order": "{self.instance.goals}"}}.'
            )
        return table.html(*sentences, total=len(selection))

    @property
    def _verdict(self) -> str:
        if self.best is None:
            return "no plan fits." if self.nothing_fits else "no plan that fits was found. One may exist."
        if self.best_proven:
            return f"the best objective is {self.best.objective}, and that is proven."
        bound = "" if self.bound is None else f" The bound is {self.bound}."
        return f"the best objective found is {self.best.objective}, which is not proven to be the best.{bound}"

    def _heap_to_json(self, name: str, with_plans: bool) -> dict[str, Any]:
        heap = self.heaps[name]
        fields: dict[str, Any] = {
            "size": len(heap),
            "complete": self.complete(name),
            "certain": self.certain(name),
            "proved_by": self.completed_by(name),
        }
        if name == FOI_SLACK:
            fields["min_objective"] = self.min_objective
        if with_plans:
            fields["plans"] = [heap.plan(row, self.instance).to_json() for row in range(len(heap))]
        return fields

    # What is proven of the heaps

    def dual_bound(self, heap: str) -> HeapKey:
        return self.ledger.ceilings.get(heap, NOTHING_KNOWN)

    def own_dual_bound(self, heap: str) -> HeapKey:
        """Without HiGHS's word."""
        return self.ledger.own_ceilings.get(heap, NOTHING_KNOWN)

    @property
    def heaps_that_rest_on_highs(self) -> list[str]:
        """Those whose bound is tighter than our own search has shown."""
        return [name for name in HEAP_NAMES if self.dual_bound(name) < self.own_dual_bound(name)]

    def complete(self, heap: str) -> bool:
        """Whether an exact search has shown that no plan is missing from the heap."""
        if heap not in HEAP_NAMES:
            raise InputError(f"The heaps are {', '.join(HEAP_NAMES)}.")
        return self._cutoff(heap) >= self.dual_bound(heap)

    def completed_by(self, heap: str) -> Prover | None:
        if not self.complete(heap):
            return None
        return "elbowroom" if self._cutoff(heap) >= self.own_dual_bound(heap) else "highs"

    def certain(self, heap: str) -> int:
        """How many of the heap's first entries are proven to be the first of all, apart from ties."""
        verdicts = compared_with(heap_keys(heap, self.heaps[heap]), self.dual_bound(heap))
        return int((verdicts >= 0).sum())

    def _cutoff(self, heap: str) -> HeapKey:
        """What a plan has to beat to belong in the heap. One that is not full has room for any."""
        entries = self.heaps[heap]
        if len(entries) != self.settings.heap_size:
            return NOTHING_MISSING
        return key_at(heap, entries, -1)

    # What is proven of the best plan

    @property
    def best(self) -> Plan | None:
        """The best feasible plan known."""
        return None if self.best_gain is None else self.anchor_plan

    @property
    def best_gain(self) -> int | None:
        feasible = self.heaps[FOI_OBJECTIVE]
        return int(feasible.gain[0]) if len(feasible) else None

    @property
    def best_proven(self) -> bool:
        return self.best_gain is not None and self.best_gain >= self.dual_bound(FOI_OBJECTIVE)[0]

    @property
    def proved_by(self) -> Prover | None:
        """Who showed that the best plan is the best, or that nothing fits."""
        if self.best_gain is None:
            return self.completed_by(FOI_OBJECTIVE)
        if not self.best_proven:
            return None
        return "elbowroom" if self.best_gain >= self.own_dual_bound(FOI_OBJECTIVE)[0] else "highs"

    @property
    def bound(self) -> Number | None:
        """No feasible plan has a better objective."""
        gain, _ = self.dual_bound(FOI_OBJECTIVE)
        if self.best_gain is not None:
            gain = max(gain, self.best_gain)
        if abs(gain) >= UNLIMITED or self._may_place_more(gain):
            return None
        return self.instance.objective(gain)

    def _may_place_more(self, gain_bound: int) -> bool:
        """Where places count, a plan that fills more of them than the best plan does may be worth anything."""
        instance = self.instance
        if self.best_gain is None:
            return counts_places(instance)
        return Merit.of_gain(instance, gain_bound).places > Merit.of_gain(instance, self.best_gain).places

    @property
    def nothing_fits(self) -> bool:
        """Proven, not merely unfound."""
        return self.best_gain is None and self.complete(FOI_OBJECTIVE)

    @property
    def least_extra_proved_by(self) -> Prover | None:
        """Who showed that nothing fits, and that no plan needs less extra capacity than the closest one."""
        infeasible = self.heaps[IOI_VIOLATION]
        if not self.nothing_fits or not len(infeasible):
            return None
        closest, _ = key_at(IOI_VIOLATION, infeasible, 0)
        if self.dual_bound(IOI_VIOLATION)[0] > closest:
            return None
        if self.own_dual_bound(IOI_VIOLATION)[0] > closest:
            return "highs"
        return self.proved_by

    @property
    def no_plan_proved_by(self) -> Prover | None:
        """Who showed that no plan keeps the rules, however far it may go beyond the limits."""
        if len(self.anchor):
            return None
        return weakest(self.completed_by(FOI_OBJECTIVE), self.completed_by(IOI_VIOLATION))

    @property
    def anchor_status(self) -> Status:
        """Proven if no plan is better or, where nothing fits, closer to fitting."""
        if not len(self.anchor):
            return "unknown"
        return "proven" if self.best_proven or self.least_extra_proved_by else "best_found"

    # FI2Pop's part

    @property
    def evaluations(self) -> int:
        """FI2Pop's children."""
        return self.ledger.evaluations

    def fi2pop_share(self, heap: str) -> tuple[int, int] | None:
        """How many entries of a complete heap FI2Pop's trials found, and out of how many."""
        entries = self.heaps[heap]
        if not (self.complete(heap) and len(entries) and heap in self.ledger.coverage):
            return None
        # A full heap holds an arbitrary part of its last rank, so that rank is left out, unless it is the only one.
        is_counted = compared_with(heap_keys(heap, entries), self._cutoff(heap)) > 0
        if not is_counted.any():
            is_counted[:] = True
        was_found = entries.provenance[is_counted, TRIALS_FOUND] > 0
        return int(was_found.sum()), int(is_counted.sum())

    # The floor of `foi-slack`

    @property
    def heap_settings(self) -> HeapSettings:
        return HeapSettings.of(self.instance, self.settings, self.best_gain)

    @property
    def min_objective(self) -> Number | None:
        """In the user's units."""
        if self.settings.min_objective is not None or self.best_gain is None:
            return self.settings.min_objective
        best = exact(Merit.of_gain(self.instance, self.best_gain).value)
        shortfall = abs(best) * exact(self.settings.within_percent or 0) / 100
        floor = self.instance.sign * (best - shortfall)
        return as_float(Decimal(floor.numerator) / floor.denominator)

    # Single plans

    @cached_property
    def anchor(self) -> Batch:
        """The plan that others are compared with: the best, else the closest to fitting. Empty at the very start.

        Among stored plans that tie, it is the one nearest to the plan in use.
        """
        heap = self.heaps[IOI_VIOLATION if self.best_gain is None else FOI_OBJECTIVE]
        if not len(heap) or not len(self.in_use):
            return heap[:1]
        ties = heap[(heap.gain == heap.gain[0]) & (heap.violation == heap.violation[0])]
        moves = jobs_moved(self.instance, ties.assignments, self.in_use.assignments[0])
        return ties[[int(moves.argmin())]]

    @property
    def anchor_plan(self) -> Plan | None:
        return self.anchor.plan(0, self.instance) if len(self.anchor) else None

    @property
    def best_batch(self) -> Batch:
        """The best plan, or none."""
        return self.anchor[:0] if self.best_gain is None else self.anchor

    @cached_property
    def in_use(self) -> Batch:
        """The plan in use, which may break limits and rules. Empty if there is none."""
        row = plan_in_use(self.instance)
        return no_plans(self.instance) if row is None else evaluate(self.instance, row)

    @property
    def origin(self) -> Plan | None:
        """What pages count moves from."""
        return self.in_use.plan(0, self.instance) if len(self.in_use) else self.anchor_plan

    # Filters on the stored plans

    @property
    def stored(self) -> Batch:
        """The plans of all four heaps, each once."""
        return self._union.plans

    @property
    def rows_of_heaps(self) -> dict[str, np.ndarray]:
        """Where each heap's plans are in `stored`."""
        return self._union.rows_of_heaps

    @cached_property
    def _union(self) -> HeapUnion:
        return HeapUnion(self.heaps)

    def plans(self, query: QueryText = "") -> list[Plan]:
        """The stored plans that match a query, such as `"better_than=650&order=violation"`."""
        parsed = Query.of_a_caller(query, self.instance)
        return self.select(parsed).plans(parsed.window(_PLANS_OF_A_FILTER))

    def select(self, query: Query, near: Assignments | None = None) -> Selection:
        criteria = self.criteria(query, near)
        source = self.evaluated(criteria, query.get("heap"))
        ranks = criteria.ranks(source)
        ranked = best_first(source, ranks)
        rows = ranked[criteria.matches(source)[ranked]]
        if query.draws:
            lottery = query.lottery(self.instance)
            rows = rows[lottery.best_first(criteria.instance, source.assignments[rows])]
            # Sorting is stable, so plans that tie stay in the draw's order.
            rows = rows[np.lexsort([-column[rows] for column in reversed(ranks)])]
        return Selection(criteria, source, rows)

    def criteria(self, query: Query, near: Assignments | None = None) -> Criteria:
        """`near` is the query's `near` plan, for one that is not among the stored plans."""
        if near is None:
            near = self.reference(query)
        if query.lacks_unplaced(self.instance) and self.best:
            query = Query((*query.terms, Unplaced((), str(self.best.unplaced))))
        return Criteria.of(query, self.instance, near)

    def reference(self, query: Query) -> Assignments | None:
        """The plan that the query counts changes from, if it does: the one that it names, or else the anchor."""
        if not query.needs_reference:
            return None
        plan_id = query.get("near")
        if plan_id == CURRENT:
            return plan_in_use(self.instance)
        if plan_id:
            row = self.stored.find(plan_id)
            if row is None:
                raise InputError(f"near names the plan {plan_id}, which this run does not have.")
            return self.stored.assignments[row]
        if not len(self.anchor):
            raise InputError("This run has no plan yet to count changes from.")
        return self.anchor.assignments[0]

    def evaluated(self, criteria: Criteria, heap: str | None = None) -> Batch:
        """A heap, or all stored plans, under a query's what-if changes."""
        source = self.heaps[heap] if heap else self.stored
        if not criteria.changes_data:
            return source
        return evaluate(criteria.instance, source.assignments, source.provenance)


def problem_of(result: Result) -> Instance:
    """For a public function, whose caller may have skipped the search."""
    if not isinstance(result, Result):
        raise InputError(f"This takes a result from elbowroom.search, not {type(result).__name__}.")
    return result.instance
