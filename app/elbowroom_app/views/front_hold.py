"""The problem's goals beside a trade-off's two. Its page shows them, and holds those that rank ahead at their best."""

from dataclasses import dataclass, field
from decimal import Decimal
from itertools import takewhile
from typing import Any, Self

from elbowroom.analysis.first_plan import FirstPlan
from elbowroom.analysis.front.goals import Goals, ranks_by_places, terms_for_as_good
from elbowroom.analysis.results import QueryResult
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom_app.language.figures import listed, sentence
from elbowroom_app.language.goal_figures import GoalFigure
from elbowroom_app.language.goals import goals_in_words, spelt_out
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service


def ranked_goals(instance: Instance, conditions: Query) -> list[OrderKey]:
    """Those that the problem states. Without any, only placing as many as possible can come before two others."""
    under_goals = conditions.under_goals(instance)
    if under_goals == conditions:
        return spelt_out(instance, [Objective()])[:-1]
    return spelt_out(instance, under_goals.order_keys)


def goals_ahead(instance: Instance, conditions: Query, goals: Goals) -> list[OrderKey]:
    ahead = list(takewhile(lambda goal: goal not in goals, ranked_goals(instance, conditions)))
    if ahead[-1:] == [Placed()] and (ranks_by_places(instance, goals) or conditions.get("unplaced") is not None):
        ahead.pop()  # The front holds that itself, or the address does.
    return ahead


@dataclass(frozen=True)
class Hold:
    ahead: list[OrderKey]
    held: list[OrderKey] = field(default_factory=list)  # The first of them
    terms: dict[str, Any] = field(default_factory=dict)
    levels: list[str] = field(default_factory=list)  # "4 vehicles used"
    is_proven: bool = False
    is_searching: bool = False

    @classmethod
    def at_best(cls, ahead: list[OrderKey], stated: Query, search: QueryResult, words: Words) -> Self:
        """`search` is for the first plan under the goals.

        A goal is at its best only among the plans that tie on the earlier ones. So the hold ends at one that no term
        can bound, or that the address bounds itself.
        """
        plan = search.first
        if plan is None:
            return cls(ahead)
        held = []
        terms: dict[str, Any] = {}
        levels = []
        for goal in ahead:
            own_terms = terms_for_as_good(goal, search.criteria, plan)
            if own_terms is None or not own_terms.keys().isdisjoint(dict(stated.pairs())):
                break
            held.append(goal)
            terms |= own_terms
            best = figure_on(goal, search.criteria, search.batch[:1], words)
            levels.append(GoalFigure.of(goal, words).level(best))
        proven = spelt_out(words.instance, search.query.order_keys[: FirstPlan.found_by(search).goals_proven])
        return cls(ahead, held, terms, levels, is_proven=set(held) <= set(proven))

    def in_words(self, words: Words) -> str:
        if not self.ahead or self.is_searching:
            return ""
        text = sentence(f"ahead of these two goals comes {goals_in_words(words, self.ahead)}")
        if self.held:
            best = "the best there is" if self.is_proven else "the best found"
            text += f" So the trade-off is held at {listed(self.levels)}, {best}."
        loose = self.ahead[len(self.held) :]
        if loose:
            which = f"On {goals_in_words(words, loose)}" if self.held else "On that"
            text += f" {which}, its plans may do worse than the best."
        return text


@dataclass(frozen=True)
class OtherGoals:
    """The figures of plans on the problem's goals that a trade-off is not about."""

    goals: list[OrderKey]  # Each is one figure.
    criteria: Criteria

    @classmethod
    def of(cls, service: Service, run: LoadedRun, conditions: Query, traded: Goals) -> Self:
        query = conditions.under_goals(run.instance)
        criteria = run.result.criteria(query, service.plans.near(run, query))
        goals = ranked_goals(run.instance, conditions)
        if query != conditions:
            goals.append(Objective())
        # Of a goal that has several counts, the first one stands for it.
        figures = [goal.parts(criteria.instance)[0] for goal in goals]
        return cls([goal for goal in dict.fromkeys(figures) if goal not in traded], criteria)

    def shown(self, words: Words) -> list[GoalFigure]:
        return [GoalFigure.of(goal, words) for goal in self.goals]

    def figures(self, assignments: Assignments, words: Words) -> tuple[Decimal | None, ...]:
        batch = evaluate(self.criteria.instance, assignments)
        return tuple(figure_on(goal, self.criteria, batch, words) for goal in self.goals)


def figure_on(goal: OrderKey, criteria: Criteria, batch: Batch, words: Words) -> Decimal | None:
    """That of the batch's first plan."""
    score = int(goal.scores(criteria, batch)[0])
    return GoalFigure.of(goal, words).shown(goal.in_units(criteria, score))
