"""Overview: a run's progress, its best plan, and what stands out."""

from fastapi import APIRouter, Request, Response

from elbowroom.query import Query

from ..questions.examples import example_questions
from ..requests import Id, TheForm, TheRun, TheService, texts
from .highlights import highlights
from .rendering import redirect, render_run
from .rows import loads, rows_of
from .studies import trade_off

shared = APIRouter(prefix="/runs/{run_id}")
owners = APIRouter(prefix="/runs/{run_id}")

_PLANS_SHOWN = 5


@shared.get("")
def overview(request: Request, run: TheRun, service: TheService) -> Response:
    result = run.result
    heap = "foi-objective" if result.best_gain is not None else "ioi-violation"
    selection = result.select(Query.parse({"heap": heap}, run.instance))
    service.note_shown(run, selection.batch(slice(_PLANS_SHOWN)))
    plans = selection.plans(slice(_PLANS_SHOWN))
    return render_run(
        request,
        "overview.html",
        run,
        heap=heap,
        rows=rows_of(run, plans),
        loads=loads(run.instance, plans[0]) if plans else [],
        highlights=highlights(run),
        curve=trade_off(service, run) if run.record.ended and plans else None,
        examples=example_questions(result),
        chosen=any(star.chosen_at for star in service.shortlists.stars(run.record.key)),
    )


@owners.post("/cancel")
def cancel(run_id: Id, service: TheService) -> Response:
    return redirect(service.cancel(run_id).path)


@owners.post("/continue")
def give_more_time(run: TheRun, form: TheForm, service: TheService) -> Response:
    return redirect(service.extend(run, texts(form)).path)
