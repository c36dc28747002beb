"""Advances the inquiries that pages have asked for, such as draws, on the questions' workers.

An inquiry is known by its run and a hash of its blank state.
"""

import hashlib
from typing import cast

from elbowroom.analysis.inquiry import AnyInquiry, Inquiry, InquirySlice
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.language import Query
from elbowroom.solvers.stop import Signal
from elbowroom_app.errors import TooMany
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.question_queue import (
    RETRY_AFTER_SECONDS,
    Admission,
    AnswerKey,
    BoundsCheck,
    QuestionQueue,
    warm_start_for_a_worker,
)
from elbowroom_app.workers.slice_queue import SliceQueue, UnderWay

_THREADS = 2  # Fewer than there are workers, so that a question always finds one.
# Without the kernels it is slow, and so may use only this much of its time. Then it waits for them.
_MAX_EARLY_SECONDS = 8
_MAX_UNDER_WAY = 30
_MAX_UNDER_WAY_FOR_GUESTS = 6


class InquiryQueue(SliceQueue[Inquiry]):
    def __init__(self, store: AnswerStore, questions: QuestionQueue, check_bounds: BoundsCheck) -> None:
        super().__init__("inquiries", _THREADS, store, check_bounds)
        self._questions = questions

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
            is_early = not run.record.ended
            entry = self._enter(key, UnderWay[Inquiry](run.record.id, inquiry, warm_start, is_early, by_guest))
        with self._changed:
            self._changed.wait_for(lambda: key not in self._under_way or self._closing, patience)
            self._failed.pop(key, None)
            return cast(AnyInquiry, entry.state)

    def _enter(self, key: AnswerKey, entry: UnderWay[Inquiry]) -> UnderWay[Inquiry]:
        most = _MAX_UNDER_WAY_FOR_GUESTS if entry.by_guest else _MAX_UNDER_WAY
        with self._changed:
            if key not in self._under_way and len(self._under_way) >= most:
                raise TooMany("Too many long searches are under way. Ask again in a moment.", RETRY_AFTER_SECONDS)
            return super()._enter(key, entry)

    def _new_signal(self) -> Signal:
        return self._questions.new_signal()

    def _work(self, entry: UnderWay[Inquiry], signal: Signal) -> tuple[Inquiry, Batch]:
        may_be_early = entry.is_early and entry.state.seconds < _MAX_EARLY_SECONDS
        early_on = entry.warm_start.instance if may_be_early else None
        return self._questions.work(InquirySlice(entry.state, entry.warm_start), signal, early_on=early_on)


def _key_of(run: LoadedRun, blank: Inquiry) -> AnswerKey:
    """Beside its own fields, an inquiry depends on the plans that it counts moves from."""
    words = [type(blank).__name__, blank.model_dump_json(), *run.result.in_use.ids]
    query = Query.parse(blank.query, run.instance, "answer")
    if query.needs_reference and not query.get("near"):
        words += run.result.anchor.ids
    return AnswerKey(run.record.key, hashlib.sha256(" ".join(words).encode()).hexdigest())
