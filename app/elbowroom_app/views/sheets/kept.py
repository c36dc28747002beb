"""The user's own columns in a workbook. They come after ours."""

import re
from collections.abc import Sequence

from elbowroom.formats.writing import Rows
from elbowroom.model.columns import Side
from elbowroom.model.instance import Instance, Nouns
from elbowroom.model.plan import Team
from elbowroom_app.language.figures import capitalised
from elbowroom_app.views.kept_columns import BOTH_SIDES, kept_columns
from elbowroom_app.views.sheets.cells import Sheets, Table

# An agent's cells repeat for each of its jobs. Past this they do not, and only the sheet of loads has them.
_MAX_REPEATED_CELLS = 2_000_000
_FIT_FOR_A_SHEET = re.compile(r"[\w -]{1,16}")


def with_job_columns(table: Table, instance: Instance, jobs: Sequence[int] | None = None) -> Table:
    """The table has a row for each of these jobs, from 1, or else for each of the problem's."""
    numbers = range(1, len(instance.jobs) + 1) if jobs is None else jobs
    return _extended(table, instance, ["job"], [(job, ()) for job in numbers])


def with_agent_columns(table: Table, instance: Instance) -> Table:
    """The table has a row for each agent."""
    return _extended(table, instance, ["agent"], [(0, (agent,)) for agent in range(1, len(instance.agents) + 1)])


def with_all_columns(table: Table, instance: Instance, teams: Sequence[Team]) -> Table:
    """The table has a row for each job, which gets its own cells and those of its agents."""
    if len(teams) * len(instance.agent_columns) > _MAX_REPEATED_CELLS:
        return with_job_columns(table, instance)
    return _extended(table, instance, BOTH_SIDES, list(enumerate(teams, 1)))


def column_sheets(instance: Instance) -> Sheets:
    """For a workbook whose rows are plans, and so can hold no job's cells."""
    of_jobs, of_agents = _sheet_names(instance.nouns)
    sheets: Sheets = {}
    if instance.job_columns:
        sheets[of_jobs] = _columns_of(instance, "job")
    if instance.agent_columns:
        sheets[of_agents] = _columns_of(instance, "agent")
    return sheets


def _sheet_names(nouns: Nouns) -> tuple[str, str]:
    """By the user's nouns, where Excel takes those as the names of two sheets."""
    are_fit = all(_FIT_FOR_A_SHEET.fullmatch(noun) for noun in (nouns.job, nouns.agent))
    if not are_fit or nouns.job.casefold() == nouns.agent.casefold():
        nouns = Nouns()
    return f"{capitalised(nouns.job)} columns", f"{capitalised(nouns.agent)} columns"


def _columns_of(instance: Instance, side: Side) -> Rows:
    if side == "job":
        yield from with_job_columns(_names(instance.nouns.job, instance.jobs), instance)
    else:
        yield from with_agent_columns(_names(instance.nouns.agent, instance.agents), instance)


def _names(noun: str, names: Sequence[str]) -> Table:
    return [[capitalised(noun)], *([name] for name in names)]


def _extended(table: Table, instance: Instance, sides: Sequence[Side], lines: Sequence[tuple[int, Team]]) -> Table:
    header, *rows = table
    columns = kept_columns(instance, sides, map(str, header))
    extended: Table = [[*header, *(column.title for column in columns)]]
    for row, (job, team) in zip(rows, lines, strict=True):
        extended.append([*row, *(column.cell(job, team) for column in columns)])
    return extended
