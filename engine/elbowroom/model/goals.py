"""A problem's goals, as text: `objective,least.Travel`. Which lists are sound, and which favour an empty plan.

`query/orders/` ranks plans by them. They are checked here, since a problem is made before any query.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from elbowroom.model.definition import Definition
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_cell_text, is_list
from elbowroom.model.rules import AGENTS, JOBS, SIZE

OBJECTIVE = "objective"
PLACED = "placed"
CHOICES = "choices"
FAIR = "fair"
CHANGES = "changes"
WORST = "worst"
BALANCE = "balance"
SLACK = "slack"
VIOLATION = "violation"
LEAST = "least"
MOST = "most"

NAMED_GOALS = (OBJECTIVE, PLACED, CHOICES, FAIR, CHANGES, WORST, BALANCE, SLACK, VIOLATION)
MAX_GOALS = 8
MAX_RANKED_VALUES = 20  # `choices` and `fair` count the pairs at each value.

_NO_GOALS = {
    "lottery": "lottery cannot be a goal, since each draw has a seed of its own. Draw among the plans that tie.",
    "net": "net cannot be a goal, since it needs the prices that a question gives.",
}
_MAX_LIMIT_DIGITS = 9


def measure_names(problem: Definition) -> list[str]:
    """What `least.` and `most.` may be followed by."""
    own = [measure.name for measure in problem.measures]
    return list(dict.fromkeys([*own, SIZE, JOBS, AGENTS]))


def split_goals(text: str, measures: Iterable[str] = ()) -> list[str]:
    """A comma within the name of one of these measures does not end a goal."""
    totals = {f"{side}.{name}" for name in measures for side in (LEAST, MOST)}
    most_pieces = max((total.count(",") + 1 for total in totals), default=1)
    pieces = text.split(",") if text.strip() else []
    goals = []
    start = 0
    while start < len(pieces):
        candidates = [",".join(pieces[start : start + length]).lstrip() for length in range(most_pieces, 0, -1)]
        whole = next((each for each in candidates if each in totals or each.rstrip() in totals), candidates[-1])
        goals.append(whole if whole in totals else whole.rstrip())
        start += whole.count(",") + 1
    return goals


def goals_of(problem: Definition) -> list[str]:
    """As they are written. The list is empty if it has none of its own."""
    return split_goals(problem.goals, measure_names(problem))


def goals_in_force(problem: Definition) -> list[str]:
    """Without those that a change has broken, and without the fewest moves while no plan is in use. Never empty."""
    goals = sound_goals(goals_of(problem), problem)
    if problem.current is None:
        goals = [goal for goal in goals if goal != CHANGES]
    return goals or [OBJECTIVE]


def sound_goals(goals: Iterable[str], problem: Definition) -> list[str]:
    return [goal for goal in dict.fromkeys(goals) if not fault_of(goal, problem)][:MAX_GOALS]


def checked_goals(given: Any, problem: Definition, where: str = "goals") -> str:
    """Text or a list, as the text to keep. Raises with all that is wrong."""
    if is_list(given):
        goals = [as_cell_text(goal, f"Each of {where}").strip() for goal in given]
    else:
        goals = split_goals(as_cell_text(given, where), measure_names(problem))
    if len(goals) > MAX_GOALS:
        raise InputError(f"{where}: {len(goals):,} goals are past the limit of {MAX_GOALS}.")
    faults = []
    for position, goal in enumerate(goals):
        fault = f"{quoted(goal)} is listed twice." if goal in goals[:position] else fault_of(goal, problem)
        if fault:
            faults.append(f"{where}: {fault}")
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return ",".join(goals)


def fault_of(goal: str, problem: Definition) -> str:
    """Why the problem cannot have this goal, as a sentence. It is empty if it can."""
    name, dot, rest = goal.partition(".")
    if name in (LEAST, MOST) and dot:
        measures = measure_names(problem)
        if rest in measures:
            return ""
        return f"there is no measure {quoted(rest)}. The measures are {', '.join(map(quoted, measures))}."
    if name == SLACK and dot:
        if limit_of(goal) in range(len(problem.limits)):
            return ""
        return f"{quoted(goal)} names no limit. They are numbered from 1 to {len(problem.limits):,}."
    if goal in (CHOICES, FAIR) and (count := value_count(problem)) > MAX_RANKED_VALUES:
        return f"{goal} takes at most {MAX_RANKED_VALUES} different values, and this problem has {count:,}."
    if goal in NAMED_GOALS:
        return ""
    if goal in _NO_GOALS:
        return _NO_GOALS[goal]
    return f"{quoted(goal)} is no goal. Give any of {', '.join(NAMED_GOALS)}, least.NAME and most.NAME."


def limit_of(goal: str) -> int | None:
    """The limit of `slack.N`, from 0."""
    name, _, number = goal.partition(".")
    if name == SLACK and number.isascii() and number.isdigit() and len(number) <= _MAX_LIMIT_DIGITS:
        return int(number) - 1
    return None


def value_count(problem: Definition) -> int:
    return len(np.unique(problem.scaled_values[problem.allowed]))


def emptying_goal(goals: Sequence[str], problem: Definition) -> str | None:
    """The goal that is best met by leaving jobs out, if they may stay out and no goal before it wants them in."""
    if not (problem.places.least == 0).any():
        return None
    for goal in goals:
        if _wants_jobs_placed(goal, problem):
            return None
        if goal not in (VIOLATION, CHANGES, f"{MOST}.{AGENTS}"):
            return goal
        if goal == CHANGES and problem.current is not None:
            return None
    return None


def without_an_empty_plan(goals: Sequence[str], problem: Definition) -> list[str]:
    """With `placed` before a goal that would leave jobs out. Where `placed` is listed, its position is respected."""
    guarded = list(goals)
    emptying = emptying_goal(goals, problem)
    if emptying is not None and PLACED not in goals:
        guarded.insert(guarded.index(emptying), PLACED)
    return guarded


def _wants_jobs_placed(goal: str, problem: Definition) -> bool:
    if goal == OBJECTIVE:
        values = problem.scaled_values[problem.allowed]
        gains = values if problem.sense == "max" else -values
        return problem.place_most or bool((gains > 0).any())
    if goal.startswith(f"{MOST}."):
        return goal != f"{MOST}.{AGENTS}"
    return goal in (PLACED, CHOICES, FAIR)
