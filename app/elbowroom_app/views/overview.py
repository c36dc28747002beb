"""Overview: what is being decided, the chosen or the best plan, who does what, and what stands out."""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.kinds import Kind
from elbowroom.model.decimals import Number
from elbowroom.model.plan import Plan
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.language import Query
from elbowroom.query.orders.room import Violation
from elbowroom.query.result import Result
from elbowroom_app.errors import TooMany
from elbowroom_app.language.examples import example_questions
from elbowroom_app.language.moves import moved_jobs
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.answer import AnswerView
from elbowroom_app.views.certainty import Badge, status_badge
from elbowroom_app.views.decision import Decision, what_is_decided
from elbowroom_app.views.gain import GainView, Step
from elbowroom_app.views.highlights import Highlight, highlights
from elbowroom_app.views.rules import RuleList
from elbowroom_app.views.trade_off import TradeOff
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
    chosen: Decision | None
    best: Decision | None  # Or the closest plan
    verdict: Verdict | None
    gain: GainView | None
    highlights: list[Highlight]
    curve: TradeOff | None
    is_complete: bool
    examples: list[str]
    rules: RuleList
    conflict: AnswerView | None  # Why nothing fits, and the ways out
    version: VersionView | None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, admit: Admission, for_owner: bool) -> Self:
        result, ended, chosen = run.result, run.record.ended, service.shortlists.chosen(run)
        service.plans.note_shown(run, result.anchor)
        gain, plan = GainView.of(service, run), result.anchor_plan
        if plan and gain and gain.steps and result.origin:
            plan = _nearest_tie(service, run, plan, gain.steps[-1])
        return cls(
            seconds=result.ledger.seconds,
            time_limit=result.settings.time_limit,
            withdrawn=result.ledger.withdrawn,
            subject=what_is_decided(run),
            chosen=Decision.starred(run, chosen) if chosen else None,
            best=Decision.of(run, plan) if plan else None,
            verdict=_verdict(result, plan, ended) if plan else _without_any_plan(result, ended),
            gain=gain,
            highlights=highlights(run),
            curve=TradeOff.of(service, run) if ended and plan else None,
            is_complete=all(map(result.complete, HEAP_NAMES)),
            rules=RuleList.of(run.instance),
            conflict=_conflict(service, run, admit),
            examples=example_questions(result),
            version=VersionView.of(service, run.record.instance_id) if for_owner and ended else None,
        )


def _nearest_tie(service: Service, run: LoadedRun, best: Plan, last: Step) -> Plan:
    """More plans may tie than a list holds, and one of the others may move fewer jobs."""
    assert run.result.origin is not None
    ties = (last.objective, last.unplaced) == (best.objective, best.unplaced)
    is_nearer = ties and last.moves < len(moved_jobs(run.result.origin, best))
    return service.plans.under(run, last.plan_id, "")[0] if is_nearer else best


def _conflict(service: Service, run: LoadedRun, admit: Admission) -> AnswerView | None:
    if not (run.record.ended and run.result.nothing_fits):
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
        return Verdict("No plan fits", badge, f"The {words.order(Violation())} that would do is {need}", "")
    closest = f"The closest plan found needs {need}"
    if result.nothing_fits:
        return Verdict("No plan fits", badge, closest, "It is proven that nothing fits, but less extra may do.")
    heading = "No plan that fits was found" if ended else "No plan fits so far"
    return Verdict(heading, badge, closest, "A plan that fits has not been ruled out.")
