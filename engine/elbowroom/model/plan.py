"""Plans, one at a time for people and in batches for computation. All evaluation outside kernels happens here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Flags, Instance, Integers

# Agents count from 0, and the number after the last agent means "unassigned".
Assignments = NDArray[np.uint16]

METHODS = ("fi2pop", "bound", "beam", "neighbourhood", "highs", "seeded-fi2pop", "earlier-run", "given")
# The columns of `Batch.provenance`. ORIGIN is a run's stage times ORIGINS_PER_STAGE plus the index in METHODS.
ORIGIN, TRIAL, GENERATION, TRIALS_FOUND = range(4)
ORIGINS_PER_STAGE = 16

_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Provenance:
    """The method that first found a plan and, if independent FI2Pop trials found it, the first and how many."""

    method: str
    trial: int | None
    generation: int | None
    trials_found: int


@dataclass(frozen=True)
class Plan:
    """A plan in the user's units. Agents count from 1; `None` leaves a job unassigned."""

    id: str
    objective: Number
    assignment: tuple[int | None, ...]
    slack: tuple[Number, ...]
    violation: Number
    total_slack: Number
    provenance: Provenance
    net: Number | None = None  # Only where the query prices capacity
    changes: int | None = None  # Jobs moved, only where the query measures them
    what_if: str = ""  # The changed data, closures and prices that the figures assume, as a query string

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    @property
    def bottom_line(self) -> Number:
        """The objective, after paying for extra capacity if that has a price."""
        return self.objective if self.net is None else self.net

    def to_json(self) -> dict[str, Any]:
        present = {name: value for name, value in vars(self).items() if value is not None and value != ""}
        listed = {"assignment": list(self.assignment), "slack": list(self.slack)}
        return present | listed | {"provenance": dict(vars(self.provenance))}


@dataclass(frozen=True, eq=False)
class Batch:
    """Evaluated plans, a row each, in scaled whole numbers."""

    assignments: Assignments  # (plans, jobs)
    gain: Integers  # (plans,)
    slack: Integers  # (plans, resources)
    fingerprint: Integers  # (plans,)
    keeps_rules: Flags  # (plans,); what breaks a hard rule is no plan, and no heap or query admits it
    provenance: NDArray[np.int32]  # (plans, 4); TRIAL counts from 1, and 0 means none

    def __len__(self) -> int:
        return len(self.gain)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    @classmethod
    def join(cls, batches: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(batch, column.name) for batch in batches]) for column in fields(cls)))

    @cached_property
    def violation(self) -> Integers:
        return -np.minimum(self.slack, 0).sum(axis=1)

    @cached_property
    def total_slack(self) -> Integers:
        return self.slack.sum(axis=1)

    @property
    def ids(self) -> list[str]:
        return [f"{fingerprint:016x}" for fingerprint in self.fingerprint.view(np.uint64).tolist()]

    def find(self, plan_id: str) -> int | None:
        """The row of the plan with this id."""
        if not re.fullmatch(r"[0-9a-f]{16}", plan_id):
            return None
        rows = np.flatnonzero(self.fingerprint.view(np.uint64) == np.uint64(int(plan_id, 16)))
        return int(rows[0]) if len(rows) else None

    def plan(self, row: int, instance: Instance, **extras: Any) -> Plan:
        origin, trial, generation, trials_found = self.provenance[row].tolist()
        unassigned = len(instance.agents)
        slack = self.slack[row].tolist()
        return Plan(
            id=f"{int(self.fingerprint[row]) % 2**64:016x}",
            objective=instance.objective(self.gain[row]),
            assignment=tuple(None if agent == unassigned else agent + 1 for agent in self.assignments[row].tolist()),
            slack=tuple(map(instance.amount, slack) if instance.size_decimals else slack),
            violation=instance.amount(self.violation[row]),
            total_slack=instance.amount(self.total_slack[row]),
            provenance=Provenance(
                method=METHODS[origin % ORIGINS_PER_STAGE],
                trial=trial or None,
                generation=generation if trial else None,
                trials_found=trials_found,
            ),
            **extras,
        )


def provenance_of(count: int, method: str, stage: int = 0) -> NDArray[np.int32]:
    provenance = np.zeros((count, 4), np.int32)
    provenance[:, ORIGIN] = stage * ORIGINS_PER_STAGE + METHODS.index(method)
    return provenance


def evaluate(instance: Instance, assignments: Any, provenance: NDArray[np.int32] | None = None) -> Batch:
    """Evaluate assignments of shape (plans, jobs), or a single one. This is the one check against the whole model."""
    arrays = instance.arrays
    jobs, columns = arrays.gain.shape
    rows = np.ascontiguousarray(assignments, dtype=np.uint16).reshape(-1, jobs)
    gain, fingerprint = np.empty((2, len(rows)), np.int64)
    loads, keeps_rules = np.empty((len(rows), columns), np.int64), np.empty(len(rows), bool)
    step = max(1, _CELLS_AT_ONCE // jobs)
    for start in range(0, len(rows), step):
        part = slice(start, start + step)
        count = len(rows[part])
        pairs = rows[part] + np.arange(jobs) * columns
        gain[part] = arrays.gain.take(pairs).sum(axis=1)
        fingerprint[part] = arrays.mark.take(pairs).sum(axis=1)
        keeps_rules[part] = arrays.allowed.take(pairs).all(axis=1)
        bins = rows[part] + np.arange(count)[:, None] * columns
        # Summed as floats, which is exact below LARGEST_TOTAL.
        loads[part] = np.bincount(bins.ravel(), arrays.size.take(pairs).ravel(), count * columns).reshape(count, -1)
    slack = instance.scaled_capacities - loads[:, :-1]
    return Batch(
        rows,
        gain,
        slack,
        fingerprint,
        keeps_rules,
        provenance_of(len(rows), "given") if provenance is None else provenance,
    )


def no_plans(instance: Instance) -> Batch:
    return evaluate(instance, np.empty((0, len(instance.jobs)), np.uint16))


def assignment_array(instance: Instance, assignment: Sequence[int | None]) -> Assignments:
    """`Plan.assignment` as a row of a batch."""
    return np.array([len(instance.agents) if agent is None else agent - 1 for agent in assignment], np.uint16)
