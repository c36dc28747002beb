"""A table of limits for groups of agents, such as supervisors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from elbowroom.formats.mapping import UNEXPLAINED, Line, Table
from elbowroom.formats.notation import may_be_a_name
from elbowroom.formats.recognition.attributes import Names, left_out, pinned_line
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.choices import names_in
from elbowroom.formats.recognition.contents import share_naming
from elbowroom.formats.recognition.lines import Part
from elbowroom.formats.recognition.proposal import Proposal, frame_lines
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, any_finding
from elbowroom.formats.recognition.texts import group_names
from elbowroom.formats.roles import Kind, Role

_LIMITS: dict[str | None, Role] = {Role.CAPACITY: Role.GROUP_LIMIT, Role.MINIMUM: Role.GROUP_MINIMUM}
_SECOND_LIMIT = Finding(
    "a second limit",
    Role.IGNORE,
    "another column already has that limit for the groups",
    Certainty.GUESSED,
    advice="A further limit takes the set-up steps.",
)


@dataclass(frozen=True)
class _Table:
    block: Block
    others: Sequence[Table]
    names: Names

    @cached_property
    def own(self) -> set[str]:
        return names_in(self.block)

    @cached_property
    def labels(self) -> Part | None:
        """The agents' own line of groups."""
        lines = group_names(self.others)
        return next((line for line, names in lines if 2 * len(names & self.own) > len(names)), None)

    @cached_property
    def members(self) -> Column | None:
        texts = (each for each in self.block.columns if each.content == "text")
        return next((each for each in texts if share_naming(each.cells, self.names[Role.AGENT]) > 0.5), None)

    @cached_property
    def limits(self) -> list[Column]:
        return [each for each in self.block.columns if each.hinted in _LIMITS and each.content == "numbers"]

    @property
    def limits_something_else(self) -> bool:
        """Its rows have limits, and are neither the agents nor jobs."""
        if not self.limits or not self.own.isdisjoint(self.names[Role.JOB]):
            return False
        return 2 * len(self.own.intersection(self.names[Role.AGENT])) <= len(self.own)


_GROUPS: tuple[Rule[_Table, Kind], ...] = (
    Rule("chosen", lambda table: table.block.pins.kind == Kind.GROUPS, Kind.GROUPS, "you chose so", Certainty.CHOSEN),
    Rule(
        "named along the agents",
        lambda table: table.limits_something_else and table.labels is not None,
        Kind.GROUPS,
        "it has limits for names that a line along the agents holds",
        Certainty.STATED,
    ),
    Rule(
        "with their members",
        lambda table: table.limits_something_else and table.members is not None,
        Kind.GROUPS,
        "it has limits beside the names of agents",
        Certainty.STATED,
    ),
)


def groups_table(block: Block, others: Sequence[Table], proposal: Proposal) -> Table | None:
    if not block.names and any(map(may_be_a_name, block.sheet.columns[0])):
        block = replace(block, names=(0,))  # The groups X and Y were taken for a column of marks.
    subject = _Table(block, others, proposal.names)
    finding = any_finding(_GROUPS, subject)
    if finding is None:
        return None
    if subject.labels:
        subject.labels.become(Role.GROUP)
    rows = frame_lines(block.turned)
    columns = frame_lines(block)
    for row in block.turned.columns:
        rows[row.index] = _row(row)
    for column in block.columns:
        columns[column.index] = _column(column, subject)
    return Table(block.sheet, block.name, Kind.GROUPS, rows, columns, block.headings, finding=finding)


def _row(row: Column) -> Line:
    if row.pin == Role.IGNORE:
        return pinned_line(row, "")
    if row.said == "total" or not row.name:
        return left_out(row, "it is no group")
    return Line(Role.GROUP, row.heading, row.name)


def _column(column: Column, table: _Table) -> Line:
    if column.pin:
        return pinned_line(column, "")
    if column is table.members:
        return Line(Role.MEMBERS, column.heading)
    if column not in table.limits:
        return left_out(column, UNEXPLAINED)
    role = _LIMITS[column.hinted]
    alike = [each for each in table.limits if each.hinted == column.hinted and each.pin in ("", role)]
    if column is max(alike, key=lambda each: bool(each.pin)):
        return Line(role, column.heading)
    return Line(Role.IGNORE, column.heading, why=_SECOND_LIMIT.evidence, finding=_SECOND_LIMIT)
