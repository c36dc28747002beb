"""A problem's goals on the Plan tab: what they are, and how sure it is that the plan put forward is first."""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.first_plan import FirstPlan, first_plan_of
from elbowroom.model.goals import empty_plan_warning
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.result import Result
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.goals import goal_in_words
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun


@dataclass(frozen=True)
class GoalLine:
    text: str
    is_proven: bool


@dataclass(frozen=True)
class GoalsView:
    how_many: int
    one_by_one: list[GoalLine]  # Empty unless only some are proven
    doubt: str
    warning: str  # That they favour leaving jobs out
    aside: str = ""  # Where the plan's figure is not the best there is

    @classmethod
    def of(cls, run: LoadedRun) -> Self:
        goals = goal_keys(run.instance)
        first = first_plan_of(run.result)
        warning = empty_plan_warning(run.instance)
        if first is None:
            return cls(len(goals), [], "", warning)
        words = Words(run.instance)
        lines = []
        if first.goals_proven and first.status != "proven":
            ranked_by = dict.fromkeys([*goals, Objective()])  # The objective settles what ties the goals leave.
            for position, goal in enumerate(ranked_by):
                lines.append(GoalLine(capitalised(goal_in_words(words, goal)), position < first.goals_proven))
        return cls(len(goals), lines, _doubt(words, goals[0], first), warning, _aside(words, run.result))


def _aside(words: Words, result: Result) -> str:
    best = result.best
    if best is None or result.anchor.gain[0] >= result.best_batch.gain[0]:
        return ""
    noun = words.noun.lower()
    by_itself = f"By {noun} alone, a plan reaches {words.level(best)}."
    return f"That figure is its {noun}, which comes later in the goals. {by_itself}"


def _doubt(words: Words, leading_goal: OrderKey, first: FirstPlan) -> str:
    if first.status == "proven":
        return ""
    if first.is_searching:
        return "Still looking for the best plan under these goals. Until then, a stored plan stands in."
    if first.goals_proven:
        return "A plan may exist that is better on a later goal."
    if first.bound is None:
        return "A better plan may exist."
    bound = leading_goal.bound_sentence(words, first.bound, first.batch.plan(0, words.instance))
    return f"A better plan may exist. {bound.replace(' match ', ' plan that fits ', 1)}".strip()
