"""The columns of the jobs' and the agents' tables, which stay with the problem, and which of them forbid pairs.

A problem with columns needs version 3 of our JSON, which older programs cannot read. So they are kept only if one of
them says something that the problem does not hold anyway.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from elbowroom.formats.blueprint import Blueprint, GivenLimit
from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.relations import Exclusion
from elbowroom.formats.kept_columns import kept_column, unique_headings
from elbowroom.formats.mapping import Line, Mapping, Table
from elbowroom.formats.notation import is_text
from elbowroom.formats.roles import OF_A_PAIR, OF_AN_AGENT
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.model.columns import MAX_COLUMNS, Ban, Column, Label, Side, column_reference
from elbowroom.model.errors import quoted

_SIDES: tuple[Side, Side] = ("job", "agent")
_MAX_NAMED = 8
_LABELS = ("group", "skill")
_SAYS_NOTHING_NEW = ("it holds totals", "it numbers them", "it repeats the header", "it is a title")


class _Found(NamedTuple):
    line: Line
    heading: str
    cells: list[Cell]  # One for each job, or for each agent


def _says_more(line: Line) -> bool:
    return _is_left_out(line) or line.role in _LABELS


def _is_left_out(line: Line) -> bool:
    return line.role == "ignore" and line.why not in _SAYS_NOTHING_NEW


def with_columns(
    blueprint: Blueprint, mapping: Mapping, facts: Facts, exclusions: Sequence[Exclusion], mark: str
) -> Blueprint:
    """`mark` is the decimal mark that the problem's own figures were read with."""
    lines = (line for table in mapping.tables for way in table.ways() for line in way.columns)
    if not any(map(_says_more, lines)):  # This spares a long list of pairs the search below.
        return blueprint
    found = {side: list(_columns_of(side, mapping, facts))[:MAX_COLUMNS] for side in _SIDES}
    if not any(_says_more(each.line) for side in _SIDES for each in found[side]):
        return blueprint

    columns: dict[Side, list[Column]] = {"job": [], "agent": []}
    references: dict[int, str] = {}  # By the identity of a line
    for side in _SIDES:
        headings = unique_headings(each.heading for each in found[side])
        for each, heading in zip(found[side], headings, strict=True):
            # The cells of a line that was left out had no say in the decimal mark.
            own_mark = mapping.settings.decimal if each.line.role == "ignore" else mark
            columns[side].append(kept_column(heading, each.cells, own_mark))
            references[id(each.line)] = column_reference(side, heading)
    left_out = [quoted(each.heading) for side in _SIDES for each in found[side] if _is_left_out(each.line)]
    if left_out:
        more = f" and {len(left_out) - _MAX_NAMED:,} more" if len(left_out) > _MAX_NAMED else ""
        headings_text = ", ".join(left_out[:_MAX_NAMED]) + more
        facts.report.notes.append(
            f"No plan depends on {headings_text}, but you can see, search and pick by such columns."
        )
    bans = [Ban(_condition(each, references), each.pairs) for each in exclusions if each.pairs.any()]
    group_columns = _references_of(facts.of("agent", "group"), references)
    limits = [_labelled(limit, group_columns) for limit in blueprint.limits]
    return replace(blueprint, job_columns=columns["job"], agent_columns=columns["agent"], bans=bans, limits=limits)


def _references_of(facts: Sequence[Fact], references: dict[int, str]) -> tuple[str, ...]:
    return tuple(references[id(fact.line)] for fact in facts if id(fact.line) in references)


def _labelled(given: GivenLimit, group_columns: tuple[str, ...]) -> GivenLimit:
    """Only a group's limit has a name. That quotes a cell, so it has to be as private as the cell's column."""
    if not given.limit.name or not group_columns:
        return given
    return given._replace(limit=replace(given.limit, label=Label(given.limit.name, group_columns)))


def _columns_of(side: Side, mapping: Mapping, facts: Facts) -> Iterator[_Found]:
    has_names = False
    for table in mapping.tables:
        if table.kind == "pairs":
            yield from _of_pairs(table, side, facts)
        ways = [way for way in table.ways() if way.side == side]
        for way in ways:
            for found in _of_rows(way, facts):
                holds_the_names = found.line.role == "header"
                if holds_the_names and (way.is_grid or has_names):
                    continue  # The corner of a grid is no heading for its names, and later lists only repeat them.
                has_names = has_names or holds_the_names
                if way is table or not _is_a_row_taken_out(found):
                    yield found


def _is_a_row_taken_out(found: _Found) -> bool:
    """A row that the user left out of a grid. Its cells are about pairs, so it is no column to keep."""
    return found.line.role == "ignore" and found.line.chosen and not any(map(is_text, found.cells))


def _of_rows(way: Table, facts: Facts) -> Iterator[_Found]:
    """Of a table that has a row for each job, or for each agent."""
    along = [column for column, line in enumerate(way.columns) if line.role not in _SIDES]
    names = facts.names[way.side]
    row_of: dict[int | None, int] = {}
    for row in way.members:
        row_of.setdefault(names.find(way.rows[row].name), row)
    rows = [way.sheet.rows[row_of[number]] if number in row_of else None for number in range(len(names.listed))]
    for column in along[:MAX_COLUMNS]:
        cells = ["" if row is None else row[column] for row in rows]
        if any(cell != "" for cell in cells):
            yield _Found(way.columns[column], heading_of(way, column), cells)


def _of_pairs(table: Table, side: Side, facts: Facts) -> Iterator[_Found]:
    """A column without a role is the jobs' if all the rows of each job agree in it. Failing that, the agents'."""
    for column, line in enumerate(table.columns):
        if line.role in OF_A_PAIR or line.role in (*_SIDES, "header"):
            continue
        if line.role == "ignore":
            is_the_agents = _agreed(table, column, "job", facts) is None
        else:
            is_the_agents = line.role in OF_AN_AGENT
        if is_the_agents == (side == "agent") and (cells := _agreed(table, column, side, facts)):
            yield _Found(line, heading_of(table, column), cells)


def _agreed(table: Table, column: int, side: Side, facts: Facts) -> list[Cell] | None:
    """The one cell of each job or agent in a list of pairs, blanks aside. `None` if one has two, or none has any."""
    rows, owners = facts.pair_rows[table]
    agreed: dict[int, Cell] = {}
    for row, owner in zip(rows, owners[side], strict=True):
        cell = table.sheet.rows[row][column]
        if cell != "" and agreed.setdefault(owner, cell) != cell:
            return None
    if not agreed:
        return None
    return [agreed.get(owner, "") for owner in range(len(facts.names[side].listed))]


def heading_of(table: Table, column: int) -> str:
    if heading := table.columns[column].heading:
        return heading
    headers = (row for row, line in enumerate(table.rows) if line.role == "header")
    if own := next(filter(None, (text_of(table.sheet.rows[row][column]) for row in headers)), ""):
        return own
    key = table.sheet.column_key(column)
    return f"Row {key}" if key.isdigit() else f"Column {key}"


def _condition(exclusion: Exclusion, references: dict[int, str]) -> Label:
    """What a pair has to meet, in words."""

    def lines(facts: Sequence[Fact]) -> str:
        return " or ".join(references.get(id(fact.line), "its list") for fact in facts)

    facts = exclusion.facts
    columns = _references_of(facts, references)
    is_allowing = exclusion.role == "allowed"
    if exclusion.role == "skill":
        offered = lines([fact for fact in facts if fact.side == "agent"])
        needed = lines([fact for fact in facts if fact.side == "job"])
        return Label(f"{offered} has all of {needed}", columns)
    if facts[0].side == "pair":
        return Label("the pair is marked as allowed" if is_allowing else "the pair is not marked as forbidden")
    other = column_reference("agent" if facts[0].side == "job" else "job", "#name")
    return Label(f"{other} is {'in' if is_allowing else 'not in'} {lines(facts)}", columns)
