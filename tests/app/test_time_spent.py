"""Solver statistics says where a run's time went."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import elbowroom
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, IOI_OBJECTIVE, IOI_VIOLATION
from elbowroom.query.ledger import Ledger
from elbowroom.query.ranks import NOTHING_MISSING
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.query.step_log import StepLog, StepRecord
from elbowroom.scheduling.lineup import ALL_SOLVERS
from elbowroom.solvers.fi2pop.trial import Trial
from elbowroom_app.views.steps import SOLVER_TITLES, TimeSpent
from tests.support import TINY, Server, command, ended, finished_run

SAVED = Path(__file__).parent / "saved"
COSTS = elbowroom.make_instance([[1.5, 2], [3, 4]], [[0.5, 1], [1, 1]], [2, 2], sense="min")


def time_spent(steps, instance=COSTS, **ledger):
    log = StepLog()
    for number, step in enumerate(steps, 1):
        log = log.with_step(replace(step, number=number))
    start = Result.empty(instance, Settings.resolve({}, instance))
    return TimeSpent.of(start.with_ledger(Ledger(**{"step_log": log} | ledger)))


def step(solver="HighsSolver", target=FOI_OBJECTIVE, seconds=1.0, **fields):
    return StepRecord(0, solver, target, 0.0, seconds, **fields)


def test_it_leads_with_the_list_and_the_solver_that_took_longest():
    steps = [step("Trial", None, 3), step("LinearSolver", seconds=2), step(seconds=1), step(seconds=4)]
    view = time_spent(steps, seconds=6.0, ending="time_limit")
    assert view.summary.replace("\N{NO-BREAK SPACE}", " ") == (
        "“Best plans” took the most time: 70% of the work, led by “HiGHS”. "
        "The run reached its time limit after 6.0 s, with 10.0 s of work in 4 steps, some of them side by side."
    )
    assert [(each.in_all.title, each.in_all.seconds) for each in view.lists] == [
        ("Best plans", 7),
        ("All four lists", 3),
    ]
    assert [(row.title, row.steps) for row in view.lists[0].by_solver] == [("HiGHS", 2), ("General exact search", 1)]


@pytest.mark.parametrize(
    ("heap", "dual_bound", "shown"),
    [
        (FOI_OBJECTIVE, (-35, 0), "3.5"),
        (IOI_OBJECTIVE, (-35, 0), "3.5"),
        (FOI_SLACK, (25, -35), "2.5 units spare"),
        (IOI_VIOLATION, (-5, -35), "0.5 units over"),
        (IOI_VIOLATION, NOTHING_MISSING, "none missing"),
        (FOI_SLACK, None, ""),
    ],
)
def test_bounds_are_in_the_problems_units(heap, dual_bound, shown):
    assert time_spent([step(target=heap, dual_bound=dual_bound)]).steps[0].bound == shown


def test_a_bound_says_what_it_leaves_out_and_whose_it_is():
    instance = elbowroom.make_instance([[5, 6]], [[2, 2]], [2], optional=True, place_most=True)
    gain = elbowroom.search(instance, method="bound").best_gain
    view = time_spent([step(dual_bound=(gain, 0), rests_on_highs=True)], instance)
    assert view.steps[0].bound == "6 with 1 job left out, relying on HiGHS"


def test_a_long_run_folds_its_steps_and_says_how_many_are_not_listed():
    view = time_spent([step()] * 230)
    assert view.is_folded and view.lists[0].in_all.steps == 230
    assert [(row.record.number, row.omitted_before) for row in view.steps if row.omitted_before] == [(131, 30)]


def test_a_run_that_waits_is_not_taken_for_an_old_one():
    assert time_spent([], step_log=None).summary == "No step has ended so far."


def test_every_title_is_of_a_solver():
    assert set(SOLVER_TITLES) <= {kind.__name__ for kind in (*ALL_SOLVERS, Trial)}


def section(client, run_id):
    page = client.get(f"/runs/{run_id}/search").text
    return re.search(r'<section class="card" id="time-spent">.*?</section>', page, re.DOTALL)[0]


def test_the_steps_survive_a_restart_and_old_runs_say_that_they_have_none(tmp_path, monkeypatch):
    shutil.copy(SAVED / "0003.db", tmp_path / "elbowroom.db")
    unfinished = json.loads((SAVED / "0003.json").read_text())["unfinished"]
    monkeypatch.setenv("ELBOWROOM_LOG_STEPS", "1")
    with (tmp_path / "log").open("w") as log, Server(tmp_path, stderr=log) as server:
        client = server.client
        old = next(run["id"] for run in client.get("/api/runs").json()["runs"] if run["id"] != unfinished)
        assert "kept no record of its steps" in section(client, old)
        ended(client, unfinished)
        assert "took the most time" in section(client, unfinished)

        new = finished_run(client)
        shown = section(client, new)
        assert "FI2Pop’s trials" in shown and "none missing" in shown
        client.get(f"/api/runs/{new}/answer?budget=1&force.1=2").raise_for_status()
    logged = (tmp_path / "log").read_text()
    assert " on foi-objective " in logged and " on question " in logged and new not in logged
    with Server(tmp_path, stderr=subprocess.DEVNULL) as server:
        assert section(server.client, new) == shown


def test_the_command_logs_its_steps_only_when_asked(tmp_path, monkeypatch):
    (tmp_path / "tiny.txt").write_bytes(TINY)
    arguments = ("run", tmp_path / "tiny.txt", "--sense", "max", "--method", "bound", "--seed", 1)
    quiet = command(*arguments)
    monkeypatch.setenv("ELBOWROOM_LOG_STEPS", "1")
    logged = command(*arguments)
    assert "Step" not in quiet.stderr and logged.stderr.count("Step 1 at") == 1
    assert logged.stdout == quiet.stdout
