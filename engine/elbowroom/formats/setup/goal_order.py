"""The goals in order: which comes first, and which settle its ties."""

from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.options import MAX_UNIT_LENGTH
from elbowroom.formats.plurals import plural
from elbowroom.formats.report import Topic
from elbowroom.formats.setup.draft import Draft
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.sentences import Choice, Step
from elbowroom.formats.sheets import tidy
from elbowroom.model import goals
from elbowroom.model.definition import Nouns
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE

# Under these, pairs are not judged by a few marks or ranks.
_BEST = {"max": "highest", "min": "lowest"}
_WITHOUT_RANKS = ("distance", "opening", "fewest", "placed")


@dataclass(frozen=True)
class _Vocabulary:
    nouns: Nouns
    sense: str  # Empty while it has not been chosen
    are_choices: bool
    measures: Sequence[str]

    def words_for(self, goal: str) -> str:
        """Empty for what can be no goal here."""
        jobs = plural(self.nouns.job)
        agents = plural(self.nouns.agent)
        named = {
            goals.OBJECTIVE: f"the {_BEST.get(self.sense, 'best')} {self.nouns.value or 'total'}",
            goals.CHOICES: "the most first choices" if self.are_choices else f"the most {jobs} with the best figure",
            goals.FAIR: f"the fairest result for the worst-off {jobs}",
            goals.WORST: f"the best for the worst-off {self.nouns.job}",
            goals.PLACED: f"as many {jobs} placed as possible",
            goals.FEWEST_AGENTS: f"as few {agents} as possible",
            goals.MOST_AGENTS: f"as many {agents} in use as possible",
            goals.BALANCE: "the evenest load",
            goals.SLACK: "the most spare capacity",
            goals.CHANGES: "the fewest moves from the plan in use",
            goals.VIOLATION: "the least extra capacity",
        }
        measure = goals.measure_of(goal)
        if measure in (*self.measures, SIZE, JOBS):
            return f"the {goal.partition('.')[0]} {measure}"
        limit = goals.limit_of(goal)
        return named.get(goal, "") if limit is None else f"the most spare on limit {limit + 1}"


def write_value_noun(step: Step, usual: str = "") -> str:
    """Empty where it is too long."""
    sentence = step.sentence("The word for a plan’s total is")
    noun = tidy(sentence.typed("value.noun", usual))
    fault = f"Keep it to {MAX_UNIT_LENGTH} characters." if len(noun) > MAX_UNIT_LENGTH else ""
    sentence.write("value.noun", "Your word for a plan’s total", usual, placeholder="margin, cost…", fault=fault)
    return "" if fault else noun


def ask_about_goals_of_a_recipe(draft: Draft) -> None:
    """It comes after the last step, which may add a total or a plan in use."""
    recipe = draft.recipe
    measures = list(recipe.get("measures", {}))
    step = next(step for step in draft.steps if step.topic == Topic.GOAL)
    judged_by = next(gap.value for gap in step.gaps() if gap.name == "goal")

    offered = [goals.OBJECTIVE]
    if judged_by not in _WITHOUT_RANKS and "value_unit" not in recipe:
        offered += [goals.CHOICES, goals.FAIR]
    if "optional" in recipe or "unassigned" in draft.options or isinstance(recipe.get("needs"), list):
        offered.append(goals.PLACED)
    offered += [goals.total_goal(side, name) for name in measures for side in (goals.LEAST, goals.MOST)]
    offered += [goals.FEWEST_AGENTS, goals.MOST_AGENTS, goals.BALANCE]
    if "current" in recipe:
        offered.append(goals.CHANGES)

    nouns = Nouns(draft.jobs.noun, draft.agents.noun, recipe.get("value_noun", ""))
    # A recipe that is read back has its choices in a formula.
    are_choices = judged_by == "ranked" or "choice" in recipe.get("value", "").casefold()
    is_undecided = not judged_by or any(gap.name == "sense" and gap.is_open for gap in step.gaps())
    vocabulary = _Vocabulary(nouns, "" if is_undecided else recipe["sense"], are_choices, measures)
    chosen = _ask(step, vocabulary, offered, draft.material.goals)
    if measures:  # Whoever has just added a total need not go back to make it a goal.
        _ask(draft.step, vocabulary, offered, draft.material.goals)
    if draft.material.goals or chosen != [goals.OBJECTIVE]:  # A next version that names none keeps the last ones.
        recipe["goals"] = goals.joined_goals(chosen)


def ask_about_goals_as_read(step: Step, material: Material, instance: Instance | None) -> str:
    """Returns the upload option. Without a problem there is nothing to offer yet."""
    if instance is None:
        return ""
    measures = [measure.name for measure in instance.measures if measure.name not in (JOBS, AGENTS)]
    vocabulary = _Vocabulary(instance.nouns, instance.sense, material.report.shape == "choices", measures)
    given = material.goals or goals.goals_of(instance)
    chosen = _ask(step, vocabulary, goals.offered_goals(instance), given)
    return goals.joined_goals(chosen) if given or chosen != [goals.OBJECTIVE] else ""


def _ask(step: Step, vocabulary: _Vocabulary, offered: Sequence[str], given: Sequence[str]) -> list[str]:
    """A sentence for each goal, and one more to add the next. What came with the upload is offered too."""
    words = {goal: vocabulary.words_for(goal) for goal in (*offered, *given)}
    defaults = [goal for goal in given if words[goal]] or [goals.OBJECTIVE]
    chosen: list[str] = []
    for number in range(1, goals.MAX_GOALS + 1):
        choices = [Choice(goal, text) for goal, text in words.items() if text and goal not in chosen]
        default = defaults[number - 1] if number <= len(defaults) else ""
        if number == 1:
            first = step.sentence("The first goal is")
            chosen.append(first.choose("goals.1", "The first goal", choices, default))
            continue
        if default in chosen:  # The user has moved it up, so the goal that it displaced comes here.
            default = next((goal for goal in defaults if goal not in chosen), "")
        sentence = step.under(first, "Where plans tie, the next is")
        goal = sentence.choose(f"goals.{number}", f"Goal {number}", [Choice("", "no further goal"), *choices], default)
        if not goal:
            break
        chosen.append(goal)
    return chosen
