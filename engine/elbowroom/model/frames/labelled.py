"""The arguments of `make_instance` where `values` is a frame, as the plain lists that it takes otherwise.

Whatever has labels is matched by them and never by its order, since two frames seldom list their rows alike.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.frames.reading import Frame, FrameColumn, is_frame, is_series, label_of, read_frame

Labelled = Any  # A frame, a Series or a dict. No library is imported for its types.
Labels = list[str] | None  # `None` where rows or columns are only counted

_OF_EACH_JOB = ("optional", "needs", "current")
_OF_EACH_AGENT = ("capacities", "opening_costs")


@dataclass(frozen=True)
class _Grid:
    row_labels: Labels
    column_labels: Labels
    rows: list[list[Any]]

    @classmethod
    def of(cls, given: Any) -> Self:
        frame = read_frame(given)
        row_labels, columns = _labels_apart(frame)
        column_labels = [column.heading for column in columns] if frame.has_headings else None
        rows = [list(row) for row in zip(*(column.cells for column in columns), strict=True)]
        return cls(row_labels, column_labels, rows)

    def turned(self) -> "_Grid":
        return _Grid(self.column_labels, self.row_labels, [list(row) for row in zip(*self.rows, strict=True)])

    def lies_the_other_way(self, agents: Labels, jobs: Labels) -> bool:
        """Only labels can say so. The side that shares more of them wins, so that one slip does not turn it."""
        as_it_is = _shared(self.row_labels, agents) + _shared(self.column_labels, jobs)
        turned = _shared(self.column_labels, agents) + _shared(self.row_labels, jobs)
        return turned > as_it_is


@dataclass(frozen=True)
class _Side:
    noun: str
    names: Labels

    def in_order(self, labels: Labels, cells: Sequence[Any], what: str) -> list[Any]:
        """Cells that have labels, in the order of this side's names."""
        if labels is None:
            return list(cells)
        if self.names is None:
            raise InputError(f"{what} has labels for its {self.noun}s, and values has none to match them with.")
        repeated = [label for label, count in Counter(labels).items() if count > 1]
        if repeated:
            raise InputError(f"{what} has the {self.noun} {quoted(repeated[0])} twice.")
        by_label = dict(zip(labels, cells, strict=True))
        known = set(self.names)
        missing = [name for name in self.names if name not in by_label]
        unknown = [label for label in labels if label not in known]
        faults = [f"{what} lacks the {self.noun} {quoted(name)}." for name in missing[:3]]
        faults += [f"{what} has {quoted(label)}, which is none of the {self.noun}s." for label in unknown[:3]]
        if faults:
            raise InputError(*faults)
        return [by_label[name] for name in self.names]

    def one_for_each(self, given: Any, what: str) -> Any:
        if not _may_have_labels(given):
            return given
        return self.in_order(*_labelled_cells(given, what), what)

    def columns(self, given: Any, what: str) -> Any:
        """A frame of further columns, or a mapping of them."""
        if is_frame(given):
            labels, columns = _labels_apart(read_frame(given))
            return {column.heading: self.in_order(labels, column.cells, what) for column in columns}
        if isinstance(given, Mapping):
            return {heading: self.one_for_each(cells, f"{what}.{heading}") for heading, cells in given.items()}
        return given


def by_labels(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The same arguments, without a frame or a Series among them."""
    plain = dict(arguments)
    named_agents = _as_labels(arguments["agents"])
    named_jobs = _as_labels(arguments["jobs"])
    values = _Grid.of(arguments["values"])
    if values.lies_the_other_way(named_agents or _labels_of(arguments["capacities"]), named_jobs):
        values = values.turned()
    agents = _Side("agent", named_agents or values.row_labels)
    jobs = _Side("job", named_jobs or values.column_labels)

    def table(grid: _Grid, what: str) -> list[list[Any]]:
        rows = agents.in_order(grid.row_labels, grid.rows, what)
        if grid.column_labels is None:
            return rows
        order = jobs.in_order(grid.column_labels, range(len(grid.column_labels)), what)
        return [[row[column] for column in order] for row in rows]

    def sizes(given: Any, what: str) -> Any:
        """A table, or one size for each job."""
        if not is_frame(given):
            return jobs.one_for_each(given, what)
        grid = _Grid.of(given)
        is_one_column = len(grid.rows[0]) == 1 if grid.rows else False
        if is_one_column and not _shared(grid.column_labels, [*(agents.names or ()), *(jobs.names or ())]):
            return jobs.one_for_each(given, what)
        return table(grid.turned() if grid.lies_the_other_way(agents.names, jobs.names) else grid, what)

    plain |= {"values": table(values, "values"), "agents": agents.names, "jobs": jobs.names}
    plain["sizes"] = _for_every_agent(sizes(arguments["sizes"], "sizes"), len(values.rows))
    for name in _OF_EACH_JOB:
        plain[name] = jobs.one_for_each(arguments[name], name)
    for name in _OF_EACH_AGENT:
        plain[name] = agents.one_for_each(arguments[name], name)
    plain["job_columns"] = jobs.columns(arguments["job_columns"], "job_columns")
    plain["agent_columns"] = agents.columns(arguments["agent_columns"], "agent_columns")
    if isinstance(arguments["measures"], Mapping):
        plain["measures"] = dict(arguments["measures"])
        for name, measure in arguments["measures"].items():
            if isinstance(measure, Mapping) and "sizes" in measure:
                plain["measures"][name] = {**measure, "sizes": sizes(measure["sizes"], f"measures.{name}")}
    return plain


def _labels_apart(frame: Frame) -> tuple[Labels, list[FrameColumn]]:
    """A row's label is in the index or, where that is no more than a row's number, in a first column of text."""
    index = frame.index
    has_text_first = len(frame.columns) > 1 and frame.columns[0].holds_text
    is_a_row_number = not any(level.heading or level.holds_text for level in index)
    if has_text_first and is_a_row_number:
        return list(map(label_of, frame.columns[0].cells)), frame.columns[1:]
    if not index:
        return None, frame.columns
    levels = zip(*(level.cells for level in index), strict=True)
    return [" ".join(map(label_of, cells)) for cells in levels], frame.columns


def _may_have_labels(given: Any) -> bool:
    return is_frame(given) or is_series(given) or isinstance(given, Mapping)


def _labelled_cells(given: Any, what: str) -> tuple[Labels, list[Any]]:
    if isinstance(given, Mapping):
        return list(map(label_of, given)), list(given.values())
    grid = _Grid.of(given)
    if len(grid.rows) == 1 and len(grid.rows[0]) > 1 and grid.row_labels is None:
        return grid.column_labels, grid.rows[0]
    if any(len(row) != 1 for row in grid.rows):
        raise InputError(f"{what} must have just one column beside its labels, not {len(grid.rows[0]):,}.")
    return grid.row_labels, [cell for (cell,) in grid.rows]


def _labels_of(capacities: Any) -> Labels:
    return _labelled_cells(capacities, "capacities")[0] if _may_have_labels(capacities) else None


def _as_labels(names: Any) -> Labels:
    return None if names is None else list(map(label_of, names))


def _shared(labels: Labels, others: Labels) -> int:
    return len(set(labels or ()) & set(others or ()))


def _for_every_agent(sizes: Any, agent_count: int) -> Any:
    """One size for each job becomes a row for each agent."""
    if sizes is None or not len(sizes) or hasattr(sizes[0], "__len__"):
        return sizes
    return [sizes] * agent_count
