import threading
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.query.heaps import HEAP_NAMES
from elbowroom.query.result import NOTHING_KNOWN, Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling import run_policy, run_shares
from elbowroom.scheduling.run_shares import Shares, step_seconds
from elbowroom.scheduling.scheduler import Scheduler
from elbowroom.scheduling.tracks import DualBounds, Track, least_served
from elbowroom.scheduling.workers import ThisThread, Threads
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from tests.engine import reference
from tests.support import random_instance


class Countdown:
    """A policy that wants so many steps of one unit."""

    def __init__(self, steps, unit):
        self.track, self.reports, self._steps, self._unit = Track("exact", ""), [], steps, unit

    @property
    def finished(self):
        return len(self.reports) == self._steps

    def next_step(self, seconds_left):
        return (self.track, self._unit) if self.track.steps < self._steps else None

    def take(self, track, report):
        self.reports.append(report)


def test_it_takes_steps_until_the_policy_is_finished():
    policy = Countdown(3, lambda stop: "found")
    Scheduler(policy, ThisThread()).run(Stop(600))
    assert (policy.reports, policy.track.steps, policy.track.busy) == (["found"] * 3, 3, 0)


def test_with_no_time_it_still_takes_one_step():
    policy = Countdown(3, lambda stop: stop())
    Scheduler(policy, ThisThread()).run(Stop(0))
    assert policy.reports == [True]


def test_it_keeps_every_worker_busy():
    all_three = threading.Barrier(3, timeout=60)
    policy = Countdown(3, lambda stop: all_three.wait())
    Scheduler(policy, Threads(3)).run(Stop(600))
    assert sorted(policy.reports) == [0, 1, 2]


def test_cancelling_stops_the_steps_under_way():
    stopped = threading.Event()

    def until_stopped(stop):
        while not stop():
            stopped.wait(0.001)
        stopped.set()

    policy = Countdown(3, until_stopped)
    Scheduler(policy, Threads(1)).run(Stop(600), cancelled=lambda: True)
    assert stopped.wait(60) and policy.track.steps == 1


def test_the_track_furthest_behind_its_share_goes_next():
    """At five times the weight, 4 s is less than the other's 1 s. At 8 s it is more."""
    leader, other = Track("exact", "a", spent=4), Track("exact", "b", spent=1)
    assert least_served({leader: 5, other: 1}) is leader
    leader.spent = 8
    assert least_served({leader: 5, other: 1}) is other
    other.busy = 1
    assert least_served({leader: 5, other: 1}) is leader


def test_bounds_only_fall_and_ours_never_rest_on_highs():
    bounds = DualBounds()
    bounds.tighten("heap", (30, 0), "elbowroom")
    bounds.tighten("heap", (27, 0), "highs")
    bounds.tighten("heap", NOTHING_KNOWN, "elbowroom")
    assert (bounds.best, bounds.own) == ({"heap": (27, 0)}, {"heap": (30, 0)})


def start_of_a_run():
    instance = random_instance(3, 8)
    return Result.empty(instance, Settings.resolve({}, instance))


def test_heuristics_that_bring_nothing_fade_but_never_stop():
    """The best plans lead by 3. Each idle step takes off 40%, down to a tenth."""
    shares = Shares(start_of_a_run(), 60, 1, False)
    weights = [shares.weight(Track("heuristic", "foi-objective", idle_steps=idle)) for idle in (0, 1, 50)]
    assert weights == pytest.approx([3, 1.8, 0.3])


def test_the_slack_heap_waits_for_its_floor():
    start, track = start_of_a_run(), Track("exact", "foi-slack")
    assert Shares(start, 60, 1, False).weight(track) == 0
    fixed = replace(start, settings=Settings.resolve({"min_objective": 100}, start.instance))
    assert Shares(fixed, 60, 1, False).weight(track) > 0


def test_highs_gets_longer_steps_up_to_a_third_of_the_run():
    assert [step_seconds(Track("highs", "", steps=steps), 60) for steps in range(4)] == [4, 8, 16, 20]


def test_no_heap_admits_a_forbidden_pair():
    instance = elbowroom.make_instance([[9, None], [2, 6]], [[2, 2]] * 2, [4, 4])
    start, batch = Result.empty(instance, Settings.resolve({}, instance)), evaluate(instance, [[0, 0], [0, 1]])
    assert start.heap_settings.merge("foi-objective", batch).assignments.tolist() == [[0, 1]]


def test_a_plan_that_the_model_does_not_bear_out_is_an_error():
    start = start_of_a_run()
    pool = SolutionPool(Task.for_heap("ioi-violation", start.instance, start.heap_settings))
    pool.add(evaluate(start.instance, [0] * 8), "bound")
    pool.heap.plans[0, 0] = 1
    with pytest.raises(RuntimeError, match="does not bear out"):
        pool.new_plans()


@settings(max_examples=settings.default.max_examples // 5)
@given(st.data())
def test_a_run_of_many_steps_equals_brute_force(data):
    """With no opening and tiny steps, every track takes part, and the floor of `foi-slack` moves under them."""
    problem = data.draw(reference.problems())
    asked = data.draw(reference.heap_settings(problem)) | {"trials": 2, "generations": 5, "time_limit": 600}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run_policy, "_MAX_OPENING_PAIRS", 0)
        patch.setattr(run_shares, "STEP_SECONDS", 0.002)
        result = elbowroom.search(problem.instance, workers=data.draw(st.integers(1, 3)), **asked)
    assert result.ledger.stage >= 3
    for name in HEAP_NAMES:
        expected = reference.expected_keys(name, problem, problem.every_plan(), result.settings)
        assert result.complete(name) and reference.heap_keys(name, problem, result) == expected
