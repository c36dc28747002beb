"""The cells that `job[...]`, `agent[...]` and `row[...]` stand for."""

import numpy as np

from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.ratios import constant, inexact
from elbowroom.formats.formulas.scope import along, index_at
from elbowroom.formats.formulas.tree import AGENT, JOB, NAME, PERIOD, ROW, Reference
from elbowroom.formats.formulas.values import BLANKS, Values, distinct
from elbowroom.formats.formulas.words import BLANK_WORD, Kind
from elbowroom.formats.notation import is_marker


def cells_of(run: Evaluation, reference: Reference) -> Values:
    if reference.placeholder in (JOB, AGENT):
        return _grid(run, reference)
    if reference.placeholder == ROW:
        numbers = along(reference.side, run.scope.sides[reference.side].row_numbers)
        values = Values.of_numbers(inexact(numbers.astype(np.float64)))
        return values if run.point is None else values.at(run.point)
    if reference.placeholder == NAME:
        ids = run.scope.sides[reference.side].name_ids
    else:
        column = run.scope.column(reference, run.period)
        ids = column.ids_in_use()
        if run.point is not None:
            row = index_at(reference.side, run.point)
            run.note_cell(column.place(row), int(ids[row]))
    values = Values.of_words(along(reference.side, ids), run.words)
    if reference.placeholder == PERIOD:
        is_empty = values.is_blank | (values.kind == Kind.MARKER)
        values = values.unless(is_empty, Values.of_numbers(constant(0)))
    return values if run.point is None else values.at(run.point)


def _grid(run: Evaluation, reference: Reference) -> Values:
    """A missing column fails only the pairs that it is about, which other conditions may forbid."""
    other_side = reference.placeholder
    others = run.scope.sides[other_side]
    table = run.scope.sides[reference.side].table
    key = (reference.side, other_side)
    if key not in run.prepared:
        columns = [run.scope.grid_column(reference, other) for other in range(len(others.names))]
        blanks = np.full(len(table), BLANK_WORD)
        lines = [blanks if column is None else column.ids_in_use() for column in columns]
        ids = np.stack(lines, axis=0 if other_side == AGENT else 1)
        run.prepared[key] = columns, _with_markers(run, Values.of_words(ids, run.words))
    columns, values = run.prepared[key]

    if run.point is None:
        is_missing = np.array([column is None for column in columns])
        return run.failing(values, along(other_side, is_missing), reference, "a column is missing.")
    other = index_at(other_side, run.point)
    if columns[other] is None:
        return run.failing(BLANKS, np.ones((1, 1), bool), reference, table.why_not_found(others.names[other]))
    values = values.at(run.point)
    run.note_cell(columns[other].place(index_at(reference.side, run.point)), values.word.item())
    return values


def _with_markers(run: Evaluation, values: Values) -> Values:
    """In a grid, "x" and "n/a" say that there is no number, as they do without a recipe."""
    ids, positions = distinct(values.word)
    are_markers = [is_marker(run.words.texts[word]) for word in ids.tolist()]
    return values.of_kind(Kind.MARKER, np.array(are_markers)[positions] & ~values.is_blank)
