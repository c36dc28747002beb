"""Plan: each agent's jobs and load, what differs from the best plan, and moving jobs by hand."""

from typing import Any

from fastapi import APIRouter, Request, Response

from elbowroom.errors import InputError, quoted
from elbowroom.plan import Batch, Plan, assignment_array, evaluate
from elbowroom.query import ASSUMPTIONS, NO_AGENT, Query

from ..refusals import TooMany
from ..requests import Admit, Id, TheRun, TheService
from ..run_view import RunView
from ..service import Service
from ..words import Words
from .forms import filled_in
from .rendering import address, redirect, render_run
from .rows import compare_link, loads, moves, rows_of
from .waiting import findings_so_far

shared = APIRouter(prefix="/runs/{run_id}/plans/{plan_id}")


@shared.get("")
def plan_page(request: Request, plan_id: Id, run: TheRun, service: TheService, admit: Admit) -> Response:
    return _page(request, run, service, admit, plan_id, request.query_params.multi_items())


@shared.get("/move")
def move(request: Request, plan_id: Id, run: TheRun, service: TheService, admit: Admit) -> Response:
    """Each `force` term moves a job. The plan that results gets an address of its own."""
    query, words = Query.parse(filled_in(request), run.instance), Words(run.instance)
    agents = list(service.plan_under(run, plan_id, query.without("force").pairs())[0].assignment)
    for term in query.named("force"):
        job, agent = term.numbers[0], None if term.text == NO_AGENT else int(term.text)
        if agent in query.closed or not run.instance.arrays.allowed[job - 1, -1 if agent is None else agent - 1]:
            cause = "The closure" if agent in query.closed else "The data"
            error = InputError(f"{cause} does not allow {quoted(words.job(job))} to go to {words.agent(agent)}.")
            return _page(request, run, service, admit, plan_id, query.only(*ASSUMPTIONS).pairs(), error)
        agents[job - 1] = agent
    moved: Batch = evaluate(run.instance, assignment_array(run.instance, agents))
    service.keep_plan(run, moved, admit)
    return redirect(address(f"{run.path}/plans/{moved.ids[0]}", query.only(*ASSUMPTIONS)))


def _page(
    request: Request,
    run: RunView,
    service: Service,
    admit: Admit,
    plan_id: str,
    what_if: list[tuple[str, str]],
    error: InputError | None = None,
) -> Response:
    plan, instance = service.plan_under(run, plan_id, what_if)
    anchor = run.result.anchor.plan(0, run.instance) if len(run.result.anchor) else plan
    stars = service.shortlists.stars(run.record.key)
    return render_run(
        request,
        "plan.html",
        run,
        422 if error else 200,
        error=error,
        row=rows_of(run, [plan])[0],
        plan=plan,
        what_if=Query.parse(what_if, run.instance),
        loads=loads(instance, plan),
        moves=moves(instance, anchor, plan),
        compare=compare_link(run, [anchor, plan]),
        heaps={name: row + 1 for name, heap in run.result.heaps.items() if (row := heap.find(plan_id)) is not None},
        star=next((star for star in stars if (star.plan_id, star.what_if) == (plan.id, plan.what_if)), None),
        nearest=None if plan.feasible else _nearest_fit(run, service, admit, plan),
    )


def _nearest_fit(run: RunView, service: Service, admit: Admit, plan: Plan) -> dict[str, Any]:
    query = Query.parse(f"{plan.what_if}&budget=0&near={plan.id}&order=changes&limit=1", run.instance, "answer")
    try:
        findings, searching = findings_so_far(service, run, "plain", query, admit)
    except TooMany as refusal:
        return {"refusal": refusal, "searching": False}
    found = findings.main
    return {
        "refusal": None,
        "searching": searching,
        "status": found.status,
        "proved_by": found.proved_by,
        "row": rows_of(run, found.plans)[0] if found.first else None,
        "moves": moves(found.criteria.instance, plan, found.first) if found.first else [],
    }
