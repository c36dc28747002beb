"""Plans as pages show them: beside a reference plan, with a link."""

from dataclasses import dataclass
from functools import cache

from elbowroom.analysis.moves import moved_jobs
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.limit_groups import GroupStanding, group_standings, recipe_groups, single_limits
from elbowroom_app.views.links import NO_SOURCE, Source, plan_link, reference_of
from elbowroom_app.views.totals import TotalLine, total_lines


@dataclass(frozen=True)
class Row:
    plan: Plan
    reference: str
    link: str
    moved: int | None
    totals: list[TotalLine]
    groups: list[GroupStanding]
    single_limits: list[int]  # Those in no group, from 1


def rows_of(run: LoadedRun, plans: list[Plan], base: Plan | None = None, source: Source = NO_SOURCE) -> list[Row]:
    """Jobs moved are counted from `base`, or as the query counts them, or from the plan in use, or from the best."""
    instance = run.instance
    origin = base or run.result.origin
    singles = single_limits(instance)
    has_groups = instance.periods is not None or bool(recipe_groups(instance))

    def moved(plan: Plan) -> int | None:
        if (plan.changes is not None and not base) or origin is None:
            return plan.changes
        return len(moved_jobs(origin, plan))

    @cache
    def as_assumed(what_if: str) -> Instance:
        return changed_instance(instance, Query.parse(what_if, instance))

    rows = []
    for plan in plans:
        row = Row(
            plan=plan,
            reference=reference_of(plan, source),
            link=plan_link(run, plan, source),
            moved=moved(plan),
            totals=total_lines(instance, plan),
            groups=group_standings(as_assumed(plan.what_if), plan) if has_groups else [],
            single_limits=singles,
        )
        rows.append(row)
    return rows
