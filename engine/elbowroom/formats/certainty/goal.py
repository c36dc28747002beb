"""Whether any plan is better than another."""

from collections.abc import Iterator

import numpy as np

from elbowroom.formats.certainty.audited import Audited, Doubt
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Kind, Role
from elbowroom.model.instance import Instance

_FEWEST = "For the fewest agents, or for another goal, use the set-up steps."


def no_goal(audited: Audited) -> Iterator[Doubt]:
    if len(audited.instance.agents) == 1 and not _has_values_of_jobs(audited):
        return  # There is only one plan.
    if not _are_all_plans_equal(audited.instance):
        return
    has_values_of_jobs = _has_values_of_jobs(audited)
    if has_values_of_jobs and audited.mapping.settings.unassigned:
        return
    if has_values_of_jobs and audited.instance.sense == "max":
        text = "Each job is worth the same wherever it goes, and all must be placed, so every plan is as good as any."
        choices = {"forbid": "every job must be placed", "allow": "jobs may stay out"}
        yield Doubt(Topic.GOAL, f"{text} May jobs stay out? {_FEWEST}", "unassigned", choices)
    else:
        text = "Nothing makes one plan better than another, so any that fits would be called the best."
        yield Doubt(Topic.GOAL, f"{text} What is wanted? {_FEWEST}")


def _has_values_of_jobs(audited: Audited) -> bool:
    lists = (table for table in audited.tables if table.kind == Kind.JOBS and not table.is_grid)
    return any(line.role == Role.VALUE for table in lists for line in table.columns)


def _are_all_plans_equal(instance: Instance) -> bool:
    if instance.scaled_opening_costs is not None or instance.optional.any():
        return False
    if instance.needs is not None and (instance.needs[:, 0] != instance.needs[:, 1]).any():
        return False
    values = instance.scaled_values
    allowed = instance.allowed
    highest = np.where(allowed, values, values.min()).max(axis=0)
    return bool(((values == highest) | ~allowed).all())
