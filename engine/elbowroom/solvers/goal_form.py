"""The model's linear form, with a goal's conditions and objective added."""

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Integers
from elbowroom.model.linear_form import LinearForm
from elbowroom.solvers.task import SCORE, Goal, Task


def goal_form(task: Task, goal: Goal) -> tuple[LinearForm, Integers]:
    """Also returns each column's part of the objective, in steps."""
    instance, allowed, unit = task.instance, task.criteria.allowed, task.instance.size_step
    form = LinearForm(instance, allowed)

    # Attributes count from each job's best choice, so staying out has some too.
    optional = np.flatnonzero(allowed[:, -1])
    choices = np.append(form.pairs, form.add_columns("out", (optional,), 1))
    form.add_entries(form.job_rows[optional], choices[len(form.pairs) :], 1)
    form.at_least[form.job_rows] = 1
    attributes = np.vstack([task.attributes[form.job, form.agent], task.attributes[optional, -1]])
    for index, least in enumerate(goal.least):
        if least > -UNLIMITED:
            form.add_row("condition", choices, attributes[:, index], least)

    room = (np.minimum(goal.most_load, UNLIMITED // 4) - instance.arrays.capacity)[:-1] // unit
    most_overflow = np.clip(np.minimum(room, goal.budget // unit), 0, instance.scaled_sizes.sum() // unit)
    overflows = form.add_columns("over", (np.arange(len(room)),), most_overflow)
    form.add_entries(form.limit_rows, overflows, -unit)
    form.at_most[form.limit_rows] += np.minimum(room, 0) * unit
    if 0 < goal.budget < UNLIMITED:
        form.add_row("budget", overflows, 1, -UNLIMITED, goal.budget // unit)
    form.reduce_rows()

    prices = task.prices[:-1] if goal.objective == SCORE else np.zeros(len(room), np.int64)
    return form, np.append(attributes[:, goal.objective], -prices * unit) // task.steps[goal.objective]
