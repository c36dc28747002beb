"""A plan from a list of jobs with their agents: pasted cells, a file, or one of our own downloads."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.building.names import Names
from elbowroom.formats.delimited import read_delimited, separator_of
from elbowroom.formats.file_limits import MAX_BYTES, Allowance
from elbowroom.formats.notation import is_marker
from elbowroom.formats.own_downloads import Listing, own_listing
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Cell, Sheet, filled, text_of, tidy
from elbowroom.formats.text import decode
from elbowroom.formats.vocabulary import role_of
from elbowroom.formats.workbooks import is_workbook, read_workbook
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.versions import Teams

# So much of a sheet is looked at to find its two columns.
_MAX_COLUMNS = 60
_ROWS_TO_FIND_JOBS = 3000
_ROWS_TO_FIND_AGENTS = 200

_MAX_READINGS = 8
# Our CSV puts a quote before whatever a spreadsheet would take for a formula.
_ESCAPE = re.compile(r"(^|;)'(?=\s*[-=+@])")
_NO_AGENT = ("left out", "dropped", "no one")  # As our pages say it
_NO_COLUMNS = "The list needs a column with this problem's jobs, and one with their agents."


@dataclass(frozen=True)
class ListedPlan:
    teams: Teams
    warnings: list[str]


class _Side:
    """The jobs or the agents, as cells name them."""

    def __init__(self, side: str, names: Sequence[str]) -> None:
        self.names = Names(side)
        self.names.extend(names)
        self.most_parts = 1 + max(name.count(";") for name in names)  # Of one name, when a cell is cut at semicolons
        self._tidied = {tidy(name): number for number, name in enumerate(names)}  # A cell is read without stray spaces.

    def find(self, cell: Cell) -> int | None:
        text = text_of(cell).strip()
        for spelling in (text, _ESCAPE.sub(r"\1", text).strip()):
            number = self._tidied.get(spelling, self.names.find(spelling))
            if number is not None:
                return number
        return None


def read_plan(content: bytes, instance: Instance) -> ListedPlan:
    jobs = _Side("job", instance.jobs)
    agents = _Side("agent", instance.agents)
    sheets = _sheets(content)
    listing = own_listing(sheets) or _any_listing(sheets, jobs, agents)
    job_column = _job_column(listing.sheet, listing.job_columns, jobs)
    if job_column is None:
        raise InputError("This plan has none of this problem's jobs. It may be of another problem.")
    teams, strangers = _teams(listing, job_column, instance, jobs, agents)

    warnings = []
    if strangers:
        warnings.append(f"{_first_of(strangers)}: not in this problem, so left out.")
    missing = [name for job, name in enumerate(instance.jobs) if job not in teams]
    if missing:
        warnings.append(f"{_first_of(missing)}: not in the list, so without an agent.")
    in_order = tuple(tuple(sorted(teams.get(job, ()))) for job in range(len(instance.jobs)))
    return ListedPlan(in_order, warnings)


def _first_of(names: list[str]) -> str:
    if len(names) == 1:
        return quoted(names[0])
    return f"{quoted(names[0])} and {len(names) - 1:,} more"


def _sheets(content: bytes) -> list[Sheet]:
    if len(content) > MAX_BYTES:
        raise InputError("The file is past the limit of 25 MB.")
    report = ImportReport()
    if is_workbook(content):
        return read_workbook(content, report, Allowance()).sheets
    text = decode(content, "", report)
    separator = separator_of(text, is_table=True) or ","
    return [read_delimited(text, separator, report, Allowance())]


# Finding the two columns


def _any_listing(sheets: list[Sheet], jobs: _Side, agents: _Side) -> Listing:
    """The first sheet that has both. Of two columns of agents, it takes the current one, or else the first."""
    for sheet in sheets:
        columns = range(min(len(sheet.columns), _MAX_COLUMNS))
        job_column = _job_column(sheet, columns, jobs)
        if job_column is None:
            continue
        of_agents = [each for each in columns if each != job_column and _has_agents(sheet.columns[each], agents)]
        current = [each for each in of_agents if role_of(sheet.columns[each][0]) == "current"]
        if of_agents:
            return Listing(sheet, range(len(sheet.rows)), (current or of_agents)[0], [job_column])
    raise InputError(_NO_COLUMNS)


def _job_column(sheet: Sheet, candidates: Sequence[int], jobs: _Side) -> int | None:
    """The first of those that name the most jobs."""
    counts = {}
    for column in candidates:
        cells = set(sheet.columns[column][:_ROWS_TO_FIND_JOBS])
        counts[column] = sum(jobs.find(cell) is not None for cell in cells)
    if not any(counts.values()):
        return None
    return max(counts, key=lambda column: counts[column])


def _has_agents(column: Sequence[Cell], agents: _Side) -> bool:
    """At least half of its cells name one, leaving aside those that say that there is none."""
    cells = [cell for cell in column[:_ROWS_TO_FIND_AGENTS] if not _says_none(cell, agents)]
    naming = sum(any(isinstance(each, int) for each in _readings(cell, agents, by_name=True)[0]) for cell in cells)
    return naming > 0 and 2 * naming >= filled(cells)


# Reading them


def _teams(
    listing: Listing, job_column: int, instance: Instance, jobs: _Side, agents: _Side
) -> tuple[dict[int, set[int]], list[str]]:
    """The agents of each job that is listed, and the names of jobs that the problem does not have."""
    sheet = listing.sheet
    teams: dict[int, set[int]] = {}
    strangers = []
    problems = []
    for row in listing.rows:
        job_cell = sheet.rows[row][job_column]
        agent_cell = sheet.rows[row][listing.agent_column]
        readings = _readings(agent_cell, agents)
        job = jobs.find(job_cell)
        if job is None:
            if any(isinstance(each, int) for each in readings[0]):
                strangers.append(text_of(job_cell))
            continue

        place = sheet.place(row, listing.agent_column)
        most = instance.places.most[job]
        possible = [reading for reading in readings if len(reading) <= most] or readings[:1]
        if len(possible) > 1:
            problems.append(f"{place}: {quoted(text_of(agent_cell))} may be one agent or several.")
        team = teams.setdefault(job, set())
        for named in possible[0]:
            if isinstance(named, int):
                team.add(named)
            else:
                problems.append(f"{place}: {quoted(named)} is not among the agents.")
        if len(team) > most:
            problems.append(f"{place}: {quoted(instance.jobs[job])} has more agents than it takes.")
    if problems:
        raise InputError(*problems)
    return teams, strangers


def _says_none(cell: Cell, agents: _Side) -> bool:
    is_a_word_for_none = cell == "" or is_marker(cell) or text_of(cell).casefold() in _NO_AGENT
    return is_a_word_for_none and agents.find(cell) is None


def _readings(cell: Cell, agents: _Side, by_name: bool = False) -> Sequence[Sequence[int | str]]:
    """The agents that a cell names. What names nobody stays text. Unless `by_name`, 2 may stand for "Van 2".

    There is one reading, unless names have semicolons in them, which also stand between a job's agents.
    """
    if _says_none(cell, agents):
        return [[]]
    parts = text_of(cell).split(";")
    if exact := _divisions_into_names(parts, agents):
        return exact
    named: list[int | str] = []
    for part in parts:
        number = agents.find(part)
        if number is not None:
            named.append(number)
        elif not by_name:
            named += agents.names.listed_in(part.strip())
    return [named]


def _divisions_into_names(parts: list[str], agents: _Side) -> list[list[int]]:
    """The ways to join the parts again so that each piece is an agent's name."""
    up_to: list[list[list[int]]] = [[[]]]  # The divisions of the first 0, 1, 2... parts
    for stop in range(1, len(parts) + 1):
        divisions = []
        for start in range(max(0, stop - agents.most_parts), stop):
            agent = agents.find(";".join(parts[start:stop]))
            if agent is not None:
                divisions += [[*earlier, agent] for earlier in up_to[start]]
        up_to.append(divisions[:_MAX_READINGS])
    return up_to[-1]
