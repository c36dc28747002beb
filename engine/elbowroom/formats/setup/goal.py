"""What makes a plan good, and whether more of it is better or less."""

from collections.abc import Callable
from dataclasses import dataclass

from elbowroom.formats.direction import of_headings
from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.notation import is_marker, is_number, mark_of
from elbowroom.formats.report import CONFIRMED, ImportQuestion, Topic
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.gaps import choices_of, choose_column, write_number
from elbowroom.formats.setup.goal_order import write_value_noun
from elbowroom.formats.setup.look_ups import likeliest_table
from elbowroom.formats.setup.operands import (
    LOOK_UP,
    Offer,
    Operand,
    choose_operand,
    grid_columns,
    grid_formula,
    nothing,
)
from elbowroom.formats.setup.ranking import ask_about_choices, likely_choice_columns
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.formats.sheets import match_key
from elbowroom.formats.units import differ, priced_per, shown_unit, standard
from elbowroom.formats.vocabulary import sense_of

_MOST_WORDS = 30
_FINER = "Units, markers and the cost of using one at all"
_LATITUDES = "lat latitude breite"
_LONGITUDES = "lon lng long longitude lange"
_HIRE = "hire rent rental lease miete"
ALONE = "alone"
_OPERATORS = {"-": "less", "+": "plus", "*": "times", "/": "divided by"}


@dataclass(frozen=True)
class Value:
    formula: str = ""
    sense: str | None = None  # Where it goes without saying, or a heading says it
    unit: str = ""


def ask_about_the_goal(draft: Draft) -> None:
    agents = draft.agents
    goals: dict[str, tuple[str, Callable[[Draft, Sentence], Value]]] = {
        "ranked": ("ranked choices", _ranked),
        "grid": ("a grid, or a list of pairs", _grid),
        "column": ("a column", _column),
        "distance": ("distance", _distance),
        "calculation": ("a calculation", _calculation),
        "opening": (f"what the {agents.nouns} in use cost", _only_opening_costs),
        "fewest": (f"the fewest {agents.nouns}", _fewest_agents),
        "placed": (f"only how many {draft.jobs.nouns} are placed", _most_placed),
    }
    sentence = draft.step.sentence("A plan is judged by")
    choices = [Choice(name, words) for name, (words, _) in goals.items()]
    goal = sentence.choose("goal", "What a plan is judged by", choices, _likeliest_goal(draft))
    draft.recipe["sense"] = "max"
    if not goal:
        return
    value = goals[goal][1](draft, sentence)
    if value.formula:
        draft.recipe["value"] = value.formula
    if goal != "fewest":
        _opening_costs(draft, is_the_goal=goal == "opening")
    if goal in ("grid", "column", "calculation"):
        sentence = draft.step.sentence()
        senses = choices_of({"max": "More", "min": "Less"})
        draft.recipe["sense"] = sentence.choose("sense", "Which is better", senses, value.sense) or "max"
        sentence.say("is better.")
    else:
        draft.recipe["sense"] = value.sense
    if noun := write_value_noun(draft.step):
        draft.recipe["value_noun"] = noun
    sentence = draft.step.sentence("A plan’s total is in", fold=_FINER)
    if unit := sentence.write("value.unit", "The unit of a plan’s total", value.unit, placeholder="EUR, km…"):
        draft.recipe["value_unit"] = unit


def _free(draft: Draft, side: str) -> list[SideColumn]:
    return [each for each in draft.sides[side].columns if each.formula not in draft.spent | draft.naming]


def _likeliest_goal(draft: Draft) -> str | None:
    priced = [likely.with_role(_free(draft, side), "value", "rate") for side in (JOB, AGENT)]
    if _likely_grid(draft) not in (None, LOOK_UP.value):
        return "grid"
    if likely_choice_columns(draft):
        return "ranked"
    if all(_coordinate(draft, side, _LATITUDES) for side in (JOB, AGENT)):
        return "distance"
    if all(priced):
        return "calculation"
    if any(priced):
        return "column"
    if _likely_grid(draft):
        return "grid"
    return "opening" if _likely_opening_cost(draft) else None


def _likely_opening_cost(draft: Draft) -> SideColumn | None:
    numeric = [column for column in _free(draft, AGENT) if column.facts.is_numeric]
    hire = likely.first(numeric, lambda column: likely.says(column.heading, _HIRE) and not priced_per(column.heading))
    return likely.with_role(numeric, "opening_cost") or hire


def _ranked(draft: Draft, parent: Sentence) -> Value:
    ranked = ask_about_choices(draft, parent)
    return Value(ranked.formula, ranked.sense)


def _likely_grid(draft: Draft) -> str | None:
    for members in draft.sides.values():
        if any(column.formula not in draft.spent for column in grid_columns(draft, members)):
            return grid_formula(members)
    return LOOK_UP.value if likeliest_table(draft, list(draft.sides.values())) else None


def _grid(draft: Draft, parent: Sentence) -> Value:
    return _one_figure(draft, parent, "value.grid", _likely_grid(draft) or LOOK_UP.value)


def _column(draft: Draft, parent: Sentence) -> Value:
    usual = likely.with_role([*_free(draft, JOB), *_free(draft, AGENT)], "value", "rate")
    return _one_figure(draft, parent, "value.column", usual)


def _one_figure(draft: Draft, parent: Sentence, gap: str, default: SideColumn | str | None) -> Value:
    sentence = draft.step.under(parent, f"Each {draft.jobs.noun} counts as")
    figure = choose_operand(draft, sentence, gap, "The figure", Offer(keeps_words=True), default)
    if not figure:
        return Value()
    is_a_rate = bool(priced_per(figure.heading)) or likely.says(figure.heading, "rate wage")
    factor = _factor(draft, sentence, is_a_rate)
    words = [value for value in figure.values if not is_number(value) and not is_marker(value)]
    has_words = bool(words) and len(figure.values) <= _MOST_WORDS
    formula = _worth_of_words(draft, parent, figure) if has_words else _without_a_marker(draft, figure)
    if figure.may_be_blank:
        formula = _with_blanks(draft, parent, figure, formula)
    formula = _times(formula, factor)
    draft.conditions[formula] = f"{figure.heading or 'The value'} must have a figure"
    sense = None if has_words else _stated_sense(draft, figure.heading)
    return Value(formula, sense, _unit_of(draft, figure.heading, factor))


def _unit_of(draft: Draft, heading: str, factor: str) -> str:
    """A price in "£/h" times the hours is in "£"."""
    unit = shown_unit(heading, is_value=True)
    per = priced_per(heading)
    used = standard(draft.recipe.get("size_unit", ""))
    if factor and factor == draft.recipe.get("size") and differ(per, used):
        text = f"“{heading}” is a price in {per}, but the {draft.jobs.nouns} use {used}. Nothing is converted."
        draft.step.doubts.append(ImportQuestion(CONFIRMED, f"{text} A formula can do that.", topic=Topic.GOAL))
    return unit.partition("/")[0] if factor else unit


def _stated_sense(draft: Draft, heading: str) -> str | None:
    """A guess is never preselected: it would make the worst plan the best."""
    direction = of_headings([heading])
    is_doubted = draft.material.as_given.is_unsure_of("sense") and not draft.periods  # Recognition knows no periods.
    if direction is None or not direction.is_stated or is_doubted:
        return None
    return direction.sense


def _factor(draft: Draft, sentence: Sentence, is_a_rate: bool) -> str:
    sentence.say("times")
    first = nothing("1")
    if size := draft.recipe.get("size"):
        first.append(Choice("size", f"what the {draft.jobs.noun} uses"))
    default = "size" if size and is_a_rate else ""
    factor = choose_operand(draft, sentence, "value.times", "What it is multiplied by", Offer(first=first), default)
    return str(size) if factor.formula == "size" else factor.formula


def _times(formula: str, factor: str) -> str:
    return f"{spelling.term(formula)} * {spelling.term(factor)}" if factor else formula


def _worth_of_words(draft: Draft, parent: Sentence, figure: Operand) -> str:
    rows = []
    ways = choices_of({"worth": "counts as", "out": "rules the pair out"})
    for word in {match_key(value): value for value in figure.values}.values():
        gap = f"worth.{match_key(word)}"
        sentence = draft.step.under(parent, Name(word))
        is_a_no = mark_of(word) is False
        worth = ""
        if sentence.choose(gap, f"What {word} does", ways, "out" if is_a_no else "worth") == "worth":
            usual = spelling.number(word) or ("1" if mark_of(word) else "")
            worth = write_number(sentence, f"{gap}.number", f"What {word} counts as", usual) or "0"
        rows.append([word, worth])
    table = draft.add_typed_table("Typed words", [["Word", "Counts as"], *rows])
    return spelling.call("LOOKUP", spelling.text(table), '"Counts as"', '"Word"', figure.formula)


def _without_a_marker(draft: Draft, figure: Operand) -> str:
    sentence = draft.step.sentence("A pair is also ruled out by the figure", fold=_FINER)
    marker = write_number(sentence, "value.marker", "The figure that rules a pair out", placeholder="none, or 0")
    if marker or (figure.may_be_blank and {"0", "-1"} & set(figure.values)):
        sentence.fold = ""
    if not marker:
        return figure.formula
    return spelling.call("IF", f"{spelling.term(figure.formula)} = {marker}", spelling.BLANK, figure.formula)


def _with_blanks(draft: Draft, parent: Sentence, figure: Operand, formula: str) -> str:
    sentence = draft.step.under(parent, "An empty cell")
    ways = choices_of({"out": "rules the pair out", "worth": "counts as"})
    if sentence.choose("value.blank", "What an empty cell does", ways, "out") == "out":
        return formula
    worth = write_number(sentence, "value.blank.number", "What an empty cell counts as", "0")
    return spelling.call("IF", spelling.call("ISBLANK", figure.formula), worth or "0", formula)


def _coordinate(draft: Draft, side: str, words: str) -> SideColumn | None:
    numeric = [column for column in draft.sides[side].columns if column.facts.is_numeric]
    return likely.first(numeric, lambda column: likely.says(column.heading, words))


def _distance(draft: Draft, parent: Sentence) -> Value:
    sentence = draft.step.under(parent, "Places are given by")
    kinds = choices_of({"globe": "latitude and longitude", "plane": "x and y"})
    usual = "plane" if _coordinate(draft, JOB, "x") else "globe"
    is_on_the_globe = sentence.choose("distance", "How places are given", kinds, usual) == "globe"
    axes = {"latitude": _LATITUDES, "longitude": _LONGITUDES} if is_on_the_globe else {"x": "x", "y": "y"}
    columns = []
    for side, members in draft.sides.items():
        sentence = draft.step.under(parent, f"Each {members.noun} is at")
        numeric = [column for column in members.columns if column.facts.is_numeric]
        for axis, words in axes.items():
            label = f"The {members.noun}’s {axis}"
            column = choose_column(sentence, f"distance.{side}.{axis}", label, numeric, _coordinate(draft, side, words))
            columns.append(column.formula if column else "")
    if not all(columns):
        return Value(sense="min")
    draft.spent.update(columns)
    job_x, job_y, agent_x, agent_y = columns
    on_a_plane = f"SQRT(({job_x} - {agent_x}) ^ 2 + ({job_y} - {agent_y}) ^ 2)"
    distance = spelling.call("DISTANCE", *columns) if is_on_the_globe else on_a_plane

    sentence = draft.step.under(parent, "Count the straight line")
    trips = sentence.choose(
        "distance.trips", "Which trips count", choices_of({"": "one way", "2": "there and back"}), ""
    )
    distance = _times(_times(distance, trips), _factor(draft, sentence, is_a_rate=False))
    sentence.say("to")
    decimals = choices_of({"0": "whole numbers", "1": "one decimal", "2": "two decimals", "3": "three decimals"})
    digits = sentence.choose("distance.decimals", "How it is rounded", decimals, "1" if is_on_the_globe else "2")
    return Value(spelling.call("ROUND", distance, digits), "min", "km" if is_on_the_globe else "")


def _calculation(draft: Draft, parent: Sentence) -> Value:
    usual = [likely.with_role(_free(draft, side), "value", "rate") for side in (JOB, AGENT)]
    sentence = draft.step.under(parent, f"Each {draft.jobs.noun} counts as")
    one = choose_operand(draft, sentence, "value.first", "The first figure", Offer(), usual[0])
    operators = choices_of({ALONE: "alone", **_OPERATORS})
    operator = sentence.choose(
        "value.operator", "How the two figures are combined", operators, _likely_operator(*usual)
    )
    formula = one.formula
    figures = [one]
    if operator in _OPERATORS:
        other = choose_operand(draft, sentence, "value.second", "The second figure", Offer(), usual[1])
        formula = f"{spelling.term(one.formula)} {operator} {spelling.term(other.formula)}" if one and other else ""
        figures.append(other)
    is_a_rate = any(priced_per(each.heading) or likely.says(each.heading, "rate wage") for each in figures)
    factor = _factor(draft, draft.step.under(parent, "and all of that"), is_a_rate)
    if not formula:
        return Value()
    formula = _times(formula, factor)
    if gappy := [each.heading for each in figures if each.may_be_blank or each.has_blanks]:
        sentence = draft.step.under(parent, "Where", Name(" or ".join(gappy)), "is empty, the pair")
        ways = choices_of({"out": "is ruled out", "worth": "counts in all as"})
        if sentence.choose("value.blank", "What an empty cell does", ways, "out") == "worth":
            worth = write_number(sentence, "value.blank.number", "What such a pair counts as", "0")
            formula = spelling.call("IFBLANK", formula, worth or "0")
        draft.conditions[formula] = f"{' and '.join(gappy)} must have a figure"
    units = {_unit_of(draft, each.heading, factor) for each in figures}
    has_one_unit = len(units) == 1 and operator not in ("*", "/")
    return Value(formula, unit=units.pop() if has_one_unit else "")


def _likely_operator(of_the_job: SideColumn | None, of_the_agent: SideColumn | None) -> str | None:
    """A price less a cost is a margin. Nothing tells what to do with a distance and a cost."""
    if of_the_job is None or of_the_agent is None:
        return ALONE
    return None if sense_of(of_the_job.heading) == "min" else "-"


def _only_opening_costs(_draft: Draft, _parent: Sentence) -> Value:
    return Value(sense="min")


def _fewest_agents(draft: Draft, _parent: Sentence) -> Value:
    draft.recipe["opening_cost"] = "1"
    return Value(sense="min", unit=draft.agents.nouns)


def _most_placed(draft: Draft, parent: Sentence) -> Value:
    if "optional" not in draft.recipe and "unassigned" not in draft.options:
        parent.remark = f"Every {draft.jobs.noun} must be placed, so all plans that fit are equally good."
    return Value("1", "max")


def _opening_costs(draft: Draft, is_the_goal: bool) -> None:
    noun = draft.agents.noun
    usual = _likely_opening_cost(draft)
    sentence = draft.step.sentence(f"The fixed cost of each {noun} in use is")
    offer = Offer([AGENT], first=[] if is_the_goal else nothing("nothing"))
    cost = choose_operand(draft, sentence, "opening_cost", f"What each {noun} in use costs", offer, usual or "")
    if cost:
        draft.recipe["opening_cost"] = cost.formula
    if not is_the_goal and not sentence.gaps[0].value:
        sentence.fold = _FINER
