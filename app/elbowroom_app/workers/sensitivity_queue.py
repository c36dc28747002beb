"""Works on the studies that pages have asked for, a slice at a time and in turn, at the lowest priority."""

import logging
import threading
from dataclasses import replace
from typing import Any, TypeVar, cast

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

log = logging.getLogger("elbowroom")

AnyStudy = TypeVar("AnyStudy", bound=Study[Any])

_MAX_UNDER_WAY = 8


class SensitivityQueue:
    def __init__(self, store: AnswerStore, compiled: threading.Event) -> None:
        self._store, self._compiled = store, compiled
        self._worker = Processes(1, niceness=19, warm_up=load_query_kernels)
        self._under_way: dict[tuple[int, str], StudySlice] = {}
        self._failed: LRUCache[tuple[int, str], Study[Any]] = LRUCache(_MAX_UNDER_WAY)
        self._changed, self._closing = threading.Condition(), False

    def start(self) -> None:
        threading.Thread(target=self._serve, name="studies", daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._worker.close()

    def state(self, run: LoadedRun, kind: type[AnyStudy]) -> AnyStudy:
        in_use = run.result.in_use.ids * KINDS[kind].follows_plan_in_use
        key = run.record.key, " ".join([KINDS[kind].stored_name, *in_use])
        with self._changed:
            if key in self._under_way:
                return cast(AnyStudy, self._under_way[key].study)
            if key in self._failed:
                return cast(AnyStudy, self._failed.pop(key))
        stored = self._store.get(*key)
        fields = unpack_study(stored) if stored else None
        study = kind.model_validate(fields) if fields else kind.of(run.result)
        if run.record.ended and not study.done and len(self._under_way) < _MAX_UNDER_WAY:
            work = StudySlice(study, WarmStart.of(run.result, Query()))
            with self._changed:
                self._under_way.setdefault(key, work)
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
                key, work = min(self._under_way.items(), key=lambda item: item[1].study.seconds)
            study = self._advance(key, work)
            with self._changed:
                self._under_way[key] = replace(work, study=study)
                if study.done:
                    del self._under_way[key]

    def _advance(self, key: tuple[int, str], work: StudySlice) -> Study[Any]:
        try:
            study, plans = self._worker.submit(work, Stop(120)).result()
            self._store.put(*key, pack_study(study.model_dump()), plans)
        except Exception as error:
            if not (self._closing or isinstance(error, NotFound)):
                log.exception("A study failed.")
            with self._changed:  # The page that polls stops; a later visit tries again.
                study = self._failed[key] = work.study.model_copy(update={"done": True, "failed": True})
        return study
