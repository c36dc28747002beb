"""Takes questions to workers of their own, so that none waits behind a run, and stores their explanations."""

import hashlib
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

from elbowroom.analysis.question import Kind, Question
from elbowroom.analysis.results import Explanation, WarmStart
from elbowroom.model.plan import Assignments, Batch
from elbowroom.query.language import Query
from elbowroom.scheduling.warm_up import load_query_kernels
from elbowroom.scheduling.workers import Report
from elbowroom.solvers.stop import Signal, Stop
from elbowroom_app.errors import NotFound, ServiceError, TooMany
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.codec import pack_explanation, plans_of_explanation, unpack_explanation
from elbowroom_app.storage.runs import NO_SUCH_RUN, LoadedRun
from elbowroom_app.workers.processes import Processes

log = logging.getLogger("elbowroom")

# Called before work is done or stored on someone's behalf. Says whether that is a guest, or refuses.
Admission = Callable[[], bool]
# Gets a run's id and plans that were found outside it. Says whether they made the run withdraw its bounds.
BoundsCheck = Callable[[str, Batch], bool]

WORKERS = 3
MAX_WAITING = 50
MAX_WAITING_FOR_GUESTS = 8
MAX_ANSWERS_FOR_GUESTS = 2000
MAX_BYTES_FOR_GUESTS = 100 * 2**20


def _standing(stored: bytes | None, run: LoadedRun) -> Explanation | None:
    """A stored explanation, unless it is withdrawn, or the run has since found plans that outdate it."""
    explanation = unpack_explanation(stored, run.instance) if stored else None
    if explanation is None:
        return None
    base, best = explanation.parts.get("base"), run.result.best_batch
    if base and len(best) and base.batch.ids != best.ids:  # It counts its moves from another plan.
        return None
    if explanation.main.proved_by == "highs" and explanation.main.is_beaten_by(run.result.stored):
        return None
    return explanation


@dataclass(frozen=True)
class _Open:
    """A question that is waiting, or being answered."""

    outcome: Future[Explanation]
    run_deleted: Signal


class QuestionQueue:
    def __init__(self, store: AnswerStore, compiled: threading.Event, check_bounds: BoundsCheck) -> None:
        self._store, self._compiled = store, compiled
        self._check_bounds = check_bounds
        self._workers = Processes(WORKERS, niceness=5, warm_up=load_query_kernels)
        self._threads = ThreadPoolExecutor(WORKERS, thread_name_prefix="question")
        self._open: dict[tuple[int, str], _Open] = {}
        self._lock, self._closing = threading.Lock(), threading.Event()

    @property
    def worker_failure(self) -> str | None:
        return self._workers.start_failure

    def start(self) -> None:
        self._threads.submit(self._work, load_query_kernels)  # So that the first question finds a worker ready.

    def give_up(self) -> None:
        """Open and later questions fail, saying that the server is stopping."""
        self._closing.set()
        self._workers.close()

    def close(self) -> None:
        self.give_up()
        self._threads.shutdown(cancel_futures=True)

    def forget(self, run_key: int) -> None:
        """A deleted run's questions give up their places at once, and those that are being answered stop."""
        with self._lock:
            for key in [key for key in self._open if key[0] == run_key]:
                question = self._open.pop(key)
                question.run_deleted.set()
                if not question.outcome.done():
                    question.outcome.set_exception(NotFound(NO_SUCH_RUN))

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
        if explanation := _standing(stored, run):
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
                return self._open[key].outcome
            waiting = sum(not each.outcome.done() for each in self._open.values())
            if waiting >= (MAX_WAITING_FOR_GUESTS if by_guest else MAX_WAITING):
                raise TooMany("Too many questions are being answered. Ask again in a moment.", 10)
            self._open[key] = opened = _Open(outcome, self._workers.new_signal())
        self._threads.submit(self._answer, key, run, question, by_guest, opened)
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
            if found and found.outcome.done():
                # A failure stays until a page that polls has been told, and then the question may be asked anew.
                del self._open[key]
            return found.outcome if found else None

    def _answer(self, key: tuple[int, str], run: LoadedRun, question: Question, by_guest: bool, opened: _Open) -> None:
        outcome = opened.outcome
        if outcome.done():  # Its run was deleted while it waited.
            return
        try:
            # Another request may have stored it between that one's look and its turn.
            explanation = _standing(self._store.get(*key), run)
            if explanation is None:
                explanation = self._work(question, opened.run_deleted)
                self._keep(key, run, explanation, by_guest)
        except Exception as error:
            if not isinstance(error, ServiceError | ValueError):
                log.exception("A question failed.")
            with self._lock:
                if not outcome.done():
                    outcome.set_exception(error)
        else:
            with self._lock:
                self._open.pop(key, None)
                if not outcome.done():
                    outcome.set_result(explanation)
        finally:
            opened.run_deleted.set()  # That frees the signal.

    def _keep(self, key: tuple[int, str], run: LoadedRun, explanation: Explanation, by_guest: bool) -> None:
        plans = Batch.join([part.batch for part in explanation.searches])
        if explanation.counterexamples is not None:
            self._check_bounds(run.record.id, explanation.counterexamples)
        self._check_bounds(run.record.id, plans)
        self._store.put(*key, pack_explanation(explanation), plans, by_guest)

    def _work(self, unit: Callable[[Stop], Report], *signals: Signal) -> Report:
        while not self._compiled.wait(0.1) and not self._closing.is_set():
            pass
        return self._workers.submit(unit, Stop(3600, *signals)).result()
