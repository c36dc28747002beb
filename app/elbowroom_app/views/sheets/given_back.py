"""The user's own table with each job's result beside it, for a mail merge. And the agents, with their jobs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from elbowroom.formats.kept_columns import unique_headings
from elbowroom.formats.origins.definition import JobTable, NoJob, Row
from elbowroom.formats.writing import Entry
from elbowroom.model.columns import Column
from elbowroom.model.decimals import plain
from elbowroom_app.language.figures import capitalised, plural
from elbowroom_app.language.results import JobResult, Results
from elbowroom_app.services.sources import Source
from elbowroom_app.views.sheets.cells import Sheets, Table, joined

_LINK = "Private link"
_JOB_HEADINGS = ("Result", "Choice", "Reason", _LINK)


class _Added(NamedTuple):
    """The cells under `_JOB_HEADINGS`."""

    result: str | None = None
    choice: str | None = None
    reason: str | None = None
    link: str | None = None


_WITHOUT_A_JOB = {
    NoJob.LEFT_OUT: _Added("Left out", reason="This row was left out when the table was read."),
    NoJob.REPLACED: _Added("Replaced", reason="A later answer counts in place of this one."),
    NoJob.OTHER: _Added(),
}
_REMOVED = _Added("Removed", reason="This row was taken out of the problem by hand.")


def given_back(
    results: Results, source: Source, job_links: Mapping[str, str], agent_links: Mapping[str, str]
) -> Sheets:
    """The links go by name."""
    return {
        "Results": _of_jobs(results, source, job_links),
        "Lists": _of_agents(results, source, agent_links),
    }


def _of_jobs(results: Results, source: Source, links: Mapping[str, str]) -> Table:
    own = _own_table(source)
    by_name = {job.name: job for job in results.jobs}
    table: Table = [unique_headings([*own.headings, *_JOB_HEADINGS])]
    first_rows: dict[str, int] = {}
    for number, row in enumerate(own.rows, 2):
        jobs = [by_name[name] for name in row.jobs if name in by_name]
        if not jobs:
            added = _REMOVED if row.jobs else _WITHOUT_A_JOB[row.without_a_job]
        elif first_rows.setdefault(jobs[0].name, number) < number:
            # A list of pairs has many rows for a job, which should still get one letter.
            added = _Added(_result(jobs[0]), reason=f"See row {first_rows[jobs[0].name]}.")
        else:
            added = _added_for_all(jobs, links)
        table.append([*row.cells, *added])
    return table


def _added_for_all(jobs: Sequence[JobResult], links: Mapping[str, str]) -> _Added:
    """A row that a recipe has copied has a line in each cell for each of its jobs."""
    each = [_added(job, links) for job in jobs]
    if len(each) == 1:
        return each[0]
    cells = []
    for texts in zip(*each, strict=True):
        lines = [f"{job.name}: {text}" for job, text in zip(jobs, texts, strict=True) if text]
        cells.append("\n".join(lines) or None)
    return _Added(*cells)


def _added(job: JobResult, links: Mapping[str, str]) -> _Added:
    reason = " ".join([job.sentence, *(missed.reason for missed in job.missed)])
    return _Added(_result(job), capitalised(job.choice) or None, reason, links.get(job.name))


def _result(job: JobResult) -> str:
    return "Withdrawn" if job.is_withdrawn else joined(job.agents) or "Not placed"


def _own_table(source: Source) -> JobTable:
    instance = source.instance
    kept = _kept_table(instance.nouns.job, instance.jobs, instance.job_columns)
    if source.origin is None or source.origin.table is None:
        return kept
    uploaded = source.origin.table
    in_the_file = {job for row in uploaded.rows for job in row.jobs}
    newcomers = [row for row in kept.rows if row.jobs[0] not in in_the_file]
    if not newcomers:
        return uploaded

    name_column = _column_of_names(uploaded)
    if name_column is None:  # They are put together from several, and a newcomer's needs a place.
        name_column = len(uploaded.headings)
        named = [row._replace(cells=[*row.cells, joined(row.jobs)]) for row in uploaded.rows]
        uploaded = JobTable([*uploaded.headings, capitalised(instance.nouns.job)], named)
    rows = list(uploaded.rows)
    for row in newcomers:
        by_heading = dict(zip(kept.headings, row.cells, strict=True))
        cells = [by_heading.get(heading) for heading in uploaded.headings]
        cells[name_column] = row.jobs[0]
        rows.append(row._replace(cells=cells))
    return JobTable(uploaded.headings, rows)


def _column_of_names(table: JobTable) -> int | None:
    counts = Counter(column for row in table.rows for column, cell in enumerate(row.cells) if _text(cell) in row.jobs)
    return counts.most_common(1)[0][0] if counts else None


def _text(entry: Entry) -> str:
    return plain(entry) if isinstance(entry, Decimal) else str(entry)


def _kept_table(noun: str, names: Sequence[str], columns: Sequence[Column]) -> JobTable:
    """The problem's own columns, after the names unless one of them has those."""
    if not any(list(map(_text, column.cells)) == list(names) for column in columns):
        columns = [Column(capitalised(noun), tuple(names)), *columns]
    rows = [Row([column.cells[number] for column in columns], [name]) for number, name in enumerate(names)]
    return JobTable([column.heading for column in columns], rows)


def _of_agents(results: Results, source: Source, links: Mapping[str, str]) -> Table:
    instance = source.instance
    own = _kept_table(instance.nouns.agent, instance.agents, instance.agent_columns)
    job_nouns = plural(results.job_noun)
    table: Table = [unique_headings([*own.headings, f"Number of {job_nouns}", capitalised(job_nouns), _LINK])]
    for row, agent in zip(own.rows, results.agents, strict=True):
        table.append([*row.cells, len(agent.jobs), joined(agent.jobs), links.get(agent.name)])
    return table
