"""Headings and cells that several sheets share."""

from collections.abc import Sequence

from elbowroom.formats.writing import Entry, Rows
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, Team, as_team
from elbowroom_app.language.words import Words
from elbowroom_app.views.outcome import OutcomeView

Sheets = dict[str, Rows]
Table = list[Sequence[Entry]]  # The header first

CLOSED = "closed"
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
    """For each limit. What a closed agent leaves unused is not spare."""
    cells: list[Entry] = list(shown.plan.slack)
    for limit in shown.outcome.premises.closed_limits:
        cells[limit - 1] = CLOSED
    return cells


def approval_date(shown: OutcomeView) -> str | None:
    return f"{shown.approved_at:%Y-%m-%d}" if shown.approved_at else None


def joined(texts: Sequence[str]) -> str | None:
    return "; ".join(texts) or None
