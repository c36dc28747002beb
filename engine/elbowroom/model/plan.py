"""Plans, one at a time for people and in batches for computation."""

import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, fields
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import Number
from elbowroom.model.errors import InputError
from elbowroom.model.frames.plans import pairs_table, plan_in_a_sentence
from elbowroom.model.frames.table import Library, Table
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS
from elbowroom.model.tables import Flags, Integers

# An agent for each place. Agents count from 0, and the number after the last agent leaves the place unfilled.
Assignments = NDArray[np.uint16]
Team = tuple[int, ...]  # A job's agents, from 1

METHODS = ("fi2pop", "bound", "beam", "neighbourhood", "highs", "seeded-fi2pop", "earlier-run", "given")
ORIGINS_PER_STAGE = 16

# The columns of `Batch.provenance`.
ORIGIN = 0  # A run's stage times ORIGINS_PER_STAGE, plus the index in METHODS
TRIAL = 1  # The first independent FI2Pop trial that found the plan, from 1; 0 means none
GENERATION = 2  # In that trial
TRIALS_FOUND = 3  # How many such trials found it
_PROVENANCE_COLUMNS = 4


@dataclass(frozen=True)
class Provenance:
    """The method that first found a plan and, if independent FI2Pop trials found it, the first and how many."""

    method: str
    trial: int | None
    generation: int | None
    trials_found: int


class _KnowsItsProblem:
    """It is in a slot and is no field, so a plan compares, prints and turns into a dict without it."""

    __slots__ = ("_instance",)
    _instance: Instance

    def __setstate__(self, state: Any) -> None:
        """`pickle` and `copy` would assign to the slot, which a frozen class refuses."""
        own_fields, slots = state if isinstance(state, tuple) else (state, {})
        for name, value in (own_fields | slots).items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Plan(_KnowsItsProblem):
    """A plan in the user's units. Agents count from 1; `None` leaves a job unassigned.

    If any job may take several agents, `assignment` has a tuple of agents for every job.
    """

    id: str
    objective: Number
    assignment: tuple[int | None, ...] | tuple[Team, ...]
    slack: tuple[Number, ...]
    violation: Number
    total_slack: Number
    provenance: Provenance
    net: Number | None = None  # Only where the query prices capacity
    changes: int | None = None  # Jobs moved, only where the query measures them
    what_if: str = ""  # The changed data, closures and prices that the figures assume, as a query string
    unplaced: int = 0  # Unfilled places, against each job's most
    worst: Number | None = None  # The worst-off job's value, only where that is the order
    peak_share: float | None = None  # The highest share of a capacity, only where that is the order; may be infinite
    breaks_rules: bool | None = None  # Only for a plan in use, or one made by hand, that does
    totals: dict[str, Number] = field(default_factory=dict, compare=False)  # By measure: see `measure_totals`

    @property
    def feasible(self) -> bool:
        return self.violation == 0 and not self.breaks_rules

    @property
    def bottom_line(self) -> Number:
        """The objective, after paying for extra capacity if that has a price."""
        return self.objective if self.net is None else self.net

    def to_json(self) -> dict[str, Any]:
        """The fields that apply to this plan."""
        document = {}
        for name in _PLAN_FIELDS:
            value = getattr(self, name)
            if value is not None and value != "":
                document[name] = value
        document["assignment"] = [list(each) if isinstance(each, tuple) else each for each in self.assignment]
        document["slack"] = list(self.slack)
        document["provenance"] = asdict(self.provenance)
        if self.peak_share == math.inf:  # JSON has no such number.
            document["peak_share"] = None
        return document

    def to_frame(self, library: Library | None = None) -> Any:
        """Who does what, as a DataFrame: `job`, `agent`, `value`, `size`, and any further measure.

        `library` is "pandas" or "polars". By default it is the one that you have imported.
        """
        return _who_does_what(self).to_frame(library)

    def _repr_html_(self) -> str:
        return _who_does_what(self).html(plan_in_a_sentence(self))


_PLAN_FIELDS = tuple(each.name for each in fields(Plan))


def _who_does_what(plan: Plan) -> Table:
    if not hasattr(plan, "_instance"):
        raise InputError("This plan does not know its problem's names. Take one from a result, an answer or a front.")
    return pairs_table(plan._instance, teams_of(plan))


@dataclass(frozen=True, eq=False)
class Batch:
    """Evaluated plans, a row each, in scaled whole numbers."""

    assignments: Assignments  # (plans, places)
    gain: Integers  # (plans,); see `Instance.join_gain`
    slack: Integers  # (plans, limits)
    violation: Integers  # (plans,), in units of 10**-violation_decimals
    total_slack: Integers  # (plans,), of the capacities
    unplaced: Integers  # (plans,): unfilled places
    fingerprint: Integers  # (plans,): the sum of the places' marks, which in hexadecimal is the plan's id
    keeps_rules: Flags  # (plans,); what breaks a hard rule is no plan, and no heap or query admits it
    provenance: NDArray[np.int32]  # (plans, 4): ORIGIN, TRIAL, GENERATION and TRIALS_FOUND

    def __len__(self) -> int:
        return len(self.gain)

    def __getitem__(self, rows: Any) -> Self:
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self  # A heap of long plans is dear to copy, and no batch is changed in place.
        columns = [getattr(self, column.name)[rows] for column in fields(self)]
        return type(self)(*columns)

    @classmethod
    def join(cls, batches: Sequence[Self]) -> Self:
        """The plans of all, in order."""
        filled = [batch for batch in batches if len(batch)]
        if len(filled) == 1:
            return filled[0]
        columns = []
        for column in fields(cls):
            columns.append(np.concatenate([getattr(batch, column.name) for batch in batches]))
        return cls(*columns)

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
        """One row in the user's units. `extras` are the fields of `Plan` that only a query can fill."""
        origin, trial, generation, trials_found = self.provenance[row].tolist()
        slack = self.slack[row].tolist()
        if instance.size_decimals:
            slack = [instance.amount(scaled) for scaled in slack]
        plan = Plan(
            id=f"{int(self.fingerprint[row]) % 2**64:016x}",
            objective=instance.objective(self.gain[row]),
            assignment=_assignment(instance, self.assignments[row].tolist()),
            slack=tuple(slack),
            breaks_rules=None if self.keeps_rules[row] else True,
            unplaced=int(self.unplaced[row]),
            violation=instance.violation(self.violation[row]),
            total_slack=instance.amount(self.total_slack[row]),
            provenance=Provenance(
                method=METHODS[origin % ORIGINS_PER_STAGE],
                trial=trial or None,
                generation=generation if trial else None,
                trials_found=trials_found,
            ),
            totals=measure_totals(instance, self.assignments[row]),
            **extras,
        )
        object.__setattr__(plan, "_instance", instance)
        return plan


def measure_totals(instance: Instance, plan: Assignments) -> dict[str, Number]:
    """Of the size, of each named measure, of the filled places as `jobs`, and of the agents that have a job."""
    nobody = len(instance.agents)
    totals = {}
    for measure, usage in zip(instance.all_measures, instance.usage, strict=True):
        if measure.name != JOBS:
            totals[measure.name] = instance.amount(usage[instance.places.job, plan].sum())
    job_counts = np.bincount(plan, minlength=nobody)[:nobody]
    totals[JOBS] = int(job_counts.sum())
    totals.setdefault(AGENTS, int(np.count_nonzero(job_counts)))  # A problem may have its own measure of that name.
    return totals


def provenance_of(count: int, method: str, stage: int = 0) -> NDArray[np.int32]:
    """`Batch.provenance` for so many plans that one method found."""
    provenance = np.zeros((count, _PROVENANCE_COLUMNS), np.int32)
    provenance[:, ORIGIN] = stage * ORIGINS_PER_STAGE + METHODS.index(method)
    return provenance


def assignment_array(instance: Instance, assignment: Sequence[int | Sequence[int] | None]) -> Assignments:
    """`Plan.assignment` as a row of a batch."""
    row = np.full(len(instance.places.job), len(instance.agents), np.uint16)
    for start, team in zip(instance.places.starts.tolist(), map(as_team, assignment), strict=False):
        row[start : start + len(team)] = sorted(agent - 1 for agent in team)
    return row


def as_team(agents: int | Sequence[int] | None) -> Team:
    """A job's entry in `Plan.assignment`, in whichever form, as a tuple."""
    if agents is None:
        return ()
    if isinstance(agents, Sequence):
        return tuple(agents)
    return (agents,)


def teams_of(plan: Plan) -> list[Team]:
    """Each job's agents, however many it may take."""
    return [as_team(agents) for agents in plan.assignment]


def names_in(team: Team, instance: Instance) -> list[str]:
    return [instance.agents[agent - 1] for agent in team]


def plan_in_use(instance: Instance) -> Assignments | None:
    if instance.current is None:
        return None
    return assignment_array(instance, [[agent + 1 for agent in team] for team in instance.current])


def without_dropped(instance: Instance, rows: Assignments) -> Assignments:
    """The plans with the places of dropped jobs left unfilled."""
    nobody = np.uint16(len(instance.agents))
    return np.where(instance.live[instance.places.job], rows, nobody)


def _assignment(instance: Instance, row: list[int]) -> tuple[int | None, ...] | tuple[Team, ...]:
    """A row of a batch as `Plan.assignment`."""
    nobody = len(instance.agents)
    if not instance.takes_several:
        return tuple(None if agent == nobody else agent + 1 for agent in row)
    teams = []
    for start, stop in pairwise(instance.places.starts.tolist()):
        teams.append(tuple(agent + 1 for agent in row[start:stop] if agent != nobody))
    return tuple(teams)
