"""Search: how the plans were found, and how complete the lists are."""

from collections import Counter

from fastapi import APIRouter, Request, Response

from elbowroom.plan import METHODS, ORIGIN, ORIGINS_PER_STAGE, Batch

from ..requests import TheRun
from .charts import entries_by_trial
from .rendering import render_run

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/search")
def search(request: Request, run: TheRun) -> Response:
    figures = {name: entries_by_trial(coverage) for name, coverage in run.result.ledger.coverage.items()}
    methods = {name: _entries_by_method(heap) for name, heap in run.result.heaps.items()}
    return render_run(request, "search.html", run, figures=figures, methods=methods)


def _entries_by_method(heap: Batch) -> list[tuple[str, int]]:
    return Counter(METHODS[origin] for origin in heap.provenance[:, ORIGIN] % ORIGINS_PER_STAGE).most_common()
