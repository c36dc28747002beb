"""How a small problem is searched while a new computer still compiles the kernels.

Two solvers need nothing compiled: HiGHS, and the general search with its kernels run as plain Python. The second is
then too slow to be worth a share of the time, so there is no policy to choose between them. HiGHS settles the first
plan. The general search takes over if HiGHS cannot, and otherwise gets a moment for the plans after the first.

Plans and bounds go to the same keepers as ever, so every rule on what counts as proven holds here too.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic

from elbowroom.model.instance import Instance
from elbowroom.query.heaps import FOI_OBJECTIVE, IOI_VIOLATION
from elbowroom.query.result import Result
from elbowroom.query.step_log import StepLog
from elbowroom.scheduling.dispatcher import Dispatcher
from elbowroom.scheduling.keeper import Keeper
from elbowroom.scheduling.parameters import FOR_RUNS
from elbowroom.scheduling.question_keeper import QUESTION, QuestionKeeper
from elbowroom.scheduling.recorder import Recorder
from elbowroom.scheduling.roles import Role
from elbowroom.scheduling.run_keeper import RunKeeper
from elbowroom.scheduling.steps import StepReport
from elbowroom.scheduling.tracks import Turn
from elbowroom.scheduling.workers import Report, ThisThread
from elbowroom.solvers.kernels.modes import interpreting
from elbowroom.solvers.stop import Stop

# With more allowed pairs, a proof in a few seconds is unlikely, and the wait for the kernels matters less.
_MAX_PAIRS = 20_000
# HiGHS may take this much of a search's time.
_HIGHS_FRACTION = 0.8
# For the plans after a proven first one.
_SECONDS_FOR_THE_REST = 0.15
# A head start holds up those of other runs, and counts towards its run's time limit.
_MAX_HEAD_START_SECONDS = 6.0
_MAX_HEAD_START_FRACTION = 1 / 3


def is_small(instance: Instance) -> bool:
    return int(instance.allowed.sum()) <= _MAX_PAIRS


@dataclass(frozen=True)
class Uncompiled(Generic[Report]):
    """A unit of work, done without compiled code. It raises `NotCompiled` if that cannot be."""

    unit: Callable[[Stop], Report]

    def __call__(self, stop: Stop) -> Report:
        with interpreting():
            return self.unit(stop)


@dataclass(frozen=True)
class HeadStart:
    """A unit that finds a run's best plan, or else its closest one. It gives a snapshot for the run to go on from."""

    start: Result

    @staticmethod
    def suits(start: Result) -> bool:
        """A run of FI2Pop alone is to show what that finds."""
        return start.settings.method != "fi2pop" and is_small(start.instance)

    def __call__(self, stop: Stop) -> Result:
        ledger = self.start.ledger
        seconds_left = self.start.settings.time_limit - ledger.seconds
        stop = stop.within(min(_MAX_HEAD_START_SECONDS, seconds_left * _MAX_HEAD_START_FRACTION))
        keeper = RunKeeper(self.start, FOR_RUNS)
        steps = _Steps(keeper, ledger.step_log or StepLog(since=ledger.seconds), ledger.seconds)
        steps.settle_first_plan(FOI_OBJECTIVE, stop)
        if keeper.now.nothing_fits:
            steps.settle_first_plan(IOI_VIOLATION, stop)
        now = keeper.now
        return now.with_ledger(replace(now.ledger, progress=ledger.progress, seconds=steps.seconds, step_log=steps.log))


def search_uncompiled(keeper: QuestionKeeper, stop: Stop) -> None:
    steps = _Steps(keeper, StepLog(), seconds_before=0.0)
    if not keeper.finished:
        steps.settle_first_plan(QUESTION, stop)
    if not keeper.finished:
        steps.take(Role.EXACT, QUESTION, stop.within(_SECONDS_FOR_THE_REST))


class _Steps:
    """Takes a keeper's steps on this thread, and logs them. They go by the clock, since counted work is far slower."""

    def __init__(self, keeper: Keeper, log: StepLog, seconds_before: float) -> None:
        self._keeper = keeper
        self._recorder = Recorder(log)
        self._began = time.monotonic() - seconds_before

    @property
    def log(self) -> StepLog:
        return self._recorder.log

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def settle_first_plan(self, target: str, stop: Stop) -> None:
        if self._is_open(target) and self._keeper.bounds.trusts_highs:
            self.take(Role.HIGHS, target, stop.within(stop.remaining * _HIGHS_FRACTION))
        if self._is_open(target):
            self.take(Role.EXACT, target, stop)

    def take(self, role: Role, target: str, stop: Stop) -> None:
        keeper = self._keeper
        track = next((track for track in keeper.tracks if track.role is role and track.target == target), None)
        if track is None:  # No solver plays that role on this task.
            return
        dispatcher = Dispatcher(ThisThread(), stop)
        step = keeper.step_for(Turn(track, weight=1, seconds=math.inf), in_opening=False)
        dispatcher.start(track, step, began=self.seconds)
        for dispatched, report in dispatcher.reports(0):
            assert isinstance(report, StepReport)
            merged = keeper.merge_step(track, report)
            self._recorder.reported(dispatched, report.seconds, merged.plans_gained, keeper.bounds)

    def _is_open(self, target: str) -> bool:
        return not (self._keeper.finished or self._keeper.standing(target).first_is_proven)
