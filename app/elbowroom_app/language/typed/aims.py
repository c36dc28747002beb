"""A question that ends in what the plan should be best at: "the least CO2", "with as few vehicles as possible"."""

from dataclasses import dataclass

from elbowroom.model.goals import CHOICES, FAIR, FEWEST_AGENTS, LEAST, MOST, offered_goals, total_goal
from elbowroom.model.instance import Instance
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.pieces import MEASURE, THINGS, Piece, text_of
from elbowroom_app.language.typed.tokens import words_of

_AIMS = (Cue.LEAST_OF_A_MEASURE, Cue.MOST_OF_A_MEASURE, Cue.FEWEST_AGENTS, Cue.MOST_FIRST_CHOICES, Cue.FAIREST_PLAN)


@dataclass(frozen=True)
class Aim:
    order: str
    rest: list[Piece]  # What else the question asks for. It is empty if that is only a plan.
    is_clear: bool
    is_for_the_plan: bool = True  # Unlike that of "which van has the least CO2"


def aim_in(way: list[Piece], text: str, instance: Instance) -> Aim | None:
    pieces = way[:-1] if way and way[-1].tag == "," else way
    found = [(cue, span) for cue in _AIMS for span in cue.spans(text_of(pieces)) if span.stop == len(pieces)]
    if not found:
        return None
    cue, span = found[0]
    measures = [instance.measures[piece.numbers[0] - 1].name for piece in pieces[span.start :] if piece.tag == MEASURE]
    order = _order(cue, measures, instance)
    if order is None:
        return None
    # Several measures may share a unit, or a word of their names.
    is_clear = len(instance.measures) == 1 or all(set(words_of(name)) <= set(words_of(text)) for name in measures)
    before = pieces[: span.start]
    if not before or Cue.ONLY_A_PLAN.is_in(text_of(before)):
        return Aim(order, [], is_clear)
    joints = Cue.BEFORE_AN_AIM.spans(text_of(before))
    if not joints or not any(piece.tag in THINGS for piece in before):
        return Aim(order, before, is_clear=False, is_for_the_plan=False)
    return Aim(order, before[: joints[0].start], is_clear and not Cue.WHY.is_in(text_of(before)))


def _order(cue: Cue, measures: list[str], instance: Instance) -> str | None:
    if measures:
        return total_goal(LEAST if cue == Cue.LEAST_OF_A_MEASURE else MOST, measures[0])
    goal = {Cue.FEWEST_AGENTS: FEWEST_AGENTS, Cue.MOST_FIRST_CHOICES: CHOICES, Cue.FAIREST_PLAN: FAIR}[cue]
    return goal if goal in offered_goals(instance) else None
