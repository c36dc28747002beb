"""What the page of a trade-off is asked: two goals, and the conditions in its address."""

from concurrent.futures import wait
from dataclasses import dataclass, replace
from typing import Any, Self

from elbowroom.analysis.front import Front
from elbowroom.analysis.front.goals import Goals, parse_between
from elbowroom.analysis.kinds import Kind
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, SIZE
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys, order_text
from elbowroom.query.orders.bottlenecks import Worst
from elbowroom.query.orders.goals import Net, Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.orders.room import Violation
from elbowroom.query.orders.totals import Total
from elbowroom.query.scenario import on_top
from elbowroom.query.terms.limits import FITS, Budget
from elbowroom.query.terms.moves import CURRENT, Near
from elbowroom.query.terms.term import Control
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.goal_figures import GoalFigure
from elbowroom_app.language.goals import goals_on_offer
from elbowroom_app.language.words import Words
from elbowroom_app.services.first_plan import query_for_first
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.front_hold import Hold, goals_ahead
from elbowroom_app.views.links import address, run_path

BETWEEN = "between"
HOLD = "hold"
LET_GO = (HOLD, "no")  # Of the goals that rank ahead of the two

_PATIENCE_SECONDS = 0.2


def goals_to_trade(instance: Instance) -> list[OrderKey]:
    """Those that are one figure. The first two are the default: the problem's own, the objective, or a measure."""
    offered = goals_on_offer(instance)
    measures = [goal for goal in offered if isinstance(goal, Total) and goal.measure != AGENTS]
    goals = [*goal_keys(instance), Objective(), *measures, *offered]
    if len(offered) == 1:
        goals.append(Total(SIZE, is_most=False))
    # Of a plan's counts of choices, the worst choice that anybody gets is the one figure.
    figures = [Worst() if isinstance(goal, Profile) else goal for goal in goals]
    return list(dict.fromkeys(figures))


def conditions_in(pairs: Pairs, instance: Instance) -> Query:
    """An answer's order and paging mean nothing here, so its address may be used as it is."""
    return Query.parse([pair for pair in pairs if pair[0] not in (BETWEEN, HOLD)], instance, "answer").without(Control)


@dataclass(frozen=True)
class FrontQuestion:
    goals: Goals
    stated: Query  # The conditions in the address
    query: Query  # With those that go without saying, and those of the hold
    hold: Hold
    lets_go: bool

    @classmethod
    def of(cls, run: LoadedRun, pairs: Pairs) -> Self:
        instance = run.instance
        between = dict(pairs).get(BETWEEN) or order_text(goals_to_trade(instance)[:2])
        first_half = between[: len(between) // 2]
        if between == f"{first_half},{first_half}":
            raise InputError("Both goals are the same, so there is nothing to trade. Choose two different ones.")
        goals = parse_between(between, instance)
        stated = conditions_in(pairs, instance)
        implied: dict[str, Any] = {}
        may_buy = Violation() in goals or Net() in goals or stated.get("budget") is not None
        if not may_buy and on_top(stated.only(Budget), Query((FITS,)), instance).must_fit:
            implied["budget"] = 0
        counts_moves = stated.needs_reference or any(goal.needs_reference for goal in goals)
        if counts_moves and len(run.result.in_use) and not stated.has(Near):
            implied["near"] = CURRENT
        query = stated.changed(instance, implied)
        return cls(goals, stated, query, Hold(goals_ahead(instance, query, goals)), lets_go=LET_GO in pairs)

    def held(self, service: Service, run: LoadedRun, admit: Admission, *, waits: bool) -> Self:
        """With the goals ahead at their best, which takes a search under these conditions."""
        ahead = self.hold.ahead
        if self.lets_go or not ahead:
            return self
        for_first = query_for_first(run, self.query)
        searching = service.questions.ask(run, Kind.FIRST, for_first, admit)
        if not wait([searching], 2 * for_first.time_limit if waits else _PATIENCE_SECONDS).done:
            return replace(self, hold=Hold(ahead, is_searching=True))
        hold = Hold.at_best(ahead, self.stated, searching.result().main, Words.under(run.instance, self.query))
        near = dict(for_first.only(Near).pairs()) if Changes() in hold.held else {}
        return replace(self, query=self.query.changed(run.instance, near | hold.terms), hold=hold)

    def blank(self, instance: Instance) -> Front:
        return Front.of(instance, order_text(self.goals), self.query)

    def figures(self, words: Words) -> tuple[GoalFigure, GoalFigure]:
        return GoalFigure.of(self.goals[0], words), GoalFigure.of(self.goals[1], words)

    @property
    def pairs(self) -> Pairs:
        return [(BETWEEN, order_text(self.goals)), *self.stated.pairs(), *self.letting_go]

    @property
    def letting_go(self) -> Pairs:
        return [LET_GO] if self.lets_go else []

    def address(self, run: LoadedRun, **changes: Any) -> str:
        return address(f"{run_path(run)}/trade-off", self.pairs, **changes)
