"""What a run has found, frozen at one moment, and queries on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import numpy as np

from elbowroom.model.decimals import UNLIMITED, Number, exact
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate, jobs_moved, no_plans
from elbowroom.model.instance import Instance
from elbowroom.model.long_numbers import as_float
from elbowroom.model.plan import TRIALS_FOUND, Assignments, Batch, Plan, plan_in_use, provenance_of
from elbowroom.query.coverage import Coverage
from elbowroom.query.criteria import Criteria
from elbowroom.query.heaps import (
    FOI_OBJECTIVE,
    FOI_SLACK,
    HEAP_NAMES,
    HEAP_ORDERS,
    IOI_VIOLATION,
    HeapSettings,
    HeapUnion,
    Key,
    key_at,
    rank,
    ranking_keys,
)
from elbowroom.query.language import CURRENT, Query, QueryText, Term
from elbowroom.query.settings import Settings
from elbowroom.query.step_log import StepLog

Ending = Literal["finished", "time_limit", "cancelled"]
Status = Literal["proven", "best_found", "impossible", "unknown"]
# Who stands behind a proof or a bound: our own exact search, or HiGHS within its tolerances.
Prover = Literal["elbowroom", "highs"]

# Raise this in a release that mends a wrong claim. `claims.reviewed` says which of a run's own bounds still stand,
# and the app's `storage/codec.py` which of its answers and studies do. The others are worked out again.
CLAIMS_REVISION = 2

NOTHING_KNOWN: Key = (UNLIMITED, UNLIMITED)
NOTHING_MISSING: Key = (-UNLIMITED, -UNLIMITED)


@dataclass(frozen=True)
class TrialLedger:
    done: list[int] = field(default_factory=list)
    to_replay: list[int] = field(default_factory=list)
    # The best rank dropped from `foi-slack` under the present floor, and under any looser one.
    dropped: Key = NOTHING_MISSING
    dropped_too_soon: Key = NOTHING_MISSING


@dataclass(frozen=True)
class Ledger:
    """A run's state apart from its plans. It is stored as JSON, so new fields need defaults."""

    progress: float = 0.0
    seconds: float = 0.0
    ending: Ending | None = None
    evaluations: int = 0
    trials: TrialLedger = field(default_factory=TrialLedger)
    coverage: dict[str, Coverage] = field(default_factory=dict)
    # Each heap's dual bound, under its stored name: a key that no missing plan ranks ahead of.
    ceilings: dict[str, Key] = field(default_factory=dict)
    own_ceilings: dict[str, Key] = field(default_factory=dict)  # The same, without HiGHS's word
    stage: int = 0
    claims_revision: int = CLAIMS_REVISION
    withdrawn: bool = False  # Its bounds were dropped as unsafe, and have not been searched again
    step_log: StepLog | None = None  # None before the run begins, and for a run of a release that kept no log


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
    """The four heaps of a run. Public: `best`, `best_proven`, `evaluations`, `plans`, `complete` and `to_json`."""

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
        heaps = {
            name: replace(heap, provenance=provenance_of(len(heap), "earlier-run")) for name, heap in self.heaps.items()
        }
        ledger = Ledger(ceilings=dict(self.ledger.ceilings), own_ceilings=dict(self.ledger.own_ceilings))
        return Result(self.instance, settings, heaps, ledger)

    def with_ledger(self, ledger: Ledger) -> "Result":
        """The same heaps, sharing what has been worked out from them."""
        result = replace(self, ledger=ledger, trial_heaps={} if ledger.ending else self.trial_heaps)
        vars(result)["_shared"] = self._shared
        return result

    def __repr__(self) -> str:
        best = self.best.objective if self.best else None
        return f"<Result for {self.instance.name!r}: best {best}, {len(self.stored):,} plans>"

    def plans(self, query: QueryText = "") -> list[Plan]:
        """The stored plans that match a query, such as `"better_than=650&order=violation"`."""
        parsed = Query.parse(query, self.instance)
        return self.select(parsed).plans(parsed.window(50))

    def complete(self, heap: str) -> bool:
        """Whether an exact search has shown that no plan is missing from the heap."""
        if heap not in HEAP_NAMES:
            raise InputError(f"The heaps are {', '.join(HEAP_NAMES)}.")
        return self._cutoff(heap) >= self.dual_bound(heap)

    def _cutoff(self, heap: str) -> Key:
        entries = self.heaps[heap]
        return key_at(heap, entries, -1) if len(entries) == self.settings.heap_size else NOTHING_MISSING

    def completed_by(self, heap: str) -> Prover | None:
        if not self.complete(heap):
            return None
        return "elbowroom" if self._cutoff(heap) >= self.own_dual_bound(heap) else "highs"

    @property
    def proved_by(self) -> Prover | None:
        """Who showed that the best plan is the best, or that nothing fits."""
        if self.best_gain is None:
            return self.completed_by(FOI_OBJECTIVE)
        if not self.best_proven:
            return None
        return "elbowroom" if self.best_gain >= self.own_dual_bound(FOI_OBJECTIVE)[0] else "highs"

    @property
    def best(self) -> Plan | None:
        """The best feasible plan known."""
        return self.anchor_plan if self.best_gain is not None else None

    @property
    def best_proven(self) -> bool:
        return self.best_gain is not None and self.best_gain >= self.dual_bound(FOI_OBJECTIVE)[0]

    @property
    def least_extra_proved_by(self) -> Prover | None:
        """Who showed that nothing fits, and that no plan needs less extra capacity than the closest one."""
        closest = self.heaps[IOI_VIOLATION].violation[:1]
        if not (self.nothing_fits and len(closest)) or self.dual_bound(IOI_VIOLATION)[0] > -closest[0]:
            return None
        return self.proved_by if self.own_dual_bound(IOI_VIOLATION)[0] <= -closest[0] else "highs"

    @property
    def no_plan_proved_by(self) -> Prover | None:
        """Who showed that no plan keeps the rules, however far it may go beyond the limits."""
        provers = {self.completed_by(FOI_OBJECTIVE), self.completed_by(IOI_VIOLATION)}
        if len(self.anchor) or None in provers:
            return None
        return "highs" if "highs" in provers else "elbowroom"

    @property
    def evaluations(self) -> int:
        """FI2Pop's children."""
        return self.ledger.evaluations

    def to_json(self, with_plans: bool = False) -> dict[str, Any]:
        """The API's run object, less what only a server knows."""
        heaps = {name: {"size": len(self.heaps[name]), "complete": self.complete(name)} for name in HEAP_NAMES}
        details: dict[str, dict[str, Any]] = {
            name: {"certain": self.certain(name), "proved_by": self.completed_by(name)} for name in HEAP_NAMES
        }
        details[FOI_SLACK]["min_objective"] = self.min_objective
        if with_plans:
            for name, heap in self.heaps.items():
                details[name]["plans"] = [heap.plan(row, self.instance).to_json() for row in range(len(heap))]
        return {
            "progress": round(self.ledger.progress, 4),
            "ending": self.ledger.ending,
            "settings": self.settings.model_dump(),
            "evaluations": self.evaluations,
            "best_objective": None if self.best_gain is None else self.instance.objective(self.best_gain),
            "best_unplaced": self.best.unplaced if self.best else None,
            "best_proven": self.best_proven,
            "proved_by": self.proved_by,
            "bound": self.bound,
            "heaps": {name: heaps[name] | details[name] for name in HEAP_NAMES},
        }

    def dual_bound(self, heap: str) -> Key:
        return self.ledger.ceilings.get(heap, NOTHING_KNOWN)

    def own_dual_bound(self, heap: str) -> Key:
        return self.ledger.own_ceilings.get(heap, NOTHING_KNOWN)

    @property
    def heaps_that_rest_on_highs(self) -> list[str]:
        """Those whose bound is tighter than our own search has shown."""
        return [name for name in HEAP_NAMES if self.dual_bound(name) < self.own_dual_bound(name)]

    @property
    def bound(self) -> Number | None:
        """No feasible plan has a better objective."""
        gain = max(self.dual_bound(FOI_OBJECTIVE)[0], -UNLIMITED if self.best_gain is None else self.best_gain)
        instance = self.instance
        if instance.place_most and instance.split_gain(gain)[0] != (self.best.unplaced if self.best else None):
            return None  # A plan that places more may be worth anything.
        return instance.objective(gain) if abs(gain) < UNLIMITED else None

    @property
    def nothing_fits(self) -> bool:
        """Proven, not merely unfound."""
        return self.best_gain is None and self.complete(FOI_OBJECTIVE)

    def certain(self, heap: str) -> int:
        """How many of the heap's first entries are proven to be the first of all, apart from ties."""
        first, second = ranking_keys(HEAP_ORDERS[heap], self.heaps[heap])
        dual_bound = self.dual_bound(heap)
        return int(((first > dual_bound[0]) | ((first == dual_bound[0]) & (second >= dual_bound[1]))).sum())

    def fi2pop_share(self, heap: str) -> tuple[int, int] | None:
        """How many entries of a complete heap FI2Pop's trials found, and out of how many."""
        entries = self.heaps[heap]
        if not (self.complete(heap) and len(entries) and heap in self.ledger.coverage):
            return None
        first, second = ranking_keys(HEAP_ORDERS[heap], entries)
        counted = (first != first[-1]) | (second != second[-1])
        # A full heap holds an arbitrary part of its last rank, so that rank is left out.
        if len(entries) < self.settings.heap_size or not counted.any():
            counted[:] = True
        return int((entries.provenance[counted, TRIALS_FOUND] > 0).sum()), int(counted.sum())

    @property
    def best_gain(self) -> int | None:
        feasible = self.heaps[FOI_OBJECTIVE]
        return int(feasible.gain[0]) if len(feasible) else None

    @property
    def heap_settings(self) -> HeapSettings:
        return HeapSettings.of(self.instance, self.settings, self.best_gain)

    @property
    def min_objective(self) -> Number | None:
        """The floor of `foi-slack`, in the user's units."""
        if self.settings.min_objective is not None or self.best_gain is None:
            return self.settings.min_objective
        value = self.instance.split_gain(self.best_gain)[1]
        floor = value - abs(value) * exact(self.settings.within_percent or 0) / 100
        in_units = self.instance.sign * floor / 10**self.instance.value_decimals
        return as_float(Decimal(in_units.numerator) / in_units.denominator)

    @property
    def stored(self) -> Batch:
        """The plans of all four heaps, each once."""
        return self._shared.plans

    @property
    def rows_of_heaps(self) -> dict[str, np.ndarray]:
        """Where each heap's plans are in `stored`."""
        return self._shared.rows_of_heaps

    @cached_property
    def _shared(self) -> HeapUnion:
        return HeapUnion(self.heaps)

    @cached_property
    def anchor(self) -> Batch:
        """The plan that others are compared with: the best, else the closest to fitting. Empty at the very start.

        Among stored plans that tie, it is the one nearest to the plan in use.
        """
        heap, in_use = self.heaps[FOI_OBJECTIVE if self.best_gain is not None else IOI_VIOLATION], self.in_use
        if not len(heap) or not len(in_use):
            return heap[:1]
        ties = heap[(heap.gain == heap.gain[0]) & (heap.violation == heap.violation[0])]
        return ties[[int(jobs_moved(self.instance, ties.assignments, in_use.assignments[0]).argmin())]]

    @property
    def best_batch(self) -> Batch:
        """The best plan, or none."""
        return self.anchor if self.best_gain is not None else self.anchor[:0]

    @cached_property
    def in_use(self) -> Batch:
        """The plan in use, which may break limits and rules. Empty if there is none."""
        row = plan_in_use(self.instance)
        return no_plans(self.instance) if row is None else evaluate(self.instance, row)

    @property
    def origin(self) -> Plan | None:
        """What pages count moves from."""
        return self.in_use.plan(0, self.instance) if len(self.in_use) else self.anchor_plan

    @property
    def anchor_plan(self) -> Plan | None:
        return self.anchor.plan(0, self.instance) if len(self.anchor) else None

    @property
    def anchor_status(self) -> Status:
        """Proven if no plan is better or, where nothing fits, closer to fitting."""
        if not len(self.anchor):
            return "unknown"
        return "proven" if self.best_proven or self.least_extra_proved_by else "best_found"

    def criteria(self, query: Query, near: Assignments | None = None) -> Criteria:
        """`near` is the query's `near` plan, for one that is not among the stored plans."""
        if query.measures_changes and near is None:
            plan_id = query.get("near")
            if plan_id == CURRENT:
                near = plan_in_use(self.instance)
            elif plan_id and (row := self.stored.find(plan_id)) is not None:
                near = self.stored.assignments[row]
            elif plan_id:
                raise InputError(f"near names the plan {plan_id}, which this run does not have.")
            elif len(self.anchor):
                near = self.anchor.assignments[0]
            else:
                raise InputError("This run has no plan yet to count changes from.")
        if query.lacks_unplaced(self.instance) and self.best:
            query = Query((*query.terms, Term("unplaced", (), str(self.best.unplaced))))
        return Criteria.of(query, self.instance, near)

    def select(self, query: Query, near: Assignments | None = None) -> Selection:
        criteria = self.criteria(query, near)
        source = self.evaluated(criteria, query.get("heap"))
        ranked = rank(source, *criteria.keys(source))
        return Selection(criteria, source, ranked[criteria.matches(source)[ranked]])

    def evaluated(self, criteria: Criteria, heap: str | None = None) -> Batch:
        """A heap, or all stored plans, under a query's what-if changes."""
        source = self.heaps[heap] if heap else self.stored
        return evaluate(criteria.instance, source.assignments, source.provenance) if criteria.changes_data else source
