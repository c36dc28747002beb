"""The studies of What matters measure by the objective. Where a problem's goals are others, their pages say so."""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.first_plan import has_goals
from elbowroom.model.instance import Instance
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Objective
from elbowroom_app.language.goals import goals_in_words
from elbowroom_app.language.words import Words


@dataclass(frozen=True)
class ObjectiveAlone:
    """Its defaults are for a problem that has no other goals."""

    notice: str = ""
    qualifier: str = ""  # Such as "by margin alone"
    free: str = "free"  # Said of a move that leaves the objective as it is
    for_free: str = "for free"
    objective_leads: bool = True

    @classmethod
    def of(cls, instance: Instance) -> Self:
        if not has_goals(instance):
            return cls()
        words = Words(instance)
        goals = goal_keys(instance)
        noun = words.noun.lower()
        notice = (
            f"This problem aims for {goals_in_words(words, goals)}. The gains and costs here go by {noun} alone, "
            "so a change may also help or harm the goals in other ways."
        )
        return cls(notice, f"by {noun} alone", f"same {noun}", f"at the same {noun}", goals[0] == Objective())

    def question(self, query: str) -> str:
        """For a link to Ask, whose answer has to agree with the figure that was clicked."""
        if self.objective_leads or "order=" in query:
            return query
        return f"{query}&order=objective"
