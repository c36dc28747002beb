"""Follows a mapping to the cells: first the names of the jobs and agents, and then the facts of each table."""

from collections.abc import Iterator

from elbowroom.formats.building.facts import Fact, Facts, placer
from elbowroom.formats.building.grid_facts import grid_facts
from elbowroom.formats.building.named_in_choices import add_named
from elbowroom.formats.building.names import Names, names_column, topic_of
from elbowroom.formats.building.pair_facts import pair_facts
from elbowroom.formats.building.pair_names import PairNames, pair_names
from elbowroom.formats.mapping import Mapping, Table
from elbowroom.formats.options import AgentAmounts
from elbowroom.formats.report import ImportReport
from elbowroom.formats.roles import (
    ATTRIBUTES,
    OF_VALUES,
    OTHER_SIDE,
    TITLES,
    Kind,
    Role,
)
from elbowroom.model.errors import quoted
from elbowroom.model.instance import check_dimensions


def gather(mapping: Mapping, report: ImportReport) -> Facts:
    tables = [table for table in mapping.tables if table.kind != Kind.IGNORE]
    names: dict[str, Names] = {side: Names(side) for side in (Role.JOB, Role.AGENT, Role.GROUP)}
    facts = Facts(names, report, problems=[], capacities_in_words=mapping.capacities_in_words)
    sources = [table for table in tables if _is_a_source_of_names(table, main=tables[0])]
    pairs = {table: pair_names(table, report, facts.problems) for table in tables if table.kind == Kind.PAIRS}
    _add_listed_names(facts, tables, sources, pairs)
    _add_names_from_choices(facts, tables, mapping.settings.capacity)
    if facts.jobs and facts.agents:
        check_dimensions(len(facts.agents), len(facts.jobs))

    for table in tables:
        if table.kind == Kind.PAIRS:
            facts.all += pair_facts(table, pairs.pop(table), facts)
            continue
        is_source = table in sources
        numbers = [_numbers(way, facts, is_source) for way in table.ways()]
        for way, own_numbers in zip(table.ways(), numbers, strict=True):
            facts.all += _along(way, own_numbers, facts)
        if table.is_grid:
            down, across = numbers
            facts.all += grid_facts(table, down, across, facts, is_source)
    return facts


def _is_a_source_of_names(table: Table, main: Table) -> bool:
    """The main table says who there is, and so does a grid with more of its values. Other tables only refer to them."""
    if table is main:
        return True
    return table.is_grid and table.holds in OF_VALUES and main.holds in OF_VALUES


def _add_listed_names(facts: Facts, tables: list[Table], sources: list[Table], pairs: dict[Table, PairNames]) -> None:
    for side, names in facts.names.items():
        for way in _ways_that_list(side, tables, sources):
            if way.kind == Kind.PAIRS:
                names.extend(pairs[way].sides[side].names)
            else:
                names.add_lines(way, facts.problems)


def _ways_that_list(side: str, tables: list[Table], sources: list[Table]) -> list[Table]:
    """Every list of groups counts. For a side that no source has, its first list does."""
    if side == Role.GROUP:
        return _ways_of(tables, side)
    return _ways_of(sources, side, Role.PAIR) or _ways_of(tables, side)[:1]


def _ways_of(tables: list[Table], *sides: str) -> list[Table]:
    return [way for table in tables for way in table.ways() if way.side in sides]


def _add_names_from_choices(facts: Facts, tables: list[Table], typed_capacities: str) -> None:
    for table in tables[1:]:
        has_choices = any(line.role == Role.CHOICE for line in table.columns)
        if has_choices and table.kind == tables[0].kind == Kind.JOBS:
            # An answer that the user wants counted need not be on the class list.
            counted = [table.rows[row].name for row in table.members if table.rows[row].chosen]
            facts.names[Role.JOB].extend(counted)
    if not facts.agents:
        of_jobs = [table for table in tables if table.kind == Kind.JOBS]
        typed_names = list(AgentAmounts.parse(typed_capacities).named)
        add_named(facts.names[Role.AGENT], of_jobs, typed_names, facts.report)
    if not facts.jobs:
        of_agents = [table for table in tables if table.kind == Kind.AGENTS]
        add_named(facts.names[Role.JOB], of_agents, [], facts.report)


def _numbers(way: Table, facts: Facts, is_source: bool) -> dict[int, int]:
    """The number of the job or agent in each row that has one."""
    names = facts.names[way.side]
    found = {row: names.find(way.rows[row].name) for row in way.members}
    if not is_source and (strangers := [row for row, number in found.items() if number is None]):
        more = f", as were {len(strangers) - 1:,} more" if len(strangers) > 1 else ""
        where = way.sheet.line(way.sheet.row_key(strangers[0]))
        facts.report.doubt(
            topic_of(way.side),
            f"{where}: the {way.side} {quoted(way.rows[strangers[0]].name)} is not in the main table, "
            f"and was left out{more}.",
        )
    return {row: number for row, number in found.items() if number is not None}


def _along(way: Table, numbers: dict[int, int], facts: Facts) -> Iterator[Fact]:
    """A fact for each column that says something about the rows' jobs, agents or groups."""
    sheet = way.sheet
    rows = list(numbers)
    for column, line in enumerate(way.columns):
        if line.role in (Role.HEADER, Role.IGNORE, OTHER_SIDE[way.side]):
            continue
        if line.role not in ATTRIBUTES[way.side]:
            where = sheet.line(sheet.column_key(column))
            facts.problems.append(f"{where} runs along the {way.kind}, so it cannot be {quoted(TITLES[line.role])}.")
            continue
        yield Fact(
            line.role,
            way.side,
            raw=[sheet.rows[row][column] for row in rows],
            place=placer(way, rows, column),
            headings=[line.heading] if way.is_grid else [line.heading, *way.headings],
            owners=list(numbers.values()),
            name=line.name,
            where=sheet.line(sheet.column_key(names_column(way))),
            line=line,
        )
