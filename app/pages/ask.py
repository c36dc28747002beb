"""Ask: what does it take to reach an objective?"""

import re

from fastapi import APIRouter, Request, Response

from elbowroom.query import Query

from ..requests import TheRun, TheService
from .forms import filled_in
from .rendering import address, redirect, render_run
from .rows import rows_of

shared = APIRouter(prefix="/runs/{run_id}")

_REACH = re.compile(r"what (?:does|would) it take to (?:reach|get) (?:z ?)?([<>]?)(=?) ?(-?[0-9.]+)\??")


@shared.get("/ask")
def ask(request: Request, run: TheRun, service: TheService) -> Response:
    typed = request.query_params.get("q")
    if typed and (found := _REACH.fullmatch(typed.strip().lower())):
        name = "better_than" if found[1] and not found[2] else "no_worse_than"
        return redirect(address(request.url.path, [(name, found[3]), ("order", "violation")]))
    query = Query.parse(filled_in(request) if typed is None else "", run.instance)
    plans = service.select(run, query).plans(query.window(10)) if query.terms else []
    return render_run(request, "ask.html", run, typed=typed, query=query, rows=rows_of(run, plans))
