"""The policy's loop and its choices. Most tests give it a keeper whose steps do nothing, and watch the turns."""

import threading
from contextlib import closing
from dataclasses import dataclass, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import elbowroom
from elbowroom.model.evaluation import evaluate
from elbowroom.query.heaps import FOI_OBJECTIVE, FOI_SLACK, HEAP_NAMES
from elbowroom.query.ranks import NOTHING_KNOWN
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.query.step_log import StepLog
from elbowroom.scheduling.dual_bounds import DualBounds
from elbowroom.scheduling.keeper import Merged, Standing
from elbowroom.scheduling.parameters import FOR_QUESTIONS, FOR_RUNS, Opening, Parameters, Turns
from elbowroom.scheduling.policy import Policy
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.run_keeper import RunKeeper
from elbowroom.scheduling.steps import Step, StepReport
from elbowroom.scheduling.tracks import Track, Turn, least_served
from elbowroom.scheduling.traits import Traits
from elbowroom.scheduling.workers import ThisThread, Threads
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Solver
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from tests.engine import reference
from tests.support import random_instance

NO_OPENING = Parameters(opening=Opening(max_pairs=0))
MANY_STEPS = replace(NO_OPENING, turns=Turns(seconds=(0.0006, 0.002)))
OPEN = Standing(is_main=True, has_plan=True, first_is_proven=False, is_complete=False)


def start_of_a_run(instance=None, **asked):
    instance = instance or random_instance(3, 8)
    return Result.empty(instance, Settings.resolve(asked, instance))


@dataclass(frozen=True)
class ScriptedStep(Step):
    action: object = None

    def __call__(self, stop):
        self.action(stop)
        return StepReport(self.known, NOTHING_KNOWN, self.solver)


class ScriptedKeeper:
    """It has one target, which always stands the same, and is finished after so many steps."""

    def __init__(self, roles, steps, action=lambda stop: None, standing=OPEN, instance=None):
        start = start_of_a_run(instance)
        self.traits = Traits(Task.for_heap(FOI_OBJECTIVE, start.instance, start.heap_settings), FOR_RUNS.highs)
        self.tracks = [Track(role, "target") for role in roles]
        self.bounds = DualBounds()
        self.now = standing
        self.turns = []
        self.steps_left = steps
        self._action = action

    @property
    def finished(self):
        return self.steps_left <= 0

    def standing(self, target):
        return self.now

    def step_for(self, turn, in_opening):
        self.turns.append(turn)
        return ScriptedStep(Solver(), None, None, turn.step_seconds, action=self._action)

    def merge_step(self, track, report):
        self.steps_left -= 1
        return Merged(plans_gained=0, improved_target=False)

    def next_trial(self):
        return None


def search(keeper, parameters=NO_OPENING, seconds=60, workers=None, **options):
    policy = Policy(keeper, parameters, workers or ThisThread(), seconds, StepLog())
    policy.search(Stop(seconds), **options)
    return policy


def turns_of(keeper):
    return [(turn.track.role, pytest.approx(turn.step_seconds, rel=0.05)) for turn in keeper.turns]


def test_it_takes_steps_until_the_keeper_is_finished():
    keeper = ScriptedKeeper([Role.EXACT], steps=3)
    search(keeper)
    assert (keeper.tracks[0].steps, keeper.tracks[0].under_way) == (3, 0)


def test_with_no_time_it_still_takes_one_step():
    was_told_to_stop = []
    search(ScriptedKeeper([Role.EXACT], 3, lambda stop: was_told_to_stop.append(stop())), FOR_QUESTIONS, seconds=0)
    assert was_told_to_stop == [True]


def test_it_keeps_every_worker_busy():
    all_three = threading.Barrier(3, timeout=60)
    keeper = ScriptedKeeper([Role.EXACT] * 3, 1, lambda stop: all_three.wait())
    with closing(Threads(3)) as threads:
        assert search(keeper, workers=threads).finished


def test_cancelling_stops_the_steps_under_way():
    stopped = threading.Event()

    def until_stopped(stop):
        while not stop():
            stopped.wait(0.001)
        stopped.set()

    keeper = ScriptedKeeper([Role.EXACT], 3, until_stopped)
    search(keeper, workers=Threads(1), cancelled=lambda: True)
    assert stopped.wait(60) and len(keeper.turns) == 1


def test_a_step_that_never_reports_is_logged_as_abandoned():
    release = threading.Event()
    keeper = ScriptedKeeper([Role.EXACT], 1, lambda stop: release.wait(60))
    policy = search(keeper, replace(NO_OPENING, grace_seconds=0.05), workers=Threads(1), cancelled=lambda: True)
    release.set()
    (step,) = policy.log.listed
    assert step.abandoned and step.seconds >= 0.04


def test_the_track_with_the_least_time_for_its_weight_goes_next():
    """At five times the weight, 4 s is less than the other's 1 s. At 8 s it is more."""
    leader = Turn(Track(Role.EXACT, "a", charged_seconds=4), weight=5, seconds=1)
    other = Turn(Track(Role.EXACT, "b", charged_seconds=1), weight=1, seconds=1)
    assert least_served([leader, other], 0.3) is leader
    leader.track.charged_seconds = 8
    assert least_served([leader, other], 0.3) is other
    other.track.under_way = 1
    assert least_served([leader, other], 0.3) is leader


def test_heuristics_that_bring_nothing_fade_but_never_stop():
    """The best plans lead by 3. Each idle step takes off 40%, down to a tenth."""
    keeper = ScriptedKeeper([Role.HEURISTIC], steps=50)
    search(keeper)
    assert [keeper.turns[step].weight for step in (0, 1, 49)] == pytest.approx([3, 1.8, 0.3])


def test_the_slack_heap_waits_for_its_floor():
    assert RunKeeper(start_of_a_run(), FOR_RUNS).standing(FOI_SLACK).awaits_floor
    assert not RunKeeper(start_of_a_run(min_objective=100), FOR_RUNS).standing(FOI_SLACK).awaits_floor
    keeper = ScriptedKeeper([Role.EXACT, Role.HEURISTIC], steps=5, standing=replace(OPEN, awaits_floor=True))
    search(keeper)
    assert {turn.track.role for turn in keeper.turns} == {Role.HEURISTIC}


def test_in_a_run_highs_gets_longer_steps_up_to_a_third_of_the_time():
    keeper = ScriptedKeeper([Role.HIGHS], steps=1100)
    search(keeper)
    assert [turn.seconds for turn in keeper.turns[:5]] == [4, 8, 16, 20, 20]
    assert keeper.turns[-1].seconds == 20


def test_a_question_goes_in_rounds_with_a_brief_and_a_long_step_for_highs():
    keeper = ScriptedKeeper([Role.EXACT, Role.HEURISTIC, Role.HIGHS], steps=14)
    search(keeper, FOR_QUESTIONS)
    rounds = [[(Role.EXACT, seconds), (Role.HEURISTIC, seconds)] for seconds in (0.15, 0.3, 0.6, 1.2, 1.5, 1.5)]
    rounds[1].append((Role.HIGHS, 1.2))
    rounds[3].append((Role.HIGHS, 18))
    assert turns_of(keeper) == [turn for turns in rounds for turn in turns]


def test_without_a_plan_a_question_calls_on_highs_sooner():
    keeper = ScriptedKeeper([Role.EXACT, Role.HIGHS], steps=8, standing=replace(OPEN, has_plan=False))
    search(keeper, FOR_QUESTIONS)
    assert [place for place, turn in enumerate(keeper.turns) if turn.track.role is Role.HIGHS] == [1, 4, 6]


def test_a_question_that_only_highs_supports_ends_after_its_steps():
    keeper = ScriptedKeeper([Role.HIGHS], steps=100)
    search(keeper, FOR_QUESTIONS)
    assert turns_of(keeper) == [(Role.HIGHS, 1.2), (Role.HIGHS, 18)]


def test_highs_gets_no_step_that_is_too_brief_to_prepare_its_model():
    keeper = ScriptedKeeper([Role.HIGHS], steps=100, instance=random_instance(20, 1000))
    search(keeper, FOR_QUESTIONS)
    assert turns_of(keeper) == [(Role.HIGHS, 18)]


@pytest.mark.parametrize("parameters", [NO_OPENING, FOR_QUESTIONS])
def test_highs_gets_no_step_once_the_first_plan_is_proven(parameters):
    keeper = ScriptedKeeper([Role.HIGHS], steps=1, standing=replace(OPEN, first_is_proven=True))
    search(keeper, parameters)
    assert not keeper.turns


def test_once_the_first_plan_is_proven_the_rest_get_a_limited_time():
    keeper = ScriptedKeeper([Role.EXACT, Role.HEURISTIC], steps=100, standing=replace(OPEN, first_is_proven=True))
    search(keeper, replace(FOR_QUESTIONS, seconds_for_the_rest=0))
    assert turns_of(keeper) == [(Role.EXACT, 0.15), (Role.HEURISTIC, 0.045)]


def test_bounds_only_fall_and_ours_never_rest_on_highs():
    bounds = DualBounds()
    bounds.tighten("heap", (30, 0), "elbowroom")
    bounds.tighten("heap", (27, 0), "highs")
    bounds.tighten("heap", NOTHING_KNOWN, "elbowroom")
    assert (bounds.best, bounds.own) == ({"heap": (27, 0)}, {"heap": (30, 0)})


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
        patch.setattr("elbowroom.scheduling.run.FOR_RUNS", MANY_STEPS)
        result = elbowroom.search(problem.instance, workers=data.draw(st.integers(1, 3)), **asked)
    assert result.ledger.stage >= 3
    for name in HEAP_NAMES:
        expected = reference.expected_keys(name, problem, problem.every_plan(), result.settings)
        assert result.complete(name) and reference.heap_keys(name, problem, result) == expected
