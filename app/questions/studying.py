"""Works on the studies that pages have asked for, a slice at a time and in turn, at the lowest priority."""

import logging
import threading

from cachetools import LRUCache

from elbowroom.execution import Stop
from elbowroom.query import Query
from elbowroom.questions.findings import Briefing
from elbowroom.questions.studies import Name, Slice, State, begin

from ..processes import Processes
from ..refusals import NotFound
from ..run_view import RunView
from ..storage.answers import AnswerStore
from ..storage.codec import pack_study, unpack_study
from .desk import load_kernels

log = logging.getLogger("elbowroom")

_MOST_UNDER_WAY = 8


class Studies:
    def __init__(self, store: AnswerStore, compiled: threading.Event) -> None:
        self._store, self._compiled = store, compiled
        self._worker = Processes(1, niceness=19, warm_up=load_kernels)
        self._under_way: dict[tuple[int, Name], Slice] = {}
        self._failed: LRUCache[tuple[int, Name], State] = LRUCache(_MOST_UNDER_WAY)
        self._changed, self._closing = threading.Condition(), False

    def start(self) -> None:
        threading.Thread(target=self._serve, name="studies", daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._worker.close()

    def state(self, run: RunView, name: Name) -> State:
        """As far as it has come. Asking is what starts or resumes a study, once the run has ended."""
        key = run.record.key, name
        with self._changed:
            if key in self._under_way:
                return self._under_way[key].state
            if key in self._failed:
                return self._failed.pop(key)
        stored = self._store.get(*key)
        state = (unpack_study(stored) if stored else None) or begin(name, run.result)
        if run.record.ended and not state["done"] and len(self._under_way) < _MOST_UNDER_WAY:
            work = Slice(name, state, Briefing.of(run.result, Query()))
            with self._changed:
                self._under_way.setdefault(key, work)
                self._changed.notify()
        return state

    def _serve(self) -> None:
        self._compiled.wait()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._under_way or self._closing)
                if self._closing:
                    return
                # The study that has had least goes first, so a new page fills in at once.
                key, work = min(self._under_way.items(), key=lambda item: item[1].state["seconds"])
            state = self._advance(key, work)
            with self._changed:
                self._under_way[key] = Slice(work.name, state, work.briefing)
                if state["done"]:
                    del self._under_way[key]

    def _advance(self, key: tuple[int, Name], work: Slice) -> State:
        try:
            state, plans = self._worker.submit(work, Stop(120)).result()
            self._store.put(*key, pack_study(state), plans)
        except Exception as error:
            if not (self._closing or isinstance(error, NotFound)):
                log.exception("A study failed.")
            with self._changed:  # The page that polls stops; a later visit tries again.
                state = self._failed[key] = work.state | {"done": True, "failed": True}
        return state
