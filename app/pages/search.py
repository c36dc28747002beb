"""Search: how the plans were found, and how complete the lists are."""

from fastapi import APIRouter, Request, Response

from ..requests import TheRun
from .charts import entries_by_trial
from .rendering import render_run

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/search")
def search(request: Request, run: TheRun) -> Response:
    figures = {name: entries_by_trial(coverage) for name, coverage in run.result.ledger.coverage.items()}
    return render_run(request, "search.html", run, figures=figures)
