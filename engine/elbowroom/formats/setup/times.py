"""Jobs that have times, and so cannot be done at once."""

from collections.abc import Sequence

from elbowroom.formats.setup import likely
from elbowroom.formats.setup.draft import Draft, SideColumn
from elbowroom.formats.setup.facts import Content
from elbowroom.formats.setup.gaps import choices_of, choose_column
from elbowroom.formats.setup.sentences import Sentence

_STARTS = "start starts begin begins from beginn von debut inicio"
_ENDS = "end ends finish until to ende bis fin"
_HOURS = "hours hrs duration length stunden dauer"
_MINUTES = "minutes min mins minuten"
_DAYS = "day date weekday tag datum jour"


def may_be_a_time(column: SideColumn) -> bool:
    return column.facts.content in (Content.TIMES, Content.DATES, Content.NUMBERS)


def is_a_start(column: SideColumn) -> bool:
    return may_be_a_time(column) and likely.says(column.heading, _STARTS)


def likely_span(columns: Sequence[SideColumn]) -> tuple[SideColumn, SideColumn] | None:
    """A start and an end within a day."""
    clocks = [column for column in columns if column.facts.is_numeric]
    start = likely.first(clocks, is_a_start)
    end = likely.first(clocks, lambda column: likely.says(column.heading, _ENDS))
    return (start, end) if start and end else None


def ask_about_overlaps(draft: Draft, parent: Sentence, gap: str, start: SideColumn) -> None:
    others = [column for column in draft.jobs.columns if column is not start]
    times = list(filter(may_be_a_time, others))
    usual = likely.first(times, lambda column: likely.says(column.heading, _ENDS))
    usual = usual or likely.first(times, lambda column: likely.says(column.heading, f"{_HOURS} {_MINUTES}"))

    sentence = draft.step.under(parent, f"No {draft.agents.noun} has two {draft.jobs.nouns} at once. The column")
    end = choose_column(sentence, f"{gap}.end", "The column that says when it ends", times, usual)
    if end is None:
        return
    ways = {"end": "is its end", "hours": "is its length in hours", "minutes": "is its length in minutes"}
    way = sentence.choose(f"{gap}.end.is", f"What {end.heading} is", choices_of(ways), _likeliest_way(end))
    ends = {
        "end": end.formula,
        "hours": f"{start.formula} + {end.formula}",
        "minutes": f"{start.formula} + {end.formula} / 60",
    }
    if start.facts.content == Content.DATES:  # A number that is added to a date counts as days.
        ends["hours"] += " / 24"
        ends["minutes"] += " / 24"

    sentence.say("and the day is in")
    usual = likely.first(others, lambda column: column is not end and likely.says(column.heading, _DAYS))
    day = choose_column(sentence, f"{gap}.day", "The column of days", others, usual, "no other column")
    rule = {"no_overlap": [start.formula, ends[way]]}
    draft.add_rule(rule | {"each": [day.formula]} if day else rule)
    draft.spent.update(column.formula for column in (end, day) if column)


def _likeliest_way(column: SideColumn) -> str:
    if likely.says(column.heading, _MINUTES):
        return "minutes"
    return "hours" if likely.says(column.heading, _HOURS) else "end"
