"""One outcome in full: who does what, the moves to make, its figures, its premises and its notes."""

from itertools import zip_longest

from elbowroom.formats.writing import Entry
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.summary import understood
from elbowroom_app.views.job_table import job_rows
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
from elbowroom_app.views.sheets.moves import move_headings, move_rows
from elbowroom_app.views.sheets.notes import Commented, notes_table
from elbowroom_app.views.sheets.plan_table import PlanTable


def decision_sheets(shown: OutcomeView) -> Sheets:
    sheets: Sheets = {"Jobs": _jobs(shown), "Who does what": _who_does_what(shown), "Loads": _loads(shown)}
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
    for job, on_the_page in enumerate(job_rows(shown)):
        row = [instance.jobs[job], agents[job], on_the_page["value"], on_the_page["size"], anchors_agents[job]]
        if has_unplaced_jobs:
            row.append(None if agents[job] else on_the_page["agent"])  # Whether it is left out or dropped
        rows.append(row)
    return rows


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
    words = shown.words
    load_heading = size_heading(shown.outcome.instance, "Load")
    rows: Table = [[capitalised(words.agent_noun), capitalised(words.job_nouns), load_heading, "Capacity", "Spare"]]
    for agent in shown.loads.agents:
        gauge = agent.capacity
        rows.append([gauge.name, len(agent.jobs), gauge.load, gauge.amount, CLOSED if agent.closed else gauge.slack])
    return rows


def _limits(shown: OutcomeView) -> Table:
    rows: Table = [["Limit", "Unit", "Kind", "Amount", "Load", "Slack"]]
    for gauge, slack in zip(shown.loads.gauges, slack_cells(shown), strict=True):
        kind = "at least" if gauge.is_minimum else "at most"
        rows.append([gauge.name, gauge.unit, kind, gauge.amount, gauge.load, slack])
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
    return len(shown.run.result.in_use) > 0 or bool(shown.moves)


def _moves(shown: OutcomeView) -> Table:
    return [move_headings(shown), *move_rows(shown)]


def _in_words(shown: OutcomeView, title: str) -> Table:
    run = shown.run
    words = shown.words
    instance = shown.outcome.instance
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
    further_limits = range(len(instance.agents) + 1, len(instance.limits) + 1)
    rows += [["Limit", words.limits.statement(number)] for number in further_limits]
    rows += [["Rule", words.rule(rule)] for rule in instance.rules_in_force]
    rows.append(["Approved on", approval_date(shown) or "not approved"])
    return rows
