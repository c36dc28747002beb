"""An instance as an LP or MPS model, for any solver. x_4_2 is 1 where job 4 goes to agent 2."""

import tempfile
from pathlib import Path
from typing import Literal

import highspy
import numpy as np

from ..instance import Instance


def write_model(instance: Instance, kind: Literal["lp", "mps"]) -> bytes:
    """Names are numbers, since the formats allow few characters. Values are in the user's units.

    Sizes and capacities are whole numbers of their last decimal place, so that no solver's tolerance lets a plan
    fit that does not.
    """
    agent, job = np.nonzero(instance.allowed)
    jobs, pairs = len(instance.jobs), len(job)
    if not pairs:  # The formats need a variable. This one is held at 0.
        agent = job = np.zeros(1, int)
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(job), jobs + len(instance.resources)
    model.sense_ = highspy.ObjSense.kMaximize if instance.sense == "max" else highspy.ObjSense.kMinimize
    model.col_cost_ = instance.scaled_values[agent, job] / 10**instance.value_decimals
    model.col_lower_, model.col_upper_ = np.zeros(len(job)), np.full(len(job), float(pairs > 0))
    model.integrality_ = [highspy.HighsVarType.kInteger] * len(job)
    unbounded = np.full(len(instance.resources), -np.inf)
    model.row_lower_ = np.concatenate([np.where(instance.optional, -np.inf, 1), unbounded])
    model.row_upper_ = np.concatenate([np.ones(jobs), instance.scaled_capacities])
    model.a_matrix_.start_ = np.arange(0, 2 * len(job) + 1, 2)
    model.a_matrix_.index_ = np.column_stack([job, jobs + agent]).ravel()
    model.a_matrix_.value_ = np.column_stack([np.ones(len(job)), instance.scaled_sizes[agent, job]]).ravel()
    model.col_names_ = [f"x_{one + 1}_{other + 1}" for one, other in zip(job.tolist(), agent.tolist(), strict=True)]
    resources = [f"capacity_{number + 1}" for number in range(len(instance.resources))]
    model.row_names_ = [f"job_{number + 1}" for number in range(jobs)] + resources
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("large_matrix_value", np.inf)
    solver.passModel(model)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{kind}")
        solver.writeModel(str(path))
        return path.read_bytes()
