"""The draws that were made on a problem, as a viewer may see them.

`QuestionService` and `PlanService` note here every query that draws, whichever page or route it came from.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING
from urllib.parse import parse_qsl

from elbowroom.analysis.premises import premises_in
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query, QueryText
from elbowroom.query.terms.controls import Offset, PageSize, TimeLimit
from elbowroom.query.terms.limits import FITS, Price
from elbowroom.query.terms.targets import Target
from elbowroom_app.errors import NotFound
from elbowroom_app.services.lengths import MAX_QUERY_LENGTH, check_length
from elbowroom_app.storage.draws import DrawRecord, DrawRequest, DrawStore
from elbowroom_app.storage.runs import LoadedRun, Viewer

if TYPE_CHECKING:
    from elbowroom_app.services.options import Proposal

_PRIORITY = "priority"
# The parameters that name no job, and so cannot give away whom a private column picked.
_HARMLESS = ("order", "seed", "budget")


@dataclass(frozen=True)
class RecordedDraw:
    key: int
    number: int  # From 1, among the owner's draws of the problem, or among the guests' trials
    seed: str
    order: str
    priority: str | None  # The heading of a column, if the viewer may see it
    has_priority: bool
    query: Query | None  # All of it. `None` if it is of another version, or if the viewer may not see all of it.
    premises: Query | None  # Of its plan. The same goes for them, but a private priority does not hide them.
    is_of_this_version: bool
    by_guest: bool
    created_at: datetime
    plan_id: str | None  # `None` until it has ended with a plan, and where its conditions are hidden


class DrawService:
    def __init__(self, store: DrawStore) -> None:
        self._store = store

    # Recording

    def note(self, run: LoadedRun, query: Query) -> int:
        """To be called before the draw is searched. Returns its key. The same draw again is not a second one."""
        request = _request(run, query)
        by_guest = _is_guests(run)
        same = self._store.same_as(request, by_guest)
        if same:
            return same[-1].key
        if by_guest:
            check_length("A guest's draw", request.query, MAX_QUERY_LENGTH, by_guest)
        return self._store.add(request, by_guest).key

    def note_plan(self, run: LoadedRun, query: Query, plan_id: str) -> None:
        request = _request(run, query)
        by_guest = _is_guests(run)
        known = {record.plan_id for record in self._store.same_as(request, by_guest)}
        if None in known or plan_id not in known:
            self._store.add_plan(request, by_guest, plan_id)

    # Reading

    def all(self, run: LoadedRun) -> list[RecordedDraw]:
        """Of all runs and versions of the problem, oldest first. The guests' trials are among them."""
        return [draw for _, draw in self._with_records(run)]

    def get(self, run: LoadedRun, key: int) -> RecordedDraw:
        for draw in self.all(run):
            if draw.key == key:
                return draw
        raise NotFound("This problem has no such draw.")

    def of_plan(self, run: LoadedRun, plan_id: str, premises: Query | None = None) -> RecordedDraw | None:
        """The owner's latest draw that gave this plan on this version, and under these premises if any are given."""
        for record, draw in reversed(self._with_records(run)):
            if draw.by_guest or not draw.is_of_this_version or record.plan_id != plan_id:
                continue
            asked = _parsed(run, record.request.query)
            if asked is not None and premises in (None, premises_in(asked)):
                return draw
        return None

    def of_proposal(self, run: LoadedRun, proposal: "Proposal") -> RecordedDraw | None:
        outcome = proposal.outcome
        return self.of_plan(run, outcome.plan.id, outcome.premises.query)

    def query_behind(self, run: LoadedRun, proposal: "Proposal") -> Query:
        """The query whose order chose the plan: its draw's, or its option's own, or else the problem's goals."""
        draw = self.of_proposal(run, proposal)
        if draw is not None and draw.query is not None:
            return draw.query
        instance = run.instance
        option = proposal.saved
        query = Query.parse(option.query, instance, "answer") if option else proposal.outcome.premises.query
        if draw is not None:  # The viewer may not see its priority, and without that the seed gives another plan.
            query = query.changed(instance, {"order": draw.order, "seed": draw.seed}).without_draw()
        if option is not None and option.is_scenario:
            return query.under_goals(instance)
        if query.has(Price) and not query.get("order"):
            return query.changed(instance, {"order": "net"})
        # Premises do not say that a plan is to fit.
        if proposal.outcome.plan.feasible and query.get(FITS.key) is None and not query.has(Price, Target):
            query = query.changed(instance, {FITS.key: FITS.text})
        return query.under_goals(instance)

    def _with_records(self, run: LoadedRun) -> list[tuple[DrawRecord, RecordedDraw]]:
        counts = {False: 0, True: 0}  # By whether a guest made them
        found = []
        for record in self._store.of_problem(run.record.instance_id):
            counts[record.by_guest] += 1
            found.append((record, _as_seen(run, record, counts[record.by_guest])))
        return found


def _is_guests(run: LoadedRun) -> bool:
    """The owner who views the run as a guest is still the owner."""
    return run.viewer == Viewer.GUEST


def _request(run: LoadedRun, query: Query) -> DrawRequest:
    text = str(query.without(PageSize, Offset, TimeLimit, _PRIORITY))
    return DrawRequest(run.record.instance_id, text, query.get(_PRIORITY))


def _parsed(run: LoadedRun, text: QueryText) -> Query | None:
    """`None` if it no longer applies, as when it counts moves from a plan in use that has been taken away."""
    try:
        return Query.parse(text, run.instance, "answer")
    except InputError:
        return None


def _as_seen(run: LoadedRun, record: DrawRecord, number: int) -> RecordedDraw:
    request = record.request
    pairs = parse_qsl(request.query, keep_blank_values=True)
    is_of_this_version = request.instance_id == run.record.instance_id
    headings = [column.heading for column in run.instance.job_columns]
    hides_priority = request.priority is not None and run.viewer != Viewer.OWNER and request.priority not in headings
    hides_conditions = run.is_redacted and not record.by_guest and any(name not in _HARMLESS for name, _ in pairs)

    query = _parsed(run, pairs) if is_of_this_version and not hides_conditions else None
    premises = None if query is None else premises_in(query)
    if query is not None and request.priority is not None:
        query = None if hides_priority else _parsed(run, [*pairs, (_PRIORITY, request.priority)])
    return RecordedDraw(
        key=record.key,
        number=number,
        seed=request.seed,
        order=dict(pairs)["order"],
        priority=None if hides_priority else request.priority,
        has_priority=request.priority is not None,
        query=query,
        premises=premises,
        is_of_this_version=is_of_this_version,
        by_guest=record.by_guest,
        created_at=record.created_at,
        plan_id=None if hides_conditions else record.plan_id,
    )
