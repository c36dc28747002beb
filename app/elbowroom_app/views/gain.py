"""The plan in use: what the best plan gains over it, and how few moves get most of that."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.analysis.first_plan import has_goals
from elbowroom.analysis.sensitivity.moves import MovesPoint, MovesStudy
from elbowroom.model.decimals import Number
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.moves import Changes
from elbowroom.query.scenario import ahead_of_the_goals
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.moves import CURRENT, Near
from elbowroom_app.language.broken_rules import broken_in_words
from elbowroom_app.language.figures import capitalised, count, listed
from elbowroom_app.language.plan_names import IN_USE
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import IN_WORDS
from elbowroom_app.views.links import address, plan_link, run_path

_MOST_OF_THE_GAIN = 70
_MOST_RULES_NAMED = 3
_STEPS_IN_SIGHT = 8


@dataclass(frozen=True)
class Step:
    moves: int
    plan_id: str
    link: str
    objective: Number
    unplaced: int
    gain: Decimal  # Over the first step
    percent: int  # Of the whole gain, rounded down
    how_sure: str


@dataclass(frozen=True)
class GainView:
    in_use: Plan
    link: str
    standing: str  # Of the plan in use
    advice: str
    steps: list[Step]  # Each is better than the one before
    recommended: Step | None
    filling: bool
    failed: bool
    is_worth_a_lead: bool  # Its steps lead to a plan that is as good as the one put forward, by the objective.
    fewest_moves_link: str | None  # Where the steps, which count the objective alone, do not keep to the goals

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self | None:
        if not len(run.result.in_use):
            return None
        in_use = run.result.in_use.plan(0, run.instance)
        words = Words(run.instance)
        study = service.questions.study(run, MovesStudy)
        steps = _steps(run, study, words)
        recommended = next((each for each in steps[1:-1] if each.percent >= _MOST_OF_THE_GAIN), None)
        return cls(
            in_use=in_use,
            link=plan_link(run, in_use),
            standing=_standing(in_use, study.repair, words),
            advice=_advice(steps, recommended, in_use, study, words),
            steps=steps,
            recommended=recommended,
            filling=run.record.is_ready and not study.done,
            failed=study.failed,
            is_worth_a_lead=len(steps) > 1 and goal_keys(run.instance)[0] == Objective(),
            fewest_moves_link=_fewest_moves_link(run) if has_goals(run.instance) else None,
        )

    @property
    def steps_in_sight(self) -> list[Step]:
        """Of many, a few that are evenly spread, with both ends and the recommended one. The download has them all."""
        last = len(self.steps) - 1
        positions = {round(last * each / (_STEPS_IN_SIGHT - 1)) for each in range(_STEPS_IN_SIGHT)}
        return [step for position, step in enumerate(self.steps) if position in positions or step == self.recommended]


def _fewest_moves_link(run: LoadedRun) -> str:
    from_in_use = Query((FITS, Near((), CURRENT)))
    return address(f"{run_path(run)}/ask", ahead_of_the_goals(Changes(), from_in_use, run.instance))


def _steps(run: LoadedRun, study: MovesStudy, words: Words) -> list[Step]:
    milestones = study.milestones(run.instance)
    return [
        Step(
            moves=milestone.point.moves,
            plan_id=str(milestone.point.id),
            link=f"{run_path(run)}/plans/{milestone.point.id}",
            objective=milestone.point.objective,
            unplaced=milestone.point.unplaced,
            gain=words.improvement(milestone.point.objective, milestones[0].point.objective),
            percent=milestone.percent,
            how_sure=IN_WORDS[milestone.status],
        )
        for milestone in milestones
    ]


def _standing(in_use: Plan, repair: MovesPoint | None, words: Words) -> str:
    opening = f"{capitalised(IN_USE)} {words.worth} {words.level(in_use)}"
    if in_use.feasible:
        return f"{opening}."
    broken = _broken_rules(in_use, words)
    if not in_use.violation:
        text = f"{opening}, but it breaks {broken}."
    else:
        fault = words.overrun(in_use) if words.breaks_many(in_use) else f"needs {words.extra(in_use)}"
        text = f"{opening}, but it {fault}."
        if broken:
            text += f" It also breaks {broken}."
    if repair is None or repair.id is None:
        return text
    smallest = "Its smallest repair" if repair.is_proven else "Its smallest repair found"
    return f"{text} {smallest} moves {words.jobs(repair.moves)}, and {words.worth} {words.level(repair)}."


def _broken_rules(in_use: Plan, words: Words) -> str:
    rules = [f"“{rule}”" for rule in broken_in_words(words.instance, in_use)]
    if not rules:
        return ""
    if len(rules) > _MOST_RULES_NAMED:
        return f"{count(len(rules), 'rule')}, such as {listed(rules[:2])}"
    return f"the {'rule' if len(rules) == 1 else 'rules'} {listed(rules)}"


def _advice(steps: list[Step], recommended: Step | None, in_use: Plan, study: MovesStudy, words: Words) -> str:
    if not steps:
        return ""
    last = steps[-1]
    found = "" if study.best_is_proven else " found"
    respect = f" in {words.noun.lower()}" if has_goals(words.instance) else ""
    if len(steps) == 1:
        return f"No plan{found} is better{respect} than {'it' if in_use.feasible else 'that'}."
    gain = f"the gain{found}{respect}"
    opening = ""
    if not in_use.feasible:
        opening = f"The plan in use can be repaired with {count(steps[0].moves, 'move')}. "
        gain += " over that repair"
    if recommended is None:
        return f"{opening}All of {gain} takes {count(last.moves, 'move')}."
    moves_get = f"{count(recommended.moves, 'move')} {'gets' if recommended.moves == 1 else 'get'}"
    if opening:
        most = f"{count(recommended.moves, 'move')} in all get {recommended.percent}% of that gain"
        return f"{opening}More moves give a better plan{respect}: {most}{found}, and {last.moves:,} get all of it."
    return f"{moves_get} {recommended.percent}% of {gain}, and {last.moves:,} get all of it."
