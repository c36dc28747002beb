"""A problem's goals as its page states them, and the drop-downs with which its owner sets them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from elbowroom.model.goals import (
    CHANGES,
    MAX_GOALS,
    OBJECTIVE,
    empty_plan_warning,
    goals_of,
    without_an_empty_plan,
)
from elbowroom.model.instance import Instance
from elbowroom.query.orders.goals import Objective, Placed
from elbowroom_app.language.figures import capitalised, sentence
from elbowroom_app.language.goals import goal_in_words, goals_in_words, goals_on_offer, spelt_out, stated_goals
from elbowroom_app.language.pairs_at import ORDINALS
from elbowroom_app.language.words import Words

GOAL_FIELDS = tuple(f"goal.{number}" for number in range(1, MAX_GOALS + 1))
# What has just happened, as the address says it
WERE_SET = "set"
WERE_GUARDED = "guarded"

_FEWEST_FIELDS = 3


@dataclass(frozen=True)
class GoalField:
    name: str
    label: str
    options: list[tuple[str, str]]
    selected: str


@dataclass(frozen=True)
class GoalForm:
    sentence: str
    remarks: list[str]
    warning: str
    fields: list[GoalField]
    news: str

    @classmethod
    def of(cls, instance: Instance, happened: str = "", objective_text: str = "") -> Self:
        """`objective_text` is for a form that also asks whether more or less is better."""
        words = Words(instance)
        keys = spelt_out(instance, stated_goals(instance))
        texts = {str(key): capitalised(goal_in_words(words, key)) for key in (*goals_on_offer(instance), *keys)}
        if objective_text:
            texts[OBJECTIVE] = objective_text
        first_options = list(texts.items())
        fields = [GoalField(GOAL_FIELDS[0], "First", first_options, str(keys[0]))]
        for position, name in enumerate(GOAL_FIELDS[1 : max(len(keys) + 1, _FEWEST_FIELDS)], 1):
            selected = str(keys[position]) if position < len(keys) else ""
            label = f"{ORDINALS[position].capitalize()}, where plans tie"
            fields.append(GoalField(name, label, [("", "No further goal"), *first_options], selected))
        return cls(
            sentence=sentence(goals_in_words(words, keys)),
            remarks=_remarks(words),
            warning=empty_plan_warning(instance),
            fields=fields,
            news=_news(words, happened),
        )


@dataclass(frozen=True)
class ChosenGoals:
    """What the form was sent with."""

    goals: list[str]
    were_guarded: bool = False  # `placed` has been put in, since they would have left jobs out

    @classmethod
    def of(cls, typed: Mapping[str, str], instance: Instance) -> Self:
        """A form that is sent as it was shown changes nothing."""
        chosen = list(dict.fromkeys(typed[name] for name in GOAL_FIELDS if name in typed))
        shown = [str(key) for key in spelt_out(instance, stated_goals(instance))]
        if not chosen or chosen == shown:
            return cls(goals_of(instance))
        guarded = without_an_empty_plan(chosen, instance)
        return cls([] if guarded == [OBJECTIVE] else guarded, guarded != chosen)


def _remarks(words: Words) -> list[str]:
    goals = goals_of(words.instance)
    remarks = []
    if goals and OBJECTIVE not in goals:
        remarks.append(f"Where plans tie on all of that, {goal_in_words(words, Objective())} comes first.")
    if CHANGES in goals and words.instance.current is None:
        remarks.append("Moves count only once there is a plan in use.")
    return remarks


def _news(words: Words, happened: str) -> str:
    if happened == WERE_GUARDED:
        placed = goal_in_words(words, Placed())
        return f"The goals are set. We added “{placed}”, since leaving {words.job_nouns} out would otherwise be best."
    return "The goals are set." if happened == WERE_SET else ""
