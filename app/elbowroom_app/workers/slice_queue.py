"""What the queues for studies and for inquiries share: long work, which is done a slice at a time and in turn.

A *slice* is a unit that takes the work's state a little further and returns the new state. A few threads take slices
to workers, and store the state after each. The queue itself is kept only in memory: asking for unfinished work is what
enters it, so after a restart the next look at its page carries on from what was stored.

The condition `_changed` guards the work under way, the failed work and `_closing`. It is not held during a slice, so a
run may be forgotten meanwhile. A thread therefore puts its work back only if that is still entered.
"""

import logging
import threading
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from cachetools import LRUCache
from pydantic import BaseModel

from elbowroom.analysis.inquiry import Inquiry
from elbowroom.analysis.sensitivity.study import Study
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.plan import Batch
from elbowroom.solvers.stop import Signal
from elbowroom_app.errors import NotFound
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.codec import pack_study, unpack_study
from elbowroom_app.workers.question_queue import AnswerKey, BoundsCheck

log = logging.getLogger("elbowroom")

State = TypeVar("State", Study[Any], Inquiry)
Stored = TypeVar("Stored", bound=BaseModel)

_MAX_FAILURES_KEPT = 30


@dataclass
class UnderWay(Generic[State]):
    run_id: str
    state: State
    warm_start: WarmStart
    is_early: bool  # It may be done without the kernels, while those are being compiled
    by_guest: bool = False
    last_watched: float = field(default_factory=time.monotonic)
    slice_ended: Signal | None = None  # Only during a slice. Setting it stops the worker.


class SliceQueue(ABC, Generic[State]):
    def __init__(self, name: str, threads: int, store: AnswerStore, check_bounds: BoundsCheck) -> None:
        self._name = name
        self._threads = threads
        self._store = store
        self._check_bounds = check_bounds
        self._under_way: dict[AnswerKey, UnderWay[State]] = {}
        # A failure is handed out once, so that the page that polls stops. A later visit tries again.
        self._failed: LRUCache[AnswerKey, State] = LRUCache(_MAX_FAILURES_KEPT)
        self._changed = threading.Condition()
        self._closing = False

    def start(self) -> None:
        for _ in range(self._threads):
            threading.Thread(target=self._serve, name=self._name, daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()

    def forget(self, run_key: int) -> None:
        """The run's work stops, and gets no further slice."""
        with self._changed:
            for key in [key for key in self._under_way if key.run_key == run_key]:
                entry = self._under_way.pop(key)
                if entry.slice_ended is not None:
                    entry.slice_ended.set()
            self._changed.notify_all()

    @abstractmethod
    def _new_signal(self) -> Signal:
        """One that its workers can see."""

    @abstractmethod
    def _work(self, entry: UnderWay[State], signal: Signal) -> tuple[State, Batch]:
        """Has a worker do the next slice, and returns the new state and the plans that it refers to."""

    def _seconds_had(self, entry: UnderWay[State]) -> float:
        """What has had least time goes first, so a new page fills in at once."""
        return entry.state.seconds

    def _is_abandoned(self, entry: UnderWay[State]) -> bool:
        return False

    def _stored(self, key: AnswerKey, kind: type[Stored]) -> Stored | None:
        stored = self._store.get(key.run_key, key.name)
        fields = unpack_study(stored) if stored else None
        return kind.model_validate(fields) if fields else None

    def _enter(self, key: AnswerKey, entry: UnderWay[State]) -> UnderWay[State]:
        """If another request has entered it since we looked, that entry stays."""
        with self._changed:
            self._changed.notify_all()
            return self._under_way.setdefault(key, entry)

    def _waiting(self) -> list[AnswerKey]:
        return [key for key, entry in self._under_way.items() if entry.slice_ended is None]

    def _serve(self) -> None:
        while not self._closing:
            self._take_next_slice()

    def _take_next_slice(self) -> None:
        """A call of its own, so that a thread that waits holds no earlier run in memory."""
        with self._changed:
            self._changed.wait_for(lambda: self._waiting() or self._closing)
            if self._closing:
                return
            key = min(self._waiting(), key=lambda each: self._seconds_had(self._under_way[each]))
            entry = self._under_way[key]
            signal = self._new_signal()
            entry.slice_ended = signal
        state = self._advance(key, entry, signal)
        with self._changed:
            signal.set()  # That frees it.
            entry.slice_ended = None
            entry.state = state
            is_still_entered = self._under_way.get(key) is entry
            if is_still_entered and (state.done or self._is_abandoned(entry)):
                del self._under_way[key]
                if state.failed:
                    self._failed[key] = state
            self._changed.notify_all()

    def _advance(self, key: AnswerKey, entry: UnderWay[State], signal: Signal) -> State:
        """Runs one slice, and stores and returns the new state. A failure is not stored."""
        failure = entry.state.model_copy(update={"done": True, "failed": True})
        try:
            state, plans = self._work(entry, signal)
            bounds_were_withdrawn = not signal.is_set() and self._check_bounds(entry.run_id, plans)
            if bounds_were_withdrawn:  # So was all that is stored of the run, and the next visit begins anew.
                self.forget(key.run_key)
            if signal.is_set():  # Its run was forgotten.
                return failure
            self._store.put(key.run_key, key.name, pack_study(state.model_dump()), plans, entry.by_guest)
        except Exception as error:
            if not (self._closing or isinstance(error, NotFound)):
                log.exception("One of the %s failed.", self._name)
            return failure
        return state
