"""Findings for a page, which shows the best stored match until the search ends."""

from concurrent.futures import wait

from elbowroom.plan import Batch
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
    window = slice(0, 1) if kind == "different" else query.window(10)
    batch = selection.batch(slice(window.stop))
    service.note_shown(run, Batch.join([batch[:1], batch[window]]))
    status: Status = "best_found" if len(batch) else "unknown"
    parts = {"main": Found(query, selection.criteria, batch, status, offset=window.start)}
    if run.result.best_gain is not None:
        status = "proven" if run.result.best_proven else "best_found"
        parts["best"] = parts["base"] = Found(Query(), run.result.criteria(Query()), run.result.anchor, status)
    return Findings(parts), True
