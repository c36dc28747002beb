"""Search: how the plans were found, and how complete the lists are."""

from fastapi import APIRouter, Request, Response

from elbowroom_app.views.search import SearchPage
from elbowroom_app.web.dependencies import RunDep
from elbowroom_app.web.rendering import render

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/search")
def search(request: Request, run: RunDep) -> Response:
    return render(request, "search.html", SearchPage.of(run.result), run=run)
