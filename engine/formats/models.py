"""An instance as an LP or MPS model, for any solver. x_4_2 is 1 where job 4 goes to agent 2."""

import tempfile
from pathlib import Path
from typing import Literal

import highspy
import numpy as np

from ..instance import Instance, Integers

# Solvers take a variable within 1e-6 or 1e-5 of 1 for 1. Times a size up to this, that is still far below one unit.
_LARGEST_PLAIN_SIZE = 10_000
_DIGIT_BASE = 1_000


def write_model(instance: Instance, kind: Literal["lp", "mps"]) -> bytes:
    """Names are numbers, since the formats allow few characters. Values are in the user's units."""
    agent, job = np.nonzero(instance.allowed)
    upper = float(len(job) > 0)
    if not upper:  # The formats need a variable. This one is held at 0.
        agent = job = np.zeros(1, int)
    solver = highspy.Highs()
    solver.silent()
    columns = np.arange(len(job), dtype=np.int32)
    solver.addVars(len(job), np.zeros(len(job)), np.full(len(job), upper))
    solver.changeColsCost(len(job), columns, instance.scaled_values[agent, job] / 10**instance.value_decimals)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize if instance.sense == "max" else highspy.ObjSense.kMinimize)
    column_names = [f"x_{one + 1}_{other + 1}" for one, other in zip(job.tolist(), agent.tolist(), strict=True)]
    row_names = [f"job_{number + 1}" for number in range(len(instance.jobs))]
    by_job = np.argsort(job, kind="stable").astype(np.int32)
    starts = np.searchsorted(job[by_job], np.arange(len(row_names))).astype(np.int32)
    least, ones = np.where(instance.optional, -np.inf, 1), np.ones(len(row_names))
    solver.addRows(len(row_names), least, ones, len(job), starts, by_job, np.ones(len(job)))
    for resource, capacity in enumerate(instance.scaled_capacities.tolist()):
        own = columns[agent == resource]
        digits = _digits(instance.scaled_sizes[resource, job[own]], capacity)
        for place, (sizes, most) in enumerate(digits):
            entries = dict(zip(own.tolist(), sizes.tolist(), strict=True))
            if place > 0:
                entries[len(column_names) - 1] = 1
            if place < len(digits) - 1:
                entries[len(column_names)] = -_DIGIT_BASE
                solver.addVar(0, len(own) + 1)
                column_names.append(f"carry_{resource + 1}_{place + 1}")
            solver.addRow(-np.inf, most, len(entries), np.array([*entries], np.int32), np.array([*entries.values()]))
            row_names.append(f"capacity_{resource + 1}" + (f"_digits_{place + 1}" if len(digits) > 1 else ""))
    model = solver.getLp()
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(column_names)
    model.col_names_, model.row_names_ = column_names, row_names
    solver.passModel(model)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{kind}")
        solver.writeModel(str(path))
        return path.read_bytes()


def _digits(sizes: Integers, capacity: int) -> list[tuple[Integers, int]]:
    """A capacity row as in long addition, lowest digits first, so that no tolerance lets an overload through."""
    rows = []
    while sizes.max(initial=0) > _LARGEST_PLAIN_SIZE:
        rows.append((sizes % _DIGIT_BASE, capacity % _DIGIT_BASE))
        sizes, capacity = sizes // _DIGIT_BASE, capacity // _DIGIT_BASE
    return [*rows, (sizes, capacity)]
