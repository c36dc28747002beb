"""Headings and cells that several sheets share."""

from collections.abc import Sequence

from elbowroom.formats.writing import Entry, Rows
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, Team, as_team
from elbowroom_app.language.words import Words
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.totals import named_measures

Sheets = dict[str, Rows]
Table = list[Sequence[Entry]]  # The header first

CLOSED = "closed"
_LIFTED = "lifted"
UNFINISHED = "Still filling in: download it again later"
# Past this, a table of plans does without each job's agents.
MAX_ASSIGNMENT_CELLS = 500_000


def with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def value_heading(instance: Instance, title: str = "") -> str:
    return with_unit(title or Words(instance).noun, instance.value_unit)


def size_heading(instance: Instance, title: str) -> str:
    return with_unit(title, instance.size_unit)


def team_cell(instance: Instance, team: Team) -> str | None:
    return joined([instance.agents[agent - 1] for agent in team])


def team_cells(instance: Instance, plan: Plan) -> list[str | None]:
    """Each job's agents."""
    cells = {agents: team_cell(instance, as_team(agents)) for agents in set(plan.assignment)}  # Few differ.
    return [cells[agents] for agents in plan.assignment]


def slack_cells(shown: OutcomeView) -> list[Entry]:
    """For each limit. What a closed agent leaves unused is not spare, and a lifted limit has no slack."""
    instance = shown.outcome.instance
    slack = shown.plan.slack
    cells: list[Entry] = list(slack)
    for group in instance.assumed.lifted_groups:
        for number in instance.limit_groups[group]:
            cells[number] = _LIFTED
    for limit in shown.outcome.premises.closed_limits:
        if slack[limit - 1] >= 0:  # A minimum may outlast its agents.
            cells[limit - 1] = CLOSED
    return cells


def named_totals(shown: OutcomeView) -> dict[str, Entry]:
    """By heading. `formats/own_downloads.py` in the engine tells these from the columns of jobs by their opening."""
    totals = shown.plan.totals
    measures = named_measures(shown.outcome.instance)
    return {with_unit(f"In all: {measure.name}", measure.unit): totals[measure.name] for measure in measures}


def approval_date(shown: OutcomeView) -> str | None:
    return f"{shown.approved_at:%Y-%m-%d}" if shown.approved_at else None


def joined(texts: Sequence[str]) -> str | None:
    return "; ".join(texts) or None
