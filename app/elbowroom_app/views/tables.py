"""Each result table as rows. A download holds the whole table, where a page shows a part of it."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.moves import pair_size, pair_value
from elbowroom.formats.writing import Entry, Rows
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom_app.errors import Conflict
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.sentences import related_plans
from elbowroom_app.language.summary import understood
from elbowroom_app.language.titles import HEAP_TITLES
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.capacity_steps import CapacitySteps
from elbowroom_app.views.certainty import IN_WORDS
from elbowroom_app.views.jobs import JobsMap
from elbowroom_app.views.outcome import OutcomeView, what_is_decided
from elbowroom_app.views.rows import rows_of
from elbowroom_app.views.trade_off import TradeOff

Sheets = dict[str, Rows]

# Past this, a table of plans leaves out its column for each job. A spreadsheet has 16,384 columns.
MAX_ASSIGNMENT_CELLS, _MAX_JOB_COLUMNS = 500_000, 15_000


def plans(
    run: LoadedRun, listed: list[Plan], labels: dict[str, Sequence[Entry]] | None = None, names: Sequence[Entry] = ()
) -> Sheets:
    """`labels` are columns to put first. `names` are the plans' scenarios, and come last."""
    instance, words = run.instance, Words(run.instance)
    labels = labels or {"No.": range(1, len(listed) + 1)}
    with_jobs = len(listed) * len(instance.jobs) <= MAX_ASSIGNMENT_CELLS and len(instance.jobs) <= _MAX_JOB_COLUMNS
    leaves_out = not instance.is_plain and any(plan.unplaced for plan in listed)
    priced = any(plan.net is not None for plan in listed)

    def rows() -> Iterator[Sequence[Entry]]:
        yield [
            *(*labels, "Plan", _value_heading(instance), *["After paying"] * priced),
            *(
                _size_heading(instance, "Over capacity") if words.limits.only_capacities else "Limits broken",
                _size_heading(instance, "Spare in all"),
                f"{capitalised(words.job_nouns)} moved",
                "Assumes",
            ),
            *(["Unplaced"] if leaves_out else []),
            *(_slack_heading(words, number) for number in range(1, len(instance.limits) + 1)),
            *(instance.jobs if with_jobs else ["Too many jobs to list here: download a plan for its jobs"]),
            *["Scenario"] * any(names),
        ]
        for number, (row, *first) in enumerate(zip(rows_of(run, listed), *labels.values(), strict=True)):
            plan = row.plan
            yield [
                *(*first, plan.id, plan.objective, *[plan.bottom_line] * priced),
                plan.violation if words.limits.only_capacities else words.overloads(plan) or None,
                *(plan.total_slack, row.moved, words.changes(plan) if plan.what_if else None),
                *([plan.unplaced] if leaves_out else []),
                *plan.slack,
                *(_agents(instance, plan) if with_jobs else [None] * any(names)),
                *names[number : number + any(names)],
            ]

    return {"Plans": rows()}


def answer(run: LoadedRun, explanation: Explanation) -> Sheets:
    """Only a first plan has the answer's status. Those after it are proven only if the whole list is."""
    main = explanation.main
    later = "proven" if main.complete else "best found"
    found = [
        (f"No. {rank}", IN_WORDS[main.status] if rank == 1 else later, plan)
        for rank, plan in enumerate(main.plans, main.offset + 1)
    ]
    ways = {f"Way {number}": way for number, way in enumerate(explanation.ways, 1)}
    found += [
        (title, IN_WORDS[part.status], part.plans[0]) for title, part in (ways | related_plans(explanation)).items()
    ]
    labels: dict[str, Sequence[Entry]] = {"What": [each[0] for each in found], "How sure": [each[1] for each in found]}
    return plans(run, [each[2] for each in found], labels)


def job_list(run: LoadedRun, shown: OutcomeView) -> Sheets:
    """Who does what, by job and by agent."""
    plan = shown.plan
    instance = shown.outcome.instance
    anchor, words, loads = run.result.anchor_plan or plan, Words(instance), shown.loads
    job_noun, agent_noun, job_nouns = map(capitalised, (words.job_noun, words.agent_noun, words.job_nouns))
    header = [job_noun, agent_noun, _value_heading(instance), _size_heading(instance, "Size")]
    rows: list[Sequence[Entry]] = [[*header, f"{agent_noun} in the {'best' if anchor.feasible else 'closest'} plan"]]
    sides = zip(instance.jobs, teams_of(plan), _agents(instance, plan), _agents(instance, anchor), strict=True)
    for job, (name, agent, own, best) in enumerate(sides, 1):
        rows.append([name, own, pair_value(instance, job, agent), pair_size(instance, job, agent), best])
    by_agent: list[Sequence[Entry]] = [
        [each.capacity.name, len(each.jobs), each.capacity.load, each.capacity.amount, each.capacity.slack]
        for each in loads.agents
    ]
    lists = [[each.capacity.name, *map(words.job, each.jobs)] for each in loads.agents]
    lists += [["Left out", *map(words.job, loads.left_out)]] * bool(loads.left_out)
    limits: list[Sequence[Entry]] = [["Limit", "Unit", "Kind", "Amount", "Load", "Slack"]]
    for gauge in loads.gauges:
        kind = "at least" if gauge.is_minimum else "at most"
        limits.append([gauge.name, gauge.unit, kind, gauge.amount, gauge.load, gauge.slack])
    return {
        "Jobs": rows,
        "Who does what": list(zip_longest(*lists)),
        "Loads": [[agent_noun, job_nouns, _size_heading(instance, "Load"), "Capacity", "Spare"], *by_agent],
        **({"Limits": limits} if instance.extra_limits else {}),
        "Totals": plans(run, [plan])["Plans"],
        "Assumptions": _in_words(run, shown, instance),
    }


def _in_words(run: LoadedRun, decision: OutcomeView, instance: Instance) -> Rows:
    """`instance` has the changed data that the plan assumes."""
    words = Words(instance)
    further = range(len(instance.agents) + 1, len(instance.limits) + 1)
    return [
        ["What", "In words"],
        ["The problem", understood(run.instance)],
        ["To decide", " ".join(filter(None, [what_is_decided(run), run.record.description]))],
        ["Chosen plan" if decision.approved_at else "Plan", decision.title],
        [f"{words.noun}{' after paying' * (decision.plan.net is not None)}", decision.figure],
        *(["In short", text] for text in decision.sentences),
        *(["Assumes", text] for text in decision.assumptions + decision.kept_promises or ["the data as it stands"]),
        *(["Does not keep to", text] for text in decision.broken),
        *(["Limit", words.limits.statement(number)] for number in further),
        *(["Rule", words.rule(rule)] for rule in instance.rules_in_force),
    ]


def comparison(run: LoadedRun, compared: list[Plan]) -> Sheets:
    instance = run.instance
    by_job = zip(instance.jobs, *(_agents(instance, plan) for plan in compared), strict=True)
    rows = ([job, *agents, "yes" if len(set(agents)) > 1 else "no"] for job, *agents in by_job)
    return {
        "Jobs": [[capitalised(instance.nouns.job), *(f"Plan {plan.id}" for plan in compared), "Differs"], *rows],
        **plans(run, compared),
    }


def starred(service: Service, run: LoadedRun) -> Sheets:
    entries = [OutcomeView(run, proposal) for proposal in service.shortlist.entries(run)]
    listed = [entry.plan for entry in entries]
    chosen = [f"{entry.approved_at:%Y-%m-%d}" if entry.approved_at else None for entry in entries]
    notes = [
        [entry.plan.id, note.author, f"{note.created_at:%Y-%m-%d %H:%M}", note.text]
        for entry in entries
        for note in (entry.saved.notes if entry.saved else ())
    ]
    sheets = {
        "Shortlist": plans(run, listed, {"Chosen on": chosen}, [entry.proposal.name or None for entry in entries])[
            "Plans"
        ]
    }
    sheets["Notes"] = [["Plan", "Author", "Written (UTC)", "Note"], *notes]
    if entries and chosen[0]:
        decided = job_list(run, entries[0])
        sheets |= {"Chosen plan": decided["Jobs"], "Its loads": decided["Loads"]}
        sheets["Who does what"] = decided["Who does what"]
        sheets["Decision"] = _in_words(run, entries[0], entries[0].outcome.instance)
    if 0 < len(listed) * len(run.instance.jobs) <= MAX_ASSIGNMENT_CELLS:
        sheets["Jobs"] = comparison(run, listed)["Jobs"]
    return sheets


def jobs_map(service: Service, run: LoadedRun) -> Sheets:
    """An exact cost is a number. Anything else is in words."""
    if (best := run.result.best) is None:
        raise Conflict("The map needs a plan that fits, and this run has none.")
    instance = run.instance
    costs = JobsMap(service, run, best)
    columns = costs.columns
    rows: list[Sequence[Entry]] = [[capitalised(instance.nouns.job), "Choice", *columns]]
    for job, name in enumerate(instance.jobs):
        cells = (costs.cell(job, agent) for agent in range(len(columns)))
        verdict = costs.freedom(job).replace("open", "not known")
        rows.append([name, verdict, *(cell.meaning if cell.cost is None else cell.cost for cell in cells)])
    return {"Cost of forcing": rows}


def curve(service: Service, run: LoadedRun) -> Sheets:
    extra = (
        "Beyond the limits, weighted" if run.instance.extra_limits else _size_heading(run.instance, "Extra capacity")
    )
    header = [extra, _value_heading(run.instance), "How sure", "Plan"]
    rows = ([point.extra, point.objective, point.how_sure, point.id] for point in TradeOff.of(service, run).points)
    return {"Trade-off": [header, *rows]}


def steps(service: Service, run: LoadedRun) -> Sheets:
    change = "Change, in its unit" if run.instance.extra_limits else _size_heading(run.instance, "Change")
    header = ["Resource", change, _value_heading(run.instance), "How sure", "Plan"]
    rows: list[Sequence[Entry]] = []
    for row in CapacitySteps.of(service, run).rows:
        for side in row.sides:
            rows += [[row.name, step.change, step.objective, step.how_sure, step.id] for step in side.steps]
            if not side.steps:
                rows.append([row.name, None, None, f"with {side.name}: {side.otherwise}", None])
    return {"Steps": [header, *rows]}


def trials(service: Service, run: LoadedRun) -> Sheets:
    rows: list[Sequence[Entry]] = [["List", "n", "Entries first found in trial n", "Entries found by n trials"]]
    for name, coverage in run.result.ledger.coverage.items():
        counts = enumerate(zip_longest(coverage.new_by_trial, coverage.found_by, fillvalue=0), 1)
        rows += [[HEAP_TITLES[name], number, *pair] for number, pair in counts]
    return {"Trials": rows}


def _agents(instance: Instance, plan: Plan) -> list[str | None]:
    return ["; ".join(instance.agents[agent - 1] for agent in team) or None for team in teams_of(plan)]


def _slack_heading(words: Words, number: int) -> str:
    if words.limits.only_capacities:
        return f"Spare on {words.limits.name(number)}"
    side = "Above" if words.instance.limits[number - 1].is_minimum else "Spare on"
    return _with_unit(f"{side} {words.limits.name(number)}", words.limits.unit(number))


def _value_heading(instance: Instance) -> str:
    return _with_unit(Words(instance).noun, instance.value_unit)


def _size_heading(instance: Instance, title: str) -> str:
    return _with_unit(title, instance.size_unit)


def _with_unit(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title
