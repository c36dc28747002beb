"""Works on the studies that pages have asked for, on workers of their own and at the lowest priority.

A study takes many searches, and its page fills in as they end. If the queue is full, a later look enters it. A study
that nobody has looked at for a while leaves the queue, so that a server that is left alone comes to rest.
"""

import hashlib
import time
from typing import Any, TypeVar, cast

from elbowroom.analysis.sensitivity.assumed_ranking import AssumedRanking
from elbowroom.analysis.sensitivity.pair_costs import PairCostStudy
from elbowroom.analysis.sensitivity.slices import KINDS, StudySlice
from elbowroom.analysis.sensitivity.study import Study
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.language import Query
from elbowroom.scheduling.warm_up import load_query_kernels
from elbowroom.scheduling.workers import usable_cores
from elbowroom.solvers.stop import Signal, Stop
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.compiler import Compiler
from elbowroom_app.workers.priorities import BACKGROUND_NICENESS
from elbowroom_app.workers.processes import Processes
from elbowroom_app.workers.question_queue import Admission, AnswerKey, BoundsCheck, warm_start_for_a_worker
from elbowroom_app.workers.slice_queue import SliceQueue, UnderWay

AnyStudy = TypeVar("AnyStudy", bound=Study[Any])

_WORKERS = min(2, usable_cores())  # What matters has three studies. On one core they would only slow each other.
_MAX_UNDER_WAY = 8
# Anyone can ask for any number of rankings under assumptions, so those have a few places of their own.
_MAX_ASSUMED_UNDER_WAY = 3
_MAX_SLICE_SECONDS = 120
_MAX_UNWATCHED_SECONDS = 90  # A browser lets a hidden page poll once a minute.
# What matters does not wait for the jobs map beyond its closest calls, so the other studies get this lead.
_LEAD_OVER_THE_MAP_SECONDS = 10
# A slice gets the plans that those before it found, up to so many in all, since every search goes through them.
_MAX_PLANS_TO_START_FROM = 1_000
_DIGEST_LENGTH = 16  # With the rest of its name, that fits the column.


class SensitivityQueue(SliceQueue[Study[Any]]):
    def __init__(self, store: AnswerStore, compiler: Compiler, check_bounds: BoundsCheck) -> None:
        super().__init__("studies", _WORKERS, store, check_bounds)
        self._compiler = compiler
        self._workers = Processes(_WORKERS, niceness=BACKGROUND_NICENESS, warm_up=load_query_kernels)

    def close(self) -> None:
        super().close()
        self._workers.close()

    def state(self, run: LoadedRun, kind: type[AnyStudy]) -> AnyStudy:
        """The study as far as it has come. An unfinished one is entered, if its run has ended and there is room."""
        key = _key_of(run, kind)
        in_memory = self._in_memory(key)
        if in_memory is not None:
            return cast(AnyStudy, in_memory)
        study = self._stored(key, kind) or kind.of(run.result)
        if run.record.is_ready and not study.done and self._count_under_way(assumed=False) < _MAX_UNDER_WAY:
            warm_start = warm_start_for_a_worker(run, Query())
            self._enter(key, UnderWay[Study[Any]](run.record.id, study, warm_start, run.record.lists_follow))
        return study

    def assumed_ranking(
        self, run: LoadedRun, blank: AssumedRanking, near: Assignments | None, admit: Admission
    ) -> AssumedRanking:
        """The same for a ranking under assumptions. `admit` is called only if it is entered."""
        digest = hashlib.sha256(blank.assumed.encode()).hexdigest()
        key = _key_of(run, AssumedRanking, blank.ranking, digest[:_DIGEST_LENGTH])
        in_memory = self._in_memory(key)
        if in_memory is not None:
            return cast(AssumedRanking, in_memory)
        study = self._stored(key, AssumedRanking) or blank
        if run.record.is_ready and not study.done and self._count_under_way(assumed=True) < _MAX_ASSUMED_UNDER_WAY:
            warm_start = warm_start_for_a_worker(run, blank.assumptions(run.instance), near)
            self._enter(key, UnderWay[Study[Any]](run.record.id, study, warm_start, run.record.lists_follow, admit()))
        return study

    def _in_memory(self, key: AnswerKey) -> Study[Any] | None:
        with self._changed:
            entry = self._under_way.get(key)
            if entry is None:
                return self._failed.pop(key, None)
            entry.last_watched = time.monotonic()
            return entry.state

    def _count_under_way(self, *, assumed: bool) -> int:
        with self._changed:
            studies = [entry.state for entry in self._under_way.values()]
        return len([study for study in studies if isinstance(study, AssumedRanking) == assumed])

    def _seconds_had(self, entry: UnderWay[Study[Any]]) -> float:
        study = entry.state
        if isinstance(study, PairCostStudy) and study.has_closest_calls:
            return study.seconds + _LEAD_OVER_THE_MAP_SECONDS
        return study.seconds

    def _is_abandoned(self, entry: UnderWay[Study[Any]]) -> bool:
        return time.monotonic() - entry.last_watched > _MAX_UNWATCHED_SECONDS

    def _new_signal(self) -> Signal:
        return self._workers.new_signal()

    def _work(self, entry: UnderWay[Study[Any]], signal: Signal) -> tuple[Study[Any], Batch]:
        next_slice = StudySlice(entry.state, entry.warm_start)
        report = None
        if entry.is_early:
            report = self._compiler.do_early(next_slice, entry.warm_start.instance, signal, is_a_study=True)
        if report is None:
            self._compiler.done.wait()
            report = self._workers.submit(next_slice, Stop(_MAX_SLICE_SECONDS, signal)).result()
        study, plans = report
        if len(entry.warm_start.known) + len(plans) <= _MAX_PLANS_TO_START_FROM:
            entry.warm_start = entry.warm_start.knowing(plans)
        return study, plans


def _key_of(run: LoadedRun, kind: type[Study[Any]], *variant: str) -> AnswerKey:
    """A study that depends on the plan in use is stored once for each such plan."""
    words = [KINDS[kind].stored_name, *variant]
    if KINDS[kind].follows_plan_in_use:
        words.extend(run.result.in_use.ids)
    key = AnswerKey(run.record.key, " ".join(words))
    return key.until_the_lists_come(run) if run.record.lists_follow else key
