"""Who gave each answer. Of one person's answers the latest counts, and two people of one name stay two."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from elbowroom.formats.forms.bookkeeping import is_anonymous, timelines
from elbowroom.formats.forms.labels import is_short_for, name_key
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import is_marker
from elbowroom.formats.options import roles_text
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.namesakes import name_by_place, tell_namesakes_apart
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.respondents import key_columns, numbers_the_answers, timestamp_columns
from elbowroom.formats.recognition.rules import Certainty, Finding
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import match_key, text_of
from elbowroom.model.errors import quoted
from elbowroom.model.phrases import some_of

_MOST_MESSAGES = 10
_MOST_ROWS_SHOWN = 4
_MOST_CELLS_SHOWN = 6
_LONGEST_ANSWER = 160
_OF_THE_FORM = Finding("a form's own", Role.IGNORE, "it describes them", Certainty.STATED)
_TIMES = Finding("timestamps", Role.IGNORE, "it says when", Certainty.STATED)  # The audit checks that it is a form.
EARLIER_ANSWER = Finding("an earlier answer", Role.IGNORE, "a later answer takes its place", Certainty.STATED)
_MOST_ROWS_IN_AN_ANSWER = 200
_MOST_NAMES_TO_A_KEY = 10


@dataclass(frozen=True)
class _Answers:
    table: Table
    keys: list[int]  # The columns of IDs and addresses
    timestamps: list[int]

    def keys_of(self, row: int) -> dict[int, str]:
        cells = self.table.sheet.rows[row]
        given = [column for column in self.keys if not (is_marker(cells[column]) or is_anonymous(cells[column]))]
        return {column: match_key(cells[column]) for column in given if cells[column] != ""}

    def latest(self, rows: Sequence[int]) -> int | None:
        """None if the times do not tell."""
        found = set()
        for line in self._timelines:
            moments = [moment for row in rows if (moment := line[row]) is not None]
            if len(moments) < len(rows) or moments.count(max(moments)) > 1:
                return None
            found.add(rows[moments.index(max(moments))])
        return found.pop() if len(found) == 1 else None

    def agree(self, rows: Sequence[int]) -> bool:
        cells = self.table.sheet.rows
        return len({tuple(cells[row][column] for column in self._asked) for row in rows}) == 1

    def shown(self, rows: Sequence[int]) -> str:
        shown = "; ".join(map(self._shown, rows[-_MOST_ROWS_SHOWN:]))
        return f"{shown}; and {len(rows) - _MOST_ROWS_SHOWN:,} more" if len(rows) > _MOST_ROWS_SHOWN else shown

    def _shown(self, row: int) -> str:
        cells = self.table.sheet.rows[row]
        when = [text_of(cells[column]) for column in self.timestamps if cells[column] != ""]
        said = [self._said(row, column) for column in self._asked if cells[column] != ""]
        text = ", ".join([*when[-1:], *said[:_MOST_CELLS_SHOWN]])
        return f"row {self.table.sheet.row_key(row)} has {quoted(text, _LONGEST_ANSWER)}"

    def _said(self, row: int, column: int) -> str:
        return f"{self.table.columns[column].name} {text_of(self.table.sheet.rows[row][column])}".strip()

    @cached_property
    def _asked(self) -> list[int]:
        lines = enumerate(self.table.columns)
        return [
            column for column, line in lines if line.role not in (Role.IGNORE, Role.HEADER) and line.role[-1] != "?"
        ]

    @cached_property
    def _timelines(self) -> list[list[Fraction | None]]:
        """For each way to read the dates, when each row was last touched."""
        if not self.timestamps:
            return []
        count = len(self.table.rows)
        cells = [cell for column in self.timestamps for cell in self.table.sheet.columns[column]]
        return [
            [max(filter(None, line[row::count]), default=None) for row in range(count)] for line in timelines(cells)
        ]


@dataclass(frozen=True)
class _Message:
    text: str
    ways: dict[str, dict[int, Role]] | None = None  # For a doubt: each answer's meaning, and the roles that it gives


def settle_answers(table: Table, block: Block, proposal: Proposal, has_a_class_list: bool = False) -> None:
    """With a class list, each row already has the name that the list gives it, so rows of one name are one person."""
    answers = _Answers(table, key_columns(block), timestamp_columns(block))
    _leave_out_bookkeeping(answers, block)
    messages: list[_Message] = []
    rows = [row for row in table.members if not table.rows[row].chosen]
    has_names = has_a_class_list or not set(block.names) <= set(answers.keys)
    is_numbered = any(numbers_the_answers(block, column) for column in block.names)
    for group in _sharing_a_key(answers, rows):
        people = _by_person(table, group) if has_names and not is_numbered else [group]
        messages += [_keep_the_latest(answers, each, is_by_key=True) for each in people if len(each) > 1]
        if len(people) > 1 and not has_a_class_list:
            messages.append(_about_a_shared_key(answers, [_still_there(table, each)[0] for each in people]))
    _name_the_nameless(answers, has_names=bool(block.names), messages=messages)
    for group in _by_name(table, _still_there(table, rows)):
        if len(group) == 1 or (not has_a_class_list and _have_other_keys(answers, group)):
            continue
        if has_a_class_list or answers.timestamps:
            messages.append(_keep_the_latest(answers, group, is_by_key=False))
        else:
            messages.append(_about_one_name(answers, group))
    tell_namesakes_apart(table, proposal)
    _say(messages, table, proposal)


def _leave_out_bookkeeping(answers: _Answers, block: Block) -> None:
    running_number = [0] if numbers_the_answers(block, 0) else []
    for column in (*running_number, *answers.timestamps):
        line = answers.table.columns[column]
        if not line.chosen and line.role != Role.HEADER:
            finding = _OF_THE_FORM if column in running_number else _TIMES
            answers.table.columns[column] = Line(Role.IGNORE, line.heading, why=finding.evidence, finding=finding)


def _still_there(table: Table, rows: Iterable[int]) -> list[int]:
    return [row for row in rows if table.rows[row].role == Role.JOB]


def _sharing_a_key(answers: _Answers, rows: Sequence[int]) -> list[list[int]]:
    """Groups of rows that an ID or an address links."""
    group_of: dict[tuple[int, str], list[int]] = {}
    groups: dict[int, list[int]] = {}
    for row in rows:
        keys = answers.keys_of(row).items()
        group = next((group_of[key] for key in keys if key in group_of), [])
        group.append(row)
        groups[group[0]] = group
        for key in keys:
            group_of.setdefault(key, group)
    return [group for group in groups.values() if len(group) > 1]


def _by_name(table: Table, rows: Sequence[int]) -> list[list[int]]:
    """Rows without a name go with the first that has one."""
    groups: dict[str, list[int]] = defaultdict(list)
    first = next(filter(None, (table.rows[row].name for row in rows)), "")
    for row in rows:
        groups[name_key(table.rows[row].name or first)].append(row)
    return list(groups.values())


def _by_person(table: Table, rows: Sequence[int]) -> list[list[int]]:
    """Of rows that share an ID or an address. "Ann L." joins "Ann Lee", unless it might be somebody else there too."""
    groups = _by_name(table, rows)
    if len(groups) > _MOST_NAMES_TO_A_KEY:
        return groups
    names = [max((table.rows[row].name for row in group), key=len) for group in groups]
    people: dict[str, list[int]] = {}
    for name, group in sorted(zip(names, groups, strict=True), key=lambda each: -len(each[0])):
        fuller = [other for other in people if is_short_for(name, other)]
        if len(fuller) == 1:
            for row in group:
                table.rows[row].name = fuller[0]
            people[fuller[0]] += group
        else:
            people[name] = group
    return sorted(map(sorted, people.values()))


def _have_other_keys(answers: _Answers, rows: Sequence[int]) -> bool:
    keys = [answers.keys_of(row) for row in rows]
    return any(len({each.get(column) for each in keys} - {None}) == len(rows) for column in answers.keys)


def _name_the_nameless(answers: _Answers, has_names: bool, messages: list[_Message]) -> None:
    table = answers.table
    unknown = []
    for row in table.members:
        line = table.rows[row]
        if line.name and not is_anonymous(line.name):
            continue
        keys = [text_of(table.sheet.rows[row][column]) for column in answers.keys_of(row)]
        line.name = keys[0] if keys else name_by_place(table, row)
        if has_names and not keys and not line.chosen:
            unknown.append(row)
    if unknown:
        text = f"Answers without a name were each read as a further person: {answers.shown(unknown)}."
        ways = {"they count": dict.fromkeys(unknown, Role.JOB), "leave them out": dict.fromkeys(unknown, Role.IGNORE)}
        messages.append(_Message(text, ways))


def _keep_the_latest(answers: _Answers, rows: Sequence[int], is_by_key: bool) -> _Message:
    table = answers.table
    latest = answers.latest(rows)
    kept = rows[-1] if latest is None else latest
    names = [table.rows[row].name for row in (kept, *rows) if table.rows[row].name]
    name = min(names, key=lambda each: is_by_key and each.islower(), default="")
    earlier = [row for row in rows if row != kept]
    table.rows[kept].name = name
    for row in earlier:
        table.rows[row] = replace(
            table.rows[row], role=Role.IGNORE, why=EARLIER_ANSWER.evidence, finding=EARLIER_ANSWER
        )
    who = quoted(name or next(iter(answers.keys_of(kept).values())))
    text = f"{who} has answered more than once: {answers.shown(rows)}. Only row {table.sheet.row_key(kept)} counts"
    if latest is not None or answers.agree(rows):
        text += ", since it is the latest." if latest is not None else "."
        if is_by_key:
            return _Message(text)
    else:
        text += ", since it is the last. No time tells which came later."
    if not is_by_key:
        text += " Only the name says that this is one person."
    return _Message(text, _one_row_counts(table, [kept, *earlier]) | _all_count(rows))


def _about_a_shared_key(answers: _Answers, rows: Sequence[int]) -> _Message:
    """Bob may be Robert. But siblings answer from a parent's address, and a whole class from a teacher's."""
    table = answers.table
    names = some_of([table.rows[row].name for row in rows])
    shared = set(answers.keys_of(rows[0]).values()) & set(answers.keys_of(rows[1]).values())
    key = quoted(min(shared)) if shared else "the same address or ID"
    may_be_one = len(rows) == 2 and not _may_be_siblings(*(table.rows[row].name for row in rows))
    latest = answers.latest(rows) if may_be_one else None
    if latest is None:
        text = f"{names} answered as {key}, and were read as different people: {answers.shown(rows)}."
        return _Message(text, _all_count(rows) | _one_row_counts(table, rows))
    (earlier,) = (row for row in rows if row != latest)
    table.rows[earlier] = replace(
        table.rows[earlier], role=Role.IGNORE, why=EARLIER_ANSWER.evidence, finding=EARLIER_ANSWER
    )
    text = f"{names} answered as {key}, and were read as one person: {answers.shown(rows)}."
    text += f" Only row {table.sheet.row_key(latest)} counts, since it is the latest. Or are they different people?"
    return _Message(text, _one_row_counts(table, [latest, earlier]) | _all_count(rows))


def _may_be_siblings(name: str, other: str) -> bool:
    words = name.casefold().split()
    other_words = other.casefold().split()
    has_surnames = len(words) > 1 and len(other_words) > 1 and words[-1].isalpha()
    return has_surnames and words[-1] == other_words[-1]


def _about_one_name(answers: _Answers, rows: Sequence[int]) -> _Message:
    name = quoted(answers.table.rows[rows[0]].name)
    text = f"{name} appears more than once, and was read as different people: {answers.shown(rows)}."
    return _Message(text, _all_count(rows) | _one_row_counts(answers.table, rows))


def _all_count(rows: Sequence[int]) -> dict[str, dict[int, Role]]:
    return {"they are different people": dict.fromkeys(rows, Role.JOB)}


def _one_row_counts(table: Table, rows: Sequence[int]) -> dict[str, dict[int, Role]]:
    return {
        f"only row {table.sheet.row_key(kept)} counts": {row: Role.IGNORE for row in rows if row != kept}
        for kept in rows[:_MOST_ROWS_SHOWN]
    }


def _say(messages: Sequence[_Message], table: Table, proposal: Proposal) -> None:
    report = proposal.report
    settled = [each.text for each in messages if each.ways is None]
    report.warnings += settled[:_MOST_MESSAGES]
    if len(settled) > _MOST_MESSAGES:
        report.warnings.append(
            f"{len(settled) - _MOST_MESSAGES:,} more have answered again. Their latest answers count."
        )
    unsure = [each for each in messages if each.ways is not None]
    for message in unsure[:_MOST_MESSAGES]:
        doubt_rows(table, message.text, message.ways or {}, proposal)
    if len(unsure) > _MOST_MESSAGES:
        more = len(unsure) - _MOST_MESSAGES
        report.doubt(Topic.JOBS, f"{more:,} more names or addresses come more than once, and were read likewise.")


def doubt_rows(table: Table, text: str, ways: dict[str, dict[int, Role]], proposal: Proposal) -> None:
    """`ways` has the meaning of each answer, with the roles that it gives to rows."""
    if any(len(roles) > _MOST_ROWS_IN_AN_ANSWER for roles in ways.values()):
        proposal.report.doubt(Topic.JOBS, text)
        return
    turned = table.sheet.turned()
    choices = {}
    for meaning, roles in ways.items():
        given = [(proposal.line_key(turned, row), role) for row, role in roles.items()]
        choices[roles_text((*proposal.options.roles, *given))] = meaning
    proposal.report.doubt(Topic.JOBS, text, "roles", choices)
