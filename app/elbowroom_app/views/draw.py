"""The page that offers the draw, and the page of one draw."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.analysis.drawing.draw import Draw
from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.premises import premises_in
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.lottery import priorities, ticket
from elbowroom.query.orders.profiles import Choices
from elbowroom_app.language.draws import how_it_works
from elbowroom_app.language.goals import goals_in_words
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import Badge, status_badge
from elbowroom_app.views.draw_account import DrawLine, DrawList, TicketCheck
from elbowroom_app.views.goal_comparison import GoalComparison
from elbowroom_app.views.links import SAVED, address, run_path
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.value_counts import CountRow, count_rows, unplaced_row


@dataclass(frozen=True)
class DrawPage:
    own_address: str  # After a refusal, the request's address is the form's.
    option: Option | None  # The one under whose conditions and order it draws
    goals: str
    conditions: list[str]
    can_draw: bool
    comparison: GoalComparison | None
    priorities: list[str]
    method: list[str]
    draws: DrawList
    typed: dict[str, str]
    error: Exception | None

    @classmethod
    def of(
        cls, service: Service, run: LoadedRun, admit: Admission, typed: dict[str, str], error: Exception | None = None
    ) -> Self:
        option = service.options.get(run, typed[SAVED]) if SAVED in typed else None
        query = service.drawing.ties_of(run, option)
        words = Words.under(run.instance, query)
        can_draw = run.record.is_ready and (option is not None or run.result.best is not None)
        return cls(
            own_address=address(f"{run_path(run)}/draw", saved=option.key if option else None),
            option=option,
            goals=goals_in_words(words, query.order_keys),
            conditions=words.conditions(premises_in(query)),
            can_draw=can_draw,
            comparison=GoalComparison.of(service, run, admit) if can_draw and option is None else None,
            priorities=_columns_of_numbers(run.instance),
            method=how_it_works(words),
            draws=DrawList.of(service, run),
            typed=typed,
            error=error,
        )


def _columns_of_numbers(instance: Instance) -> list[str]:
    headings = []
    for column in instance.job_columns:
        filled = [cell for cell in column.cells if cell is not None]
        if filled and not any(isinstance(cell, str) for cell in filled):
            headings.append(column.heading)
    return headings


@dataclass(frozen=True)
class Turn:
    job: int  # From 1
    priority: Decimal | None
    ticket: str


def turns_of(instance: Instance, query: Query) -> list[Turn]:
    draw = Draw.of(instance, query)
    heading = query.get("priority")
    numbers = priorities(instance, heading) if heading else [None] * len(instance.jobs)
    return [Turn(job + 1, numbers[job], ticket(draw.seed, instance.jobs[job])) for job in draw.turns]


@dataclass(frozen=True)
class DrawnPage:
    line: DrawLine
    draw: Draw | None  # `None` where the viewer cannot repeat it
    badge: Badge | None
    shown: OutcomeView | None
    counts: list[CountRow]
    turns: list[Turn]
    check: TicketCheck
    draws: DrawList

    @classmethod
    def of(cls, service: Service, run: LoadedRun, key: int, admit: Admission) -> Self:
        recorded, draw = service.drawing.so_far(run, key, admit)
        is_under_way = draw is not None and not draw.done
        proposal = None if is_under_way else service.drawing.proposal(run, recorded)
        shown = OutcomeView(run, proposal) if proposal else None
        has_badge = draw is not None and draw.done and not draw.failed
        return cls(
            line=DrawLine.of(run, recorded),
            draw=draw,
            badge=status_badge(draw.status, draw.proved_by) if draw and has_badge else None,
            shown=shown,
            counts=_counts(run.instance, shown.outcome) if shown else [],
            turns=turns_of(run.instance, recorded.query) if recorded.query else [],
            check=TicketCheck.of(Words(run.instance), recorded.seed),
            draws=DrawList.of(service, run),
        )


def _counts(instance: Instance, outcome: Outcome) -> list[CountRow]:
    if not Choices().tells_plans_apart(instance):
        return []
    return [*count_rows(instance, [outcome]), unplaced_row(instance, [outcome])]
