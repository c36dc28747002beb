"""Which jobs differ between two plans, as every sentence and table counts them."""

from urllib.parse import parse_qs

from elbowroom.model.plan import Plan


def dropped_jobs(plan: Plan) -> set[int]:
    return {int(job) for job in parse_qs(plan.what_if).get("drop", [])} if "drop=" in plan.what_if else set()


def moved_jobs(before: Plan, after: Plan) -> list[int]:
    """From 1. A job that either plan assumes to be dropped has not moved."""
    dropped = dropped_jobs(before) | dropped_jobs(after)
    pairs = enumerate(zip(before.assignment, after.assignment, strict=True), 1)
    return [job for job, (one, other) in pairs if one != other and job not in dropped]
