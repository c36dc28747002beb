"""An instance as an LP or MPS model, for any solver. x_4_2 is 1 where job 4 goes to agent 2.

Solvers' dialects differ, so the files keep to what HiGHS, CBC and GLPK all read alike: full section names, rows with
one side and at least one term, and no constant in the objective. MPS has no agreed way to say "maximise", so an MPS
model always minimises.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Literal, NamedTuple

import highspy
import numpy as np

from elbowroom.model.decimals import UNLIMITED, plain
from elbowroom.model.highs_model import highs_model, highs_with, own_thread_pool
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import LinearForm
from elbowroom.model.tables import Integers

# Solvers take a variable within 1e-6 or 1e-5 of 1 for 1. Times a size up to this, that is still far below one unit.
_MAX_PLAIN_SIZE = 10_000
_DIGIT_BASE = 1_000
_COUNTING_SECONDS = 10.0
_TERMS_IN_A_LINE = 4  # Some readers take 255 characters
_MPS_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}


class _Row(NamedTuple):
    name: str
    columns: Integers
    values: Integers
    relation: Literal["<=", ">=", "="]
    bound: int


@dataclass(frozen=True)
class _Model:
    """Whole variables from 0 up."""

    names: list[str]
    upper: list[int]
    gains: list[int]  # More is better. In units of the values' last decimal place.
    decimals: int
    rows: list[_Row]

    def objective(self, sign: int) -> list[str]:
        """Each variable's gain times the sign, in the user's units."""
        written = cache(lambda gain: plain(Decimal(sign * gain).scaleb(-self.decimals)))
        return list(map(written, self.gains))


def write_model(instance: Instance, kind: Literal["lp", "mps"]) -> bytes:
    """Names are numbers, since the formats allow few characters."""
    model = _model_of(instance)
    lines = _lp_lines(model, instance) if kind == "lp" else _mps_lines(model, instance)
    return "".join(f"{line}\n" for line in lines).encode()


def _model_of(instance: Instance) -> _Model:
    form = LinearForm(instance)
    form.split_into_digits(_MAX_PLAIN_SIZE, _DIGIT_BASE)
    first = (np.zeros(1, np.int64),)
    if not len(form.upper):  # The formats need a variable.
        form.add_columns("nothing", first, 0)
    unplaced = None
    if instance.place_most and (most := _most_placed(form)) is not None:
        form.add_row("placed", form.pairs, 1, at_least=most)
    elif instance.place_most:
        places = len(instance.places.job)
        unplaced = form.add_columns("unplaced", first, places)
        form.add_row("places", np.append(form.pairs, unplaced), 1, at_least=places, at_most=places)
    gains = np.zeros(len(form.upper), np.int64)
    gains[form.gain.columns] = form.gain.values
    if unplaced is not None:
        gains[unplaced] = -instance.unplaced_penalty
    return _Model(form.column_names(), form.upper.tolist(), gains.tolist(), instance.value_decimals, list(_rows(form)))


def _most_placed(form: LinearForm) -> int | None:
    """The formats have one objective, so the first of ours is settled here, if HiGHS can do that soon."""
    with own_thread_pool():
        solver = highs_with(highs_model(form, np.ones(len(form.pairs))), time_limit=_COUNTING_SECONDS, mip_rel_gap=0.0)
        solver.run()
        settled = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return round(solver.getObjectiveValue()) if settled else None


def _rows(form: LinearForm) -> Iterator[_Row]:
    starts, all_columns, all_values = form.matrix()
    for row, name in enumerate(form.row_names()):
        columns = all_columns[starts[row] : starts[row + 1]]
        values = all_values[starts[row] : starts[row + 1]]
        if not len(columns):  # It stays, since it may be why nothing fits: a minimum that no job counts towards.
            columns = values = np.zeros(1, np.int64)
        least = int(form.at_least[row])
        most = int(form.at_most[row])
        if least == most:
            yield _Row(name, columns, values, "=", most)
            continue
        if most < UNLIMITED:
            yield _Row(name, columns, values, "<=", most)
        if least > -UNLIMITED:
            yield _Row(f"{name}_least" if most < UNLIMITED else name, columns, values, ">=", least)


def _lp_lines(model: _Model, instance: Instance) -> Iterator[str]:
    yield "\\ From Elbowroom. x_4_2 is 1 where job 4 goes to agent 2."
    yield "Maximize" if instance.sense == "max" else "Minimize"
    yield " objective:"
    yield from _lp_sum(model.objective(instance.sign), model.names)
    yield "Subject To"
    for row in model.rows:
        yield f" {row.name}:"
        yield from _lp_sum(map(str, row.values.tolist()), (model.names[column] for column in row.columns.tolist()))
        yield f"  {row.relation} {row.bound}"
    binaries = [name for name, upper in zip(model.names, model.upper, strict=True) if upper == 1]
    others = {name: upper for name, upper in zip(model.names, model.upper, strict=True) if upper != 1}
    if others:
        yield "Bounds"
        yield from (f" 0 <= {name} <= {upper}" for name, upper in others.items())
        yield "Generals"
        yield from (f" {name}" for name in others)
    if binaries:
        yield "Binaries"
        yield from (f" {name}" for name in binaries)
    yield "End"


def _lp_sum(factors: Iterable[str], names: Iterable[str]) -> Iterator[str]:
    terms = (
        f"- {factor[1:]} {name}" if factor.startswith("-") else f"+ {factor} {name}"
        for factor, name in zip(factors, names, strict=True)
    )
    while line := " ".join(islice(terms, _TERMS_IN_A_LINE)):
        yield f"  {line}"


def _mps_lines(model: _Model, instance: Instance) -> Iterator[str]:
    yield "* From Elbowroom, in free MPS. x_4_2 is 1 where job 4 goes to agent 2."
    objective = "objective"
    if instance.sense == "max":
        objective = "negated_objective"
        yield "* The problem maximises. MPS cannot say so, so this model minimises the negated values."
    yield "NAME elbowroom FREE"
    yield "ROWS"
    yield f" N {objective}"
    yield from (f" {_MPS_ROW_TYPES[row.relation]} {row.name}" for row in model.rows)
    yield "COLUMNS"
    yield " MARKER 'MARKER' 'INTORG'"
    entries: list[list[str]] = [[f"{objective} {cost}"] for cost in model.objective(-1)]
    for row in model.rows:
        for column, value in zip(row.columns.tolist(), row.values.tolist(), strict=True):
            entries[column].append(f"{row.name} {value}")
    for name, own in zip(model.names, entries, strict=True):
        yield from (f" {name} {entry}" for entry in own)
    yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" RHS {row.name} {row.bound}" for row in model.rows)
    yield "BOUNDS"
    yield from (f" UP BOUND {name} {upper}" for name, upper in zip(model.names, model.upper, strict=True))
    yield "ENDATA"
