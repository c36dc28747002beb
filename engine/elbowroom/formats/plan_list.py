"""A plan from a list of jobs with their agents: pasted cells, a file, or our own download of a plan."""

from dataclasses import dataclass

from elbowroom.formats.building.names import Names
from elbowroom.formats.delimited import read_delimited, separator_of
from elbowroom.formats.file_limits import MAX_BYTES, Allowance
from elbowroom.formats.notation import is_marker
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Cell, Sheet, text_of
from elbowroom.formats.text import decode
from elbowroom.formats.vocabulary import role_of
from elbowroom.formats.workbooks import is_workbook, read_workbook
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.versions import Teams

_MAX_COLUMNS = 60


@dataclass(frozen=True)
class ListedPlan:
    teams: Teams
    warnings: list[str]


def read_plan(content: bytes, instance: Instance) -> ListedPlan:
    jobs, agents = Names("job"), Names("agent")
    jobs.extend(instance.jobs)
    agents.extend(instance.agents)
    found = [(sheet, columns) for sheet in _sheets(content) if (columns := _columns(sheet, jobs, agents))]
    if not found:
        raise InputError("The list needs a column with this problem's jobs, and one with their agents.")
    sheet, (job_column, agent_column) = found[0]
    teams: dict[int, set[int]] = {}
    problems, strangers = [], []
    for row, cells in enumerate(sheet.rows):
        job, cell = jobs.find(_unescaped(cells[job_column])), _unescaped(cells[agent_column])
        named = [] if is_marker(cell) and agents.find(cell) is None else _named(cell, agents)
        if job is None:
            strangers += [text_of(cells[job_column])] * any(isinstance(each, int) for each in named)
            continue
        teams.setdefault(job, set()).update(each for each in named if isinstance(each, int))
        place = sheet.place(row, agent_column)
        problems += [f"{place}: {quoted(each)} is not among the agents." for each in named if isinstance(each, str)]
        if len(teams[job]) > instance.places.most[job]:
            problems.append(f"{place}: {quoted(instance.jobs[job])} has more agents than it takes.")
    if problems:
        raise InputError(*problems)
    missing = [name for job, name in enumerate(instance.jobs) if job not in teams]
    warnings = [
        f"{quoted(names[0])}{f' and {len(names) - 1:,} more' * (len(names) > 1)}: {what}."
        for names, what in (
            (strangers, "not in this problem, so left out"),
            (missing, "not in the list, so without an agent"),
        )
        if names
    ]
    return ListedPlan(tuple(tuple(sorted(teams.get(job, ()))) for job in range(len(instance.jobs))), warnings)


def _sheets(content: bytes) -> list[Sheet]:
    if len(content) > MAX_BYTES:
        raise InputError("The file is past the limit of 25 MB.")
    report = ImportReport()
    if is_workbook(content):
        return read_workbook(content, report, Allowance())
    text = decode(content, "", report)
    return [read_delimited(text, separator_of(text, is_table=True) or ",", report, Allowance())]


def _unescaped(cell: Cell) -> Cell:
    """Our CSV puts a quote before a name that a spreadsheet would take for a formula."""
    return cell[1:] if isinstance(cell, str) and cell[:2] in ("'=", "'+", "'-", "'@") else cell


def _named(cell: Cell, agents: Names) -> list[int | str]:
    if (whole := agents.find(cell)) is not None:
        return [whole]
    parts = [(part.strip(), agents.find(_unescaped(part.strip()))) for part in text_of(cell).split(";")]
    return [each for part, number in parts for each in ([number] if number is not None else agents.listed_in(part))]


def _columns(sheet: Sheet, jobs: Names, agents: Names) -> tuple[int, int] | None:
    """Of two columns of agents, it is the one headed as the current one, or else the first."""
    columns = sheet.columns[:_MAX_COLUMNS]
    of_jobs = [sum(jobs.find(_unescaped(cell)) is not None for cell in set(cells[:3000])) for cells in columns]
    if not any(of_jobs):
        return None
    job = of_jobs.index(max(of_jobs))

    def names_agents(cells: list[Cell]) -> bool:
        named = [
            cell for cell in cells if cell != "" and agents.find(text_of(_unescaped(cell)).split(";")[0]) is not None
        ]
        return 2 * len(named) >= len(cells) - cells.count("") and bool(named)

    found = [column for column, cells in enumerate(columns) if column != job and names_agents(list(cells[:200]))]
    return (job, max(found, key=lambda column: role_of(columns[column][0]) == "current")) if found else None
