"""Guesses at a clause that changes values or sizes: of a pair, a job, an agent, or the whole table."""

from decimal import Decimal

import numpy as np

from elbowroom.model.figure_change import Change
from elbowroom_app.language.changes import change, present
from elbowroom_app.language.typed.clause import CLEAR, FAINT, LIKELY, POSSIBLE, Clause, Guesses, Pair
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.pieces import AGENTS, JOBS, OTHER_UNIT, SIZE_UNIT, VALUE_UNIT


def figures_of_jobs(clause: Clause) -> Guesses:
    unit = clause.amount.unit
    if len(clause.job_groups) > 1 or len(clause.agent_groups) > 1 or unit in (JOBS, AGENTS) or clause.measure:
        return
    says_value = unit == VALUE_UNIT or (unit != SIZE_UNIT and clause.has(Cue.OF_VALUE))
    says_size = not says_value and (unit == SIZE_UNIT or clause.has(Cue.OF_SIZE))
    if not (says_value or says_size) and clause.change.how == "to" and clause.text != "and J N":
        says_value, says_size = (_is_typical(clause, field) for field in ("value", "size"))
        says_value, says_size = says_value and not says_size, says_size and not says_value
    for field, is_said in (("value", says_value), ("size", says_size)):
        score = (
            FAINT if says_value != says_size and not is_said else CLEAR if is_said and unit != OTHER_UNIT else POSSIBLE
        )
        for moved, doubt in _changes(clause, field):
            if field == "size" and moved.how == "to" and moved.amount < 0:
                continue
            if clause.agents:
                keys = [f"{field}.{job}.{agent}" for job in clause.jobs for agent in clause.agents]
                pairs = (
                    [pair for key in keys for pair in single_change(clause, key, moved)]
                    if is_said or moved.amount > 0
                    else []
                )
            else:
                pairs = [pair for job in clause.jobs for pair in wide_change(clause, f"{field}s.{job}", moved)]
            if pairs:
                yield clause.guess(score - doubt, *pairs)


def figures_of_tables(clause: Clause) -> Guesses:
    """Of all jobs, on the named agents or on every one."""
    unit = clause.amount.unit
    if (
        clause.change.how == "to"
        or unit in (JOBS, AGENTS, OTHER_UNIT)
        or clause.has(Cue.OPENING_COST, Cue.SPARE)
        or clause.measure
    ):
        return
    is_every = clause.has(Cue.EVERY_JOB) or (clause.has(Cue.ACROSS_THE_BOARD) and clause.has(Cue.OF_VALUE))
    is_pace = clause.has(Cue.OF_PACE) and (clause.is_percent or is_every)
    if is_pace or (is_every and clause.has(Cue.OF_SIZE) and not clause.has(Cue.OF_VALUE, Cue.EVERY_AGENT)):
        field, score = "size", CLEAR if is_pace else LIKELY if not clause.agents else POSSIBLE
    elif clause.has(Cue.OF_VALUE, Cue.PER_JOB) and unit != SIZE_UNIT:
        is_clear = (clause.is_percent or is_every) and (is_every or bool(clause.agents) or clause.setting.supposes)
        is_clear &= clause.has(Cue.OF_VALUE)
        field, score = "value", LIKELY if is_clear else POSSIBLE - 0.1
    else:
        return
    keys = [f"agent_{field}s.{agent}" for agent in clause.agents] or [f"{field}s"]
    for moved, doubt in _changes(clause, field):
        yield clause.guess(score - doubt, *(pair for key in keys for pair in wide_change(clause, key, moved)))


def wide_change(clause: Clause, key: str, moved: Change) -> list[Pair]:
    return [(key, _with_earlier(clause, key, moved))]


def single_change(clause: Clause, key: str, moved: Change) -> list[Pair]:
    now = Decimal(str(present(clause.instance, key)))
    is_changed = now != Decimal(str(present(clause.instance.original, key)))
    total = _with_earlier(clause, key, moved)
    if is_changed and total == moved and clause.has(Cue.FURTHER):
        total = Change("to", moved.of(now))  # No one change says both the earlier one and this.
    return [*change(clause.instance, key, *total)]


def _with_earlier(clause: Clause, key: str, moved: Change) -> Change:
    """A second change to the same figures replaces the first, unless it says "another"."""
    text = clause.setting.assumed.get(key)
    if text is None or not moved.is_relative or not clause.has(Cue.FURTHER):
        return moved
    earlier = Change.parse(text, key, may_be_negative=True)
    if not earlier.is_relative:
        return Change("to", moved.of(earlier.amount))
    if earlier.how == moved.how:
        return Change(moved.how, earlier.amount + moved.amount)
    return moved


def _is_typical(clause: Clause, field: str) -> bool:
    """Whether the amount is near the job's present figures."""
    job, agents = clause.jobs[0], np.flatnonzero(clause.instance.allowed[:, clause.jobs[0] - 1]) + 1
    figures = [present(clause.instance, f"{field}.{job}.{agent}") for agent in agents]
    return bool(figures) and min(figures) / 3 <= clause.amount.amount <= max(figures) * 3


def _changes(clause: Clause, field: str) -> list[tuple[Change, float]]:
    """Each with its doubt. Where profit is maximised, a cost that rises may be a value that falls."""
    moved = clause.change
    if field == "value" and moved.how != "to" and clause.instance.sense == "max" and clause.has(Cue.COSTS):
        return (
            [(moved, 0.25), (moved._replace(amount=-moved.amount), 0.24)]
            if clause.instance.value_unit
            else [(moved, 0)]
        )
    return [(moved, 0)]
