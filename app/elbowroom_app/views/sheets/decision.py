"""One outcome in full: who does what, the moves to make, its figures, its premises and its notes."""

from itertools import zip_longest

from elbowroom.analysis.moves import pair_size, pair_value
from elbowroom.formats.writing import Entry
from elbowroom.model.plan import teams_of
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.summary import understood
from elbowroom_app.views.job_columns import without_agent
from elbowroom_app.views.limit_groups import recipe_groups, single_limits
from elbowroom_app.views.outcome import OutcomeView, what_is_decided
from elbowroom_app.views.sheets.cells import (
    CLOSED,
    Sheets,
    Table,
    approval_date,
    size_heading,
    slack_cells,
    team_cells,
    value_heading,
)
from elbowroom_app.views.sheets.kept import with_agent_columns, with_all_columns, with_job_columns
from elbowroom_app.views.sheets.moves import move_headings, move_rows
from elbowroom_app.views.sheets.notes import Commented, notes_table
from elbowroom_app.views.sheets.periods import period_headings, period_rows
from elbowroom_app.views.sheets.plan_table import PlanTable


def decision_sheets(shown: OutcomeView) -> Sheets:
    sheets: Sheets = {"Jobs": _jobs(shown), "Who does what": _who_does_what(shown), "Loads": _loads(shown)}
    if shown.period_grid:
        sheets["Periods"] = _periods(shown)
    if shown.outcome.instance.extra_limits:
        sheets["Limits"] = _limits(shown)
    sheets["Totals"] = PlanTable(shown.run, [shown]).plans()
    sheets["Assumptions"] = _in_words(shown, "Plan")
    sheets["Figures"] = _figures(shown)
    if _has_moves_to_list(shown):
        sheets["Moves"] = _moves(shown)
    if shown.saved and shown.saved.notes:
        sheets["Notes"] = notes_table([Commented(shown.title, shown.plan.id, shown.saved.notes)])
    return sheets


def approved_sheets(shown: OutcomeView, title: str) -> Sheets:
    """The same within a workbook of several plans, which calls this one by the title."""
    sheets: Sheets = {
        title: _jobs(shown),
        "Its loads": _loads(shown),
        "Who does what": _who_does_what(shown),
        "Decision": _in_words(shown, title),
        "Its figures": _figures(shown),
    }
    if shown.period_grid:
        sheets["Its periods"] = _periods(shown)
    if shown.outcome.instance.extra_limits:
        sheets["Its limits"] = _limits(shown)
    if _has_moves_to_list(shown):
        sheets["Its moves"] = _moves(shown)
    return sheets


def _jobs(shown: OutcomeView) -> Table:
    instance = shown.outcome.instance
    anchor = shown.run.result.anchor_plan or shown.plan
    agent_noun = capitalised(shown.words.agent_noun)
    header: list[Entry] = [
        capitalised(shown.words.job_noun),
        agent_noun,
        value_heading(instance),
        size_heading(instance, "Size"),
        f"{agent_noun} in the {'best' if anchor.feasible else 'closest'} plan",
    ]
    agents = team_cells(instance, shown.plan)
    anchors_agents = team_cells(instance, anchor)
    has_unplaced_jobs = not all(agents)
    if has_unplaced_jobs:
        header.append("Not placed")
    rows: Table = [header]
    teams = teams_of(shown.plan)
    dropped = shown.outcome.dropped
    for job, team in enumerate(teams, 1):
        row: list[Entry] = [instance.jobs[job - 1], agents[job - 1]]
        row += [pair_value(instance, job, team), pair_size(instance, job, team), anchors_agents[job - 1]]
        if has_unplaced_jobs:
            row.append(None if team else without_agent(job, dropped))
        rows.append(row)
    return with_all_columns(rows, instance, teams)


def _who_does_what(shown: OutcomeView) -> Table:
    """A column for each agent."""
    job_name = shown.words.job
    columns = [[agent.capacity.name, *map(job_name, agent.jobs)] for agent in shown.loads.agents]
    if shown.loads.left_out:
        columns.append(["Left out", *map(job_name, shown.loads.left_out)])
    if shown.outcome.dropped:
        columns.append(["Dropped", *map(job_name, sorted(shown.outcome.dropped))])
    return list(zip_longest(*columns))


def _loads(shown: OutcomeView) -> Table:
    """With periods these are totals, which may have room although a period is over. A further column counts those."""
    words = shown.words
    instance = shown.outcome.instance
    load_heading = size_heading(instance, "Load")
    header = [capitalised(words.agent_noun), capitalised(words.job_nouns), load_heading, "Capacity", "Spare"]
    if instance.periods is not None:
        header.append("Periods over")
    rows: Table = [header]
    for agent in shown.loads.agents:
        gauge = agent.capacity
        spare = CLOSED if agent.closed else gauge.slack
        row: list[Entry] = [gauge.name, len(agent.jobs), gauge.load, gauge.amount, spare]
        if instance.periods is not None:
            row.append(agent.periods_over)
        rows.append(row)
    return with_agent_columns(rows, instance)


def _periods(shown: OutcomeView) -> Table:
    return [period_headings(shown), *period_rows(shown)]


def _limits(shown: OutcomeView) -> Table:
    rows: Table = [["Limit", "Unit", "Kind", "Amount", "Load", "Spare"]]
    slacks = slack_cells(shown)
    for gauge in shown.loads.gauges:
        kind = "at least" if gauge.is_minimum else "at most"
        rows.append([gauge.name, gauge.unit, kind, gauge.amount, gauge.load, slacks[gauge.number - 1]])
    return rows


def _figures(shown: OutcomeView) -> Table:
    """The parts of its figure, the figure that they add up to, and its totals."""
    value_unit = shown.outcome.instance.value_unit
    rows: Table = [["What", "Amount", "Unit"]]
    rows += [[line.text, line.amount, value_unit] for line in shown.account]
    rows.append([shown.figure_name, shown.plan.bottom_line, value_unit])
    rows += [[line.title, line.total, line.unit] for line in shown.totals]
    return rows


def _has_moves_to_list(shown: OutcomeView) -> bool:
    """From a plan in use, it is worth saying that there are none."""
    return len(shown.run.result.in_use) > 0 or bool(shown.moves_to_tell)


def _moves(shown: OutcomeView) -> Table:
    table: Table = [move_headings(shown), *move_rows(shown)]
    return with_job_columns(table, shown.outcome.instance, [move.job for move in shown.moves])


def _in_words(shown: OutcomeView, title: str) -> Table:
    run = shown.run
    words = shown.words
    figure_name = words.noun if shown.plan.net is None else f"{words.noun} after paying"
    rows: Table = [
        ["What", "In words"],
        ["The problem", understood(run.instance)],
        ["To decide", f"{what_is_decided(run)} {run.record.description}".strip()],
        [title, shown.title],
        [figure_name, shown.figure],
    ]
    rows += [["In short", text] for text in shown.sentences]
    rows += [["Assumes", text] for text in shown.assumptions or ["the data as it stands"]]
    rows += [["Keeps to", text] for text in shown.kept_promises]
    rows += [["Does not keep to", text] for text in shown.broken]
    rows += [["Limit", text] for text in _further_limits(shown)]
    rows += [["Rule", text] for text in _rules(shown)]
    rows.append(["Approved on", approval_date(shown) or "not approved"])
    return rows


def _further_limits(shown: OutcomeView) -> list[str]:
    """Those in force. What one entry of a recipe made is one."""
    instance = shown.outcome.instance
    limits = shown.words.limits
    lifted = instance.assumed.lifted_groups
    texts = []
    for number in single_limits(instance):
        if not instance.is_capacity(number - 1) and instance.limits[number - 1].group not in lifted:
            texts.append(limits.statement(number))
    texts += [f"{name}: {limits.of_group(name)}" for name in recipe_groups(instance) if name not in lifted]
    return texts


def _rules(shown: OutcomeView) -> list[str]:
    """The same for rules."""
    instance = shown.outcome.instance
    words = shown.words
    texts = []
    for rule in instance.whole_rules:
        in_force = instance.in_force(rule)
        if in_force and (rule.limits or rule.members):
            texts.append(f"{words.rule(rule)}: {words.demand_of_rule(rule)}")
        else:
            texts += map(words.rule, in_force)
    return texts
