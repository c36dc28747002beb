"""A run as one assistant sees it, and what several tools say of it."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from elbowroom.formats import exact_json
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.model.columns import Column, ColumnCell
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.frames.plans import FIGURES_OF_A_QUERY
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.naming.mappings import ByName
from elbowroom.query.naming.names import Names
from elbowroom.query.terms.moves import CURRENT
from elbowroom.query.terms.syntax import Counted
from elbowroom_app.assistant.bounds import MAX_CELL_LENGTH, first_of
from elbowroom_app.language.figures import shortened
from elbowroom_app.language.words import Words
from elbowroom_app.services.first_plan import under_goals
from elbowroom_app.services.lengths import MAX_QUERY_LENGTH
from elbowroom_app.services.records import Admission, LoadedRun, Viewer
from elbowroom_app.services.service import Service
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.links import run_path
from elbowroom_app.views.options import option_views
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.references import outcome_of, outcome_put_forward

BEST = "best"
A_PLAN = (
    "The `plan` of an earlier reply, whole; a saved option's name; "
    f'"{BEST}" for the best plan under the goals; or "{CURRENT}" for the plan in use.'
)
SOME = 'A name, a list of names, or {"where": {COLUMN: VALUE}} as in a query.'
Headings = Annotated[
    list[str] | None, Field(description="Which of the user's own columns each row has. By default, the first 20.")
]

_REFERENCE = re.compile(r"[0-9a-f]{16}(\?.*)?", re.DOTALL)
_LONGEST_QUERY = 16_000  # The owner's. A reply has it twice: in its link, and in its plan.
_GOALS_SECONDS = 20
_COLUMNS_BY_DEFAULT = 20
_MOST_COLUMNS = 60
_MOST_LISTED = 10


@dataclass(frozen=True)
class Visit:
    service: Service
    run: LoadedRun  # Without the private columns, for a guest
    admit: Admission
    origin: str

    @property
    def instance(self) -> Instance:
        return self.run.instance

    def settled(self) -> "Visit":
        """Once the search for the first plan under the goals has ended, which a page would fill in later."""
        return replace(self, run=under_goals(self.service.questions, self.run, _GOALS_SECONDS))

    def link(self, page: str = "") -> str:
        return f"{self.origin}{run_path(self.run)}{page}"

    def query(self, given: Any) -> Query:
        """A mapping by name, its JSON, or the parameters of an address."""
        if isinstance(given, str) and given.lstrip().startswith("{"):
            given = _from_json(given)
        if isinstance(given, dict):
            given = ByName(self.instance, names_come_first=True).parameters(given)
        elif not isinstance(given, str):
            raise InputError('query must be an object, such as {"budget": 0, "close": "Derby"}.')
        query = Query.parse(given, self.instance, "answer")
        longest = _LONGEST_QUERY if self.run.viewer == Viewer.OWNER else MAX_QUERY_LENGTH
        if len(str(query)) > longest:
            raise InputError(
                f"Written as an address, a question may have {longest:,} characters, and this has {len(str(query)):,}. "
                "Name fewer jobs or agents. To keep many jobs off some agents, use group_max with the amount 0."
            )
        return query

    def outcome(self, plan: str) -> OutcomeView:
        """See `A_PLAN`. Without any, it is the plan that the Plan tab puts forward."""
        result = self.run.result
        if not plan:
            return outcome_put_forward(self.service, self.run)
        if _REFERENCE.fullmatch(plan):
            return outcome_of(self.service, self.run, plan)
        if plan == BEST and result.anchor_plan:
            return outcome_of(self.service, self.run, result.anchor_plan.id)
        if plan == CURRENT and len(result.in_use):
            return outcome_of(self.service, self.run, result.in_use.ids[0])
        return self._saved(plan)

    def _saved(self, name: str) -> OutcomeView:
        options = self.service.options.all(self.run)
        called = [option for option in options if option.name == name]
        if not called and name in (BEST, CURRENT):
            raise InputError("This run has no plan yet." if name == BEST else "This run has no plan in use.")
        if len(called) != 1:
            hint = nearest_hint(name, [option.name for option in options if option.name])
            raise InputError(f"{quoted(name)} is not the name of one saved option.{hint} Give: {A_PLAN}")
        (view,) = option_views(self.service, self.run, called, self.admit)
        if view.searching:
            raise InputError(f"The plan of {quoted(name)} is still being searched for. Call again in a few seconds.")
        if view.shown is None:
            raise InputError(f"The option {quoted(name)} has no plan. {view.answer.sentence if view.answer else ''}")
        return view.shown


def _from_json(text: str) -> Any:
    try:
        return exact_json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"query is not valid JSON: {error}. Give it as an object.") from None


def figures_of(plan: Plan, instance: Instance) -> dict[str, Any]:
    """`instance` has the changed data that the plan assumes."""
    figures = {
        "objective": plan.objective,
        "feasible": plan.feasible,
        "violation": plan.violation,
        "unplaced": plan.unplaced,
        "totals": plan.totals,
    }
    document = plan.to_json()
    figures |= {name: document[name] for name in FIGURES_OF_A_QUERY if name in document}
    if choices := ChoiceCounts.of(instance, plan):
        figures["choices"] = choices.counts | {each.title: len(each.jobs) for each in choices.lacking}
    if broken := Words(instance).limits.broken(plan):
        over = ({"limit": instance.limit_names[number - 1], "by": -plan.slack[number - 1]} for number in broken)
        figures |= first_of("broken_limits", over, _MOST_LISTED, len(broken))
    return figures


class Side:
    """The jobs or the agents, for the rows of a reply."""

    def __init__(self, counted: Counted, instance: Instance, headings: list[str] | None = None) -> None:
        self._names = Names(counted, instance)
        self.names = self._names.names
        self.every_column = instance.job_columns if counted == Counted.JOB else instance.agent_columns
        self._columns: list[Column] = list(self.every_column[:_COLUMNS_BY_DEFAULT])
        if headings is not None:
            if len(headings) > _MOST_COLUMNS:
                raise InputError(f"columns may list {_MOST_COLUMNS} headings. Ask for the others in another call.")
            self._columns = [self._names.column(heading, "columns") for heading in headings]

    def picked(self, given: Any, argument: str) -> list[int]:
        """Their positions from 1. Without a pick, all."""
        if given is None:
            return list(range(1, len(self.names) + 1))
        return self._names.positions(given, argument)

    def numbers(self, position: int) -> dict[str, Decimal]:
        """Its cells that are numbers, by heading, whether their columns are shown or not."""
        cells = {column.heading: column.cells[position - 1] for column in self.every_column}
        return {heading: cell for heading, cell in cells.items() if isinstance(cell, Decimal)}

    def cells(self, position: int) -> dict[str, Any]:
        """To add to a row. Blank cells are left out."""
        filled = [column for column in self._columns if column.cells[position - 1] is not None]
        cells = {short_cell(column.heading): short_cell(column.cells[position - 1]) for column in filled}
        return {"columns": cells} if cells else {}


def short_cell(cell: ColumnCell) -> ColumnCell:
    return shortened(cell, MAX_CELL_LENGTH) if isinstance(cell, str) else cell
