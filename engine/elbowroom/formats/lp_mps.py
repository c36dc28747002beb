"""An instance as an LP or MPS model, for any solver. x_4_2 is 1 where job 4 goes to agent 2."""

import tempfile
from pathlib import Path
from typing import Literal

import highspy
import numpy as np

from elbowroom.model.highs_model import highs_model, highs_with, own_thread_pool
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import LinearForm

# Solvers take a variable within 1e-6 or 1e-5 of 1 for 1. Times a size up to this, that is still far below one unit.
_MAX_PLAIN_SIZE = 10_000
_DIGIT_BASE = 1_000
_COUNTING_SECONDS = 10.0


def write_model(instance: Instance, kind: Literal["lp", "mps"]) -> bytes:
    """Names are numbers, since the formats allow few characters. Values are in the user's units."""
    form = LinearForm(instance)
    form.split_into_digits(_MAX_PLAIN_SIZE, _DIGIT_BASE)
    if not len(form.upper):  # The formats need a variable.
        form.add_entries(form.job_rows, form.add_columns("nothing", (np.zeros(1, np.int64),), 0), 1)
    gains, offset = np.zeros(len(form.upper)), 0
    gains[form.gain.columns] = form.gain.values
    if instance.place_most and (most := _most_placed(form)) is not None:
        form.add_row("placed", form.pairs, 1, at_least=most)
    elif instance.place_most:
        gains[form.pairs] += instance.unplaced_penalty
        offset = -instance.unplaced_penalty * len(instance.places.job)
    model = highs_model(form, instance.sign * gains / 10**instance.value_decimals)
    model.offset_ = instance.sign * offset / 10**instance.value_decimals
    model.sense_ = highspy.ObjSense.kMaximize if instance.sense == "max" else highspy.ObjSense.kMinimize
    model.col_names_, model.row_names_ = form.column_names(), form.row_names()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{kind}")
        highs_with(model).writeModel(str(path))
        return path.read_bytes()


def _most_placed(form: LinearForm) -> int | None:
    """The formats have one objective, so the first of ours is settled here, if HiGHS can do that soon."""
    with own_thread_pool():
        solver = highs_with(highs_model(form, np.ones(len(form.pairs))), time_limit=_COUNTING_SECONDS, mip_rel_gap=0.0)
        solver.run()
        settled = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return round(solver.getObjectiveValue()) if settled else None
