"""The arguments of `make_instance`, which may have labels, as the plain lists that it works with.

Whatever has labels is matched by them and never by its order, since two frames seldom list their rows alike.
"""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Number
from typing import Any

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import is_a_collection
from elbowroom.model.frames.grids import Grid, Labels, labels_apart, shared
from elbowroom.model.frames.reading import is_frame, is_series, label_of, read_frame

Labelled = Any  # A frame, a Series or a dict. No library is imported for its types.

_OF_EACH_JOB = ("optional", "needs", "current")
_OF_EACH_AGENT = ("capacities", "opening_costs")
_MOST_NAMED = 3


@dataclass(frozen=True)
class _Side:
    noun: str
    names: Labels
    # Beside plain lists, a Series has always counted by its order. It still does, unless its labels are the names.
    takes_any_series: bool = False

    def in_order(self, labels: Labels, cells: Sequence[Any], what: str) -> list[Any]:
        """Cells that have labels, in the order of this side's names."""
        if labels is None:
            return list(cells)
        if self.names is None:
            raise InputError(f"{what} has labels, and the {self.noun}s have no names to match. Give {self.noun}s too.")
        repeated = [label for label, count in Counter(labels).items() if count > 1]
        if repeated:
            raise InputError(f"{what} has the {self.noun} {quoted(repeated[0])} twice.")
        by_label = dict(zip(labels, cells, strict=True))
        known = set(self.names)
        missing = [name for name in self.names if name not in by_label]
        unknown = [label for label in labels if label not in known]
        faults = [f"{what} lacks the {self.noun} {quoted(name)}." for name in missing[:_MOST_NAMED]]
        faults += [f"{what} has {quoted(label)}, which is none of the {self.noun}s." for label in unknown[:_MOST_NAMED]]
        if faults:
            raise InputError(*faults)
        return [by_label[name] for name in self.names]

    def one_for_each(self, given: Any, what: str) -> Any:
        if not _may_have_labels(given):
            return given
        labels, cells = _labelled_cells(given, what)
        if self.takes_any_series and is_series(given) and sorted(labels or ()) != sorted(self.names or ()):
            return cells
        return self.in_order(labels, cells, what)

    def columns(self, given: Any, what: str) -> Any:
        """A frame of further columns, or a mapping of them."""
        if is_frame(given):
            labels, columns = labels_apart(read_frame(given), [self.names])
            return {each.heading: self.in_order(labels, list(map(_kept, each.cells)), what) for each in columns}
        if isinstance(given, Mapping):
            return {heading: self.one_for_each(cells, f"{what}.{heading}") for heading, cells in given.items()}
        return given


@dataclass(frozen=True)
class _Layout:
    """How the frame of values lies."""

    values: Grid  # A row for each agent
    was_turned: bool
    agents: _Side
    jobs: _Side

    def table(self, grid: Grid, what: str) -> list[list[Any]]:
        rows = self.agents.in_order(grid.row_labels, grid.rows, what)
        if grid.column_labels is None:
            return rows
        order = self.jobs.in_order(grid.column_labels, range(len(grid.column_labels)), what)
        return [[row[column] for column in order] for row in rows]

    def sizes(self, given: Any, what: str) -> Any:
        """A table, one size for each job, or one for all."""
        if isinstance(given, Number):
            return [given] * self.values.width
        grid = self._grid(given)
        if grid is None:
            return self.jobs.one_for_each(given, what)
        if grid.row_labels is None and grid.column_labels is None:
            return self.table(self._laid_out_as_the_values(grid, what), what)
        is_turned = grid.lies_the_other_way(self.agents.names, self.jobs.names)
        return self.table(grid.turned() if is_turned else grid, what)

    def _grid(self, given: Any) -> Grid | None:
        """`None` for what is no table."""
        if is_frame(given):
            names = [self.agents.names, self.jobs.names]
            grid = Grid.of(given, names)
            is_a_list = grid.width == 1 and not any(shared(grid.column_labels, side) for side in names)
            return None if is_a_list else grid
        if _may_have_labels(given) or not is_a_collection(given) or not all(map(is_a_collection, given)):
            return None
        return Grid(None, None, [list(row) for row in given])

    def _laid_out_as_the_values(self, grid: Grid, what: str) -> Grid:
        shape = [len(self.values.rows), self.values.width]
        height, width = reversed(shape) if self.was_turned else shape
        if [len(row) for row in grid.rows] != [width] * height:
            raise InputError(f"{what} has no labels, so it must have {height:,} rows of {width:,}, as values has.")
        rows = grid.turned().rows if self.was_turned else grid.rows
        return Grid(self.values.row_labels, self.values.column_labels, rows)


def by_labels(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The same arguments, without a frame, a Series or a dict of labels among them."""
    plain = dict(arguments)
    agents = _Side("agent", _as_labels(arguments["agents"]), takes_any_series=True)
    jobs = _Side("job", _as_labels(arguments["jobs"]), takes_any_series=True)
    if is_frame(arguments["values"]):
        layout = _layout(arguments, agents.names, jobs.names)
        agents = layout.agents
        jobs = layout.jobs
        plain |= _tables(arguments, layout)
    elif isinstance(arguments["values"], Mapping) or any(is_frame(arguments[name]) for name in ("sizes", "capacities")):
        raise InputError("Tables are matched by their labels only where values is a DataFrame. Make it one.")

    for side, names in ((jobs, _OF_EACH_JOB), (agents, _OF_EACH_AGENT)):
        plain |= {name: side.one_for_each(plain[name], name) for name in names}
    if is_series(arguments["current"]) or is_frame(arguments["current"]):  # One blank turns a column of IDs to floats.
        plain["current"] = [label_of(cell) if isinstance(cell, Number) else cell for cell in plain["current"]]
    plain["job_columns"] = jobs.columns(arguments["job_columns"], "job_columns")
    plain["agent_columns"] = agents.columns(arguments["agent_columns"], "agent_columns")
    return plain


def _layout(arguments: Mapping[str, Any], named_agents: Labels, named_jobs: Labels) -> _Layout:
    known_agents = named_agents or _labels_of(arguments["capacities"], "capacities")
    sizes = arguments["sizes"]
    known_jobs = named_jobs or (None if is_frame(sizes) else _labels_of(sizes, "sizes"))
    values = Grid.of(arguments["values"], [known_agents, known_jobs])
    is_turned = values.lies_the_other_way(known_agents, known_jobs)
    if is_turned:
        values = values.turned()
    agents = _Side("agent", named_agents or values.row_labels)
    jobs = _Side("job", named_jobs or values.column_labels)
    return _Layout(values, is_turned, agents, jobs)


def _tables(arguments: Mapping[str, Any], layout: _Layout) -> dict[str, Any]:
    agent_count = len(layout.values.rows)
    tables: dict[str, Any] = {"agents": layout.agents.names, "jobs": layout.jobs.names}
    tables["values"] = layout.table(layout.values, "values")
    if arguments["sizes"] is not None:
        sizes = layout.sizes(arguments["sizes"], "sizes")
        is_a_table = all(map(is_a_collection, sizes))
        tables["sizes"] = sizes if is_a_table else [sizes] * agent_count
    if isinstance(arguments["capacities"], Number):
        tables["capacities"] = [arguments["capacities"]] * agent_count
    if not isinstance(arguments["measures"], Mapping):
        return tables
    measures = dict(arguments["measures"])
    for name, measure in arguments["measures"].items():
        if isinstance(measure, Mapping) and "sizes" in measure:
            measures[name] = {**measure, "sizes": layout.sizes(measure["sizes"], f"measures.{name}")}
    return {**tables, "measures": measures}


def _may_have_labels(given: Any) -> bool:
    return is_frame(given) or is_series(given) or isinstance(given, Mapping)


def _labelled_cells(given: Any, what: str) -> tuple[Labels, list[Any]]:
    if isinstance(given, Mapping):
        return list(map(label_of, given)), list(given.values())
    grid = Grid.of(given)
    if grid.width == 1 or not grid.rows:
        return grid.row_labels, [cell for (cell,) in grid.rows]
    if grid.row_labels is None and len(grid.rows) == 1:
        return grid.column_labels, grid.rows[0]
    if grid.row_labels is None and grid.width == 2:
        return [label_of(label) for label, _ in grid.rows], [cell for _, cell in grid.rows]
    raise InputError(f"{what} must have just one column beside its labels, not {grid.width:,}.")


def _labels_of(given: Any, what: str) -> Labels:
    return _labelled_cells(given, what)[0] if _may_have_labels(given) else None


def _as_labels(names: Any) -> Labels:
    return None if names is None else list(map(label_of, names))


def _kept(cell: Any) -> Any:
    """A kept column has numbers and texts, so a date becomes a text."""
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return cell if cell is None or isinstance(cell, str | int | float | Decimal) else str(cell)
