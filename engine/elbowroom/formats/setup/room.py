"""How much each agent can take, how many agents each job gets, and whether it may stay out."""

from collections.abc import Sequence

from elbowroom.formats.amount_headings import adds_up, counts_jobs
from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.period_headings import kind_of_period
from elbowroom.formats.period_runs import label_of
from elbowroom.formats.report import CONFIRMED, ImportQuestion, Topic
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.facts import Content
from elbowroom.formats.setup.formula_gaps import headings_of, write_formula
from elbowroom.formats.setup.gaps import FORMULA, choices_of, choose_column, write_number
from elbowroom.formats.setup.limits import name_of_the_load
from elbowroom.formats.setup.loads import amounts_among, identifies, may_be_bounded_by
from elbowroom.formats.setup.operands import NUMBER, Offer, Operand, choose_operand, grid_columns, nothing
from elbowroom.formats.setup.period_figures import columns_in, figures_of, runs_of
from elbowroom.formats.setup.ranking import likely_choice_columns
from elbowroom.formats.setup.sentences import Choice, GapKind, Name, Sentence
from elbowroom.formats.setup.times import likely_span
from elbowroom.formats.sheets import match_key, tidy
from elbowroom.formats.units import amount_unit, differ, priced_per, standard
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
    if guessed := _guessed_size(draft):
        sentence.remark = f"“{guessed.heading}” may be what each {jobs.noun} uses of a total, or mean something else."
    if way == "periods":
        _periods(draft, sentence)
    if way in ("size", "periods"):
        _sizes(draft, sentence)
    if way not in ("", "unlimited"):
        _capacities(draft, sentence, is_a_count=way == "count")
    _minimums(draft, is_a_count=way in ("count", "unlimited"))
    _needs(draft)
    _staying_out(draft)


def _likeliest_way(draft: Draft) -> str | None:
    """A total taken for a count, or a count for a total, still gives a plan. So what is not plain is asked."""
    if len(_likely_periods(draft)) > 1:
        return "periods"
    if _guessed_size(draft):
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


def _guessed_size(draft: Draft) -> SideColumn | None:
    """Recognition took it for the size, without being sure."""
    return draft.jobs.column(draft.proposed.get("size", "")) if draft.proposed.get("room") == "" else None


def _may_be_a_size(draft: Draft, column: SideColumn) -> bool:
    is_free = column.formula not in draft.spent | draft.naming and column.formula not in draft.proposed.values()
    if not is_free or column.facts.content != Content.NUMBERS or identifies(draft, column):
        return False
    return role_of(column.heading) in (None, "size") and match_key(column.heading) not in draft.agents.names.keys


def _columns_of_both(draft: Draft) -> list[SideColumn]:
    of_agents = {match_key(column.heading) for column in draft.agents.columns if column.facts.is_numeric}
    return [column for column in draft.jobs.columns if match_key(column.heading) in of_agents]


def _likely_periods(draft: Draft) -> list[SideColumn]:
    """Both tables have them, or the jobs' headings plainly name times."""
    shared = [column for column in _columns_of_both(draft) if likely.may_name_a_period(column.heading)]
    if len(shared) > 1:
        return shared
    of_agents = runs_of(draft.agents)
    matched = [run for run in runs_of(draft.jobs) if any(each.headings_for(run.headings) for each in of_agents)]
    if len(matched) == 1:
        return columns_in(matched[0], draft.jobs)
    headings = {facts.heading for columns in draft.material.periods for facts in columns}
    return [each for each in draft.jobs.columns if each.key is None and each.heading in headings]


def _likely_size(draft: Draft) -> SideColumn | None:
    free = [each for each in draft.jobs.columns if each.formula not in draft.spent and not identifies(draft, each)]
    bounds = [each for each in amounts_among(draft.agents.columns) if role_of(each.heading) == "capacity"]
    matched = likely.first(
        (column for column in free if column.facts.is_numeric),
        lambda column: adds_up(column.heading) and any(may_be_bounded_by(draft, column, each) for each in bounds[:1]),
    )
    sizes = [column for column in free if column.facts.is_numeric and role_of(column.heading) == "size"]
    return matched or (sizes[0] if len(sizes) == 1 else None)


def _periods(draft: Draft, parent: Sentence) -> None:
    sentence = draft.step.under(parent, "The periods are")
    ways = choices_of({"span": "the columns from", "listed": "these columns, one to a line:"})
    if sentence.choose("periods", "Which columns are periods", ways, "span") == "listed":
        typed = sentence.write("periods.listed", "The periods’ headings", kind=GapKind.LINES, is_required=True)
        headings = list(filter(None, map(tidy, typed.splitlines())))
    else:
        headings = _span_of_columns(draft, sentence)
    if headings:
        draft.recipe["periods"] = headings
        draft.spent.update(spelling.cell(side, heading) for side in (JOB, AGENT) for heading in headings)


def _span_of_columns(draft: Draft, sentence: Sentence) -> list[str]:
    columns = draft.jobs.columns
    usual: Sequence[SideColumn | None] = _likely_periods(draft) or [None]
    start = choose_column(sentence, "periods.from", "The first period", columns, usual[0])
    if start is None:
        return []
    sentence.say("to")
    later = columns[columns.index(start) :]
    end = choose_column(sentence, "periods.to", "The last period", later, usual[-1])
    if end is None:
        return []
    headings = [column.heading for column in later[: later.index(end) + 1]]
    # Another run may stand between its columns, as with "Days Feb", "Fee Feb" and "Days Mar".
    run = likely.first(runs_of(draft.jobs), lambda each: {start.heading, end.heading} <= set(each.headings))
    of_others = {heading for each in runs_of(draft.jobs) if run and each != run for heading in each.headings}
    return [heading for heading in headings if heading not in of_others]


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
        usual_unit = _unit_of_periods(draft)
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


def _unit_of_periods(draft: Draft) -> str:
    """Their headings seldom have one, and that of their total or of the room often does."""
    room = _room_in_any_period(draft)
    headings = [each.label for each in figures_of(draft, draft.agents) if each.may_be_room]
    headings += [room.heading] if room else []
    totals = [each.heading for each in draft.jobs.columns if likely.says(each.heading, "total")]
    units = (unit for unit in map(amount_unit, [*totals, *headings]) if unit in ("hours", "days"))
    return amount_unit(label_of(draft.periods[0])) or next(units, "")


def _room_in_any_period(draft: Draft) -> SideColumn | None:
    """Such as "Hours per week"."""
    free = [each for each in draft.agents.columns if each.formula not in draft.spent | draft.naming]
    in_runs = {heading for run in runs_of(draft.agents) for heading in run.headings}
    amounts = [each for each in amounts_among(free) if not kind_of_period(each.heading) and each.heading not in in_runs]
    return likely.with_role(amounts, "capacity") or likely.with_role(amounts, "size")


def _likely_time_off(draft: Draft) -> str:
    """The agents' figures for the periods that are leave, or what is booked."""
    return next((each.formula for each in figures_of(draft, draft.agents) if each.is_taken_off), "")


def _likely_room_in_a_period(draft: Draft) -> SideColumn | str | None:
    rooms = [each for each in figures_of(draft, draft.agents) if each.may_be_room]
    if rooms:
        return rooms[0].formula if len(rooms) == 1 else None
    return _room_in_any_period(draft)


def _doubt_the_units(draft: Draft, heading: str) -> None:
    """Hours a week are not the room in a month, nor for days of work."""
    kind = kind_of_period(draft.periods[0])
    given_for = priced_per(heading).removesuffix("s")
    unit = draft.recipe.get("size_unit", "")
    if kind not in ("", "period") and given_for in ("day", "week", "month") and given_for != kind:
        text = f"“{heading}” is for a {given_for}, but each period is a {kind}."
    elif differ(amount_unit(heading), standard(unit)) and not draft.foresee("size.factor"):
        text = f"“{heading}” is in {amount_unit(heading)}, but the {draft.jobs.nouns} use {unit}."
    else:
        return
    advice = "Nothing is converted. Give the room as a formula that converts it, or as a number."
    draft.step.doubts.append(ImportQuestion(CONFIRMED, f"{text} {advice}", topic=Topic.AGENTS))


def _doubt_one_total(draft: Draft, heading: str) -> None:
    """The room is for a week, and the jobs are in several."""
    given_for = priced_per(heading).removesuffix("s")
    if given_for not in ("day", "week", "month"):
        return
    varying = [each for each in draft.jobs.columns if len(each.facts.values) > 1 and not priced_per(each.heading)]
    if when := likely.first(varying, lambda each: likely.says(each.heading, given_for)):
        text = f"“{heading}” is for one {given_for}, but the {draft.jobs.nouns} of every “{when.heading}” share it."
        advice = f"To plan {given_for} by {given_for}, give them a column for each {given_for}."
        draft.step.doubts.append(ImportQuestion(CONFIRMED, f"{text} {advice}", topic=Topic.AGENTS))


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
        _doubt_the_units(draft, figures.label)
    elif column is not None and draft.periods:
        _doubt_the_units(draft, column.heading)
    elif column is not None:
        _doubt_one_total(draft, column.heading)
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
    usual = "" if _likely_time_off(draft) in capacity else _likely_time_off(draft)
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
    if draft.periods and (room := _likely_room_in_a_period(draft)):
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


def _needs(draft: Draft) -> None:
    jobs = draft.jobs
    agents = draft.agents
    if draft.rounds:
        draft.recipe["needs"] = str(len(draft.rounds))
        return
    free = [each for each in jobs.columns if each.formula not in draft.spent | draft.naming]
    few = [Choice(str(count), str(count)) for count in (1, 2, 3)]
    sentence = draft.step.sentence(f"Each {jobs.noun} gets")
    label = f"How many {agents.nouns} each {jobs.noun} gets"
    least = choose_operand(draft, sentence, "needs", label, Offer([JOB], first=few), _usual_needs(draft, free))
    sentence.say(agents.noun if least.formula == "1" else agents.nouns)
    offer = Offer([JOB], first=nothing("and no more"))
    most = choose_operand(draft, sentence, "needs.most", f"{label} at most", offer, "")
    if most:
        sentence.say("at most")
        draft.recipe["needs"] = [least.formula or "1", most.formula]
    elif least.formula not in ("", "1"):
        draft.recipe["needs"] = least.formula


def _usual_needs(draft: Draft, free: Sequence[SideColumn]) -> SideColumn | str | None:
    """A small count that was taken for a size, and is none, may well be this."""
    guessed = _guessed_size(draft)
    is_open = guessed in free and guessed and likely.are_counts(guessed.facts, most=len(draft.agents.names.cells))
    return _likely_needs(draft, free) or (None if is_open else "1")


def _likely_needs(draft: Draft, free: Sequence[SideColumn]) -> SideColumn | None:
    """A small count under the agents' own noun, such as "Volunteers"."""
    words = f"people staff {draft.agents.nouns}"
    counts = [each for each in free if likely.are_counts(each.facts, most=len(draft.agents.names.cells))]
    no_sizes = [each for each in free if not likely.says(each.heading, "size")]
    return likely.with_role(no_sizes, "needs") or likely.first(counts, lambda each: likely.says(each.heading, words))


def _staying_out(draft: Draft) -> None:
    jobs = draft.jobs
    sentence = draft.step.sentence(f"Each {jobs.noun}")
    ways = {"": "must be placed", "allow": "may stay out", "fewest": "may stay out, but as few as possible do"}
    choices = choices_of(ways)
    for column in [each for each in jobs.columns if len(each.facts.values) <= 2][:20]:
        choices.append(Choice(column.formula, f"may stay out if {column.heading} says yes", "Or"))
        unless = f"NOT(IFBLANK({column.formula}, FALSE))"
        choices.append(Choice(unless, f"may stay out unless {column.heading} says yes", "Or"))
    chosen = sentence.choose("optional", f"Whether each {jobs.noun} may stay out", [*choices, FORMULA], "")
    if chosen == FORMULA.value:
        example = 'job[Priority] = "Low"'
        chosen = write_formula(sentence, "optional.formula", "When one may stay out", example, headings_of([jobs]))
    if chosen == "fewest":
        draft.options["unassigned"] = "fewest"
    elif chosen:
        draft.recipe["optional"] = True if chosen == "allow" else chosen
        draft.spent.update(column.formula for column in jobs.columns if column.formula in chosen)
