"""Follows a mapping to the cells: who the jobs and agents are, and every cell that says something about them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from elbowroom.formats.building.named_in_choices import add_named
from elbowroom.formats.building.names import Names, pair_names, topic_of
from elbowroom.formats.mapping import Line, Mapping, Table
from elbowroom.formats.options import AgentAmounts
from elbowroom.formats.report import ImportReport
from elbowroom.formats.roles import ATTRIBUTES, OF_A_PAIR, OF_AN_AGENT, OTHER_SIDE, TITLES, Kind, Role
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import check_dimensions

MAX_PROBLEMS = 100
_OF_MARKS = (Role.ALLOWED, Role.FORBIDDEN, Role.CURRENT, Role.FIXED)
_OF_VALUES = (Role.VALUE, Role.VALUE_AND_SIZE)


@dataclass(eq=False)
class Fact:
    """Cells of one role. Those of pairs go agent by agent, and within each job by job."""

    role: str
    side: str  # job, agent, group or pair
    raw: Sequence[Cell]
    place: Callable[[int], str]
    headings: Sequence[str]  # What the file calls them, the nearest first
    owners: Sequence[int] = ()  # The job, agent or group of each cell
    name: str = ""  # Of their measure
    where: str = ""
    line: Line | None = None  # Unless its cells are a grid

    def show(self, cell: Cell) -> str:
        return f"{self.place(self.raw.index(cell))}: {quoted(text_of(cell))}"


@dataclass
class Facts:
    names: dict[str, Names]
    report: ImportReport
    problems: list[str]
    capacities_in_words: str
    file_name: str = ""  # Without the ending, if all the tables are on its only sheet
    all: list[Fact] = field(default_factory=list)
    # For each list of pairs: the rows that hold one, and for each side the number of each such row's job or agent.
    pair_rows: dict[Table, tuple[list[int], dict[str, list[int]]]] = field(default_factory=dict)

    @property
    def jobs(self) -> list[str]:
        return self.names[Role.JOB].listed

    @property
    def agents(self) -> list[str]:
        return self.names[Role.AGENT].listed

    def of(self, side: str, *roles: str) -> list[Fact]:
        return [fact for fact in self.all if fact.side == side and fact.role in roles]


def gather(mapping: Mapping, report: ImportReport) -> Facts:
    tables = [table for table in mapping.tables if table.kind != Kind.IGNORE]
    facts = Facts(
        {side: Names(side) for side in (Role.JOB, Role.AGENT, Role.GROUP)}, report, [], mapping.capacities_in_words
    )
    sources = [
        table
        for table in tables
        if table is tables[0] or (table.is_grid and table.holds in _OF_VALUES and tables[0].holds in _OF_VALUES)
    ]
    pairs = {table: pair_names(table, report, facts.problems) for table in tables if table.kind == Kind.PAIRS}
    _find_names(facts, tables, sources, pairs, mapping.settings.capacity)
    for table in tables:
        if table.kind == Kind.PAIRS:
            facts.all += _of_pairs(table, facts, *pairs.pop(table))
            continue
        numbers = [_numbers(way, facts, table in sources) for way in table.ways()]
        for way, own in zip(table.ways(), numbers, strict=True):
            facts.all += _along(way, own, facts)
        if table.is_grid:
            facts.all += _of_a_grid(table, numbers[0], numbers[1], facts, table in sources)
    return facts


PairNames = tuple[list[int], dict[str, tuple[list[str], list[int]]]]


def _find_names(
    facts: Facts, tables: list[Table], sources: list[Table], pairs: dict[Table, PairNames], typed: str
) -> None:
    for side, names in facts.names.items():
        ways = [
            way for table in sources for way in table.ways() if way.side in (side, Role.PAIR) and side != Role.GROUP
        ]
        ways = (
            ways
            or [way for table in tables for way in table.ways() if way.side == side][
                : None if side == Role.GROUP else 1
            ]
        )
        for way in ways:
            if way.kind == Kind.PAIRS:
                names.extend(pairs[way][1][side][0])
            else:
                names.add_lines(way, facts.problems)
    for table in tables[1:]:
        if any(line.role == Role.CHOICE for line in table.columns) and table.kind == tables[0].kind == Kind.JOBS:
            # An answer that the user wants counted need not be on the class list.
            counted = [table.rows[row].name for row in table.members if table.rows[row].chosen]
            facts.names[Role.JOB].extend(counted)
    if not facts.agents:
        of_jobs = [table for table in tables if table.kind == Kind.JOBS]
        add_named(facts.names[Role.AGENT], of_jobs, list(AgentAmounts.parse(typed).named), facts.report)
    if not facts.jobs:
        add_named(facts.names[Role.JOB], [table for table in tables if table.kind == Kind.AGENTS], [], facts.report)
    if facts.jobs and facts.agents:
        check_dimensions(len(facts.agents), len(facts.jobs))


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
    sheet, rows = way.sheet, list(numbers)
    for column, line in enumerate(way.columns):
        if line.role in (Role.HEADER, Role.IGNORE, OTHER_SIDE[way.side]):
            continue
        where = sheet.line(sheet.column_key(column))
        if line.role not in ATTRIBUTES[way.side]:
            facts.problems.append(f"{where} runs along the {way.kind}, so it cannot be {quoted(TITLES[line.role])}.")
            continue
        names_at = sheet.line(sheet.column_key(_names_column(way)))
        yield Fact(
            line.role,
            way.side,
            [sheet.rows[row][column] for row in rows],
            _placer(way, rows, column),
            [line.heading] if way.is_grid else [line.heading, *way.headings],
            list(numbers.values()),
            line.name,
            names_at,
            line,
        )


def _names_column(way: Table) -> int:
    return next((column for column, line in enumerate(way.columns) if line.role == Role.HEADER), 0)


def _placer(table: Table, rows: Sequence[int], column: int) -> Callable[[int], str]:
    return lambda index: table.sheet.place(rows[index] if rows else 0, column)


def _of_a_grid(
    table: Table, down: dict[int, int], across: dict[int, int], facts: Facts, is_source: bool
) -> Iterator[Fact]:
    way, jobs, agents = (table, down, across) if table.side == Role.JOB else (table.turned(), across, down)

    def grouped(lines: list[Line], numbers: dict[int, int]) -> dict[tuple[str, str], dict[int, int]]:
        groups: dict[tuple[str, str], dict[int, int]] = {}
        for index, number in numbers.items():
            line = lines[index]
            if (
                groups.setdefault((line.holds, line.band if line.holds else ""), {}).setdefault(number, index) != index
                and not is_source
            ):
                facts.problems.append(f"{table.sheet.within('the table')} has {quoted(line.name)} twice.")
        return groups

    for (of_rows, row_band), row_of in grouped(way.rows, jobs).items():
        for (of_columns, band), column_of in grouped(way.columns, agents).items():
            role, _, name = (of_rows or of_columns or table.holds).partition(":")
            if role not in OF_A_PAIR:
                continue
            if role not in (Role.CURRENT, Role.FIXED, Role.FORBIDDEN) and not is_source:
                _check_all_are_there(way, Role.JOB, row_of, role, facts)
                _check_all_are_there(way.turned(), Role.AGENT, column_of, role, facts)
            headings = [each for each in (row_band, band, *table.headings) if each]
            for each in (Role.VALUE, Role.SIZE) if role == Role.VALUE_AND_SIZE else (role,):
                fact = _grid_fact(way, each, row_of, column_of, facts)
                fact.headings, fact.name = headings, name or table.measure
                yield fact


def _check_all_are_there(way: Table, side: str, line_of: dict[int, int], role: str, facts: Facts) -> None:
    where = way.sheet.line(way.sheet.column_key(_names_column(way)))
    missing = [name for number, name in enumerate(facts.names[side].listed) if number not in line_of]
    what = "entries" if role == Role.ALLOWED else f"{role}s"
    facts.problems += [
        f"{where} lacks the {side} {quoted(name)}, so it has no {what}." for name in missing[:MAX_PROBLEMS]
    ]


def _grid_fact(way: Table, role: str, row_of: dict[int, int], column_of: dict[int, int], facts: Facts) -> Fact:
    sheet, jobs = way.sheet, len(facts.jobs)
    blank = [""] * len(way.columns)
    lines = [sheet.rows[row_of[job]] if job in row_of else blank for job in range(jobs)]
    raw: list[Cell] = []
    for agent in range(len(facts.agents)):
        column = column_of.get(agent)
        raw += [""] * jobs if column is None else [line[column] for line in lines]
    return Fact(
        role,
        Role.PAIR,
        raw,
        lambda index: sheet.place(row_of.get(index % jobs, 0), column_of.get(index // jobs, 0)),
        [],
    )


def _of_pairs(
    table: Table, facts: Facts, rows: list[int], sides: dict[str, tuple[list[str], list[int]]]
) -> Iterator[Fact]:
    sheet, jobs = table.sheet, len(facts.jobs)
    owners: dict[str, list[int]] = {}
    for side, (names, numbered) in sides.items():
        numbers = [facts.names[side].find(name) for name in names]
        if None in numbers:
            stranger = numbers.index(None)
            raise InputError(
                f"{sheet.line(sheet.row_key(rows[numbered.index(stranger)]))} names the {side} "
                f"{quoted(names[stranger])}, which the main table lacks."
            )
        owners[side] = numbered if numbers == list(range(len(names))) else [numbers[each] or 0 for each in numbered]
    facts.pair_rows[table] = rows, owners
    row_of = [-1] * (len(facts.agents) * jobs)
    job_column = next(column for column, line in enumerate(table.columns) if line.role == Role.JOB)
    for row, job, agent in zip(rows, owners[Role.JOB], owners[Role.AGENT], strict=True):
        if (first := row_of[agent * jobs + job]) < 0:
            row_of[agent * jobs + job] = row
        elif len(facts.problems) < MAX_PROBLEMS:
            facts.problems.append(
                f"{sheet.place(row, job_column)}: {quoted(facts.jobs[job])} with {quoted(facts.agents[agent])} "
                f"appears twice. Row {sheet.row_key(first)} has the pair too."
            )
    first_of_job = dict(zip(reversed(owners[Role.JOB]), reversed(rows), strict=True))

    def by_pair(role: str, column: int, cells: Sequence[Cell], line: Line) -> Fact:
        def place(index: int) -> str:
            return sheet.place(row_of[index] if row_of[index] >= 0 else first_of_job.get(index % jobs, 0), column)

        headings = [line.heading, *table.headings] if role == Role.VALUE else [line.heading]
        return Fact(role, Role.PAIR, [cells[row] for row in row_of], place, headings, name=line.name, line=line)

    used = [
        (column, line)
        for column, line in enumerate(table.columns)
        if line.role not in (Role.JOB, Role.AGENT, Role.IGNORE, Role.HEADER)
    ]
    for column, line in used:
        if line.role in OF_A_PAIR:
            for role in (Role.VALUE, Role.SIZE) if line.role == Role.VALUE_AND_SIZE else (line.role,):
                yield by_pair(role, column, [*sheet.columns[column], ""], line)
        elif side := Role.AGENT if line.role in OF_AN_AGENT else Role.JOB if line.role in ATTRIBUTES[Role.JOB] else "":
            yield _repeated(table, column, side, rows, owners[side])
    says_it = any(line.role in (*_OF_VALUES, *_OF_MARKS) for _, line in used)
    if table.holds in _OF_MARKS and not says_it:  # Then being listed is what marks a pair.
        yield by_pair(table.holds, job_column, [*["yes"] * len(sheet.rows), ""], Line(table.holds))


def _repeated(table: Table, column: int, side: str, rows: list[int], owners: list[int]) -> Fact:
    """An agent's capacity may stand in every one of its rows, or in any one."""
    cells, line = table.sheet.columns[column], table.columns[column]
    first_row: dict[tuple[int, Cell], int] = {}
    for row, owner in zip(rows, owners, strict=True):
        first_row.setdefault((owner, cells[row]), row)
    stated = {owner for owner, cell in first_row if cell != ""}
    kept = {key: row for key, row in first_row.items() if key[1] != "" or key[0] not in stated}
    raw, own = [cell for _, cell in kept], [owner for owner, _ in kept]
    where = table.sheet.line(table.sheet.column_key(column))
    return Fact(
        line.role,
        side,
        raw,
        _placer(table, list(kept.values()), column),
        [line.heading],
        own,
        line.name,
        where,
        line,
    )
