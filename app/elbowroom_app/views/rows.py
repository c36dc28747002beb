"""Plans as pages show them: beside a reference plan, with a link."""

from dataclasses import dataclass
from decimal import Decimal

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom_app.language.words import Words, minus
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.links import plan_link, reference_of


@dataclass(frozen=True)
class Move:
    job: int
    source: int | None
    target: int | None
    value_change: Decimal


@dataclass(frozen=True)
class Row:
    plan: Plan
    reference: str
    link: str
    moved: int | None


@dataclass(frozen=True)
class Load:
    name: str
    capacity: Number
    load: Decimal
    slack: Number
    jobs: list[int]
    closed: bool


def rows_of(run: LoadedRun, plans: list[Plan], base: Plan | None = None) -> list[Row]:
    """Jobs moved are counted from `base`, or as the query counts them, or else from the run's best plan."""
    origin = base or run.result.anchor_plan
    reference = origin.assignment if origin else None

    def moved(plan: Plan) -> int | None:
        if (plan.changes is not None and not base) or reference is None:
            return plan.changes
        return sum(one != other for one, other in zip(plan.assignment, reference, strict=True))

    return [Row(plan, reference_of(plan), plan_link(run, plan), moved(plan)) for plan in plans]


def pair_value(instance: Instance, job: int, agent: int | None) -> Number:
    return 0 if agent is None else instance.objective(instance.arrays.gain[job - 1, agent - 1])


def pair_size(instance: Instance, job: int, agent: int | None) -> Number:
    return 0 if agent is None else instance.amount(instance.scaled_sizes[agent - 1, job - 1])


def moves(instance: Instance, before: Plan, after: Plan) -> list[Move]:
    pairs = enumerate(zip(before.assignment, after.assignment, strict=True), 1)
    return [
        Move(job, source, target, minus(pair_value(instance, job, target), pair_value(instance, job, source)))
        for job, (source, target) in pairs
        if source != target
    ]


def loads(instance: Instance, plan: Plan) -> list[Load]:
    jobs: dict[int | None, list[int]] = {}
    for job, agent in enumerate(plan.assignment, 1):
        jobs.setdefault(agent, []).append(job)
    closed = Words(instance).closed(plan)
    resources = enumerate(zip(instance.resources, instance.capacities, plan.slack, strict=True), 1)
    return [
        Load(name, capacity, minus(capacity, slack), slack, jobs.get(number, []), number in closed)
        for number, (name, capacity, slack) in resources
    ]
