"""The tools that read plans, and search for nothing: `look_up` and `compare`."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any, Literal, NamedTuple

from pydantic import Field

from elbowroom.analysis.moves import pair_size, pair_value
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.plan import names_in, teams_of
from elbowroom.query.terms.syntax import Counted
from elbowroom_app.assistant.bounds import Limit, Offset, first_of, page_of
from elbowroom_app.assistant.tool import Arguments, Reply, Tool
from elbowroom_app.assistant.visit import A_PLAN, SOME, Headings, Side, Visit, figures_of
from elbowroom_app.language.bans import why_forbidden
from elbowroom_app.language.figures import listed
from elbowroom_app.views.links import MAX_COMPARED, compare_references
from elbowroom_app.views.outcome import OutcomeView

_MOST_PAIRS = 50_000
_MOST_JOBS_OF_AN_AGENT = 20
_MOST_LISTED = 12


class _LookUp(Arguments):
    rows: Literal["jobs", "agents", "limits", "pairs"] = Field(
        "jobs",
        description="jobs: each with its agents, value and size. agents: each with its jobs, load and spare. limits: "
        "how the further limits and the periods' capacities stand. pairs: the value and size of each job on each "
        "agent, best first, or why that is ruled out.",
    )
    plan: str = Field("", description=f"{A_PLAN} By default the approved plan, or else the best.")
    jobs: Any = Field(None, description=f"Only these jobs, or the agents that have one of them. {SOME}")
    agents: Any = Field(None, description=f"Only these agents, their jobs, or their limits. {SOME}")
    sort: str = Field(
        "", description='A number in the rows or a column of numbers: "value" for the lowest first, or "-value".'
    )
    columns: Headings = None
    offset: Offset = 0
    limit: Limit = 50


class _Row(NamedTuple):
    figures: Reply
    further: Callable[[], Reply] = dict  # Worked out only for the rows that are shown
    own_numbers: Callable[[], Reply] = dict  # Of the user's columns, to sort by

    def numbers(self) -> Reply:
        figures = {name: value for name, value in self.figures.items() if _is_a_number(value)}
        return self.own_numbers() | figures


class _Rows:
    """Jobs and agents count from 1."""

    def __init__(self, shown: OutcomeView, arguments: _LookUp) -> None:
        self._shown = shown
        self._instance = instance = shown.outcome.instance
        self._teams = teams_of(shown.plan)
        self._job_side = Side(Counted.JOB, instance, arguments.columns if arguments.rows == "jobs" else None)
        self._agent_side = Side(Counted.AGENT, instance, arguments.columns if arguments.rows == "agents" else None)
        self._jobs = self._job_side.picked(arguments.jobs, "jobs")
        self._agents = self._agent_side.picked(arguments.agents, "agents")
        self._picks_jobs = arguments.jobs is not None
        self._picks_agents = arguments.agents is not None

    def jobs(self) -> list[_Row]:
        instance = self._instance
        wanted = set(self._agents)
        dropped = self._shown.outcome.dropped
        rows = []
        for job in self._jobs:
            team = self._teams[job - 1]
            if self._picks_agents and wanted.isdisjoint(team):
                continue
            figures: Reply = {"job": instance.jobs[job - 1], "agents": names_in(team, instance)}
            if team:
                figures |= {"value": pair_value(instance, job, team), "size": pair_size(instance, job, team)}
            if job in dropped:
                figures["dropped"] = True
            rows.append(_Row(figures, partial(self._job_side.cells, job), partial(self._job_side.numbers, job)))
        return rows

    def agents(self) -> list[_Row]:
        instance = self._instance
        wanted = set(self._jobs)
        rows = []
        for agent in self._agents:
            load = self._shown.loads.agents[agent - 1]
            if self._picks_jobs and wanted.isdisjoint(load.jobs):
                continue
            names = [instance.jobs[job - 1] for job in load.jobs]
            figures = {
                "agent": instance.agents[agent - 1],
                "job_count": len(names),
                **first_of("jobs", names, _MOST_JOBS_OF_AN_AGENT),
                "load": load.capacity.load,
                "capacity": load.capacity.amount,
                "spare": None if load.closed else load.capacity.slack,
            }
            if load.closed:
                figures["closed"] = True
            if load.periods_over:
                figures["periods_over_capacity"] = load.periods_over
            side = self._agent_side
            rows.append(_Row(figures, partial(side.cells, agent), partial(side.numbers, agent)))
        return rows

    def limits(self) -> list[_Row]:
        instance = self._instance
        agents = {agent - 1 for agent in self._agents}
        jobs = {job - 1 for job in self._jobs}
        rows = []
        for gauge in self._shown.loads.gauges:
            limit = instance.limits[gauge.number - 1]
            is_an_agents_row = gauge.number <= len(instance.agents)
            if is_an_agents_row or agents.isdisjoint(limit.agents) or (limit.jobs and jobs.isdisjoint(limit.jobs)):
                continue
            figures = {
                "limit": instance.limit_names[gauge.number - 1],
                "at_least" if gauge.is_minimum else "at_most": gauge.amount,
                "load": gauge.load,
                "spare": None if gauge.is_closed or gauge.is_lifted else gauge.slack,
            }
            rows.append(_Row(figures))
        return rows

    def pairs(self) -> list[_Row]:
        instance = self._instance
        if len(self._jobs) * len(self._agents) > _MOST_PAIRS:
            raise InputError(f"That is more than {_MOST_PAIRS:,} pairs. Give some jobs, or some agents.")
        rows = []
        for job in self._jobs:
            gains = instance.arrays.gain[job - 1].tolist()
            allowed = instance.allowed[:, job - 1].tolist()
            for agent in sorted(self._agents, key=lambda each: (not allowed[each - 1], -gains[each - 1])):
                rows.append(self._pair(job, agent))
        return rows

    def _pair(self, job: int, agent: int) -> _Row:
        instance = self._instance
        names = {"job": instance.jobs[job - 1], "agent": instance.agents[agent - 1]}
        if not instance.allowed[agent - 1, job - 1]:
            return _Row(names, lambda: {"ruled_out": why_forbidden(instance, job, agent) or "The data forbids it."})
        figures = {"value": pair_value(instance, job, (agent,)), "size": pair_size(instance, job, (agent,))}
        return _Row(names | figures | ({"in_the_plan": True} if agent in self._teams[job - 1] else {}))


def _look_up(visit: Visit, arguments: _LookUp) -> Reply:
    shown = visit.outcome(arguments.plan)
    rows: list[_Row] = getattr(_Rows(shown, arguments), arguments.rows)()
    if arguments.sort and rows:
        rows = _sorted(rows, arguments.sort)
    page = page_of(rows, arguments.offset, arguments.limit, lambda row: row.figures | row.further())
    return _about(shown) | {"link": visit.origin + shown.link} | page


def _sorted(rows: list[_Row], sort: str) -> list[_Row]:
    """The rows that lack the number come last."""
    key = sort.removeprefix("-")
    keyed = [(row.numbers().get(key), row) for row in rows]
    having = [(number, row) for number, row in keyed if number is not None]
    if not having:
        known = listed(rows[0].numbers(), _MOST_LISTED, joiner="or")
        raise InputError(f"These rows have no number {quoted(key)}. Sort by {known}.")
    having.sort(key=lambda each: each[0], reverse=sort.startswith("-"))
    return [row for _, row in having] + [row for number, row in keyed if number is None]


def _is_a_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _about(shown: OutcomeView) -> Reply:
    about = {"title": shown.title, "figures": figures_of(shown.plan, shown.outcome.instance)}
    for key, texts in (("assumptions", shown.assumptions), ("breaks", shown.broken)):
        if texts:
            about |= first_of(key, texts, _MOST_LISTED)
    return about


LOOK_UP = Tool(
    "look_up",
    "Reads ONE plan: who has what, how full each agent and limit is, and what a job's other pairs are worth. "
    "total counts all the rows that match. Other plans may tie with this one, so what is true of it need not be true "
    "of every best plan. To know whether something must or can hold, use answer.",
    _LookUp,
    _look_up,
)


class _Comparison(Arguments):
    plans: list[str] = Field(min_length=2, max_length=MAX_COMPARED, description=f"Each is one of these. {A_PLAN}")
    offset: Offset = 0
    limit: Limit = 50


def _compare(visit: Visit, arguments: _Comparison) -> Reply:
    compared = [visit.outcome(plan) for plan in arguments.plans]
    teams_by_job = list(zip(*(teams_of(shown.plan) for shown in compared), strict=True))
    differing = [job for job, teams in enumerate(teams_by_job, 1) if len(set(teams)) > 1]

    def row(job: int) -> Reply:
        pairs = list(zip(compared, teams_by_job[job - 1], strict=True))
        return {
            "job": visit.instance.jobs[job - 1],
            "agents": [names_in(team, visit.instance) for _, team in pairs],
            "values": [pair_value(shown.outcome.instance, job, team) if team else None for shown, team in pairs],
        }

    path = compare_references(visit.run, [shown.reference for shown in compared]) or compared[0].link
    page = page_of(differing, arguments.offset, arguments.limit, row)
    return {"plans": list(map(_about, compared)), "link": visit.origin + path} | page


COMPARE = Tool(
    "compare",
    "Puts two to five plans side by side: their figures, and a row for each job that differs, with its agents and its "
    "value in each plan. To compare two what-ifs, call answer for each, and give their plans.",
    _Comparison,
    _compare,
)
