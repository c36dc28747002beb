"""Plans as pages show them: beside a reference plan, with a link."""

from dataclasses import dataclass

from elbowroom.analysis.moves import moved_jobs
from elbowroom.model.plan import Plan
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.links import NO_SOURCE, Source, plan_link, reference_of


@dataclass(frozen=True)
class Row:
    plan: Plan
    reference: str
    link: str
    moved: int | None


def rows_of(run: LoadedRun, plans: list[Plan], base: Plan | None = None, source: Source = NO_SOURCE) -> list[Row]:
    """Jobs moved are counted from `base`, or as the query counts them, or from the plan in use, or from the best."""
    origin = base or run.result.origin

    def moved(plan: Plan) -> int | None:
        if (plan.changes is not None and not base) or origin is None:
            return plan.changes
        return len(moved_jobs(origin, plan))

    return [Row(plan, reference_of(plan, source), plan_link(run, plan, source), moved(plan)) for plan in plans]
