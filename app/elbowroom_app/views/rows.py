"""Plans as pages show them: beside a reference plan, with a link."""

from dataclasses import dataclass
from decimal import Decimal

from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, Team, teams_of
from elbowroom_app.language.figures import minus
from elbowroom_app.language.moves import moved_jobs
from elbowroom_app.services.records import LoadedRun, Scenario
from elbowroom_app.views.links import plan_link, reference_of


@dataclass(frozen=True)
class Move:
    job: int
    source: Team  # Those who lose it, and those who get it
    target: Team
    value_change: Decimal


@dataclass(frozen=True)
class Row:
    plan: Plan
    reference: str
    link: str
    moved: int | None


def rows_of(run: LoadedRun, plans: list[Plan], base: Plan | None = None, scenario: Scenario | None = None) -> list[Row]:
    """Jobs moved are counted from `base`, or as the query counts them, or from the plan in use, or from the best."""
    origin = base or run.result.origin

    def moved(plan: Plan) -> int | None:
        if (plan.changes is not None and not base) or origin is None:
            return plan.changes
        return len(moved_jobs(origin, plan))

    return [Row(plan, reference_of(plan), plan_link(run, plan, scenario), moved(plan)) for plan in plans]


def pair_value(instance: Instance, job: int, team: Team) -> Number:
    return instance.objective(sum(instance.arrays.gain[job - 1, agent - 1] for agent in team))


def pair_size(instance: Instance, job: int, team: Team) -> Number:
    return instance.amount(sum(instance.scaled_sizes[agent - 1, job - 1] for agent in team))


def moves(instance: Instance, before: Plan, after: Plan) -> list[Move]:
    old, new = teams_of(before), teams_of(after)

    def move(job: int, had: Team, has: Team) -> Move:
        source, target = (
            tuple(agent for agent in one if agent not in other) for one, other in ((had, has), (has, had))
        )
        return Move(job, source, target, minus(pair_value(instance, job, target), pair_value(instance, job, source)))

    return [move(job, old[job - 1], new[job - 1]) for job in moved_jobs(before, after)]
