"""What a report says of the goals and the draws: enough for anyone to see that nothing was steered."""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.moves import moved_jobs
from elbowroom.model.errors import InputError
from elbowroom.query.lottery import ticket
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.lists import goal_keys, parse_order
from elbowroom_app.errors import NotFound
from elbowroom_app.language.draws import draws_in_words, how_it_works, priority_in_words, ticket_command
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.goals import goals_in_words
from elbowroom_app.language.words import Words
from elbowroom_app.services.draws import RecordedDraw
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import Badge, status_badge
from elbowroom_app.views.links import run_path
from elbowroom_app.views.outcome import OutcomeView


@dataclass(frozen=True)
class DrawLine:
    """One draw, in words."""

    recorded: RecordedDraw
    title: str
    time: str
    goals: str
    priority: str
    remark: str
    link: str

    @classmethod
    def of(cls, run: LoadedRun, recorded: RecordedDraw) -> Self:
        return cls(
            recorded=recorded,
            title=f"{'Trial' if recorded.by_guest else 'Draw'} {recorded.number}",
            time=f"{recorded.created_at:%Y-%m-%d %H:%M:%S} UTC",
            goals=_goals_of(run, recorded),
            priority=priority_in_words(recorded.priority, recorded.has_priority),
            remark=_remark(recorded),
            link=draw_link(run, recorded.key),
        )


@dataclass(frozen=True)
class DrawList:
    lines: list[DrawLine]  # The owner's draws
    sentence: str
    has_any: bool

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        draws = service.draws.all(run)
        lines = [DrawLine.of(run, draw) for draw in draws if not draw.by_guest]
        return cls(lines, draws_in_words(len(lines), len(draws) - len(lines)), bool(draws))


@dataclass(frozen=True)
class TicketCheck:
    """A worked example. It takes the problem's first job, whose place in the list says nothing of its turn."""

    rule: str
    name: str
    command: str
    ticket: str

    @classmethod
    def of(cls, words: Words, seed: str) -> Self:
        name = words.instance.jobs[0]
        rule = (
            f"A ticket is the SHA-256 of the seed, a line feed and the {words.job_noun}’s name, "
            "in UTF-8 and with no line feed at the end. Any SHA-256 tool gives it. "
            "On a Mac, write shasum -a 256 for sha256sum."
        )
        return cls(rule, name, ticket_command(seed, name), ticket(seed, name))


@dataclass(frozen=True)
class DrawAccount:
    goals: str  # The problem's, as they stand
    verdict: str  # Whether the plan was drawn
    approval: str  # The same of the approved plan, where that is another
    own: DrawLine | None  # The draw that gave the plan
    badge: Badge | None  # How sure that draw is, where that is known
    draws: DrawList
    method: list[str]
    check: TicketCheck | None

    @classmethod
    def of(cls, service: Service, shown: OutcomeView) -> Self | None:
        """`None` for a problem that has neither goals nor draws."""
        run = shown.run
        draws = DrawList.of(service, run)
        if not draws.has_any and not run.instance.goals:
            return None
        words = Words(run.instance)
        own = service.draws.of_proposal(run, shown.proposal)
        example = own or (draws.lines[-1].recorded if draws.lines else None)
        subject = "The approved plan" if shown.approved_at else "This plan"
        approved = None if shown.approved_at else service.options.approved(run)
        approval = ""
        if approved is not None and draws.lines:
            approval = _verdict("The approved plan", service.draws.of_proposal(run, approved))
        verdict = _verdict(subject, own) if draws.lines else ""
        if own is None:
            verdict = _after_withdrawals(service, shown, subject, draws) or verdict
        return cls(
            goals=goals_in_words(words, goal_keys(run.instance)),
            verdict=verdict,
            approval=approval,
            own=DrawLine.of(run, own) if own else None,
            badge=_how_sure(service, run, own) if own else None,
            draws=draws,
            method=how_it_works(words) if example else [],
            check=TicketCheck.of(words, example.seed) if example else None,
        )


def draw_link(run: LoadedRun, key: int) -> str:
    return f"{run_path(run)}/draws/{key}"


def _verdict(subject: str, draw: RecordedDraw | None) -> str:
    if draw is None:
        return f"{subject} is not one that a draw gave on this version of the problem."
    return f"{subject} is the one that draw {draw.number} gave."


def _after_withdrawals(service: Service, shown: OutcomeView, subject: str, draws: DrawList) -> str:
    """How a plan that does without some jobs differs from the last one drawn. Empty for any other plan."""
    withdrawn = shown.outcome.dropped
    drawn = [line.recorded for line in draws.lines if line.recorded.is_of_this_version and line.recorded.plan_id]
    if not (withdrawn and drawn):
        return ""
    last = drawn[-1]
    try:
        before = service.plans.outcome(shown.run, str(last.plan_id)).plan
    except NotFound:  # It was drawn in another run.
        return ""
    words = shown.words
    moved = len(moved_jobs(before, shown.plan))
    others = f"{words.jobs(moved)} moved" if moved else "nobody else moved"
    return f"{subject} is that of draw {last.number} without {words.jobs(len(withdrawn))}, and with {others}."


def _how_sure(service: Service, run: LoadedRun, recorded: RecordedDraw) -> Badge | None:
    draw = service.drawing.ended(run, recorded)
    return None if draw is None else status_badge(draw.status, draw.proved_by)


def _goals_of(run: LoadedRun, recorded: RecordedDraw) -> str:
    try:
        keys = parse_order(recorded.order, run.instance)
    except InputError:
        return "Goals that this version does not have"
    return capitalised(goals_in_words(Words(run.instance), keys or [Objective()]))


def _remark(recorded: RecordedDraw) -> str:
    if not recorded.is_of_this_version:
        return "On another version of the problem"
    if recorded.premises is None or recorded.premises.terms:
        return "Under further conditions"
    return ""
