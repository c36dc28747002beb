"""Several outcomes, a row each."""

from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.writing import Entry, Rows
from elbowroom_app.language.figures import capitalised, listed
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import LoadedRun
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.sheets.cells import (
    MAX_ASSIGNMENT_CELLS,
    Sheets,
    Table,
    joined,
    named_totals,
    size_heading,
    slack_cells,
    team_cells,
    value_heading,
    with_unit,
)
from elbowroom_app.views.sheets.kept import column_sheets
from elbowroom_app.views.sheets.moves import move_headings, move_rows
from elbowroom_app.views.sheets.periods import GRIDS_OF_A_PLAN, period_headings, period_rows

_MAX_JOB_COLUMNS = 15_000  # A spreadsheet has 16,384 columns.
_MAX_MOVES = 20_000
_TOO_MANY_JOBS = "Too many jobs to list here: download a plan for its jobs"
_TOO_MANY_MOVES = "Too many moves to list the rest here: download a plan for its moves"
_MAX_PERIOD_CELLS = 100_000
_TOO_MANY_PERIODS = "Spare on each period: too many to list here, so download a plan for its periods"
_TOO_MANY_GRIDS = "Too many plans to list the rest here: download a plan for its periods"

Column = tuple[str, Sequence[Entry]]  # A heading, and a cell for each plan


@dataclass(frozen=True)
class PlanTable:
    run: LoadedRun
    outcomes: Sequence[OutcomeView]
    labels: Sequence[Column] = ()  # The first columns. Without any, the plans are numbered.
    changes: Sequence[int | None] = ()  # Each plan's moves as its query counts them, where it does
    has_names_as_labels: bool = False

    def sheets(self, first_name: str = "Plans") -> Sheets:
        """The later ones are worked out only as they are written, since a CSV file does without them."""
        sheets: Sheets = {first_name: self.plans()}
        if self.outcomes:
            sheets["Figures"] = self._figures()
        if self.outcomes and len(self.run.result.in_use):
            sheets["Moves"] = self._moves()
        if self.outcomes and self.run.instance.periods is not None:
            sheets["Periods"] = self._periods()
        return sheets | column_sheets(self.run.instance)

    def plans(self) -> Table:
        """Each plan's standing, its room on each limit, each job's agents, its name and promises, and its totals."""
        columns = [*self._keys(), *self._standing(), *self._slacks(), *self._agents()]
        columns += self._names("Scenario")
        columns += _unless_empty("Keeps to", [joined(shown.kept_promises) for shown in self.outcomes])
        columns += _unless_empty("Does not keep to", [joined(shown.broken) for shown in self.outcomes])
        columns += _united([named_totals(shown) for shown in self.outcomes])
        return _table_of(columns)

    def _keys(self) -> list[Column]:
        """What tells the rows apart, on every sheet."""
        labels = self.labels or [("No.", range(1, len(self.outcomes) + 1))]
        return [*labels, ("Plan", [shown.plan.id for shown in self.outcomes])]

    def _names(self, heading: str) -> list[Column]:
        if self.has_names_as_labels:
            return []
        return _unless_empty(heading, [shown.proposal.name or None for shown in self.outcomes])

    def _standing(self) -> list[Column]:
        instance = self.run.instance
        words = Words(instance)
        plans = [shown.plan for shown in self.outcomes]
        columns: list[Column] = [(value_heading(instance), [plan.objective for plan in plans])]
        if any(plan.net is not None for plan in plans):
            columns.append(("After paying", [plan.bottom_line for plan in plans]))
        if words.limits.only_capacities:
            columns.append((size_heading(instance, "Over capacity"), [plan.violation for plan in plans]))
        else:
            columns.append(("Limits broken", [words.overloads(plan) or None for plan in plans]))
        columns.append((size_heading(instance, "Spare in all"), [shown.outcome.spare for shown in self.outcomes]))
        columns.append((f"{capitalised(words.job_nouns)} moved", self._moved()))
        columns.append(("Assumes", [_in_full(shown.assumptions) for shown in self.outcomes]))
        if not instance.is_plain and any(plan.unplaced for plan in plans):
            columns.append(("Unplaced", [plan.unplaced for plan in plans]))
        return columns

    def _moved(self) -> list[Entry]:
        changes = self.changes or [None] * len(self.outcomes)
        return [
            shown.outcome.move_count if counted is None else counted
            for shown, counted in zip(self.outcomes, changes, strict=True)
        ]

    def _slacks(self) -> list[Column]:
        instance = self.run.instance
        words = Words(instance)
        limit_count = len(instance.limits)
        rest: list[Column] = []
        if instance.periods is not None and instance.capacity_numbers.size * len(self.outcomes) > MAX_ASSIGNMENT_CELLS:
            limit_count = len(instance.agents) + len(instance.extra_limits)
            rest = [(_TOO_MANY_PERIODS, [None] * len(self.outcomes))]
        headings = [_slack_heading(words, number) for number in range(1, limit_count + 1)]
        return [*_columns_of(headings, [slack_cells(shown) for shown in self.outcomes]), *rest]

    def _agents(self) -> list[Column]:
        instance = self.run.instance
        job_count = len(instance.jobs)
        if job_count > _MAX_JOB_COLUMNS or job_count * len(self.outcomes) > MAX_ASSIGNMENT_CELLS:
            return [(_TOO_MANY_JOBS, [None] * len(self.outcomes))]
        return _columns_of(instance.jobs, [team_cells(instance, shown.plan) for shown in self.outcomes])

    def _figures(self) -> Rows:
        """How each plan's figure comes about, and its totals."""
        words = Words(self.run.instance)
        columns = [*self._keys(), *self._names("Option")]
        columns += _united([_account_of(shown) for shown in self.outcomes])
        columns += _purchases(words, self.outcomes)
        in_all = value_heading(words.instance, f"{words.noun} in all")
        columns.append((in_all, [shown.plan.bottom_line for shown in self.outcomes]))
        columns += _united([_totals_of(shown) for shown in self.outcomes])
        yield from _table_of(columns)

    def _moves(self) -> Rows:
        key_headings, *keys = _table_of([*self._keys(), *self._names("Option")])
        yield [*key_headings, *move_headings(self.outcomes[0])]
        move_count = 0
        for key, shown in zip(keys, self.outcomes, strict=True):
            if move_count >= _MAX_MOVES:  # A plan's moves are listed in full, or not at all.
                yield [_TOO_MANY_MOVES]
                return
            move_count += len(shown.moves)
            for move in move_rows(shown):
                yield [*key, *move]

    def _periods(self) -> Rows:
        key_headings, *keys = _table_of([*self._keys(), *self._names("Option")])
        yield [*key_headings, *period_headings(self.outcomes[0])]
        most_plans = max(1, _MAX_PERIOD_CELLS // (GRIDS_OF_A_PLAN * self.run.instance.capacity_numbers.size))
        for key, shown in zip(keys[:most_plans], self.outcomes, strict=False):
            for row in period_rows(shown):
                yield [*key, *row]
        if len(keys) > most_plans:
            yield [_TOO_MANY_GRIDS]


def _account_of(shown: OutcomeView) -> dict[str, Entry]:
    """Empty where the figure is simply the sum over the jobs."""
    outcome = shown.outcome
    if not shown.account:
        return {}
    instance = outcome.instance
    words = shown.words
    cells: dict[str, Entry] = {value_heading(instance, f"The {words.job_nouns} themselves"): outcome.value_of_pairs}
    for agent, cost in outcome.opening_costs.items():
        cells[value_heading(instance, f"Opening cost of {words.agent(agent)}")] = cost
    return cells


def _purchases(words: Words, outcomes: Sequence[OutcomeView]) -> list[Column]:
    """Two columns for each limit on which any plan buys room. They go by number, since two limits may share a name."""
    by_plan = [{purchase.limit: purchase for purchase in shown.outcome.purchases} for shown in outcomes]
    columns: list[Column] = []
    for limit in sorted({limit for purchases in by_plan for limit in purchases}):
        name = words.limits.name(limit)
        on_this_limit = [purchases.get(limit) for purchases in by_plan]
        amounts = [purchase.amount if purchase else None for purchase in on_this_limit]
        payments = [purchase.paid if purchase else None for purchase in on_this_limit]
        columns.append((with_unit(f"Bought on {name}", words.limits.unit(limit)), amounts))
        columns.append((value_heading(words.instance, f"Paid on {name}"), payments))
    return columns


def _totals_of(shown: OutcomeView) -> dict[str, Entry]:
    return {with_unit(line.title, line.unit): line.total for line in shown.totals}


def _slack_heading(words: Words, number: int) -> str:
    name = words.limits.name(number)
    if words.instance.is_total(number - 1):
        name = f"{name}, over all periods"
    if words.limits.only_capacities:
        return f"Spare on {name}"
    side = "Above" if words.instance.limits[number - 1].is_minimum else "Spare on"
    return with_unit(f"{side} {name}", words.limits.unit(number))


def _in_full(phrases: list[str]) -> str | None:
    return listed(phrases, most=len(phrases)) or None


def _unless_empty(heading: str, cells: list[str | None]) -> list[Column]:
    return [(heading, cells)] if any(cells) else []


def _united(rows: list[dict[str, Entry]]) -> list[Column]:
    """A column for each heading that any of the rows has."""
    headings = dict.fromkeys(heading for row in rows for heading in row)
    return [(heading, [row.get(heading) for row in rows]) for heading in headings]


def _columns_of(headings: Sequence[str], rows: Sequence[Sequence[Entry]]) -> list[Column]:
    return [(heading, [row[position] for row in rows]) for position, heading in enumerate(headings)]


def _table_of(columns: Sequence[Column]) -> Table:
    headings = [heading for heading, _ in columns]
    rows = zip(*(cells for _, cells in columns), strict=True)
    return [headings, *rows]
