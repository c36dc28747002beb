"""Advances the inquiries that pages have asked for, such as draws, a slice at a time and on the questions' workers.

An inquiry is known by its run and a hash of its blank state. It is stored after each slice. The queue itself is kept
only in memory: asking for an unfinished inquiry is what enters it, so after a restart the next look carries on.

The condition `_changed` guards the inquiries under way, the failed ones and `_closing`. It is not held during a slice,
so a run may be forgotten meanwhile. A thread therefore puts an inquiry back only if it is still entered.
"""

import hashlib
import logging
import threading
from dataclasses import dataclass
from typing import cast

from cachetools import LRUCache

from elbowroom.analysis.inquiry import AnyInquiry, Inquiry, InquirySlice
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.plan import Assignments
from elbowroom.query.language import Query
from elbowroom.solvers.stop import Signal
from elbowroom_app.errors import ServiceError, TooMany
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.codec import pack_study, unpack_study
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.question_queue import (
    RETRY_AFTER_SECONDS,
    Admission,
    AnswerKey,
    BoundsCheck,
    QuestionQueue,
    warm_start_for_a_worker,
)

log = logging.getLogger("elbowroom")

_THREADS = 2  # Fewer than there are workers, so that a question always finds one.
# Without the kernels it is slow, and so may use only this much of its time. Then it waits for them.
_MAX_EARLY_SECONDS = 8
_MAX_UNDER_WAY = 30
_MAX_UNDER_WAY_FOR_GUESTS = 6


@dataclass
class _UnderWay:
    run_id: str
    inquiry: Inquiry
    warm_start: WarmStart
    by_guest: bool
    run_has_ended: bool
    slice_ended: Signal | None = None  # Only during a slice. Setting it stops the worker.


class InquiryQueue:
    def __init__(self, store: AnswerStore, questions: QuestionQueue, check_bounds: BoundsCheck) -> None:
        self._store = store
        self._questions = questions
        self._check_bounds = check_bounds
        self._under_way: dict[AnswerKey, _UnderWay] = {}
        # A failed inquiry is handed out once, so that the page that polls stops. A later visit tries again.
        self._failed: LRUCache[AnswerKey, Inquiry] = LRUCache(_MAX_UNDER_WAY)
        self._changed = threading.Condition()
        self._closing = False

    def start(self) -> None:
        for _ in range(_THREADS):
            threading.Thread(target=self._serve, name="inquiries", daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()

    def forget(self, run_key: int) -> None:
        """The run's inquiries stop, and get no further slice."""
        with self._changed:
            for key in [key for key in self._under_way if key.run_key == run_key]:
                entry = self._under_way.pop(key)
                if entry.slice_ended is not None:
                    entry.slice_ended.set()
            self._changed.notify_all()

    def stored(self, run: LoadedRun, blank: AnyInquiry) -> AnyInquiry | None:
        """As far as it has come. It starts no work."""
        return self._stored(_key_of(run, blank), type(blank))

    def state(
        self, run: LoadedRun, blank: AnyInquiry, near: Assignments | None, admit: Admission, patience: float
    ) -> AnyInquiry:
        """As far as it has come, after waiting so many seconds for its end. `admit` is called only if it is entered."""
        key = _key_of(run, blank)
        with self._changed:
            if key in self._failed:
                return cast(AnyInquiry, self._failed.pop(key))
            entry = self._under_way.get(key)
        if entry is None:
            inquiry = self._stored(key, type(blank)) or blank
            if inquiry.done:
                return inquiry
            by_guest = self._questions.admitted(run, admit)
            warm_start = warm_start_for_a_worker(run, Query.parse(blank.query, run.instance, "answer"), near)
            entry = self._enter(key, _UnderWay(run.record.id, inquiry, warm_start, by_guest, run.record.ended))
        with self._changed:
            self._changed.wait_for(lambda: key not in self._under_way or self._closing, patience)
            self._failed.pop(key, None)
            return cast(AnyInquiry, entry.inquiry)

    def _stored(self, key: AnswerKey, kind: type[AnyInquiry]) -> AnyInquiry | None:
        stored = self._store.get(key.run_key, key.name)
        fields = unpack_study(stored) if stored else None
        return kind.model_validate(fields) if fields else None

    def _enter(self, key: AnswerKey, entry: _UnderWay) -> _UnderWay:
        """If another request has entered it since we looked, that entry stays."""
        most = _MAX_UNDER_WAY_FOR_GUESTS if entry.by_guest else _MAX_UNDER_WAY
        with self._changed:
            if key not in self._under_way and len(self._under_way) >= most:
                raise TooMany("Too many long searches are under way. Ask again in a moment.", RETRY_AFTER_SECONDS)
            self._changed.notify_all()
            return self._under_way.setdefault(key, entry)

    def _waiting(self) -> list[AnswerKey]:
        return [key for key, entry in self._under_way.items() if entry.slice_ended is None]

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting() or self._closing)
                if self._closing:
                    return
                # The one that has had least time goes first, so a new page fills in at once.
                key = min(self._waiting(), key=lambda each: self._under_way[each].inquiry.seconds)
                entry = self._under_way[key]
                signal = self._questions.new_signal()
                entry.slice_ended = signal
            inquiry = self._advance(key, entry, signal)
            with self._changed:
                signal.set()  # That frees it.
                entry.slice_ended = None
                entry.inquiry = inquiry
                if inquiry.done and self._under_way.get(key) is entry:
                    del self._under_way[key]
                    if inquiry.failed:
                        self._failed[key] = inquiry
                self._changed.notify_all()

    def _advance(self, key: AnswerKey, entry: _UnderWay, signal: Signal) -> Inquiry:
        """Runs one slice, and stores and returns the new state. A failure is not stored."""
        failure = entry.inquiry.model_copy(update={"done": True, "failed": True})
        try:
            may_be_early = not entry.run_has_ended and entry.inquiry.seconds < _MAX_EARLY_SECONDS
            early_on = entry.warm_start.instance if may_be_early else None
            next_slice = InquirySlice(entry.inquiry, entry.warm_start)
            inquiry, plans = self._questions.work(next_slice, signal, early_on=early_on)
            if signal.is_set():  # Its run was deleted meanwhile.
                return failure
            # Withdrawing a run's bounds removes all that is stored, and what rested on them is worked out again.
            bounds_were_withdrawn = self._check_bounds(entry.run_id, plans)
            if bounds_were_withdrawn:
                return failure
            self._store.put(key.run_key, key.name, pack_study(inquiry.model_dump()), plans, entry.by_guest)
        except Exception as error:
            if not (self._closing or isinstance(error, ServiceError)):
                log.exception("An inquiry failed.")
            return failure
        return inquiry


def _key_of(run: LoadedRun, blank: Inquiry) -> AnswerKey:
    """Beside its own fields, an inquiry depends on the plans that it counts moves from."""
    words = [type(blank).__name__, blank.model_dump_json(), *run.result.in_use.ids]
    query = Query.parse(blank.query, run.instance, "answer")
    if query.needs_reference and not query.get("near"):
        words += run.result.anchor.ids
    return AnswerKey(run.record.key, hashlib.sha256(" ".join(words).encode()).hexdigest())
