"""Jobs: what forcing each pair costs, and so which choices are settled and which are free."""

from collections import Counter
from typing import Annotated, Literal

from fastapi import APIRouter, Request, Response
from fastapi import Query as Parameter

from ..requests import TheRun, TheService
from .highlights import leeway
from .rendering import render_run
from .studies import JobsMap, is_filling

shared = APIRouter(prefix="/runs/{run_id}")

_CELLS_PER_PAGE = 2500


@shared.get("/jobs")
def jobs(
    request: Request,
    run: TheRun,
    service: TheService,
    offset: Annotated[int, Parameter(ge=0, le=10**6)] = 0,
    only: Literal["free", "settled", "open"] | None = None,
) -> Response:
    if run.result.best_gain is None:
        return render_run(request, "jobs.html", run, map=None, filling=False)
    state, instance = service.studies.state(run, "jobs"), run.instance
    jobs_map = JobsMap(state, instance, run.result.anchor.assignments[0].tolist())
    verdicts = [jobs_map.verdict(job) for job in range(len(instance.jobs))]
    chosen = [job for job, verdict in enumerate(verdicts) if only in (None, verdict)]
    step = max(3, min(200, _CELLS_PER_PAGE // len(instance.agents)))
    return render_run(
        request,
        "jobs.html",
        run,
        map=jobs_map,
        filling=is_filling(run, state),
        failed=state.get("failed", False),
        leeway=leeway(run),
        verdicts=verdicts,
        counts=Counter(verdicts),
        only=only,
        shown=chosen[offset : offset + step],
        window=slice(offset, offset + step),
        total=len(chosen),
        columns=[*instance.agents, *["No one"] * bool(instance.optional.any())],
    )
