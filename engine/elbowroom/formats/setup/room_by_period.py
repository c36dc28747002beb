"""Room in each week or other period: which columns are the periods, and which of them is the room."""

from collections.abc import Sequence

from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.period_headings import kind_of_period
from elbowroom.formats.period_runs import label_of
from elbowroom.formats.report import CONFIRMED, ImportQuestion, Topic
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.gaps import choices_of, choose_column
from elbowroom.formats.setup.loads import amounts_among
from elbowroom.formats.setup.period_figures import columns_in, figures_of, runs_of
from elbowroom.formats.setup.sentences import GapKind, Sentence
from elbowroom.formats.sheets import match_key, tidy
from elbowroom.formats.units import amount_unit, differ, priced_per, standard


def ask_about_periods(draft: Draft, parent: Sentence) -> None:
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
    usual: Sequence[SideColumn | None] = likely_periods(draft) or [None]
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


def likely_periods(draft: Draft) -> list[SideColumn]:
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


def _columns_of_both(draft: Draft) -> list[SideColumn]:
    of_agents = {match_key(column.heading) for column in draft.agents.columns if column.facts.is_numeric}
    return [column for column in draft.jobs.columns if match_key(column.heading) in of_agents]


def unit_of_periods(draft: Draft) -> str:
    """Their headings seldom have one, and that of their total or of the room often does."""
    room = _room_in_any_period(draft)
    headings = [each.label for each in figures_of(draft, draft.agents) if each.may_be_room]
    headings += [room.heading] if room else []
    totals = [each.heading for each in draft.jobs.columns if likely.says(each.heading, "total")]
    units = (unit for unit in map(amount_unit, [*totals, *headings]) if unit in ("hours", "days"))
    return amount_unit(label_of(draft.periods[0])) or next(units, "")


def likely_room_in_a_period(draft: Draft) -> SideColumn | str | None:
    rooms = [each for each in figures_of(draft, draft.agents) if each.may_be_room]
    if rooms:
        return rooms[0].formula if len(rooms) == 1 else None
    return _room_in_any_period(draft)


def _room_in_any_period(draft: Draft) -> SideColumn | None:
    """Such as "Hours per week"."""
    free = [each for each in draft.agents.columns if each.formula not in draft.spent | draft.naming]
    in_runs = {heading for run in runs_of(draft.agents) for heading in run.headings}
    amounts = [each for each in amounts_among(free) if not kind_of_period(each.heading) and each.heading not in in_runs]
    return likely.with_role(amounts, "capacity") or likely.with_role(amounts, "size")


def likely_time_off(draft: Draft) -> str:
    """The agents' figures for the periods that are leave, or what is booked."""
    return next((each.formula for each in figures_of(draft, draft.agents) if each.is_taken_off), "")


def doubt_the_units(draft: Draft, heading: str) -> None:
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


def doubt_one_total(draft: Draft, heading: str) -> None:
    """The room is for a week, and the jobs are in several."""
    given_for = priced_per(heading).removesuffix("s")
    if given_for not in ("day", "week", "month"):
        return
    varying = [each for each in draft.jobs.columns if len(each.facts.values) > 1 and not priced_per(each.heading)]
    if when := likely.first(varying, lambda each: likely.says(each.heading, given_for)):
        text = f"“{heading}” is for one {given_for}, but the {draft.jobs.nouns} of every “{when.heading}” share it."
        advice = f"To plan {given_for} by {given_for}, give them a column for each {given_for}."
        draft.step.doubts.append(ImportQuestion(CONFIRMED, f"{text} {advice}", topic=Topic.AGENTS))
