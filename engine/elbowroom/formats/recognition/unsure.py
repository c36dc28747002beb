"""Puts findings that are not sure into words: a doubt for a guess, and a question where we cannot go on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.mapping.findings import Certainty, Finding
from elbowroom.formats.options import Roles
from elbowroom.formats.plurals import capitalised
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import ABOUT_A_MEASURE, KINDS, OF_A_PAIR, TITLES, Kind, Role
from elbowroom.formats.sheets import Sheet, range_key
from elbowroom.model.errors import quoted

TAKES_THE_STEPS = "If none of these fits, use the set-up steps."

_NAMED_IN_A_DOUBT = 3
_MOST_KEYS = 200  # More lines than this do not fit into one answer.
_OFFERED_IN_TURN = 6
_FOR_MANY_LINES = (Role.JOB, Role.AGENT, Role.IGNORE, Role.CHOICE, Role.MEASURE)
_MEANINGS: dict[str, str] = {
    Role.IGNORE: "leave it out",
    Role.JOB: "it is a job",
    Role.AGENT: "it is an agent",
    Role.SIZE: "it holds the jobs' sizes",
    Role.SKILL: "a job may go only to an agent that lists the same",
}
_READ_AS: dict[str, str] = {
    Role.JOB: "a job",
    Role.AGENT: "an agent",
    Role.HEADER: "the names",
    Role.SIZE: "the sizes",
    Role.VALUE: "the values",
    Role.CAPACITY: "the capacities",
    Role.MINIMUM: "the minimums",
    Role.CHOICE: "choices",
    Role.LIMIT: "a limit",
}
_TOPICS: dict[str, Topic] = {
    **dict.fromkeys((Role.JOB, Role.HEADER, Role.SIZE, Role.NEEDS, Role.NEEDS_MOST, *Kind), Topic.JOBS),
    **dict.fromkeys((Role.AGENT, Role.CAPACITY, Role.MINIMUM, Role.MINIMUM_IF_USED, Role.BOOKED), Topic.AGENTS),
    **dict.fromkeys((Role.VALUE, Role.VALUE_AND_SIZE, Role.CHOICE, Role.RATE, Role.OPENING_COST), Topic.GOAL),
    Role.IGNORE: Topic.RULES,
}


@dataclass(frozen=True)
class Unsure:
    """A finding about a table, or the same finding about some of its lines."""

    finding: Finding
    text: str
    answers: dict[Roles, str]  # Each with its meaning. For a guess, the first keeps the present reading.

    @property
    def topic(self) -> Topic:
        """What is left out belongs where it would if it were kept."""
        roles = (self.finding.role, *self.finding.others)
        return _TOPICS.get(next((role for role in roles if role != Role.IGNORE), Role.IGNORE), Topic.RULES)


def table_title(name: str) -> str:
    return f"the table {quoted(name)}" if name else "the table"


def line_title(sheet: Sheet, column: int, line: Line) -> str:
    place = sheet.line(sheet.column_key(column))
    return f"{place} ({quoted(line.heading)})" if line.heading else place


def meaning_of(role: str) -> str:
    return _MEANINGS.get(role) or TITLES[role.partition(":")[0]].lower()


def unsure_findings(tables: Sequence[Table], only_table: bool) -> Iterator[Unsure]:
    for table in tables:
        if table.finding and not table.finding.is_sure:
            yield _about_a_table(table, table.finding)
        if table.kind == Kind.IGNORE:
            continue
        yield from _about_lines(table.sheet, table.columns, only_table)
        if any(line.is_in_doubt for line in table.rows):  # To turn a long sheet takes time.
            yield from _about_lines(table.sheet.turned(), table.rows, only_table)


def _about_a_table(table: Table, finding: Finding) -> Unsure:
    title = table_title(table.name)
    words = KINDS | OF_A_PAIR
    present = table.kind if isinstance(finding.role, Kind) else finding.role
    if present == Role.MEASURE and table.measure:
        present = f"{present}:{table.measure}"
    roles = _on_offer(present, finding) if finding.role in words else []
    meanings = {
        role: _MEANINGS[role] if role == Kind.IGNORE else words[role.partition(":")[0]].lower() for role in roles
    }
    if finding.certainty == Certainty.UNKNOWN:
        text = f"What does {title} hold? {capitalised(finding.evidence)}."
    elif present == Kind.IGNORE:
        text = f"{capitalised(title)} was left out, since {finding.evidence}."
    else:
        held = meanings.get(present, str(present))
        text = f"{capitalised(title)} was read as {held}, since {finding.evidence}."
    answers: dict[Roles, str] = {((range_key(table.sheet), role),): meaning for role, meaning in meanings.items()}
    return Unsure(finding, f"{text} {finding.advice}".strip(), answers)


def _about_lines(sheet: Sheet, lines: Sequence[Line], only_table: bool) -> Iterator[Unsure]:
    """Like guesses make one doubt. Each question is about one line, since each may need its own answer."""
    alike: dict[tuple[Finding, str, int | None], list[int]] = {}
    for index, line in enumerate(lines):
        if line.finding and line.is_in_doubt:
            own = index if line.finding.certainty == Certainty.UNKNOWN else None
            alike.setdefault((line.finding, _as_a_pin(line), own), []).append(index)
    for (finding, present, _), indexes in alike.items():
        labels = {
            sheet.column_key(index) if only_table else range_key(sheet, index): _label(sheet, lines, index)
            for index in indexes
        }
        text = _about(sheet, lines, indexes, finding)
        yield Unsure(finding, f"{text} {finding.advice}".strip(), _answers(labels, present, finding))


def _answers(labels: dict[str, str], present: str, finding: Finding) -> dict[Roles, str]:
    """`labels` has the lines by their keys. A role such as the size is offered for each of them in turn."""
    answers: dict[Roles, str] = {}
    if len(labels) > _MOST_KEYS:
        return answers
    for role in _on_offer(present, finding):
        if len(labels) == 1 or role in (present, *_FOR_MANY_LINES):
            answers[tuple((key, role) for key in labels)] = meaning_of(role)
        else:
            for key, label in islice(labels.items(), _OFFERED_IN_TURN):
                answers[((key, role),)] = f"{label}: {meaning_of(role)}"
    return answers


def _label(sheet: Sheet, lines: Sequence[Line], index: int) -> str:
    return quoted(lines[index].heading or sheet.column_key(index))


def _about(sheet: Sheet, lines: Sequence[Line], indexes: list[int], finding: Finding) -> str:
    first, *rest = indexes
    title = line_title(sheet, first, lines[first])
    if finding.certainty == Certainty.UNKNOWN:
        return f"What is {title[:1].lower()}{title[1:]}? {capitalised(finding.evidence)}."
    role = lines[first].role
    done = "left out" if role == Role.IGNORE else f"read as {_READ_AS.get(role) or quoted(TITLES[role])}"
    text = f"{title} was {done}, since {finding.evidence}."
    if not rest:
        return text
    names = [_label(sheet, lines, index) for index in rest[:_NAMED_IN_A_DOUBT]]
    if len(rest) > len(names):
        names.append(f"{len(rest) - len(names):,} more")
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return f"{text} The same goes for {listed}."


def _as_a_pin(line: Line) -> str:
    if line.name and line.role in ABOUT_A_MEASURE and "," not in line.name:
        return f"{line.role}:{line.name}"
    return line.role


def _on_offer(present: str, finding: Finding) -> list[str]:
    if finding.certainty == Certainty.UNKNOWN:
        return list(dict.fromkeys(finding.others or (present, Role.IGNORE)))
    others = (role for role in (*finding.others, Role.IGNORE) if role != present.partition(":")[0])
    return list(dict.fromkeys((present, *others)))
