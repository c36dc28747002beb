"""A frame as a grid of cells, with the labels of its rows and its columns set apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from elbowroom.model.frames.reading import Frame, FrameColumn, label_of, read_frame

Labels = list[str] | None  # `None` where rows or columns are only counted

# A first column of numbers under such a heading, or under none, has names and no figures.
_HEADING_OF_IDS = re.compile(r"|(.*[\W_])?(id|index|number|no|nr)\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    row_labels: Labels
    column_labels: Labels
    rows: list[list[Any]]

    @classmethod
    def of(cls, given: Any, names: Sequence[Labels] = ()) -> Self:
        """`names` has those of each side, as far as they are known."""
        frame = read_frame(given)
        row_labels, columns = labels_apart(frame, names)
        column_labels = [column.heading for column in columns] if frame.has_headings else None
        rows = [list(row) for row in zip(*(column.cells for column in columns), strict=True)]
        return cls(row_labels, column_labels, rows)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def turned(self) -> "Grid":
        return Grid(self.column_labels, self.row_labels, [list(row) for row in zip(*self.rows, strict=True)])

    def lies_the_other_way(self, agents: Labels, jobs: Labels) -> bool:
        """Only labels can say so. The side that shares more of them wins, so that one slip does not turn it."""
        as_it_is = shared(self.row_labels, agents) + shared(self.column_labels, jobs)
        turned = shared(self.column_labels, agents) + shared(self.row_labels, jobs)
        return turned > as_it_is


def labels_apart(frame: Frame, names: Sequence[Labels] = ()) -> tuple[Labels, list[FrameColumn]]:
    """A row's label is in the index or, where that is no more than a row's number, in the first column."""
    is_a_row_number = not any(level.heading or level.holds_text for level in frame.index)
    if is_a_row_number and _starts_with_labels(frame, names):
        return list(map(label_of, frame.columns[0].cells)), frame.columns[1:]
    if not frame.index:
        return None, frame.columns
    levels = zip(*(level.cells for level in frame.index), strict=True)
    return [" ".join(map(label_of, cells)) for cells in levels], frame.columns


def _starts_with_labels(frame: Frame, names: Sequence[Labels]) -> bool:
    if len(frame.columns) < 2:
        return False
    first = frame.columns[0]
    if first.holds_text:
        return True
    if not frame.has_headings or any(first.heading in side for side in names if side):
        return False
    labels = set(map(label_of, first.cells))
    if len(labels) < len(first.cells) or not all(label.isdecimal() for label in labels):
        return False
    are_known_names = any(labels == set(side) for side in names if side)
    return (are_known_names and not frame.index) or _HEADING_OF_IDS.fullmatch(first.heading) is not None


def shared(labels: Labels, others: Labels) -> int:
    return len(set(labels or ()) & set(others or ()))
