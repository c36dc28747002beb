"""A bound that rests on HiGHS falls as soon as any plan beats it, whenever and wherever that plan is found."""

from dataclasses import replace

import pytest

import elbowroom
from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.query.heaps import FOI_OBJECTIVE, HEAP_NAMES
from elbowroom.query.language import Query
from elbowroom.query.ledger import Ledger
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling.claims import reviewed
from elbowroom.scheduling.parameters import FOR_QUESTIONS, FOR_RUNS
from elbowroom.scheduling.question_keeper import QUESTION, QuestionKeeper
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.run_keeper import RunKeeper
from elbowroom.scheduling.steps import StepReport
from elbowroom.scheduling.tracks import Track
from elbowroom.solvers.highs import HighsSolver
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.stop import Stop
from elbowroom.solvers.task import Task
from tests.engine.test_questions import inquire
from tests.support import random_instance


def true_run():
    return elbowroom.search(random_instance(3, 9, seed=4, tightness=1), method="bound", seed=1)


def with_a_false_proof(true):
    """It lacks its best plans, and HiGHS is said to have ruled them out."""
    heaps = {name: heap[heap.gain < true.best_gain - 3] for name, heap in true.heaps.items()}
    false = replace(true, heaps=heaps, ledger=Ledger(ending="finished"))
    false = false.with_ledger(replace(false.ledger, ceilings={FOI_OBJECTIVE: (false.best_gain, 0)}))
    assert false.proved_by == "highs"
    return false


@pytest.mark.parametrize("claim", ["a worse plan is best", "nothing fits"])
def test_a_run_drops_the_bound_when_a_later_step_beats_it(claim):
    true = true_run()
    plans = true.heaps[FOI_OBJECTIVE]
    worse, better = plans[plans.gain < true.best_gain - 3][:1], plans[plans.gain < true.best_gain][:1]
    keeper = RunKeeper(Result.empty(true.instance, Settings.resolve({"method": "bound"}, true.instance)), FOR_RUNS)
    tracks = {track.role: track for track in keeper.tracks if track.target == FOI_OBJECTIVE}
    false = StepReport(worse, (int(worse.gain[0]),), HighsSolver())
    if claim == "nothing fits":
        false = StepReport(worse[:0], NOTHING_MISSING, HighsSolver())

    keeper.merge_step(tracks[Role.HIGHS], false)
    assert keeper.now.proved_by == "highs"
    keeper.merge_step(tracks[Role.HEURISTIC], StepReport(better, NOTHING_KNOWN, PrimalHeuristics()))
    assert not keeper.now.best_proven and keeper.now.bound is None and not any(map(keeper.now.complete, HEAP_NAMES))
    keeper.merge_step(tracks[Role.HIGHS], StepReport(better, (int(better.gain[0]),), HighsSolver()))
    assert not keeper.now.best_proven


def test_a_query_drops_the_bound_when_a_later_step_beats_it():
    true = true_run()
    plans = true.heaps[FOI_OBJECTIVE]
    worse, better = plans[plans.gain < true.best_gain - 3][:1], plans[plans.gain < true.best_gain][:1]
    task = Task(true.criteria(Query.parse("budget=0", true.instance)), 1)
    keeper = QuestionKeeper(task, plans[:0], (NOTHING_KNOWN, NOTHING_KNOWN), FOR_QUESTIONS)
    keeper.merge_step(Track(Role.HIGHS, QUESTION), StepReport(worse, (int(worse.gain[0]),), HighsSolver()))
    assert keeper.finished
    keeper.merge_step(Track(Role.HEURISTIC, QUESTION), StepReport(better, NOTHING_KNOWN, PrimalHeuristics()))
    assert not keeper.finished and keeper.bounds.best == {QUESTION: NOTHING_KNOWN}


def test_one_search_of_a_question_corrects_another():
    """The forced plan shows that the run's best is not, and the cost must count from the true one."""
    true = true_run()
    explanation = inquire(with_a_false_proof(true), f"budget=0&limit=500&forbid.1={true.best.assignment[0] % 3 + 1}")
    assert explanation.main.first.objective == explanation.plan("best").objective == true.best.objective
    assert explanation.proved_by == "elbowroom" and len(explanation.counterexamples)


def test_a_plan_that_is_known_already_is_held_against_the_bound():
    true = true_run()
    warm_start = WarmStart.of(with_a_false_proof(true), Query())
    assert QuerySession(warm_start, Stop(60)).trusts_highs
    assert not QuerySession(replace(warm_start, known=true.best_batch), Stop(60)).trusts_highs


@pytest.mark.parametrize("is_beaten", [True, False])
def test_a_stored_run_of_the_last_release_is_reviewed(is_beaten):
    true = true_run()
    ledger = Ledger(ceilings={FOI_OBJECTIVE: (true.best_gain - is_beaten, 0)}, claims_revision=1)
    assert true.with_ledger(ledger).best_proven
    assert reviewed(true.with_ledger(ledger)).best_proven == (not is_beaten)
