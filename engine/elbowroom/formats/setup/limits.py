"""Sentences that make a limit: on a mix of jobs, on a further amount, on a group of agents, or on each job's team."""

from typing import Any

from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.plurals import capitalised
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.gaps import choices_of
from elbowroom.formats.setup.loads import amounts_among, may_be_bounded_by
from elbowroom.formats.setup.operands import NUMBER, Offer, choose_operand, nothing
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.formats.units import amount_unit
from elbowroom.formats.vocabulary import is_identifier, role_of

_MOST_VALUES_OFFERED = 100
_FEW = [Choice(str(count), str(count)) for count in (1, 2, 3)]


def choose_measure(draft: Draft, sentence: Sentence, gap: str, default: str = "jobs") -> str:
    measures = {"jobs": draft.jobs.nouns, "agents": f"{draft.agents.nouns} in use"}
    if "size" in draft.recipe:
        measures["size"] = draft.recipe.get("size_unit") or f"of what the {draft.jobs.nouns} use"
    measures |= {name: name for name in draft.recipe.get("measures", {})}
    return sentence.choose(f"{gap}.measure", "What is counted", choices_of(measures), default)


def choose_bounds(
    draft: Draft, sentence: Sentence, gap: str, sides: list[str], most: SideColumn | str = NUMBER.value
) -> dict[str, Any]:
    """The fields `at_least` and `at_most`, where they are given."""
    sentence.say("at least")
    offer = Offer(sides, first=[*nothing("0"), *_FEW])
    at_least = choose_operand(draft, sentence, f"{gap}.least", "At least", offer, "")
    sentence.say("and at most")
    offer = Offer(sides, first=[*nothing("any number"), *_FEW])
    at_most = choose_operand(draft, sentence, f"{gap}.most", "At most", offer, most)
    bounds = {"at_least": at_least.formula, "at_most": at_most.formula}
    return {name: formula for name, formula in bounds.items() if formula}


def _choose_value(sentence: Sentence, gap: str, column: SideColumn) -> str:
    """A condition for one of the column's values, or nothing for each of them."""
    values = [Choice(value, f"whose {column.heading} is {value}") for value in column.facts.values]
    choices = [Choice("", f"of each {column.heading}"), *values[:_MOST_VALUES_OFFERED]]
    value = sentence.choose(f"{gap}.value", f"Which {column.heading}", choices, "")
    return f"{column.formula} = {spelling.text(value)}" if value else ""


def limit_the_mix(draft: Draft, parent: Sentence, gap: str, column: SideColumn) -> None:
    """So many jobs of each kind on one agent."""
    sentence = draft.step.under(parent, f"Each {draft.agents.noun} has")
    bounds = choose_bounds(draft, sentence, gap, [AGENT])
    sentence.say(draft.jobs.nouns)
    condition = _choose_value(sentence, gap, column)
    each = [draft.agents.name_formula]
    scope = {"each": each, "jobs": condition} if condition else {"each": [*each, column.formula]}
    if bounds:
        draft.add_limit(f"{column.heading} per {draft.agents.noun}", {"measure": "jobs", **scope, **bounds})


def limit_each_team(draft: Draft, parent: Sentence, gap: str, column: SideColumn) -> None:
    """So many agents of each kind for one job. What breaks that is no plan, so it is hard."""
    sentence = draft.step.under(parent, f"Each {draft.jobs.noun} has")
    bounds = choose_bounds(draft, sentence, gap, [JOB], most="1")
    sentence.say(draft.agents.nouns)
    condition = _choose_value(sentence, gap, column)
    each = [draft.jobs.name_formula]
    scope = {"each": each, "agents": condition} if condition else {"each": [*each, column.formula]}
    if bounds:
        limit = {"measure": "jobs", **scope, **bounds, "hard": True}
        draft.add_limit(f"{column.heading} per {draft.jobs.noun}", limit)


def limit_each_group(draft: Draft, parent: Sentence, gap: str, column: SideColumn) -> None:
    """The jobs or the agents with one label, all together."""
    sentence = draft.step.under(parent, "Each", Name(column.heading), "has, in all,")
    bounds = choose_bounds(draft, sentence, gap, [column.side])
    measure = choose_measure(draft, sentence, gap, "agents" if column.side == JOB else "jobs")
    if bounds:
        draft.add_limit(f"Limit per {column.heading}", {"measure": measure, "each": [column.formula], **bounds})


def likely_bound(draft: Draft, column: SideColumn) -> SideColumn | None:
    """The agents' column that says how much of this they have."""
    free = [each for each in draft.agents.columns if each.facts.is_numeric and each.formula not in draft.spent]
    capacities = [each for each in amounts_among(free) if role_of(each.heading) == "capacity"]
    size = draft.jobs.column(draft.recipe.get("size", ""))
    capacity = draft.agents.column(draft.recipe.get("capacity", ""))
    if size and capacity and size.heading == capacity.heading:  # These tables head a bound as they do its amount.
        capacities += [each for each in free if each.heading == column.heading and not is_identifier(each.heading)]
    return likely.first(capacities, lambda each: may_be_bounded_by(draft, column, each))


def limit_an_amount(draft: Draft, parent: Sentence, gap: str, column: SideColumn) -> None:
    """A second thing that the jobs use up, such as memory beside processors."""
    measure = draft.add_measure(
        column.heading, spelling.call("IFBLANK", column.formula, "0"), amount_unit(column.heading)
    )
    sentence = draft.step.under(parent, f"For each {draft.agents.noun} it adds up to")
    bounds = choose_bounds(draft, sentence, gap, [AGENT], likely_bound(draft, column) or NUMBER.value)
    if bounds:
        draft.add_limit(column.heading, {"measure": measure, "each": [draft.agents.name_formula], **bounds})


def limit_by_column(draft: Draft, parent: Sentence, gap: str, column: SideColumn, field: str) -> None:
    """An agents' column of numbers is the most, or the least, for each of them or for each group."""
    agents = draft.agents
    sentence = draft.step.under(parent, "It counts")
    measure = choose_measure(draft, sentence, gap, _likeliest_measure(draft, column))
    sentence.say("for each")
    groups = [each for each in agents.columns if each is not column and not each.facts.is_unique]
    choices = [Choice(agents.name_formula, agents.noun), *(Choice(each.formula, each.heading) for each in groups)]
    usual = column.key.formula if column.key in groups and column.key else agents.name_formula
    group = sentence.choose(f"{gap}.each", "Whom it is for", choices, usual)
    draft.spent.add(group)
    limit: dict[str, Any] = {"measure": measure, "each": [group], field: column.formula}
    if field == "at_least":
        ways = choices_of({"": "in any case", "yes": "unless it gets none"})
        if sentence.choose(f"{gap}.if_used", "When the least holds", ways, ""):
            limit["if_used"] = True
    draft.add_limit(column.heading, limit)


def fill_the_marked(draft: Draft, _parent: Sentence, _gap: str, column: SideColumn) -> None:
    is_marked = spelling.call("IFBLANK", column.formula, "FALSE")
    least = spelling.call("IF", is_marked, draft.recipe.get("capacity", spelling.BLANK), spelling.BLANK)
    draft.add_limit(name_of_the_load(draft), {"each": [draft.agents.name_formula], "at_least": least})


def name_of_the_load(draft: Draft) -> str:
    """A limit is named by what it counts, since the pages say "the minimum on" before its name."""
    name = draft.recipe.get("size_unit", "load") if "size" in draft.recipe else draft.jobs.nouns
    return capitalised(name)


def _likeliest_measure(draft: Draft, column: SideColumn) -> str:
    if likely.says(column.heading, f"{draft.agents.noun} {draft.agents.nouns} {draft.agents.table.name.casefold()}"):
        return "agents"
    counts_jobs = likely.says(column.heading, f"{draft.jobs.noun} {draft.jobs.nouns} jobs tasks count number")
    return "jobs" if counts_jobs or "size" not in draft.recipe else "size"
