"""How much each agent can take, and how little."""

from collections.abc import Sequence

from elbowroom.formats.amount_headings import adds_up, counts_jobs
from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.facts import Content
from elbowroom.formats.setup.gaps import choices_of, write_number
from elbowroom.formats.setup.limits import name_of_the_load
from elbowroom.formats.setup.loads import amounts_among, guessed_size, identifies, may_be_bounded_by
from elbowroom.formats.setup.operands import NUMBER, Offer, Operand, choose_operand, grid_columns, nothing
from elbowroom.formats.setup.period_figures import figures_of, runs_of
from elbowroom.formats.setup.ranking import likely_choice_columns
from elbowroom.formats.setup.room_by_period import (
    ask_about_periods,
    doubt_one_total,
    doubt_the_units,
    likely_periods,
    likely_room_in_a_period,
    likely_time_off,
    unit_of_periods,
)
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.formats.setup.times import likely_span
from elbowroom.formats.sheets import match_key
from elbowroom.formats.units import amount_unit
from elbowroom.formats.vocabulary import role_of, side_word

_MOST_AGENTS_LISTED = 60
_PLACES = ("places", "seats", "slots")
_FINER = "Minimums and other units"


def ask_about_room(draft: Draft) -> None:
    jobs = draft.jobs
    agents = draft.agents
    sentence = draft.step.sentence(f"Each {agents.noun} can take")
    ways = {
        "count": f"so many {jobs.nouns}",
        "size": "a total, such as hours or weight",
        "periods": "a total in each week or other period",
        "unlimited": f"any number of {jobs.nouns}",
    }
    way = sentence.choose("room", "What limits them", choices_of(ways), _likeliest_way(draft))
    if guessed := guessed_size(draft):
        sentence.remark = f"“{guessed.heading}” may be what each {jobs.noun} uses of a total, or mean something else."
    if way == "periods":
        ask_about_periods(draft, sentence)
    if way in ("size", "periods"):
        _sizes(draft, sentence)
    if way not in ("", "unlimited"):
        _capacities(draft, sentence, is_a_count=way == "count")
    _minimums(draft, is_a_count=way in ("count", "unlimited"))


def _likeliest_way(draft: Draft) -> str | None:
    """A total taken for a count, or a count for a total, still gives a plan. So what is not plain is asked."""
    if len(likely_periods(draft)) > 1:
        return "periods"
    if guessed_size(draft):
        return None
    amounts = amounts_among(draft.agents.columns)
    capacity = likely.with_role(amounts, "capacity") or likely.with_role(amounts, "size")
    unit = amount_unit(capacity.heading) if capacity else ""
    is_a_count = capacity is not None and likely.says(capacity.heading, draft.jobs.nouns)
    if unit not in ("", *_PLACES) and not is_a_count:
        return "size"
    if _likely_size(draft):
        if not likely_choice_columns(draft):
            return "size"
        return "count" if _count_of_jobs(draft, amounts) else None  # Those who choose mostly take one place each.
    if capacity is None or is_a_count or unit in _PLACES or likely_choice_columns(draft):
        return "count"
    if role_of(capacity.heading) == "size":
        return None
    return None if any(_may_be_a_size(draft, column) for column in draft.jobs.columns) else "count"


def _count_of_jobs(draft: Draft, amounts: Sequence[SideColumn]) -> SideColumn | None:
    """The agents' own "Students" or "Max students"."""
    own = [each for each in amounts if each.key is None and role_of(each.heading) in (None, "job", "capacity")]
    if draft.jobs.noun in (JOB, "person"):  # Nothing has said what they are called.
        return likely.first(own, lambda each: side_word(each.heading, JOB).endswith("s"))
    return likely.first(own, lambda each: counts_jobs(each.heading, draft.jobs.noun))


def _may_be_a_size(draft: Draft, column: SideColumn) -> bool:
    is_free = column.formula not in draft.spent | draft.naming and column.formula not in draft.proposed.values()
    if not is_free or column.facts.content != Content.NUMBERS or identifies(draft, column):
        return False
    return role_of(column.heading) in (None, "size") and match_key(column.heading) not in draft.agents.names.keys


def _likely_size(draft: Draft) -> SideColumn | None:
    free = [each for each in draft.jobs.columns if each.formula not in draft.spent and not identifies(draft, each)]
    bounds = [each for each in amounts_among(draft.agents.columns) if role_of(each.heading) == "capacity"]
    matched = likely.first(
        (column for column in free if column.facts.is_numeric),
        lambda column: adds_up(column.heading) and any(may_be_bounded_by(draft, column, each) for each in bounds[:1]),
    )
    sizes = [column for column in free if column.facts.is_numeric and role_of(column.heading) == "size"]
    return matched or (sizes[0] if len(sizes) == 1 else None)


def _sizes(draft: Draft, parent: Sentence) -> None:
    sentence = draft.step.under(parent, f"Each {draft.jobs.noun} uses")
    spans = []
    if span := likely_span(draft.jobs.columns):
        spans.append(Choice(f"{span[1].formula} - {span[0].formula}", f"{span[1].heading} less {span[0].heading}"))
    likely_length = spans[0].value if spans else None
    default = "job[#period]" if draft.periods else _likely_size(draft) or likely_length
    size = choose_operand(draft, sentence, "size", f"What each {draft.jobs.noun} uses", Offer(first=spans), default)
    sentence.say("in")
    is_a_span = any(each.value == size.formula for each in spans)
    usual_unit = "hours" if is_a_span and span and span[0].facts.content == Content.TIMES else amount_unit(size.heading)
    if size.formula == "job[#period]":
        usual_unit = unit_of_periods(draft)
    unit = sentence.write("size.unit", "The unit", usual_unit, placeholder="hours, kg…")
    if unit:
        draft.recipe["size_unit"] = unit
    if not size:
        return
    if size.may_be_blank:
        sentence.remark = "Where there is no figure, the pair is ruled out."
        draft.allow_only(f"NOT(ISBLANK({size.formula}))", f"{size.heading} must have a figure")

    sentence = draft.step.sentence("Multiply what they use by", fold=_FINER)
    factor = write_number(sentence, "size.factor", "The factor for sizes", placeholder="1")
    sentence.remark = "Such as 8, where they use days and there is room for hours."
    draft.recipe["size"] = f"{spelling.term(size.formula)} * {factor}" if factor else size.formula


def _capacities(draft: Draft, parent: Sentence, is_a_count: bool) -> None:
    agents = draft.agents
    sentence = draft.step.under(parent, f"Each {agents.noun} has room for")
    label = f"The room that each {agents.noun} has"
    capacity = choose_operand(draft, sentence, "capacity", label, Offer([AGENT]), _likely_capacity(draft))
    if is_a_count:
        sentence.say(draft.jobs.nouns)
    formula = _with_exceptions(draft, sentence, capacity) if capacity.is_typed else capacity.formula
    column = agents.column(formula)
    if figures := likely.first(figures_of(draft, agents), lambda each: each.formula == formula):
        doubt_the_units(draft, figures.label)
    elif column is not None and draft.periods:
        doubt_the_units(draft, column.heading)
    elif column is not None:
        doubt_one_total(draft, column.heading)
    if column is not None and column.facts.has_blanks:
        sentence = draft.step.under(parent, "Where", Name(column.heading), "is empty, it has room for")
        if otherwise := write_number(sentence, "capacity.otherwise", "The room where none is given"):
            formula = spelling.call("IFBLANK", formula, otherwise)
    if formula:
        draft.recipe["capacity"] = _less_what_is_taken(draft, parent, formula)


def _less_what_is_taken(draft: Draft, parent: Sentence, capacity: str) -> str:
    agents = draft.agents
    sentence = draft.step.under(parent, "From that room, take away")
    offer = Offer([AGENT], first=nothing("nothing"))
    usual = "" if likely_time_off(draft) in capacity else likely_time_off(draft)
    label = f"What is already taken of each {agents.noun}"
    taken = choose_operand(draft, sentence, "capacity.less", label, offer, usual)
    if taken and "#period" in capacity and likely.says(capacity, "avail available availability free left net"):
        sentence.remark = "If the room already allows for this, take away nothing."
    used = draft.spent | draft.naming | {column.formula for column in grid_columns(draft, agents)}
    has_figures = any(column.facts.is_numeric and column.formula not in used for column in agents.columns)
    if not sentence.gaps[0].value and not has_figures:
        sentence.fold = _FINER
        sentence.depth = 0
        sentence.parts[0] = f"From each {agents.noun}’s room, take away"
    return f"MAX({spelling.term(capacity)} - IFBLANK({taken.formula}, 0), 0)" if taken else capacity


def _likely_capacity(draft: Draft) -> SideColumn | str | None:
    agents = draft.agents
    if draft.periods and (room := likely_room_in_a_period(draft)):
        return room
    time_off = {column.heading for each in figures_of(draft, agents) if each.is_taken_off for column in each.columns}
    if draft.periods and any(time_off.isdisjoint(run.headings) for run in runs_of(agents)):
        return None  # One period's column is not the room in all.
    taken = {*grid_columns(draft, agents), *(column for each in figures_of(draft, agents) for column in each.columns)}
    free = [each for each in agents.columns if each not in taken and each.formula not in draft.spent | draft.naming]
    numeric = amounts_among(free)
    size = draft.jobs.column(draft.recipe.get("size", ""))
    alike = [column for column in numeric if size and likely.are_about_the_same(column.heading, size.heading)]
    own = [column for column in numeric if column.key is None]
    count = None if "size" in draft.recipe else _count_of_jobs(draft, own)
    if found := likely.with_role(alike, "capacity") or likely.with_role(own, "capacity") or count:
        return found
    if found := likely.with_role(numeric, "capacity"):
        return found
    if not numeric:
        return NUMBER.value
    return next(iter(alike), None) or likely.with_role(own, "size")


def _with_exceptions(draft: Draft, for_all: Sentence, usual: Operand) -> str:
    """A typed number holds for all but those that are given their own."""
    agents = draft.agents
    rows = []
    for number, name in enumerate(agents.names.values):
        gap = f"capacity.of.{name}"
        if number >= _MOST_AGENTS_LISTED and not draft.foresee(gap):
            continue
        sentence = draft.step.sentence(Name(name), fold=f"Some {agents.nouns} have more room, or less")
        if own := write_number(sentence, gap, f"The room that {name} has", placeholder=usual.formula or "the same"):
            rows.append([name, own])
    if not rows:
        return usual.formula
    if len(rows) == len(agents.names.values):
        for_all.waive("capacity.number", placeholder="each its own")
    table = draft.add_typed_table("Typed room", [["Name", "Room"], *rows])
    own = spelling.call("LOOKUP", spelling.text(table), '"Room"', '"Name"', draft.recipe["agents"]["name"])
    return spelling.call("IFBLANK", own, usual.formula) if usual else own


def _minimums(draft: Draft, is_a_count: bool) -> None:
    agents = draft.agents
    own = [each for each in agents.columns if each.key is None and each.formula not in draft.spent]
    sentence = draft.step.sentence(f"Each {agents.noun} must get at least")
    offer = Offer([AGENT], first=nothing("nothing"))
    usual = likely.with_role(amounts_among(own), "minimum") or ""
    least = choose_operand(draft, sentence, "minimum", f"The least for each {agents.noun}", offer, usual)
    if not sentence.gaps[0].value:
        sentence.fold = _FINER
    if not least:
        return
    if is_a_count:
        sentence.say(draft.jobs.nouns)
    ways = choices_of({"": "in any case", "yes": "unless it gets none"})
    is_waived = sentence.choose("minimum.if_used", "When the least holds", ways, "")
    limit = {"each": [agents.name_formula], "at_least": least.formula}
    name = least.heading if agents.column(least.formula) else name_of_the_load(draft)
    draft.add_limit(name, limit | {"if_used": True} if is_waived else limit)
