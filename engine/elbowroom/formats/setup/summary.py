"""What recognition has read, in a sentence or two for each step."""

from collections.abc import Sequence

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.plurals import plural
from elbowroom.formats.roles import OF_A_PAIR, TITLES, Kind, Role
from elbowroom.formats.setup.attempts import Attempt
from elbowroom.formats.setup.sentences import Name, Step
from elbowroom.model.decimals import unscale
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import some_of

_MOST_LINES_NAMED = 12
_OF_ROOM = (Role.SIZE, Role.CAPACITY, Role.MINIMUM, Role.MINIMUM_IF_USED, Role.BOOKED, Role.NEEDS, Role.NEEDS_MOST)
_OF_THE_GOAL = (Role.VALUE, Role.VALUE_AND_SIZE, Role.CHOICE, Role.RATE, Role.OPENING_COST)
_OF_NO_RULE = (*_OF_ROOM, *_OF_THE_GOAL, Role.HEADER, Role.JOB, Role.AGENT, Role.PAIR, Role.IGNORE)


def say_who(step: Step, attempt: Attempt, side: str, noun: str) -> None:
    tables = _tables_of(attempt)
    instance = attempt.instance
    table = next((each for each in tables if each.side == side or _lines_of(each, side)), None)
    if instance is not None:
        names: Sequence[str] = instance.jobs if side == Role.JOB else instance.agents
    else:
        names = [line.name for line in _lines_of(table, side) if line.name] if table else []
    if not names:
        return
    sentence = step.sentence(f"There is one {noun}" if len(names) == 1 else f"There are {len(names):,} {plural(noun)}")
    if table is not None and table.kind != Kind.PAIRS:
        is_down = (table.side == side) != table.sheet.is_turned
        sentence.say(f"in the {'rows' if is_down else 'columns'} of", Name(table.name) if table.name else "the table")
    sentence.remark = some_of(names)


def say_room(step: Step, attempt: Attempt, noun: str, is_asked: bool) -> None:
    """While the capacities are asked for, those of the attempt may be only a stand-in."""
    instance = attempt.instance
    if instance is not None and not is_asked:
        amounts = (instance.scaled_capacities.min(), instance.scaled_capacities.max())
        least, most = (f"{unscale(int(amount), instance.size_decimals):,}" for amount in amounts)
        room = least if least == most else f"between {least} and {most}"
        step.sentence(f"Each {noun} has room for {room} {instance.size_unit}".strip() + ".")
    _say_sources(step, attempt, _OF_ROOM)


def say_values(step: Step, attempt: Attempt, job: str, agent: str) -> None:
    _say_sources(step, attempt, _OF_THE_GOAL)
    instance = attempt.instance
    if instance is None or not instance.allowed.any():
        return
    values = instance.scaled_values[instance.allowed]
    least, most = (f"{unscale(int(value), instance.value_decimals):,}" for value in (values.min(), values.max()))
    figures = least if least == most else f"between {least} and {most}"
    sentence = step.sentence(
        f"Each {job} with its {agent} adds {figures} {instance.value_unit}".strip() + " to the total."
    )
    if forbidden := int(instance.allowed.size - instance.allowed.sum()):
        are = "is" if forbidden == 1 else "are"
        sentence.remark = f"Of the {instance.allowed.size:,} pairs, {forbidden:,} {are} ruled out, as an empty cell is."
        sentence.remark += " To give empty cells a figure, use the set-up steps."


def say_the_rest(step: Step, attempt: Attempt) -> None:
    _say_sources(step, attempt, [role for role in TITLES if role not in _OF_NO_RULE])
    if not step.sentences:
        step.sentence("The file gives no further rule.")
    left_out = []
    for table in _tables_of(attempt, with_those_left_out=True):
        if table.kind == Kind.IGNORE:
            left_out.append(table.name or "the table")
        else:
            lines = (line for line in (*table.columns, *table.rows) if line.role == Role.IGNORE)
            left_out += filter(None, (line.heading or line.name for line in lines))
    if left_out:
        step.sentence(f"Left out: {some_of(list(dict.fromkeys(left_out)), _MOST_LINES_NAMED)}.")


def _tables_of(attempt: Attempt, with_those_left_out: bool = False) -> list[Table]:
    tables = attempt.recognised.mapping.tables if attempt.recognised else []
    return [table for table in tables if with_those_left_out or table.kind != Kind.IGNORE]


def _lines_of(table: Table, side: str) -> list[Line]:
    return [line for line in (*table.rows, *table.columns) if line.role == side]


def _say_sources(step: Step, attempt: Attempt, roles: Sequence[str]) -> None:
    """Where each of these comes from."""
    sources: dict[str, list[str]] = {}
    for table in _tables_of(attempt):
        if table.is_grid and table.holds in roles:
            title = f"the cells of {quoted(table.name)}" if table.name else "the table’s cells"
            sources.setdefault(OF_A_PAIR[table.holds], []).append(title)
        for line in (*table.columns, *table.rows):
            role = line.holds.partition(":")[0] or line.role
            if role in roles and line.heading:
                sources.setdefault(TITLES[role], []).append(quoted(line.band or line.heading))
    for title, places in sources.items():
        distinct = list(dict.fromkeys(places))
        more = ", and more" if len(distinct) > _MOST_LINES_NAMED else ""
        step.sentence(f"{title}: {', '.join(distinct[:_MOST_LINES_NAMED])}{more}.")
