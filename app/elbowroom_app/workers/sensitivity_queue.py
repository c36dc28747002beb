"""Works on the studies that pages have asked for, a slice at a time and in turn, at the lowest priority.

A study takes many searches, and its page fills in as they end. A *slice* is a unit that takes a study's state a little
further and returns the new state. One thread runs slices on one worker, and stores the state after each. The queue
itself is kept only in memory: asking for an unfinished study is what enters it, so after a restart, or if the queue
was full, the next look at its page carries on from what was stored. The same goes for a study that nobody has looked at
for a while: it leaves the queue, so that a server that is left alone comes to rest.

The condition `_changed` guards the studies under way, the failed ones and `_closing`. It is not held during a slice,
so a run may be forgotten meanwhile. The thread therefore puts a study back only if it is still entered.
"""

import hashlib
import logging
import threading
import time
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar, cast

from cachetools import LRUCache

from elbowroom.analysis.sensitivity.assumed_ranking import AssumedRanking
from elbowroom.analysis.sensitivity.slices import KINDS, StudySlice
from elbowroom.analysis.sensitivity.study import Study
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.language import Query
from elbowroom.scheduling.warm_up import load_query_kernels
from elbowroom.solvers.stop import Stop
from elbowroom_app.errors import NotFound
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.codec import pack_study, unpack_study
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.compiler import Compiler
from elbowroom_app.workers.priorities import BACKGROUND_NICENESS
from elbowroom_app.workers.processes import Processes
from elbowroom_app.workers.question_queue import Admission, AnswerKey, BoundsCheck, warm_start_for_a_worker

log = logging.getLogger("elbowroom")

AnyStudy = TypeVar("AnyStudy", bound=Study[Any])

_MAX_UNDER_WAY = 8
# Anyone can ask for any number of rankings under assumptions, so those have a few places of their own.
_MAX_ASSUMED_UNDER_WAY = 3
_MAX_SLICE_SECONDS = 120
_MAX_UNWATCHED_SECONDS = 90  # A browser lets a hidden page poll once a minute.
_DIGEST_LENGTH = 16  # With the rest of its name, that fits the column.


class _UnderWay(NamedTuple):
    run_id: str
    next_slice: StudySlice
    is_early: bool  # Its run's lists are still to come
    last_watched: float  # By the monotonic clock
    by_guest: bool = False


class SensitivityQueue:
    def __init__(self, store: AnswerStore, compiler: Compiler, check_bounds: BoundsCheck) -> None:
        self._store = store
        self._compiler = compiler
        self._check_bounds = check_bounds
        self._worker = Processes(1, niceness=BACKGROUND_NICENESS, warm_up=load_query_kernels)
        self._under_way: dict[AnswerKey, _UnderWay] = {}
        # A failed study is handed out once, so that the page that polls stops. A later visit tries again.
        self._failed: LRUCache[AnswerKey, Study[Any]] = LRUCache(_MAX_UNDER_WAY)
        self._changed = threading.Condition()
        self._closing = False

    def start(self) -> None:
        threading.Thread(target=self._serve, name="studies", daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._worker.close()

    def forget(self, run_key: int) -> None:
        """The run's studies get no further slice."""
        with self._changed:
            self._under_way = {key: entry for key, entry in self._under_way.items() if key.run_key != run_key}

    def state(self, run: LoadedRun, kind: type[AnyStudy]) -> AnyStudy:
        """The study as far as it has come. An unfinished one is entered, if its run has ended and there is room."""
        key = _key_of(run, kind)
        in_memory = self._in_memory(key)
        if in_memory is not None:
            return cast(AnyStudy, in_memory)
        study = self._stored(key, kind) or kind.of(run.result)
        if run.record.is_ready and not study.done and self._count_under_way(assumed=False) < _MAX_UNDER_WAY:
            first_slice = StudySlice(study, warm_start_for_a_worker(run, Query()))
            self._enter(key, _UnderWay(run.record.id, first_slice, run.record.lists_follow, time.monotonic()))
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
            first_slice = StudySlice(study, warm_start)
            entry = _UnderWay(run.record.id, first_slice, run.record.lists_follow, time.monotonic(), by_guest=admit())
            self._enter(key, entry)
        return study

    def _in_memory(self, key: AnswerKey) -> Study[Any] | None:
        with self._changed:
            if key in self._under_way:
                self._under_way[key] = self._under_way[key]._replace(last_watched=time.monotonic())
                return self._under_way[key].next_slice.study
            return self._failed.pop(key, None)

    def _stored(self, key: AnswerKey, kind: type[AnyStudy]) -> AnyStudy | None:
        stored = self._store.get(key.run_key, key.name)
        fields = unpack_study(stored) if stored else None
        return kind.model_validate(fields) if fields else None

    def _count_under_way(self, *, assumed: bool) -> int:
        with self._changed:
            studies = [entry.next_slice.study for entry in self._under_way.values()]
        return len([study for study in studies if isinstance(study, AssumedRanking) == assumed])

    def _enter(self, key: AnswerKey, entry: _UnderWay) -> None:
        with self._changed:
            self._under_way.setdefault(key, entry)  # If another request has entered it since we looked, that stays.
            self._changed.notify()

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._under_way or self._closing)
                if self._closing:
                    return
                # The study that has had least time goes first, so a new page fills in at once.
                key = min(self._under_way, key=self._seconds_spent)
                entry = self._under_way[key]
            study = self._advance(key, entry)
            with self._changed:
                self._put_back(key, study)

    def _put_back(self, key: AnswerKey, study: Study[Any]) -> None:
        """After a slice. The caller holds the condition."""
        entry = self._under_way.get(key)
        if entry is None:
            return
        if study.done or time.monotonic() - entry.last_watched > _MAX_UNWATCHED_SECONDS:
            del self._under_way[key]
        else:
            self._under_way[key] = entry._replace(next_slice=replace(entry.next_slice, study=study))

    def _seconds_spent(self, key: AnswerKey) -> float:
        return self._under_way[key].next_slice.study.seconds

    def _advance(self, key: AnswerKey, entry: _UnderWay) -> Study[Any]:
        """Runs one slice, and stores and returns the new state. A failure is not stored."""
        try:
            study, plans = self._work(entry)
            self._store.put(key.run_key, key.name, pack_study(study.model_dump()), plans, entry.by_guest)
            bounds_were_withdrawn = self._check_bounds(entry.run_id, plans)
            if bounds_were_withdrawn:  # So were the run's studies, and the next visit begins anew.
                self.forget(key.run_key)
        except Exception as error:
            if not (self._closing or isinstance(error, NotFound)):
                log.exception("A study failed.")
            with self._changed:
                study = entry.next_slice.study.model_copy(update={"done": True, "failed": True})
                self._failed[key] = study
        return study

    def _work(self, entry: _UnderWay) -> tuple[Study[Any], Batch]:
        if entry.is_early:
            report = self._compiler.do_early(entry.next_slice, entry.next_slice.warm_start.instance, is_a_study=True)
            if report is not None:
                return report
        self._compiler.done.wait()
        return self._worker.submit(entry.next_slice, Stop(_MAX_SLICE_SECONDS)).result()


def _key_of(run: LoadedRun, kind: type[Study[Any]], *variant: str) -> AnswerKey:
    """A study that depends on the plan in use is stored once for each such plan."""
    words = [KINDS[kind].stored_name, *variant]
    if KINDS[kind].follows_plan_in_use:
        words.extend(run.result.in_use.ids)
    key = AnswerKey(run.record.key, " ".join(words))
    return key.until_the_lists_come(run) if run.record.lists_follow else key
