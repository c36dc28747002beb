"""Shortlist: starred plans with their notes, the chosen one, and a report that prints well."""

from typing import Annotated, Any

from fastapi import APIRouter, Path, Request, Response

from elbowroom.errors import InputError

from .. import shortlist
from ..refusals import Refusal
from ..requests import Admit, TheForm, TheRun, TheService, texts
from ..run_view import RunView
from ..service import Service
from ..storage.database import now
from .rendering import redirect, render_run
from .rows import compare_link, loads, moves, rows_of

shared = APIRouter(prefix="/runs/{run_id}/shortlist")
owners = APIRouter(prefix="/runs/{run_id}/shortlist")

Key = Annotated[int, Path(ge=0, lt=2**31)]


@shared.get("")
def shortlist_page(request: Request, run: TheRun, service: TheService) -> Response:
    return _page(request, run, service)


@shared.post("")
def star(request: Request, run: TheRun, form: TheForm, service: TheService, admit: Admit) -> Response:
    typed = texts(form)
    plan_id, _, what_if = typed.get("plan", "").partition("?")
    try:
        shortlist.star(service, run, plan_id, what_if, admit, typed.get("author", ""), typed.get("note", ""))
    except (InputError, Refusal) as error:
        return _page(request, run, service, getattr(error, "status", 422), error=error, typed=typed)
    return redirect(f"{run.path}/shortlist#plan-{plan_id}")


@shared.post("/{key}/remove")
def unstar(key: Key, run: TheRun, service: TheService, admit: Admit) -> Response:
    admit()
    service.shortlists.unstar(run.record.key, key)
    return redirect(f"{run.path}/shortlist")


@owners.post("/choice")
def choose(run: TheRun, form: TheForm, service: TheService) -> Response:
    shortlist.choose(service, run, *texts(form).get("plan", "").partition("?")[::2])
    return redirect(f"{run.path}/shortlist")


@owners.post("/notes/{key}/remove")
def remove_note(key: Key, run: TheRun, service: TheService) -> Response:
    service.shortlists.remove_note(run.record.key, key)
    return redirect(f"{run.path}/shortlist")


def _page(request: Request, run: RunView, service: Service, status: int = 200, **context: Any) -> Response:
    entries, best = shortlist.entries(service, run), run.result.best
    plans = [entry.plan for entry in entries]
    chosen = entries[0] if entries and entries[0].star.chosen_at else None
    shown: dict[str, Any] = {
        "entries": list(zip(entries, rows_of(run, plans), strict=True)),
        "compare": compare_link(run, plans),
        "loads": loads(chosen.instance, chosen.plan) if chosen else [],
        "moves": moves(chosen.instance, best, chosen.plan) if chosen and best else [],
        "today": now(),
        "error": None,
        "typed": {},
    }
    return render_run(request, "shortlist.html", run, status, **shown | context)
