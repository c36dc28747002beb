"""What the live check says in place of a problem: the answers that it waits for, or why the set-up fails."""

import json
import re
from dataclasses import dataclass
from typing import Any

from elbowroom.formats.report import Topic
from elbowroom.formats.setup.sentences import Gap, GapKind, Setup
from elbowroom.formats.sheets import tidy
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError, quoted
from elbowroom_app.views.check import for_a_page

_MOST_NAMES = 3
_LONGEST_FORMULA = 200  # As a message quotes it
_STEP_OF = {topic: number for number, topic in enumerate(Topic, 1)}
# What each field of a recipe is in the steps
_FIELDS = {
    "tables": (Topic.JOBS, "How a table is read"),
    "dates": (Topic.JOBS, "How dates are written"),
    "jobs": (Topic.JOBS, "What is to be placed"),
    "agents": (Topic.AGENTS, "Where it can go"),
    "periods": (Topic.AGENTS, "The periods"),
    "size": (Topic.AGENTS, "What each one uses"),
    "size_unit": (Topic.AGENTS, "The unit"),
    "capacity": (Topic.AGENTS, "The room that each one has"),
    "needs": (Topic.AGENTS, "How many each one gets"),
    "optional": (Topic.AGENTS, "Who may stay out"),
    "value": (Topic.GOAL, "What a plan is judged by"),
    "value_unit": (Topic.GOAL, "The unit of a plan’s total"),
    "opening_cost": (Topic.GOAL, "The cost of using one at all"),
    "goals": (Topic.GOAL, "The order of the goals"),
    "allowed": (Topic.RULES, "A condition"),
    "current": (Topic.RULES, "The plan in use"),
    "measures": (Topic.RULES, "A total"),
    "limits": (Topic.RULES, "A limit"),
    "rules": (Topic.RULES, "A rule"),
}
_IN_THE_RECIPE = re.compile(
    rf"The recipe's (?P<field>{'|'.join(_FIELDS)})\b(?:\[(?P<number>\d+)\])?(?:\.(?P<part>.*?))?"
    r'(?:, (?:in|at character [\d,]+ of) "(?P<formula>.*?)": |: |(?= (?:takes|is|has) ))'
)
_NAME = r'"[^"]*"'
_LONG_LIST = re.compile(
    rf"(?P<kept>(?:{_NAME}, ){{{_MOST_NAMES}}})(?P<rest>{_NAME}(?:, {_NAME})*) and (?:{_NAME}|(?P<more>[\d,]+) more)"
)


@dataclass(frozen=True)
class Wait:
    step: int
    gaps: list[Gap]


@dataclass(frozen=True)
class Fault:
    text: str
    step: int | None = None  # Where its cause most likely lies


def waits_of(setup: Setup) -> list[Wait]:
    waits = [Wait(number, [gap for gap in step.gaps() if gap.is_open]) for number, step in enumerate(setup.steps, 1)]
    return [wait for wait in waits if wait.gaps]


def recipe_of(setup: Setup) -> dict[str, Any]:
    """Empty if the sheet is taken as it was recognised."""
    return json.loads(setup.options.get("recipe", "").removeprefix("\ufeff") or "{}")


def faults_of(refusal: InputError, setup: Setup) -> list[Fault]:
    """The reader speaks of the recipe that the steps wrote, which their user has never seen."""
    recipe = recipe_of(setup)
    faults = []
    for message in str(for_a_page(refusal)).splitlines():
        place = _IN_THE_RECIPE.match(message)
        fault = _at_a_place(place, setup, recipe) if place else _about_pairs(message, setup, recipe)
        faults.append(Fault(_LONG_LIST.sub(_shortened, fault.text), fault.step))
    return faults


def in_the_steps_words(doubt: str, setup: Setup) -> str:
    for formula, words in setup.conditions.items():
        for kind in ("blank value", "condition"):
            doubt = doubt.replace(f"The {kind} {quoted(formula, _LONGEST_FORMULA)}", f"“{isolated(words)}”")
    return doubt


def _at_a_place(place: re.Match[str], setup: Setup, recipe: dict[str, Any]) -> Fault:
    reason = place.string[place.end() :]
    if any(f"has no column {quoted(str(period))}" in reason for period in recipe.get("periods", ())):
        topic, what = _FIELDS["periods"]  # The formula that stumbled over a missing period is not at fault.
        return Fault(f"{what}: {reason}", _STEP_OF[topic])
    topic, what = _FIELDS[place["field"]]
    step = _STEP_OF[topic]
    formula = place["formula"] or ""
    if place["field"] == "limits" and place["number"]:
        limit = recipe["limits"][int(place["number"]) - 1]
        what = f"The limit “{isolated(limit['name'])}”" if "name" in limit else what
        if any(gap.name.startswith("minimum") and gap.value == formula != "" for gap in setup.steps[1].gaps()):
            step = _STEP_OF[Topic.AGENTS]
    elif place["field"] == "allowed" and formula in setup.conditions:
        what = f"“{isolated(setup.conditions[formula])}”"
    for gap in setup.steps[step - 1].gaps():
        if gap.kind == GapKind.FORMULA and gap.value and gap.value in formula:
            what += f", in {quoted(gap.value, _LONGEST_FORMULA)}"
            break
    return Fault(what + reason if reason.startswith(" ") else f"{what}: {reason}", step)


def _about_pairs(message: str, setup: Setup, recipe: dict[str, Any]) -> Fault:
    """A job that can go nowhere comes with the formulas that rule it out."""
    value = str(recipe.get("value", ""))
    step = None
    for formula, words in setup.conditions.items():
        for verdict in ("is blank", "is not met"):
            said = f"{quoted(tidy(formula), _LONGEST_FORMULA)} {verdict}"
            if said in message:
                message = message.replace(said, f"“{isolated(words)}” fails")
                step = step or _STEP_OF[Topic.GOAL if value and value in formula else Topic.RULES]
    said = f"{quoted(tidy(value), _LONGEST_FORMULA)} is blank"
    if said in message:
        message = message.replace(said, "there is nothing to judge a plan by")
        step = step or _STEP_OF[Topic.GOAL]
    return Fault(message.removesuffix(" Allow one, or make jobs optional."), step)


def _shortened(names: re.Match[str]) -> str:
    unnamed = int(names["more"].replace(",", "")) if names["more"] else 1
    return f"{names['kept'].removesuffix(', ')} and {len(re.findall(_NAME, names['rest'])) + unnamed:,} more"
