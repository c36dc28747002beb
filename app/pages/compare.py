"""Compare: two to five plans side by side."""

from fastapi import APIRouter, Request, Response

from ..requests import TheRun, TheService
from .rendering import render_run
from .rows import MOST_COMPARED, rows_of

shared = APIRouter(prefix="/runs/{run_id}")


@shared.get("/compare")
def compare(request: Request, run: TheRun, service: TheService, every_job: bool = False) -> Response:
    references = list(dict.fromkeys(request.query_params.getlist("plan")))
    if len(references) == 1:
        references = list(dict.fromkeys([*run.result.anchor.ids, *references]))
    plans = [service.plan_under(run, *reference.partition("?")[::2])[0] for reference in references[:MOST_COMPARED]]
    agents_by_job = enumerate(zip(*(plan.assignment for plan in plans), strict=True), 1)
    jobs = [(job, agents, len(set(agents)) > 1) for job, agents in agents_by_job]
    return render_run(
        request,
        "compare.html",
        run,
        rows=rows_of(run, plans, plans[0] if plans else None),
        pairs=[("plan", reference) for reference in references[:MOST_COMPARED]],
        left_out=max(0, len(references) - MOST_COMPARED),
        jobs=[job for job in jobs if every_job or job[2]],
        differing=sum(differs for _, _, differs in jobs),
        every_job=every_job,
    )
