"""Plan: each agent's jobs and load, and what differs from the best plan."""

from fastapi import APIRouter, Request, Response

from elbowroom.criteria import Criteria
from elbowroom.errors import InputError, quoted
from elbowroom.plan import evaluate
from elbowroom.query import WHAT_IFS, Query

from ..requests import Id, TheRun, TheService
from .rendering import render_run
from .rows import loads, moves

shared = APIRouter(prefix="/runs/{run_id}/plans/{plan_id}")


@shared.get("")
def plan_page(request: Request, plan_id: Id, run: TheRun, service: TheService) -> Response:
    query = Query.parse(request.query_params.multi_items(), run.instance)
    if others := query.without(*WHAT_IFS).terms:
        raise InputError(f"{quoted(others[0].key)} does not apply to a single plan.")
    criteria, stored = Criteria.of(query, run.instance), service.plan(run, plan_id)
    instance, anchor = criteria.instance, run.result.anchor
    (plan,) = criteria.plans(evaluate(instance, stored.assignments, stored.provenance))
    return render_run(
        request,
        "plan.html",
        run,
        plan=plan,
        query=query,
        loads=loads(instance, plan),
        moves=moves(instance, anchor.plan(0, run.instance), plan) if len(anchor) else [],
        heaps={name: row + 1 for name, heap in run.result.heaps.items() if (row := heap.find(plan_id)) is not None},
    )
