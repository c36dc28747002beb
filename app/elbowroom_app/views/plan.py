"""Plan: each agent's jobs and load, and what differs from the plan in use or the best plan."""

from dataclasses import dataclass, field
from typing import Self

from elbowroom.analysis.kinds import Kind
from elbowroom.model.errors import InputError
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query, QueryText
from elbowroom_app.errors import TooMany
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun, Scenario, Star
from elbowroom_app.services.service import Service
from elbowroom_app.services.shortlist import conditions_of
from elbowroom_app.views.certainty import SEARCHING, Badge, status_badge
from elbowroom_app.views.decision import Decision
from elbowroom_app.views.links import compare_link
from elbowroom_app.views.rows import Move, Row, moves, rows_of


@dataclass(frozen=True)
class NearestFit:
    searching: bool = False
    badge: Badge | None = None
    sentence: str = ""
    row: Row | None = None
    moves: list[Move] = field(default_factory=list)
    error: TooMany | None = None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, plan: Plan, admit: Admission) -> Self:
        query = Query.parse(f"{plan.what_if}&budget=0&near={plan.id}&order=changes&limit=1", run.instance, "answer")
        try:
            explanation, searching = service.questions.so_far(run, Kind.PLAIN, query, admit)
        except TooMany as error:
            return cls(error=error)
        found = explanation.main
        badge = SEARCHING if searching else status_badge(found.status, found.proved_by)
        if found.first:
            needed, level = moves(found.criteria.instance, plan, found.first), found.first.objective
            sentence = (
                f"Moving {Words(run.instance).jobs(len(needed))} makes it fit, at {Words(run.instance).value(level)}."
            )
            return cls(searching, badge, sentence, rows_of(run, found.plans)[0], needed)
        if found.status == "impossible":
            return cls(searching, badge, "No plan fits.")
        return cls(searching, badge, "" if searching else "None was found, but none has been ruled out.")


@dataclass(frozen=True)
class PlanPage:
    plan: Plan
    decision: Decision
    row: Row
    carried: list[tuple[str, str]]  # Its assumptions and its scenario, which go along with each move
    scenario: Scenario | None
    is_in_use: bool
    ranks: dict[str, int]  # In each heap that holds it
    moves: list[Move]
    compare: str | None
    star: Star | None
    nearest: NearestFit | None
    error: InputError | None = None

    @classmethod
    def of(
        cls,
        service: Service,
        run: LoadedRun,
        plan_id: str,
        what_if: QueryText,
        scenario: Scenario | None,
        admit: Admission,
    ) -> Self:
        plan, instance = service.plans.under(run, plan_id, what_if)
        origin, stars = run.result.origin or plan, service.shortlists.stars(run)
        places = {name: heap.find(plan_id) for name, heap in run.result.heaps.items() if not plan.what_if}
        star = next((star for star in stars if (star.plan_id, star.what_if) == (plan.id, plan.what_if)), None)
        name, conditions = (star.name, star.conditions) if star else ("", "")
        if scenario:
            name, conditions = scenario.name, str(conditions_of(run, scenario))
        # Extra capacity that has a price is meant to be bought.
        needs_repair = not plan.feasible and (plan.net is None or bool(plan.breaks_rules))
        return cls(
            plan=plan,
            decision=Decision.of(run, plan, name, service.plans.promises(run, conditions)),
            row=rows_of(run, [plan], scenario=scenario)[0],
            carried=Query.parse(what_if, run.instance).pairs()
            + ([("scenario", str(scenario.key))] if scenario else []),
            scenario=scenario,
            is_in_use=plan.id in run.result.in_use.ids,
            ranks={name: row + 1 for name, row in places.items() if row is not None},
            moves=moves(instance, origin, plan),
            compare=compare_link(run, [origin, plan]),
            star=star,
            nearest=NearestFit.of(service, run, plan, admit) if needs_repair else None,
        )
