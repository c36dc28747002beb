"""Works on the studies that pages have asked for, a slice at a time and in turn, at the lowest priority."""

import logging
import threading
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar, cast

from cachetools import LRUCache

from elbowroom.analysis.results import WarmStart
from elbowroom.analysis.sensitivity.slices import KINDS, StudySlice
from elbowroom.analysis.sensitivity.study import Study
from elbowroom.query.language import Query
from elbowroom.scheduling.warm_up import load_query_kernels
from elbowroom.solvers.stop import Stop
from elbowroom_app.errors import NotFound
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.codec import pack_study, unpack_study
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.processes import Processes
from elbowroom_app.workers.question_queue import BoundsCheck

log = logging.getLogger("elbowroom")

AnyStudy = TypeVar("AnyStudy", bound=Study[Any])

_MAX_UNDER_WAY = 8


class _UnderWay(NamedTuple):
    run_id: str
    work: StudySlice


class SensitivityQueue:
    def __init__(self, store: AnswerStore, compiled: threading.Event, check_bounds: BoundsCheck) -> None:
        self._check_bounds = check_bounds
        self._store, self._compiled = store, compiled
        self._worker = Processes(1, niceness=19, warm_up=load_query_kernels)
        self._under_way: dict[tuple[int, str], _UnderWay] = {}
        self._failed: LRUCache[tuple[int, str], Study[Any]] = LRUCache(_MAX_UNDER_WAY)
        self._changed, self._closing = threading.Condition(), False

    def start(self) -> None:
        threading.Thread(target=self._serve, name="studies", daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._worker.close()

    def forget(self, run_key: int) -> None:
        with self._changed:
            self._under_way = {key: each for key, each in self._under_way.items() if key[0] != run_key}

    def state(self, run: LoadedRun, kind: type[AnyStudy]) -> AnyStudy:
        in_use = run.result.in_use.ids * KINDS[kind].follows_plan_in_use
        key = run.record.key, " ".join([KINDS[kind].stored_name, *in_use])
        with self._changed:
            if key in self._under_way:
                return cast(AnyStudy, self._under_way[key].work.study)
            if key in self._failed:
                return cast(AnyStudy, self._failed.pop(key))
        stored = self._store.get(*key)
        fields = unpack_study(stored) if stored else None
        study = kind.model_validate(fields) if fields else kind.of(run.result)
        if run.record.ended and not study.done and len(self._under_way) < _MAX_UNDER_WAY:
            work = StudySlice(study, WarmStart.of(run.result, Query()))
            with self._changed:
                self._under_way.setdefault(key, _UnderWay(run.record.id, work))
                self._changed.notify()
        return study

    def _serve(self) -> None:
        self._compiled.wait()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._under_way or self._closing)
                if self._closing:
                    return
                # The study that has had least goes first, so a new page fills in at once.
                key, (run_id, work) = min(self._under_way.items(), key=lambda item: item[1].work.study.seconds)
            study = self._advance(key, run_id, work)
            with self._changed:
                if study.done:
                    self._under_way.pop(key, None)
                elif key in self._under_way:
                    self._under_way[key] = _UnderWay(run_id, replace(work, study=study))

    def _advance(self, key: tuple[int, str], run_id: str, work: StudySlice) -> Study[Any]:
        try:
            study, plans = self._worker.submit(work, Stop(120)).result()
            self._store.put(*key, pack_study(study.model_dump()), plans)
            if self._check_bounds(run_id, plans):  # The run's studies are withdrawn, and the next visit begins anew.
                self.forget(key[0])
        except Exception as error:
            if not (self._closing or isinstance(error, NotFound)):
                log.exception("A study failed.")
            with self._changed:  # The page that polls stops; a later visit tries again.
                study = self._failed[key] = work.study.model_copy(update={"done": True, "failed": True})
        return study
