"""Takes questions to workers of their own, so that none waits behind a run, and stores their explanations."""

import hashlib
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from elbowroom.analysis.question import Kind, Question
from elbowroom.analysis.results import Explanation, WarmStart
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.language import Query
from elbowroom.scheduling.warm_up import load_query_kernels
from elbowroom.scheduling.workers import Report
from elbowroom.solvers.stop import Stop
from elbowroom_app.errors import ServiceError, TooMany
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.codec import pack_explanation, plans_of_explanation, unpack_explanation
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.workers.processes import Processes

log = logging.getLogger("elbowroom")

# Called before work is done or stored on someone's behalf. Says whether that is a guest, or refuses.
Admission = Callable[[], bool]

WORKERS = 3
MAX_WAITING = 50
MAX_WAITING_FOR_GUESTS = 8
MAX_ANSWERS_FOR_GUESTS = 2000
MAX_BYTES_FOR_GUESTS = 100 * 2**20


def _standing(stored: bytes | None, instance: Instance, best: Batch) -> Explanation | None:
    """A stored explanation, unless it is withdrawn, or counts its moves from a plan that the run has since replaced."""
    explanation = unpack_explanation(stored, instance) if stored else None
    if explanation and "base" in explanation.parts and len(best) and explanation.parts["base"].batch.ids != best.ids:
        return None
    return explanation


class QuestionQueue:
    def __init__(self, store: AnswerStore, compiled: threading.Event) -> None:
        self._store, self._compiled = store, compiled
        self._workers = Processes(WORKERS, niceness=5, warm_up=load_query_kernels)
        self._threads = ThreadPoolExecutor(WORKERS, thread_name_prefix="question")
        self._open: dict[tuple[int, str], Future[Explanation]] = {}
        self._lock, self._closing = threading.Lock(), threading.Event()

    def start(self) -> None:
        self._threads.submit(self._work, load_query_kernels)  # So that the first question finds a worker ready.

    def give_up(self) -> None:
        """Open and later questions fail, saying that the server is stopping."""
        self._closing.set()
        self._workers.close()

    def close(self) -> None:
        self.give_up()
        self._threads.shutdown(cancel_futures=True)

    def ask(
        self, run: LoadedRun, kind: Kind, query: Query, near: Assignments | None, admit: Admission
    ) -> Future[Explanation]:
        """People who ask the same thing share one search."""
        anchor = run.result.anchor.ids if query.measures_changes and not query.get("near") else ""
        in_use = "".join(f" {each}" for each in run.result.in_use.ids)  # Moves count from it.
        key = run.record.key, hashlib.sha256(f"{kind} {query} {anchor}{in_use}".encode()).hexdigest()
        if under_way := self._under_way(key):
            return under_way
        outcome: Future[Explanation] = Future()
        outcome.set_running_or_notify_cancel()
        stored = self._store.get(*key)
        if explanation := _standing(stored, run.instance, run.result.best_batch):
            outcome.set_result(explanation)
            return outcome
        warm_start = WarmStart.of(run.result, query, near)
        if stored:
            warm_start = replace(
                warm_start, known=Batch.join([warm_start.known, plans_of_explanation(stored, run.instance)])
            )
        question, by_guest = Question(kind, query, warm_start), self.admitted(run, admit)
        with self._lock:
            if key in self._open:
                return self._open[key]
            if sum(not each.done() for each in self._open.values()) >= (
                MAX_WAITING_FOR_GUESTS if by_guest else MAX_WAITING
            ):
                raise TooMany("Too many questions are being answered. Ask again in a moment.", 10)
            self._open[key] = outcome
        self._threads.submit(self._answer, key, question, by_guest, outcome)
        return outcome

    def admitted(self, run: LoadedRun, admit: Admission) -> bool:
        """Whether it is a guest who asks. Refuses one if the run's guests have used up their share of storage."""
        if not admit():
            return False
        count, size = self._store.used_by_guests(run.record.key)
        if count >= MAX_ANSWERS_FOR_GUESTS or size >= MAX_BYTES_FOR_GUESTS:
            raise TooMany("Guests have asked as many questions about this run as they may. Its owner still can.")
        return True

    def _under_way(self, key: tuple[int, str]) -> Future[Explanation] | None:
        with self._lock:
            found = self._open.get(key)
            # A failure stays until a page that polls has been told, and then the question may be asked anew.
            return self._open.pop(key) if found and found.done() else found

    def _answer(self, key: tuple[int, str], question: Question, by_guest: bool, outcome: Future[Explanation]) -> None:
        try:
            # Another request may have stored it between that one's look and its turn.
            explanation = _standing(self._store.get(*key), question.warm_start.instance, question.warm_start.best)
            if explanation is None:
                explanation = self._work(question)
                plans = Batch.join([part.batch for part in explanation.searches])
                self._store.put(*key, pack_explanation(explanation), plans, by_guest)
        except Exception as error:
            if not isinstance(error, ServiceError | ValueError):
                log.exception("A question failed.")
            outcome.set_exception(error)
        else:
            outcome.set_result(explanation)
            with self._lock:
                self._open.pop(key, None)

    def _work(self, unit: Callable[[Stop], Report]) -> Report:
        while not self._compiled.wait(0.1) and not self._closing.is_set():
            pass
        return self._workers.submit(unit, Stop(3600)).result()
