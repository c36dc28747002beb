"""Every step of a run or a question is recorded, and logged for those who ask."""

import logging
from dataclasses import replace

import pytest

import elbowroom
from elbowroom.query.heaps import FOI_OBJECTIVE, HEAP_NAMES
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.query.step_log import LISTED_AT_EACH_END, StepLog, StepRecord
from elbowroom.scheduling.run import run_here
from tests.support import random_instance

SMALL = {"seed": 1, "heap_size": 20, "trials": 3, "generations": 2}


def test_a_run_records_each_step_and_trial():
    result = elbowroom.search(random_instance(3, 9, tightness=1), workers=1, **SMALL)
    log = result.ledger.step_log
    assert [step.number for step in log.listed] == [1, 2, 3, 4, 5, 6, 7]
    assert sorted(step.target for step in log.listed if step.solver == "LagrangianSolver") == sorted(HEAP_NAMES)
    assert [step.target for step in log.listed if step.solver == "Trial"] == [None] * 3
    assert 0 < log.seconds <= result.ledger.seconds

    first = log.listed[0]
    assert (first.target, first.plans_gained) == (FOI_OBJECTIVE, 20)
    assert first.dual_bound == result.dual_bound(FOI_OBJECTIVE) and not first.rests_on_highs
    assert sum(total.plans_gained for total in log.totals) >= len(result.stored)


def test_a_long_log_lists_both_ends_and_its_totals_count_every_step():
    log = StepLog()
    for number in range(1, 1001):
        log = log.with_step(StepRecord(number, "odd" if number % 2 else "even", None, 0, seconds=0.5, plans_gained=2))
    ends = [*range(1, LISTED_AT_EACH_END + 1), *range(1001 - LISTED_AT_EACH_END, 1001)]
    assert [step.number for step in log.listed] == ends
    assert [(total.steps, total.seconds, total.plans_gained) for total in log.totals] == [(500, 250, 1000)] * 2


def snapshot_after_two_steps():
    instance = random_instance(3, 9, tightness=1)
    snapshots = []
    start = Result.empty(instance, Settings.resolve(SMALL, instance))
    run_here(start, 1, lambda run, merged: merged and snapshots.append(run.snapshot()))
    return snapshots[1]


def test_a_resumed_run_carries_its_log_on():
    snapshot = snapshot_after_two_steps()
    log = run_here(snapshot, 1).ledger.step_log
    assert log.listed[:2] == snapshot.ledger.step_log.listed
    assert (log.listed[2].number, log.since) == (3, 0)
    assert log.listed[2].began >= round(snapshot.ledger.seconds, 4)


def test_a_run_that_was_begun_without_a_log_says_where_its_log_begins():
    snapshot = snapshot_after_two_steps()
    earlier = snapshot.with_ledger(replace(snapshot.ledger, step_log=None, seconds=7.0))
    assert run_here(earlier, 1).ledger.step_log.since == 7


def test_a_run_with_more_time_begins_a_log_of_its_own():
    snapshot = snapshot_after_two_steps()
    assert snapshot.continued(snapshot.settings).ledger.step_log is None


@pytest.mark.parametrize("level", [logging.DEBUG, logging.INFO])
def test_the_logger_speaks_only_when_asked(caplog, level):
    caplog.set_level(level, "elbowroom.scheduling")
    result = elbowroom.search(random_instance(3, 9, tightness=1), workers=1, **SMALL)
    elbowroom.answer(result, "budget=1&force.1=2")
    if level == logging.INFO:
        assert not caplog.messages
    else:
        assert "LagrangianSolver on foi-objective" in caplog.messages[0] and "plans gained 20" in caplog.messages[0]
        assert "Trial on all heaps" in caplog.messages[6]
        assert "LagrangianSolver on question" in caplog.messages[7]
