"""A plan's own page: its outcome, the board on which it is changed by hand, and the way back to a plan that fits."""

from dataclasses import dataclass, field, replace
from typing import Self

from elbowroom.analysis.moves import Move, moves
from elbowroom.analysis.repair import repair_query
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query
from elbowroom_app.errors import TooMany
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import SEARCHING, Badge, status_badge
from elbowroom_app.views.job_columns import Column
from elbowroom_app.views.job_table import Display, JobTable, quick_groupings
from elbowroom_app.views.links import compare_references, plan_link
from elbowroom_app.views.outcome import OutcomeView


@dataclass(frozen=True)
class NearestFit:
    heading: str
    searching: bool = False
    badge: Badge | None = None
    sentence: str = ""
    link: str | None = None
    moves: list[Move] = field(default_factory=list)
    error: TooMany | None = None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, shown: OutcomeView, admit: Admission) -> Self | None:
        """`None` if there is nothing to mend."""
        outcome = shown.outcome
        query = repair_query(outcome)
        if query is None:
            return None
        aim = _aim(shown, query)
        nearest = cls(f"The nearest plan that {aim}")
        try:
            found = service.questions.repair(run, outcome, query, admit)
        except TooMany as error:
            return replace(nearest, error=error)
        if found is None:
            return replace(nearest, searching=True, badge=SEARCHING)
        nearest = replace(nearest, badge=status_badge(found.status, found.proved_by))
        if found.status == "impossible":
            return replace(nearest, sentence=f"No plan {aim}.")
        if found.first is None:
            return replace(nearest, sentence="None was found, but none has been ruled out.")
        words = shown.words
        needed = moves(outcome.instance, outcome.plan, found.first)
        level = words.value(found.first.bottom_line)
        return replace(
            nearest,
            sentence=f"Moving {words.jobs(len(needed))} gives a plan that {aim}, at {level}.",
            link=plan_link(run, found.first, shown.source),
            moves=needed,
        )


def _aim(shown: OutcomeView, query: Query) -> str:
    """What a mended plan does, as it follows "a plan that"."""
    promises = "keeps its promises"
    if query.must_fit:
        return f"fits and {promises}" if shown.promises else "fits"
    if not shown.promises:
        return "keeps the rules"
    if query.get("budget") != shown.outcome.premises.query.get("budget"):
        return f"{promises} with no more extra than this one"
    return f"{promises} and the rules" if shown.plan.breaks_rules else promises


@dataclass(frozen=True)
class PlanPage:
    shown: OutcomeView
    table: JobTable | None
    groupings: list[Column]
    is_in_use: bool
    ranks: dict[str, int]  # In each heap that holds it
    compare: str | None
    nearest: NearestFit | None
    error: InputError | None = None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, shown: OutcomeView, display: Display, admit: Admission) -> Self:
        origin = shown.outcome.origin or shown.plan
        return cls(
            shown=shown,
            table=JobTable.of(shown, display),
            groupings=quick_groupings(shown),
            is_in_use=shown.plan.id in run.result.in_use.ids,
            ranks=_ranks(run, shown),
            compare=compare_references(run, [origin.id, shown.reference]) if shown.moves else None,
            nearest=NearestFit.of(service, run, shown, admit),
        )


def _ranks(run: LoadedRun, shown: OutcomeView) -> dict[str, int]:
    if shown.assumptions:  # The lists rank plans on the original data.
        return {}
    rows = {name: heap.find(shown.plan.id) for name, heap in run.result.heaps.items()}
    return {name: row + 1 for name, row in rows.items() if row is not None}
