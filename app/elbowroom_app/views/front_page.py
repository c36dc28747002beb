"""The page of a trade-off, with its form, and the page that saves one of its points."""

from dataclasses import dataclass, replace
from typing import Self

from elbowroom.analysis.front.goals import leading_to
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query
from elbowroom.query.orders import order_text
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.totals import TotalBound
from elbowroom_app.language.changes import Pairs
from elbowroom_app.language.figures import capitalised, shortened
from elbowroom_app.language.goal_figures import GoalFigure
from elbowroom_app.language.goals import goal_in_words, goals_in_words
from elbowroom_app.language.words import Words
from elbowroom_app.services.options import MAX_NAME_LENGTH
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.answer import Chip
from elbowroom_app.views.front import FrontView, levels
from elbowroom_app.views.front_hold import OtherGoals, figure_on
from elbowroom_app.views.front_question import FrontQuestion, goals_to_trade
from elbowroom_app.views.order_fields import totals_to_bound
from elbowroom_app.views.outcome import OutcomeView

# The form's fields for the two goals.
FIRST = "first"
SECOND = "second"


def front_of(service: Service, run: LoadedRun, question: FrontQuestion, admit: Admission) -> FrontView:
    front = question.blank(run.instance)
    if not question.hold.is_searching:
        front = service.questions.inquire(run, front, admit)
    return FrontView.of(run, question, front, OtherGoals.of(service, run, question.query, question.goals))


@dataclass(frozen=True)
class FrontPage:
    goals: Pairs  # To choose from
    totals: Pairs
    typed: dict[str, str]
    carried: Pairs  # The conditions that the form has no field for
    asked: Pairs  # The parameters of its address
    question: Query  # Its conditions, for Ask
    chips: list[Chip]
    front: FrontView | None = None
    error: Exception | None = None

    @classmethod
    def of(cls, run: LoadedRun, question: FrontQuestion) -> Self:
        """Without the trade-off itself."""
        instance = run.instance
        words = Words.under(instance, question.query)
        goals = dict.fromkeys([*goals_to_trade(instance), *question.goals])
        chosen = {FIRST: order_text(question.goals[:1]), SECOND: order_text(question.goals[1:])}
        chips = []
        for phrase in words.phrases(question.query.terms):
            is_stated = phrase.terms[0] in question.stated.without(FITS).terms
            without_it = replace(question, stated=question.stated.without(*phrase.terms))
            chips.append(Chip(phrase.text, without_it.address(run) if is_stated else None))
        return cls(
            goals=[(order_text([goal]), capitalised(goal_in_words(words, goal))) for goal in goals],
            totals=totals_to_bound(instance, question.stated),
            typed=chosen | dict(question.stated.only(TotalBound).pairs()),
            carried=[*question.stated.without(TotalBound).pairs(), *question.letting_go],
            asked=question.pairs,
            question=question.query,
            chips=chips,
        )


@dataclass(frozen=True)
class PointPage:
    """A plan as a point of a trade-off. It need not be on it any more: a better one may have been found meanwhile."""

    shown: OutcomeView
    query: Query  # What it stands for: a promise on one goal, and the order
    figures: str
    others: list[str]  # Its figures on the problem's other goals
    hold: str
    order: str
    back: str
    typed: dict[str, str]
    error: Exception | None = None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, question: FrontQuestion, plan_id: str) -> Self:
        instance = run.instance
        among = question.blank(instance).among(instance)
        criteria = run.result.criteria(among, service.plans.near(run, among))
        batch = service.plans.outcome(run, plan_id, among).batch
        if not criteria.matches(batch)[0]:
            raise InputError("That plan does not meet the conditions of this trade-off.")
        (plan,) = criteria.plans(batch)
        query = leading_to(plan, question.goals, among, criteria, instance) or among

        words = Words(criteria.instance, query.terms)
        goals = question.figures(words)
        first, second = (figure_on(goal, criteria, batch, words) for goal in question.goals)
        figures = capitalised(levels((first, second), goals))
        others = OtherGoals.of(service, run, question.query, question.goals)
        on_others = others.figures(batch.assignments[0], words)
        return cls(
            shown=OutcomeView(run, service.options.proposal(run, plan_id, query)),
            query=query,
            figures=figures,
            others=list(map(GoalFigure.level, others.shown(words), on_others)),
            hold=question.hold.in_words(words),
            order=goals_in_words(words, query.order_keys),
            back=question.address(run),
            typed={"name": service.options.free_name(run, shortened(figures, MAX_NAME_LENGTH))},
        )
