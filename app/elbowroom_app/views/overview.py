"""Overview: a run's progress, its best plan, and what stands out."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.decimals import Number
from elbowroom.model.plan import Plan
from elbowroom.query.heaps import FOI_OBJECTIVE, HEAP_NAMES, IOI_VIOLATION
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom_app.errors import TooMany
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.answer import AnswerView
from elbowroom_app.views.certainty import Badge, HeapSummary, heap_summaries, heap_summary, status_badge
from elbowroom_app.views.highlights import Highlight, highlights
from elbowroom_app.views.loads import Loads
from elbowroom_app.views.rows import Row, rows_of
from elbowroom_app.views.rules import RuleList
from elbowroom_app.views.trade_off import TradeOff

_PLANS_SHOWN = 5


@dataclass(frozen=True)
class Verdict:
    """What is known of the best plan, or else of the closest one."""

    heading: str
    badge: Badge
    sentence: str
    doubt: str


@dataclass(frozen=True)
class OverviewPage:
    seconds: float
    time_limit: Number
    withdrawn: bool
    chosen: bool
    verdict: Verdict | None
    highlights: list[Highlight]
    loads: Loads | None
    curve: TradeOff | None
    heap: HeapSummary  # The one whose first plans are shown
    rows: list[Row]
    heaps: list[HeapSummary]
    heaps_heading: str
    offers_more_time: bool
    examples: list[str]
    rules: RuleList
    conflict: AnswerView | None  # Why nothing fits, where there are limits and rules to blame

    @classmethod
    def of(cls, service: Service, run: LoadedRun, admit: Admission) -> Self:
        result, ended = run.result, run.record.ended
        heap = FOI_OBJECTIVE if result.best_gain is not None else IOI_VIOLATION
        selection = result.select(Query.parse({"heap": heap}, run.instance))
        service.plans.note_shown(run, selection.batch(slice(_PLANS_SHOWN)))
        plans, complete = selection.plans(slice(_PLANS_SHOWN)), all(map(result.complete, HEAP_NAMES))
        return cls(
            seconds=result.ledger.seconds,
            time_limit=result.settings.time_limit,
            withdrawn=result.ledger.withdrawn,
            chosen=any(star.chosen_at for star in service.shortlists.stars(run)),
            verdict=_verdict(result, plans[0], ended) if plans else None,
            highlights=highlights(run),
            loads=Loads.of(run.instance, plans[0]) if plans else None,
            curve=TradeOff.of(service, run) if ended and plans else None,
            heap=heap_summary(result, heap),
            rows=rows_of(run, plans),
            heaps=heap_summaries(result),
            heaps_heading="All four lists are complete" if complete else "Some lists may be missing plans",
            offers_more_time=not complete,
            rules=RuleList.of(run.instance),
            conflict=_conflict(service, run, admit),
            examples=example_questions(result),
        )


def _conflict(service: Service, run: LoadedRun, admit: Admission) -> AnswerView | None:
    if run.instance.is_plain or not (run.record.ended and run.result.nothing_fits):
        return None
    try:
        return AnswerView.of(service, run, "general", Query.parse("budget=0&limit=1", run.instance), admit)
    except TooMany:
        return None


def _verdict(result: Result, plan: Plan, ended: bool) -> Verdict:
    words, status = Words(result.instance), result.anchor_status
    if plan.feasible:
        badge = status_badge(status, result.proved_by)
        if status == "proven":
            return Verdict("Best plan", badge, "", "")
        limit = "" if result.bound is None else f", but none is {words.beyond} {words.value(result.bound)}"
        return Verdict("Best plan" if ended else "Best plan so far", badge, "", f"A better plan may exist{limit}.")
    badge = status_badge(status, result.least_extra_proved_by)
    need = f"{words.extra(plan)}. That plan {words.worth} {words.level(plan)}."
    if status == "proven":
        return Verdict("No plan fits", badge, f"The {words.order('violation')} that would do is {need}", "")
    closest = f"The closest plan found needs {need}"
    if result.nothing_fits:
        return Verdict("No plan fits", badge, closest, "It is proven that nothing fits, but less extra may do.")
    heading = "No plan that fits was found" if ended else "No plan fits so far"
    return Verdict(heading, badge, closest, "A plan that fits has not been ruled out.")
