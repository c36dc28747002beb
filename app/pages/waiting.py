"""Findings for a page, which shows the best stored match until the search ends."""

from concurrent.futures import wait

from elbowroom.query import Query
from elbowroom.questions.findings import Findings, Found, Status
from elbowroom.questions.inquiry import Kind

from ..questions.desk import Admission
from ..run_view import RunView
from ..service import Service

# Most answers come this fast, and then the reader sees no provisional one.
_PATIENCE_SECONDS = 0.2


def findings_so_far(
    service: Service, run: RunView, kind: Kind, query: Query, admit: Admission
) -> tuple[Findings, bool]:
    """The findings, and whether the search is still going on."""
    searching = service.ask(run, kind, query, admit)
    if wait([searching], _PATIENCE_SECONDS).done:
        return searching.result(), False
    selection = service.select(run, query)
    batch = selection.batch(slice(1) if kind == "different" else query.window(10))
    service.note_shown(run, batch)
    parts = {"main": Found(query, selection.criteria, batch, "best_found" if len(batch) else "unknown")}
    if run.result.best_gain is not None:
        status: Status = "proven" if run.result.best_proven else "best_found"
        parts["best"] = Found(Query(), run.result.criteria(Query()), run.result.anchor, status)
    return Findings(parts), True
