"""Each result table as rows. A download holds the whole table, where a page shows a part of it."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from elbowroom.formats.writing import Entry, Rows
from elbowroom.instance import Instance
from elbowroom.plan import Plan
from elbowroom.questions.findings import Findings

from .. import shortlist
from ..pages.rows import loads, pair_size, pair_value, rows_of
from ..pages.studies import JobsMap, capacity_steps, trade_off
from ..questions.sentences import related_plans
from ..refusals import Conflict
from ..run_view import RunView
from ..service import Service
from ..words import HEAP_TITLES, Words

Sheets = dict[str, Rows]

# Past this, a table of plans leaves out its column for each job. A spreadsheet has 16,384 columns.
MOST_ASSIGNMENT_CELLS, _MOST_JOB_COLUMNS = 500_000, 15_000
_STATUS = {"proven": "proven", "best_found": "best found", "impossible": "proven impossible", "unknown": "not found"}


def plans(run: RunView, listed: list[Plan], labels: dict[str, Sequence[Entry]] | None = None) -> Sheets:
    """`labels` are columns to put first."""
    instance, words = run.instance, Words(run.instance)
    labels = labels or {"No.": range(1, len(listed) + 1)}
    with_jobs = len(listed) * len(instance.jobs) <= MOST_ASSIGNMENT_CELLS and len(instance.jobs) <= _MOST_JOB_COLUMNS
    priced = any(plan.net is not None for plan in listed)

    def rows() -> Iterator[Sequence[Entry]]:
        yield [
            *(*labels, "Plan", _value_heading(instance), *["After paying"] * priced),
            *(
                _size_heading(instance, "Over capacity"),
                _size_heading(instance, "Spare in all"),
                "Jobs moved",
                "Assumes",
            ),
            *(f"Spare on {name}" for name in instance.resources),
            *(instance.jobs if with_jobs else ["Too many jobs to list here: download a plan for its jobs"]),
        ]
        for row, *first in zip(rows_of(run, listed), *labels.values(), strict=True):
            plan = row.plan
            yield [
                *(*first, plan.id, plan.objective, *[plan.bottom_line] * priced),
                *(plan.violation, plan.total_slack, row.moved, words.changes(plan) if plan.what_if else None),
                *plan.slack,
                *(_agents(instance, plan) if with_jobs else []),
            ]

    return {"Plans": rows()}


def answer(run: RunView, findings: Findings) -> Sheets:
    """Only a first plan has the answer's status. Those after it are proven only if the whole list is."""
    main = findings.main
    later = "proven" if main.complete else "best found"
    found = [
        (f"No. {rank}", _STATUS[main.status] if rank == 1 else later, plan)
        for rank, plan in enumerate(main.plans, main.offset + 1)
    ]
    ways = {name.capitalize(): part for name, part in findings.parts.items() if name.startswith("way ")}
    found += [(title, _STATUS[part.status], part.plans[0]) for title, part in (ways | related_plans(findings)).items()]
    labels: dict[str, Sequence[Entry]] = {"What": [each[0] for each in found], "How sure": [each[1] for each in found]}
    return plans(run, [each[2] for each in found], labels)


def job_list(run: RunView, plan: Plan, instance: Instance) -> Sheets:
    """`instance` has the changed data that the plan assumes."""
    anchor = run.result.anchor.plan(0, run.instance) if len(run.result.anchor) else plan
    header = ["Job", "Agent", _value_heading(instance), _size_heading(instance, "Size")]
    rows: list[Sequence[Entry]] = [[*header, f"Agent in the {'best' if anchor.feasible else 'closest'} plan"]]
    sides = zip(instance.jobs, plan.assignment, _agents(instance, plan), _agents(instance, anchor), strict=True)
    for job, (name, agent, own, best) in enumerate(sides, 1):
        rows.append([name, own, pair_value(instance, job, agent), pair_size(instance, job, agent), best])
    by_agent: list[Sequence[Entry]] = [
        [load.name, len(load.jobs), load.load, load.capacity, load.slack] for load in loads(instance, plan)
    ]
    return {
        "Jobs": rows,
        "Loads": [["Agent", "Jobs", _size_heading(instance, "Load"), "Capacity", "Spare"], *by_agent],
        "Totals": plans(run, [plan])["Plans"],
    }


def comparison(run: RunView, compared: list[Plan]) -> Sheets:
    instance = run.instance
    by_job = zip(instance.jobs, *(_agents(instance, plan) for plan in compared), strict=True)
    rows = ([job, *agents, "yes" if len(set(agents)) > 1 else "no"] for job, *agents in by_job)
    return {"Jobs": [["Job", *(f"Plan {plan.id}" for plan in compared), "Differs"], *rows], **plans(run, compared)}


def starred(service: Service, run: RunView) -> Sheets:
    entries = shortlist.entries(service, run)
    listed = [entry.plan for entry in entries]
    chosen = [f"{entry.star.chosen_at:%Y-%m-%d}" if entry.star.chosen_at else None for entry in entries]
    notes = [
        [entry.plan.id, note.author, f"{note.created_at:%Y-%m-%d %H:%M}", note.text]
        for entry in entries
        for note in entry.star.notes
    ]
    sheets = {"Shortlist": plans(run, listed, {"Chosen on": chosen})["Plans"]}
    sheets["Notes"] = [["Plan", "Author", "Written (UTC)", "Note"], *notes]
    if entries and chosen[0]:
        decided = job_list(run, entries[0].plan, entries[0].instance)
        sheets |= {"Chosen plan": decided["Jobs"], "Its loads": decided["Loads"]}
    if 0 < len(listed) * len(run.instance.jobs) <= MOST_ASSIGNMENT_CELLS:
        sheets["Jobs"] = comparison(run, listed)["Jobs"]
    return sheets


def jobs_map(service: Service, run: RunView) -> Sheets:
    """An exact cost is a number. Anything else is in words."""
    if run.result.best_gain is None:
        raise Conflict("The map needs a plan that fits, and this run has none.")
    instance = run.instance
    costs = JobsMap(service.studies.state(run, "jobs"), instance, run.result.anchor.assignments[0].tolist())
    columns = [*instance.agents, *["No one"] * bool(instance.optional.any())]
    rows: list[Sequence[Entry]] = [["Job", "Choice", *columns]]
    for job, name in enumerate(instance.jobs):
        cells = (costs.cell(job, agent) for agent in range(len(columns)))
        verdict = costs.verdict(job).replace("open", "not known")
        rows.append([name, verdict, *(cell.meaning if cell.cost is None else cell.cost for cell in cells)])
    return {"Cost of forcing": rows}


def curve(service: Service, run: RunView) -> Sheets:
    header = [_size_heading(run.instance, "Extra capacity"), _value_heading(run.instance), "How sure", "Plan"]
    points = trade_off(service, run)["points"]
    rows = ([each["x"], each["y"], "proven" if each["proven"] else "best found", each["id"]] for each in points)
    return {"Trade-off": [header, *rows]}


def steps(service: Service, run: RunView) -> Sheets:
    header = ["Resource", _size_heading(run.instance, "Change"), _value_heading(run.instance), "How sure", "Plan"]
    rows: list[Sequence[Entry]] = []
    for row in capacity_steps(service, run)["rows"]:
        for side in ("more", "less"):
            rows += [
                [row["name"], step.get("change"), step.get("objective"), _STATUS[step["status"]], step.get("id")]
                for step in row[side]
            ] or [[row["name"], None, None, f"with {side}: {row['otherwise'][side]}", None]]
    return {"Steps": [header, *rows]}


def trials(service: Service, run: RunView) -> Sheets:
    rows: list[Sequence[Entry]] = [["List", "n", "Entries first found in trial n", "Entries found by n trials"]]
    for name, coverage in run.result.ledger.coverage.items():
        counts = enumerate(zip_longest(coverage.new_by_trial, coverage.found_by, fillvalue=0), 1)
        rows += [[HEAP_TITLES[name], number, *pair] for number, pair in counts]
    return {"Trials": rows}


def _agents(instance: Instance, plan: Plan) -> list[str | None]:
    return [None if agent is None else instance.agents[agent - 1] for agent in plan.assignment]


def _value_heading(instance: Instance) -> str:
    return _with_unit(Words(instance).noun, instance.value_unit)


def _size_heading(instance: Instance, title: str) -> str:
    return _with_unit(title, instance.size_unit)


def _with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title
