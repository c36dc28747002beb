"""The Plan tab: what is being decided, the approved or the best plan, who does what, and what stands out."""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.first_plan import first_plan_of
from elbowroom.analysis.kinds import Kind
from elbowroom.model.decimals import Number
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.orders.room import Violation
from elbowroom.query.result import Result
from elbowroom_app.errors import TooMany
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.words import Words
from elbowroom_app.services.draws import RecordedDraw
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.answer import AnswerView
from elbowroom_app.views.certainty import SEARCHING, Badge, status_badge
from elbowroom_app.views.gain import GainView
from elbowroom_app.views.goals import GoalsView
from elbowroom_app.views.highlights import Highlight, highlights
from elbowroom_app.views.job_columns import Column
from elbowroom_app.views.job_table import Display, JobTable, quick_groupings
from elbowroom_app.views.outcome import OutcomeView, what_is_decided
from elbowroom_app.views.publishing.standing import PublishLine
from elbowroom_app.views.references import approved_outcome, best_plan_id, outcome_of
from elbowroom_app.views.ties import TiesView, is_worth_asking
from elbowroom_app.views.version import VersionView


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
    subject: str
    best: OutcomeView | None  # Or the closest plan
    shown: OutcomeView | None  # The approved plan, or else that one
    is_approved: bool
    is_settled: bool  # No search will put another plan in its place.
    table: JobTable | None
    groupings: list[Column]
    verdict: Verdict | None
    goals: GoalsView
    draw: RecordedDraw | None  # That chose the approved plan
    asks_about_ties: bool
    ties: TiesView | None  # If they are known
    gain: GainView | None
    highlights: list[Highlight]
    example: str  # A question. It is the shortest, since its box is narrow.
    conflict: AnswerView | None  # Why nothing fits, and the ways out
    version: VersionView | None
    publish_line: PublishLine | None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, display: Display, admit: Admission, for_owner: bool) -> Self:
        result = run.result
        ended = run.record.ended
        service.plans.note_shown(run, result.anchor)
        gain = GainView.of(service, run)
        best_id = best_plan_id(run, gain)
        best = outcome_of(service, run, best_id) if best_id else None
        approved = approved_outcome(service, run)
        shown = approved or best
        first = first_plan_of(result)
        may_find_a_nearer_tie = approved is None and gain is not None and gain.filling
        is_settled = run.record.is_ready and not may_find_a_nearer_tie and not (first and first.is_searching)
        goals = GoalsView.of(run)
        draw = service.draws.of_proposal(run, approved.proposal) if approved else None
        shows_the_best = approved is None or (approved.plan.id == best_id and not approved.outcome.premises.query.terms)
        asks_about_ties = is_settled and shows_the_best and draw is None and is_worth_asking(run)
        return cls(
            seconds=result.ledger.seconds,
            time_limit=result.settings.time_limit,
            withdrawn=result.ledger.withdrawn,
            subject=what_is_decided(run),
            best=best,
            shown=shown,
            is_approved=approved is not None,
            is_settled=is_settled,
            table=JobTable.of(shown, display) if shown else None,
            groupings=quick_groupings(shown) if shown else [],
            verdict=_verdict(result, best.plan, goals, ended) if best else _without_any_plan(result, ended),
            goals=goals,
            draw=draw,
            asks_about_ties=asks_about_ties,
            ties=TiesView.known(service, run) if asks_about_ties else None,
            gain=gain,
            highlights=highlights(run),
            conflict=_conflict(service, run, admit),
            example=min(example_questions(result), key=len),
            version=VersionView.of(service, run.record.instance_id) if for_owner and ended else None,
            publish_line=PublishLine.of(service, run),
        )


def _conflict(service: Service, run: LoadedRun, admit: Admission) -> AnswerView | None:
    if not (run.record.is_ready and run.result.nothing_fits):
        return None
    try:
        return AnswerView.of(service, run, Kind.GENERAL, Query.parse("budget=0&limit=1", run.instance), admit)
    except TooMany:
        return None


def _without_any_plan(result: Result, ended: bool) -> Verdict | None:
    """What breaks a rule is no plan, so rules that conflict leave even the lists of plans over capacity empty."""
    if result.no_plan_proved_by:
        badge = status_badge("impossible", result.no_plan_proved_by)
        return Verdict("No plan keeps all the rules", badge, "No amount of extra capacity would help.", "")
    if not ended:
        return None
    doubt = "It is proven that none fits." if result.nothing_fits else "A plan that fits has not been ruled out."
    return Verdict("No plan was found", status_badge("unknown", None), "", doubt)


def _verdict(result: Result, plan: Plan, goals: GoalsView, ended: bool) -> Verdict:
    words = Words(result.instance)
    status = result.anchor_status
    if first := first_plan_of(result):
        if first.is_searching:
            return Verdict("Best plan so far", SEARCHING, "", goals.doubt)
        return Verdict("Best plan", status_badge(status, first.proved_by), "", goals.doubt)
    if plan.feasible:
        badge = status_badge(status, result.proved_by)
        if status == "proven":
            return Verdict("Best plan", badge, "", "")
        limit = "" if result.bound is None else f", but none is {words.beyond} {words.value(result.bound)}"
        return Verdict("Best plan" if ended else "Best plan so far", badge, "", f"A better plan may exist{limit}.")
    badge = status_badge(status, result.least_extra_proved_by)
    need = f"{words.extra(plan)}. That plan {words.worth} {words.level(plan)}."
    if status == "proven":
        return Verdict("No plan fits", badge, f"To make one fit, the {words.order(Violation())} is {need}", "")
    closest = f"The closest plan found needs {need}"
    if result.nothing_fits:
        return Verdict("No plan fits", badge, closest, "It is proven that nothing fits, but less extra may do.")
    heading = "No plan that fits was found" if ended else "No plan fits so far"
    return Verdict(heading, badge, closest, "A plan that fits has not been ruled out.")
