"""The four steps that write a recipe."""

import json
from typing import Any

from elbowroom.formats.certainty.beyond_us import cannot_be_done
from elbowroom.formats.formulas.dates import DATE_ORDERS
from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.options import BESIDE_A_RECIPE, OVERRULING_A_RECIPE, Options
from elbowroom.formats.report import CONFIRMED, ImportQuestion, ImportReport, Topic
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.draft import SIDES, Draft
from elbowroom.formats.setup.extras import ask_about_more, ask_about_spare_tables
from elbowroom.formats.setup.facts import Content
from elbowroom.formats.setup.gaps import choices_of
from elbowroom.formats.setup.goal import ask_about_the_goal
from elbowroom.formats.setup.goal_order import ask_about_goals_of_a_recipe
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.meanings import ask_about_columns, tidy_away
from elbowroom.formats.setup.members import ask_about_members
from elbowroom.formats.setup.needs import ask_about_needs, ask_about_staying_out
from elbowroom.formats.setup.period_figures import doubts_about_runs, runs_of
from elbowroom.formats.setup.periods import doubt_about_unused
from elbowroom.formats.setup.room import ask_about_room
from elbowroom.formats.setup.rounds import ask_about_rounds, place_in_rounds
from elbowroom.formats.setup.sentences import Answers, Setup, Step

NOTATION = "How numbers and dates are written, and another way to set up"

# The steps say these themselves, so what came with the upload is only where they start from.
_SAID_IN_THE_STEPS = (*OVERRULING_A_RECIPE, "unassigned", "max_agents", CONFIRMED)
_FIRST_FIELDS = (
    *("sense", "value_noun", "value_unit", "size_unit", "dates"),
    *("tables", "jobs", "agents", "periods", "value", "allowed"),
)


def steps_from_columns(material: Material, answers: Answers) -> Setup:
    draft = Draft(material, answers, entries=dict(material.entries))
    draft.start(Topic.JOBS).doubts += _what_we_cannot_do(material)
    ask_about_members(draft, JOB)
    ask_about_rounds(draft)
    _ask_about_notation(draft)

    draft.start(Topic.AGENTS)
    ask_about_members(draft, AGENT)
    if draft.rounds:
        place_in_rounds(draft)
    ask_about_room(draft)
    ask_about_needs(draft)
    ask_about_staying_out(draft)

    draft.start(Topic.GOAL)
    ask_about_the_goal(draft)

    draft.start(Topic.RULES)
    idle = ask_about_columns(draft)
    ask_about_spare_tables(draft)
    ask_about_more(draft)
    tidy_away(draft, idle)
    ask_about_goals_of_a_recipe(draft)
    _doubt_unused_periods(draft)

    for step in draft.steps:
        _gather_folds(step)
    lasting = [name for name in BESIDE_A_RECIPE if name not in _SAID_IN_THE_STEPS]
    options = {name: text for name, text in material.options.items() if name in lasting} | draft.options
    options = {name: text for name, text in options.items() if text}
    options["recipe"] = json.dumps(_recipe_of(draft), ensure_ascii=False, indent=1)
    return Setup(draft.steps, options, draft.conditions, draft.choice_values)


def _what_we_cannot_do(material: Material) -> list[ImportQuestion]:
    """Recognition's other doubts are about its own reading. Here the sentences show each such thing."""
    sheets = material.upload.named_sheets(Options.parse(material.options), ImportReport())
    return [ImportQuestion(CONFIRMED, doubt.text, topic=doubt.topic) for doubt in cannot_be_done(sheets)]


def _doubt_unused_periods(draft: Draft) -> None:
    """In the step that can mend it, and again before the end."""
    is_undecided = any(gap.is_open and gap.name.startswith(("room", "periods")) for gap in draft.steps[1].gaps())
    if is_undecided:
        return
    doubts = _doubts_about_no_periods(draft) or doubts_about_runs(draft)
    draft.steps[1].doubts += doubts
    draft.step.doubts += doubts


def _doubts_about_no_periods(draft: Draft) -> list[ImportQuestion]:
    for columns in [] if draft.periods else draft.material.periods:
        if not all(any(spelling.cell(side, each.heading) in draft.spent for side in SIDES) for each in columns):
            advice = f"For that, say in step 2 that each {draft.agents.noun} can take a total in each period."
            if not draft.jobs.has_column(columns[0].heading) and not runs_of(draft.jobs):
                advice = f"For that, the {draft.jobs.nouns} need the same columns, with what each uses then."
            return [doubt_about_unused(columns, advice)]
    return []


def _gather_folds(step: Step) -> None:
    """What is folded away comes last, each fold in one piece."""
    folds = ["", *dict.fromkeys(sentence.fold for sentence in step.sentences)]
    step.sentences.sort(key=lambda sentence: folds.index(sentence.fold))


def _ask_about_notation(draft: Draft) -> None:
    sentence = draft.step.sentence("The decimal mark is", fold=NOTATION)
    marks = choices_of({"": "as the file shows it", "point": "a point", "comma": "a comma"})
    given = draft.material.options.get("decimal", "")
    draft.options["decimal"] = sentence.choose("decimal", "The decimal mark", marks, given)
    columns = (column for table in draft.material.tables for column in table.columns[:100])
    if draft.foresee("dates") or any(column.content == Content.DATES for column in columns):
        sentence = draft.step.sentence("A date such as 04/01/2026 has the", fold=NOTATION)
        orders = choices_of({"": "order that the file shows", **{order: order for order in DATE_ORDERS}})
        if order := sentence.choose("dates", "The order within a date", orders, ""):
            draft.recipe["dates"] = order


def _recipe_of(draft: Draft) -> dict[str, Any]:
    fields = dict(draft.recipe)
    if entries := {name: entry for name, entry in draft.entries.items() if entry}:
        fields["tables"] = entries
    first = {name: fields[name] for name in _FIRST_FIELDS if name in fields}
    return {"format": "elbowroom-recipe", "version": 1, **first, **fields}
