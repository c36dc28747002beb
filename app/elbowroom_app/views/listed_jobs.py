"""In Explore: who does what in one of the listed plans, beside the first of them."""

from dataclasses import dataclass, replace
from typing import Self

from elbowroom.query.language import Query
from elbowroom.query.result import Selection
from elbowroom_app.language.changes import Pairs
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.job_columns import Baseline, Column
from elbowroom_app.views.job_table import DISPLAY_PARAMETERS, Display, JobTable, quick_groupings
from elbowroom_app.views.outcome import OutcomeView

_PLAN = "plan"
# These say which plan's jobs are shown, and how. They are no part of the filter.
JOBS_PARAMETERS = (_PLAN, *DISPLAY_PARAMETERS)


@dataclass(frozen=True)
class ListedJobs:
    name: str  # Such as "No. 3"
    shown: OutcomeView
    choices: list[tuple[str, str]]  # The id and the name of each plan on the page
    table: JobTable
    groupings: list[Column]

    @classmethod
    def of(
        cls,
        service: Service,
        run: LoadedRun,
        query: Query,
        selection: Selection,
        window: slice,
        parameters: Pairs,
    ) -> Self | None:
        """Without the user's columns it is there only if the address asks for it. `window` must hold a plan."""
        instance = run.instance
        if not (instance.job_columns or instance.agent_columns or parameters):
            return None
        (first,) = selection.plans(slice(1))
        ids = selection.batch(window).ids
        choices = [(plan_id, f"No. {rank}") for rank, plan_id in enumerate(ids, window.start + 1)]
        wanted = dict(parameters).get(_PLAN)
        position = ids.index(wanted) if wanted in ids else 0

        row = window.start + position
        outcomes = service.plans.outcomes(run, selection.batch(slice(row, row + 1)), query)
        (proposal,) = service.options.proposals(run, outcomes, None)
        shown = OutcomeView(run, proposal)
        display = replace(Display.of(parameters), is_table=True)
        table = JobTable.of(shown, display, Baseline(first, "In No. 1", "As in No. 1"))
        assert table is not None
        return cls(choices[position][1], shown, choices, table, quick_groupings(shown))
