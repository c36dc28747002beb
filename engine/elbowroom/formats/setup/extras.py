"""The end of the last step: tables that nothing uses yet, and whatever else a recipe can say."""

from typing import Any

from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.recipes.fields import MAX_ENTRIES
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.draft import Draft
from elbowroom.formats.setup.facts import TableFacts
from elbowroom.formats.setup.formula_gaps import headings_of, write_formula
from elbowroom.formats.setup.gaps import choices_of, write_number
from elbowroom.formats.setup.limits import choose_bounds, choose_measure
from elbowroom.formats.setup.look_ups import keys_of, link_of, look_up_in
from elbowroom.formats.setup.matching import allow_by_cell
from elbowroom.formats.setup.meanings import choose_meaning
from elbowroom.formats.setup.operands import Offer, choose_operand, note_use, nothing
from elbowroom.formats.setup.sentences import Choice, Name, Sentence

_MOST_EXTRAS = 5 * MAX_ENTRIES  # A recipe has four lists that each may hold so many.


def ask_about_spare_tables(draft: Draft) -> None:
    sides = list(draft.sides.values())
    uses = {
        "no": "is not needed",
        "allowed": "says which pairs are allowed",
        "total": "gives a total that each plan shows",
    }
    for table in draft.spare_tables():
        gap = f"spare.{table.name}"
        sentence = draft.step.sentence("The table", Name(table.name))
        speaks_of_both = len(link_of(table, keys_of(sides)).sides) == len(sides)
        use = sentence.choose(gap, f"What {table.name} is for", choices_of(uses), None if speaks_of_both else "no")
        if use in ("allowed", "total"):
            _use_a_table(draft, sentence, gap, table, use)


def _use_a_table(draft: Draft, parent: Sentence, gap: str, table: TableFacts, use: str) -> None:
    found = look_up_in(draft, draft.step.under(parent, "From it,"), gap, list(draft.sides.values()), table)
    if use == "allowed":
        allow_by_cell(draft, parent, gap, found, found.only_lists_pairs)
    else:
        _add_a_total(draft, parent, gap, found.formula, found.heading)


def _add_a_total(draft: Draft, parent: Sentence, gap: str, formula: str, heading: str) -> None:
    sentence = draft.step.under(parent, "Call it")
    name = sentence.write(f"{gap}.name", "The total’s name", heading or "Total", is_required=True)
    sentence.say("in")
    unit = sentence.write(f"{gap}.unit", "The total’s unit", placeholder="EUR, km…")
    if draft.periods and "#period" not in formula:
        sentence.say("and count it")
        ways = {
            "once": f"once for each {draft.jobs.noun}",
            "each": f"in each period in which the {draft.jobs.noun} runs",
        }
        if sentence.choose(f"{gap}.counted", "How often it counts", choices_of(ways)) == "each" and formula:
            formula = spelling.call("IF", "job[#period] > 0", formula, "0")
    if formula and name:
        draft.add_measure(name, formula, unit)


def ask_about_more(draft: Draft) -> None:
    kinds = {
        "cell": ("a grid or a table that allows pairs", _cell),
        "total": ("a total that each plan shows", _total),
        "agents": (f"only so many {draft.agents.nouns} are used", _few_agents),
        "limit": ("any other limit", _limit),
        "rule": (f"any other rule about {draft.jobs.nouns}", _rule),
        "condition": ("a formula that each pair must meet", _condition),
        "current": ("the plan in use", _in_use),
    }
    columns = {column.formula: column for members in draft.sides.values() for column in members.columns[:100]}
    choices = [*nothing("nothing"), *(Choice(name, words) for name, (words, _) in kinds.items())]
    for column in columns.values():
        group = f"Another meaning for the {draft.sides[column.side].noun}’s"
        choices.append(Choice(column.formula, draft.words_for(column), group))

    for number in range(1, _MOST_EXTRAS + 1):
        gap = f"more.{number}"
        is_last = not draft.foresee(gap) and not draft.foresee(f"more.{number + 1}")
        sentence = draft.step.sentence("Add" if is_last else "Also:")
        chosen = sentence.choose(gap, f"Something more, number {number}", choices, "")
        if chosen in columns:
            choose_meaning(draft, sentence, f"{gap}.meaning", columns[chosen])
        elif chosen:
            kinds[chosen][1](draft, sentence, gap)
        if is_last:
            break


def _cell(draft: Draft, parent: Sentence, gap: str) -> None:
    sentence = draft.step.under(parent, "Look at")
    cell = choose_operand(draft, sentence, f"{gap}.cell", "The cell", Offer(is_figure=False))
    allow_by_cell(draft, parent, gap, cell, only_lists_pairs=False)


def _total(draft: Draft, parent: Sentence, gap: str) -> None:
    sentence = draft.step.under(parent, f"Each {draft.jobs.noun} adds")
    amount = choose_operand(draft, sentence, f"{gap}.size", "What is added up", Offer())
    _add_a_total(draft, parent, gap, amount.formula, amount.heading)


def _few_agents(draft: Draft, parent: Sentence, gap: str) -> None:
    parent.say("at most")
    if most := write_number(parent, f"{gap}.number", f"The most {draft.agents.nouns} in use"):
        draft.options["max_agents"] = most


def _condition(draft: Draft, parent: Sentence, gap: str) -> None:
    sentence = draft.step.under(parent)
    usable = headings_of(draft.sides.values())
    if formula := write_formula(sentence, f"{gap}.formula", "The condition", "job[Age] >= agent[Least age]", usable):
        note_use(draft, formula)
        draft.allow_only(formula, formula)


def _in_use(draft: Draft, parent: Sentence, gap: str) -> None:
    sentence = draft.step.under(parent, f"Each {draft.jobs.noun} now has the {draft.agents.noun} named by")
    if current := choose_operand(draft, sentence, f"{gap}.label", "Who has it now", Offer([JOB], is_figure=False)):
        draft.recipe["current"] = current.formula


def _choose_labels(draft: Draft, sentence: Sentence, gap: str, sides: list[str], none: str) -> list[str]:
    labels: list[str] = []
    for number in range(1, MAX_ENTRIES + 1):
        offer = Offer(sides, is_figure=False, first=nothing("—" if labels else none))
        label = choose_operand(draft, sentence, f"{gap}.each.{number}", f"What splits it, part {number}", offer, "")
        if not label:
            break
        labels.append(label.formula)
        sentence.say("and")
    return labels


def _limit(draft: Draft, parent: Sentence, gap: str) -> None:
    sentence = draft.step.under(parent, "For each")
    each = _choose_labels(draft, sentence, gap, [JOB, AGENT], "whole plan")
    sentence = draft.step.under(parent, "there are")
    bounds = choose_bounds(draft, sentence, gap, [JOB, AGENT])
    limit: dict[str, Any] = {"measure": choose_measure(draft, sentence, gap), "each": each, **bounds}

    sentence = draft.step.under(parent, "counting only where")
    usable = headings_of(draft.sides.values())
    condition = write_formula(sentence, f"{gap}.only", "What counts", "everything counts", usable, is_required=False)
    if condition:
        note_use(draft, condition)
        limit["jobs"] = condition

    sentence = draft.step.under(parent, "Call it")
    name = sentence.write(f"{gap}.name", "The limit’s name", "Limit", is_required=True)
    ways = choices_of({"": "and show what is spare", "yes": "and never break it"})
    if sentence.choose(f"{gap}.hard", "Whether it is a rule", ways, ""):
        limit["hard"] = True
    ways = choices_of({"": "The least always holds", "yes": "The least holds only where any is used"})
    if "at_least" in bounds and sentence.choose(f"{gap}.if_used", "When the least holds", ways, ""):
        limit["if_used"] = True
    if bounds:
        draft.add_limit(name or "Limit", limit)


def _rule(draft: Draft, parent: Sentence, gap: str) -> None:
    jobs = draft.jobs
    agents = draft.agents
    kinds = {
        "apart": f"{jobs.nouns} stay apart if they have the same",
        "together": f"{jobs.nouns} stay together if they have the same",
        "with": f"each {jobs.noun} is with those named by",
        "not_with": f"each {jobs.noun} stays apart from those named by",
        "fixed": f"each {jobs.noun} has the {agents.noun} named by",
        "no_overlap": f"no {agents.noun} has two at once, from",
    }
    labels = Offer([JOB], is_figure=False)
    sentence = draft.step.under(parent)
    kind = sentence.choose(f"{gap}.kind", "The kind of rule", choices_of(kinds), "apart")
    formulas = [choose_operand(draft, sentence, f"{gap}.label", "The column", labels).formula]
    if kind == "no_overlap":
        sentence.say("until")
        formulas.append(choose_operand(draft, sentence, f"{gap}.end", "The end", labels).formula)
    rule: dict[str, Any] = {kind: formulas if kind == "no_overlap" else formulas[0]}
    if kind != "fixed":
        sentence = draft.step.under(parent, "within each")
        if each := _choose_labels(draft, sentence, gap, [JOB], "whole plan"):
            rule["each"] = each
    sentence = draft.step.under(parent, "Call it")
    if name := sentence.write(f"{gap}.name", "The rule’s name", placeholder="no name"):
        rule["name"] = name
    if all(formulas):
        draft.add_rule(rule)
