"""Comparing goals, drawing among the plans that tie, and approving the drawn plan."""

from fastapi import APIRouter, Request, Response

from elbowroom.model.errors import InputError
from elbowroom_app.errors import Conflict, TooMany
from elbowroom_app.views.draw import DrawnPage, DrawPage
from elbowroom_app.views.draw_account import draw_link
from elbowroom_app.views.links import SAVED, run_path
from elbowroom_app.web.dependencies import AdmitDep, FormDep, Key, RunDep, ServiceDep, texts
from elbowroom_app.web.rendering import redirect, render
from elbowroom_app.web.statuses import status_of

shared = APIRouter(prefix="/runs/{run_id}")
owners = APIRouter(prefix="/runs/{run_id}")


@shared.get("/draw")
def draw_page(request: Request, run: RunDep, service: ServiceDep, admit: AdmitDep, saved: str = "") -> Response:
    """With `saved`, it draws under that option's conditions and order."""
    page = DrawPage.of(service, run, admit, {SAVED: saved} if saved else {})
    return render(request, "draw.html", page, run=run)


@owners.post("/draw/goals")
def pick_goals(request: Request, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    try:
        service.goals.set(run, texts(form).get("goals", ""))
    except (InputError, Conflict) as error:
        return render(request, "draw.html", DrawPage.of(service, run, admit, {}, error), status_of(error), run)
    return redirect(f"{run_path(run)}/draw")


@shared.post("/draw")
def make_draw(request: Request, run: RunDep, form: FormDep, service: ServiceDep, admit: AdmitDep) -> Response:
    """The address that it leads to names no column, so that it can be passed on."""
    typed = texts(form)
    option = service.options.get(run, typed[SAVED]) if SAVED in typed else None
    try:
        key = service.drawing.start(run, option, typed.get("seed", ""), typed.get("priority"))
    except (InputError, Conflict, TooMany) as error:
        return render(request, "draw.html", DrawPage.of(service, run, admit, typed, error), status_of(error), run)
    return redirect(draw_link(run, key))


@shared.get("/draws/{key}")
def drawn_page(request: Request, key: Key, run: RunDep, service: ServiceDep, admit: AdmitDep) -> Response:
    return render(request, "drawn.html", DrawnPage.of(service, run, key, admit), run=run)


@owners.post("/draws/{key}/approval")
def approve(key: Key, run: RunDep, service: ServiceDep) -> Response:
    service.drawing.approve(run, key)
    return redirect(draw_link(run, key))
