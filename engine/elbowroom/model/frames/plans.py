"""The tables of one plan and of several. Their headings are public, and stay."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from elbowroom.model.decimals import plain, unscale
from elbowroom.model.frames.table import Table
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE

if TYPE_CHECKING:
    from elbowroom.model.plan import Plan, Team

_FIGURES = ("id", "objective", "feasible", "violation", "total_slack", "unplaced")
# A plan has these only where its query calls for them.
FIGURES_OF_A_QUERY = ("net", "changes", "worst", "peak_share")
_BUILT_IN_TOTALS = {SIZE: "total_size", JOBS: "places_filled", AGENTS: "agents_used"}


def pairs_table(instance: Instance, teams: Sequence["Team"]) -> Table:
    """A row for each job on each of its agents. A job without any has one row, with blanks."""
    measures = [position for position, measure in enumerate(instance.all_measures) if measure.name != JOBS]
    headings = ["job", "agent", "value", *(instance.all_measures[position].name for position in measures)]
    rows: list[list[Any]] = []
    for job, team in enumerate(teams):
        for agent in team:
            value = unscale(instance.scaled_values[agent - 1, job], instance.value_decimals)
            amounts = [instance.amount(instance.usage[position][job, agent - 1]) for position in measures]
            rows.append([instance.jobs[job], instance.agents[agent - 1], value, *amounts])
        if not team:
            rows.append([instance.jobs[job], *[None] * (len(headings) - 1)])
    return Table(headings, rows)


def plans_table(plans: Sequence["Plan"]) -> Table:
    """A row for each plan, with its figures."""
    asked_for = [name for name in FIGURES_OF_A_QUERY if any(getattr(plan, name) is not None for plan in plans)]
    figures = [*_FIGURES, *asked_for]
    measures = list(plans[0].totals if plans else _BUILT_IN_TOTALS)
    rows = []
    for plan in plans:
        rows.append([*(getattr(plan, name) for name in figures), *(plan.totals[name] for name in measures)])
    return Table([*figures, *(_BUILT_IN_TOTALS.get(name, name) for name in measures)], rows)


def plan_in_a_sentence(plan: "Plan") -> str:
    if plan.breaks_rules:
        standing = "breaks a rule"
    elif plan.violation:
        standing = f"goes beyond the limits by {plain(plan.violation)}"
    else:
        standing = "fits"
    unplaced = f" Unfilled places: {plan.unplaced:,}." if plan.unplaced else ""
    return f"Plan {plan.id} has the objective {plain(plan.objective)}, and {standing}.{unplaced}"
