"""The plans of Explore, of an answer and of a comparison."""

from collections.abc import Sequence

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.premises import promises_in
from elbowroom.analysis.results import QueryResult
from elbowroom.model.plan import Batch
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.terms.controls import MAX_PLANS
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.sentences import related_plans
from elbowroom_app.services.records import LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import IN_WORDS
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.sheets.cells import Sheets, Table, team_cells
from elbowroom_app.views.sheets.kept import with_job_columns
from elbowroom_app.views.sheets.plan_table import PlanTable


def matches_sheets(service: Service, run: LoadedRun, query: Query) -> Sheets:
    """The stored plans that match."""
    selection = service.plans.select(run, query)
    batch = selection.batch(query.window(MAX_PLANS))
    outcomes = _outcomes(service, run, batch, query)
    return PlanTable(run, outcomes, changes=_changes(selection.criteria, batch)).sheets()


def different_sheets(service: Service, run: LoadedRun, query: Query, explanation: Explanation) -> Sheets:
    main = explanation.main
    batch = main.batch[main.offset :]
    outcomes = _outcomes(service, run, batch, query)
    return PlanTable(run, outcomes, changes=_changes(main.criteria, batch)).sheets()


def answer_sheets(service: Service, run: LoadedRun, query: Query, explanation: Explanation) -> Sheets:
    """The plans that were asked for, and then those that the answer found beside them."""
    scenario = service.options.scenario_of(run, query)
    main = explanation.main
    batch = main.batch[main.offset :]
    outcomes = _outcomes(service, run, batch, query, scenario)
    changes = _changes(main.criteria, batch)
    ranks = range(main.offset + 1, main.offset + 1 + len(batch))
    titles = [f"No. {rank}" for rank in ranks]
    certainties = [_certainty_of_rank(main, rank) for rank in ranks]

    ways = {f"Way {number}": way for number, way in enumerate(explanation.ways, 1)}
    for title, part in (ways | related_plans(explanation)).items():
        first = part.batch[part.offset :][:1]
        # As its link on the page has it: under its own assumptions, and held against the question's promises
        premises = Query.parse(f"{part.criteria.what_if}&{promises_in(query)}".strip("&"), run.instance)
        outcomes += _outcomes(service, run, first, premises)
        changes += _changes(part.criteria, first)
        titles.append(title)
        certainties.append(IN_WORDS[part.status])
    return PlanTable(run, outcomes, [("What", titles), ("How sure", certainties)], changes).sheets()


def comparison_sheets(run: LoadedRun, outcomes: Sequence[OutcomeView]) -> Sheets:
    return {"Jobs": side_by_side(run, outcomes), **PlanTable(run, outcomes).sheets()}


def side_by_side(run: LoadedRun, outcomes: Sequence[OutcomeView], names: Sequence[str] = ()) -> Table:
    """A row for each job, and a column for each plan. Without names, the plans go by their ids."""
    instance = run.instance
    headings = names or [f"Plan {shown.plan.id}" for shown in outcomes]
    rows: Table = [[capitalised(instance.nouns.job), *headings, "Differs"]]
    columns = [team_cells(instance, shown.plan) for shown in outcomes]
    for job, *agents in zip(instance.jobs, *columns, strict=True):
        differs = len(set(agents)) > 1
        rows.append([job, *agents, "yes" if differs else "no"])
    return with_job_columns(rows, instance)


def _outcomes(
    service: Service, run: LoadedRun, batch: Batch, query: Query, scenario: Option | None = None
) -> list[OutcomeView]:
    outcomes = service.plans.outcomes(run, batch, query)
    return [OutcomeView(run, proposal) for proposal in service.options.proposals(run, outcomes, scenario)]


def _changes(criteria: Criteria, batch: Batch) -> list[int | None]:
    if criteria.reference is None:
        return [None] * len(batch)
    return list(criteria.changes(batch).tolist())


def _certainty_of_rank(main: QueryResult, rank: int) -> str:
    """Only a first plan has the answer's status. Those after it are proven only if the whole list is."""
    if rank == 1:
        return IN_WORDS[main.status]
    return IN_WORDS["proven" if main.complete else "best_found"]
