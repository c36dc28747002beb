"""Without a list of agents, they are whoever the jobs name. A slip must not make a further one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from elbowroom.formats.building.names import Names
from elbowroom.formats.forms.labels import KnownNames, extended_names, near_duplicates, slip_key
from elbowroom.formats.mapping import Table
from elbowroom.formats.notation import is_marker, may_be_a_name
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import items_in, match_key, text_of
from elbowroom.model.errors import quoted
from elbowroom.model.instance import MAX_JOBS
from elbowroom.model.phrases import some_of

_MOST_MESSAGES = 10
_RARER_BY = 3  # A misspelling is at least so many times rarer than the name.
_USUAL_COUNT = 5  # Where most are named so often, one that is named once stands out.
_NO_CHOICE = re.compile(
    r"(no|none|no(preference|choice|other|opinion)s?|any|anything|i?dont(mind|care|know)|egal|keine|aucun|ninguna)"
)
_IF_IT_IS_ONE = "If it is one of its own, give it a capacity of its own."


def add_named(names: Names, tables: Sequence[Table], typed: Sequence[str], report: ImportReport) -> None:
    """`typed` are the names to which the user has given a capacity."""
    columns = [line for table in tables for line in table.columns]
    ranked = [line.name for line in columns if line.role == Role.CHOICE and line.name]
    answers = [labels for table in tables for labels in _labels_by_row(table)]
    stated = {slip_key(name) for name in (*typed, *ranked)}
    counts = Counter(label for labels in answers for label in labels)
    for label in list(counts):
        is_no_choice = _NO_CHOICE.fullmatch(slip_key(label)) and slip_key(label) not in stated
        if is_no_choice or _lists_others(label, counts):
            del counts[label]
    spellings = _merge_spellings(counts, answers, stated, report)
    names.extend(ranked)
    chosen = [label for label in counts if names.find(label) is None]
    names.extend(sorted(chosen, key=_numbers_in_order) if names.side == Role.AGENT else chosen)
    for spelling, name in spellings.items():
        names.also_call(name, spelling)
    for name in filter(may_be_a_name, counts):
        if slip_key(name) not in stated:
            report.doubt(Topic.AGENTS, f"{quoted(name)} is a first choice, so it was read as a name.")
    if names.side == Role.AGENT:
        _doubt_the_lonely(counts, stated, report)
        _doubt_extended_names([*counts, *ranked, *typed], stated, report)
    _add_typed(names, typed, report)


def _numbers_in_order(name: str) -> tuple[int, str]:
    return len(name) if name.isdigit() else 0, name


def _labels_by_row(table: Table) -> Iterator[list[str]]:
    lines = [(column, line) for column, line in enumerate(table.columns) if line.role in (Role.CHOICE, Role.ALLOWED)]
    columns = [column for column, line in lines if not line.name]
    is_one_to_a_cell = sum(table.columns[column].role == Role.CHOICE for column in columns) > 1
    if not columns:
        return
    for row in table.members:
        cells = [table.sheet.rows[row][column] for column in columns]
        named = [cell for cell in cells if not is_marker(cell)]
        if named and may_be_a_name(cells[0]):  # A later X may say that there are no more, but hardly the first.
            named.append(cells[0])
        if is_one_to_a_cell:
            yield [text_of(cell) for cell in named]
        else:
            yield [item for cell in named for item in items_in(cell)]


def _lists_others(label: str, counts: Counter[str]) -> bool:
    """Two boxes were ticked for one rank. But "Art and Design" may well be a third thing beside Art and Design."""
    items = items_in(label)
    return len(items) > 1 and any(mark in label for mark in ",;") and all(item in counts for item in items)


def _merge_spellings(
    counts: Counter[str], answers: Sequence[list[str]], stated: set[str], report: ImportReport
) -> dict[str, str]:
    """Takes the other spellings out of `counts`, and gives the name that each means."""
    if len(counts) > MAX_JOBS:
        return {}  # They are past the limits, and will be refused.
    groups = near_duplicates(counts.elements())
    if not groups:
        return {}
    rows_of: dict[str, set[int]] = defaultdict(set)
    for row, labels in enumerate(answers):
        for label in labels:
            rows_of[label].add(row)
    meant = {}
    slips = []
    doubts = []
    for name, *others in groups:
        for other in others:
            is_a_slip = slip_key(other) == slip_key(name)
            are_two = slip_key(other) in stated or not rows_of[other].isdisjoint(rows_of[name])
            if is_a_slip:
                if match_key(other) != match_key(name):
                    slips.append(f"{quoted(other)} was read as {quoted(name)}.")
            elif are_two:
                continue
            elif counts[other] * _RARER_BY <= counts[name]:
                doubts.append(f"{quoted(other)} was read as a misspelling of {quoted(name)}. {_IF_IT_IS_ONE}")
            else:
                doubts.append(f"{quoted(name)} and {quoted(other)} look alike, and were read as two.")
                continue
            meant[other] = name
            counts[name] += counts.pop(other)
    report.warnings += slips[:_MOST_MESSAGES]
    doubt_each(doubts, report)
    return meant


def doubt_each(texts: Sequence[str], report: ImportReport) -> None:
    for text in texts[:_MOST_MESSAGES]:
        report.doubt(Topic.AGENTS, text)
    if len(texts) > _MOST_MESSAGES:
        report.doubt(Topic.AGENTS, f"{len(texts) - _MOST_MESSAGES:,} more names among the choices are as doubtful.")


def _doubt_the_lonely(counts: Counter[str], stated: set[str], report: ImportReport) -> None:
    """A form's "Other" lets people write anything."""
    usual = [count for count in counts.values() if count > 1]
    lonely = [name for name, count in counts.items() if count == 1 and slip_key(name) not in stated]
    if lonely and usual and median(usual) >= _USUAL_COUNT:
        text = f"Named only once, and in no list of what can be chosen: {some_of(lonely)}. Each has places of its own."
        report.doubt(Topic.AGENTS, text)


def _doubt_extended_names(names: Sequence[str], stated: set[str], report: ImportReport) -> None:
    if len(names) > MAX_JOBS:
        return  # They are past the limits, and will be refused.
    doubts = [
        f"{quoted(long)} may be another name for {quoted(short)}. They were read as two, each with its own places."
        for short, long in extended_names(names)
        if not stated.issuperset(map(slip_key, (short, long)))
    ]
    doubt_each(doubts, report)


def _add_typed(names: Names, typed: Sequence[str], report: ImportReport) -> None:
    known = KnownNames(names.listed)
    has_choices = bool(names.listed)
    unchosen = [name for name in typed if name and names.find(name) is None]
    warnings = []
    for name in unchosen:
        meant = known.meant_by(name)
        if meant and meant.is_certain:
            names.also_call(meant.name, name)
            continue
        names.extend([name])
        text = f"{quoted(name)} has a capacity, and no job names it. Check its spelling."
        if meant:
            report.doubt(Topic.AGENTS, f"{text} It looks like {quoted(meant.name)}.")
        elif has_choices and not may_be_a_name(name):
            warnings.append(text)
    report.warnings += warnings[:_MOST_MESSAGES]
