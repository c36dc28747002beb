"""The lowest total, the most first choices and the fairest plan, side by side."""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.premises import premises_in
from elbowroom.model.goals import CHOICES, FAIR, OBJECTIVE, without_an_empty_plan
from elbowroom.query.language import Query
from elbowroom.query.orders.lists import goal_keys, order_text, parse_order
from elbowroom.query.orders.profiles import Choices
from elbowroom_app.errors import TooMany
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.goals import goal_in_words, goals_in_words
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import SEARCHING, Badge, status_badge
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.value_counts import CountRow, count_rows, unplaced_row


@dataclass(frozen=True)
class GoalColumn:
    title: str
    goals: str  # As `order` takes them
    is_in_force: bool
    badge: Badge
    shown: OutcomeView | None  # The first plan under these goals, once the search has ended


@dataclass(frozen=True)
class GoalComparison:
    columns: list[GoalColumn]
    rows: list[CountRow]

    @property
    def searching(self) -> bool:
        return any(column.badge == SEARCHING for column in self.columns)

    @classmethod
    def of(cls, service: Service, run: LoadedRun, admit: Admission) -> Self | None:
        """`None` where the problem has too many different values to count them, or only one."""
        instance = run.instance
        if not Choices().tells_plans_apart(instance):
            return None
        in_force = order_text(goal_keys(instance))
        titles = _titles_by_goals(Words(instance))
        titles.setdefault(in_force, capitalised(goals_in_words(Words(instance), goal_keys(instance))))

        columns = []
        for goals, title in titles.items():
            query = Query.parse({"budget": 0, "order": goals, "limit": 1}, instance, "answer")
            badge, shown = _first_under(service, run, query, admit)
            columns.append(GoalColumn(title, goals, goals == in_force, badge, shown))
        outcomes = [column.shown.outcome if column.shown else None for column in columns]
        return cls(columns, [*count_rows(instance, outcomes), unplaced_row(instance, outcomes)])


def _titles_by_goals(words: Words) -> dict[str, str]:
    instance = words.instance
    titles = {
        OBJECTIVE: "The highest total" if instance.sense == "max" else "The lowest total",
        CHOICES: capitalised(goal_in_words(words, Choices())),
        FAIR: "The fairest plan",
    }
    by_goals = {}
    for goal, title in titles.items():
        keys = parse_order(",".join(without_an_empty_plan([goal], instance)), instance)
        by_goals[order_text(keys)] = title
    return by_goals


def _first_under(service: Service, run: LoadedRun, query: Query, admit: Admission) -> tuple[Badge, OutcomeView | None]:
    try:
        explanation, searching = service.questions.so_far(run, Kind.PLAIN, query, admit)
    except TooMany as error:
        if error.retry_seconds is None:
            raise
        return SEARCHING, None
    if searching:
        return SEARCHING, None
    main = explanation.main
    # A column has little room, so it names the prover only where that qualifies the proof.
    badge = status_badge(main.status, "highs" if main.proved_by == "highs" else None)
    if main.first is None:
        return badge, None
    return badge, OutcomeView(run, service.options.proposal(run, main.first.id, premises_in(query)))
