"""The studies of a whole run, and the counts of FI2Pop's trials."""

from itertools import zip_longest

from elbowroom_app.errors import Conflict
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.titles import HEAP_TITLES
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.capacity_steps import CapacitySteps
from elbowroom_app.views.gain import GainView
from elbowroom_app.views.jobs import JobsMap
from elbowroom_app.views.objective_alone import ObjectiveAlone
from elbowroom_app.views.rankings import RankingsPage
from elbowroom_app.views.sheets.cells import UNFINISHED, Sheets, Table, size_heading, value_heading
from elbowroom_app.views.sheets.kept import with_job_columns
from elbowroom_app.views.trade_off import TradeOff


def jobs_map_sheets(service: Service, run: LoadedRun) -> Sheets:
    """An exact cost is a number. Anything else is in words."""
    best = run.result.best
    if best is None:
        raise Conflict("The map needs a plan that fits, and this run has none.")
    costs = JobsMap(service, run, best)
    columns = costs.columns
    rows: Table = [[capitalised(run.instance.nouns.job), "Choice", *columns]]
    for job, name in enumerate(run.instance.jobs):
        cells = [costs.cell(job, agent) for agent in range(len(columns))]
        entries = [cell.meaning if cell.cost is None else cell.cost for cell in cells]
        verdict = costs.freedom(job).replace("open", "not known").replace("free", costs.alone.free)
        rows.append([name, verdict, *entries])
    return {"Cost of forcing": with_job_columns(rows, run.instance)}


def curve_sheets(service: Service, run: LoadedRun) -> Sheets:
    instance = run.instance
    extra = "Beyond the limits, weighted" if instance.extra_limits else size_heading(instance, "Extra capacity")
    rows: Table = [[extra, value_heading(instance), "How sure", "Plan"]]
    for point in TradeOff.of(service, run).points:
        rows.append([point.extra, point.objective, point.how_sure, point.id])
    return {"Trade-off": rows}


def steps_sheets(service: Service, run: LoadedRun) -> Sheets:
    instance = run.instance
    change = "Change, in its unit" if instance.extra_limits else size_heading(instance, "Change")
    rows: Table = [["Resource", change, value_heading(instance), "How sure", "Plan"]]
    for limit in CapacitySteps.of(service, run).rows:
        for side in limit.sides:
            rows += [[limit.name, step.change, step.objective, step.how_sure, step.id] for step in side.steps]
            if not side.steps:
                rows.append([limit.name, None, None, f"with {side.name}: {side.otherwise}", None])
    return {"Steps": rows}


def gain_sheets(service: Service, run: LoadedRun) -> Sheets:
    gain = GainView.of(service, run)
    if gain is None:
        raise Conflict("This run has no plan in use.")
    rows: Table = [["Moves", Words(run.instance).noun, "Gain", "Percent of the gain", "How sure", "Plan"]]
    for step in gain.steps:
        rows.append([step.moves, step.objective, step.gain, step.percent, step.how_sure, step.plan_id])
    if gain.filling:
        rows.append([UNFINISHED])
    return {"Moves": rows}


def rankings_sheets(service: Service, run: LoadedRun) -> Sheets:
    page = RankingsPage.of(service, run)
    effect = f"Gain (+) or loss (−) {ObjectiveAlone.of(run.instance).qualifier}".strip()
    rows: Table = [["Ranking", "Name", "Change", effect, "Note", "How sure"]]
    for ranking in page.rankings:
        rows += [[ranking.title, row.name, row.change, row.effect, row.note, row.how_sure] for row in ranking.rows]
    if page.filling:
        rows.append([UNFINISHED])
    sheets: Sheets = {"Rankings": rows}
    if page.overrun:
        sheets["Overrun"] = [["Name", "Overrun that it survives (%)"], *page.overrun.shares]
    if page.choices:
        without = [(group.title, name) for group in page.choices.lacking for name in group.jobs]
        sheets["Choices"] = [["Got", "How many, or who"], *page.choices.counts.items(), *without]
    return sheets


def trials_sheets(service: Service, run: LoadedRun) -> Sheets:
    rows: Table = [["List", "n", "Entries first found in trial n", "Entries found by n trials"]]
    for name, coverage in run.result.ledger.coverage.items():
        counts = zip_longest(coverage.new_by_trial, coverage.found_by, fillvalue=0)
        for trial, (new, found) in enumerate(counts, 1):
            rows.append([HEAP_TITLES[name], trial, new, found])
    return {"Trials": rows}
