"""Takes questions to workers of their own, so that none waits behind a run, and stores the findings."""

import hashlib
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from elbowroom.execution import Report, Stop
from elbowroom.heaps import FOI_OBJECTIVE
from elbowroom.instance import Instance
from elbowroom.kernels import compile_kernels
from elbowroom.plan import Assignments, Batch
from elbowroom.query import Query
from elbowroom.questions.findings import Briefing, Findings
from elbowroom.questions.inquiry import Inquiry, Kind

from ..processes import Processes
from ..refusals import Refusal, TooMany
from ..run_view import RunView
from ..storage.answers import AnswerStore
from ..storage.codec import pack_findings, plans_of_findings, unpack_findings

log = logging.getLogger("elbowroom")

# Called before work is done or stored on someone's behalf. Says whether that is a guest, or refuses.
Admission = Callable[[], bool]

WORKERS = 3
MOST_WAITING = 50
MOST_WAITING_FOR_GUESTS = 8
MOST_ANSWERS_FOR_GUESTS = 2000
MOST_BYTES_FOR_GUESTS = 100 * 2**20


def load_kernels(stop: Stop | None = None) -> None:
    compile_kernels("bound")


def _standing(stored: bytes | None, instance: Instance, best: Batch) -> Findings | None:
    """Stored findings, unless they are withdrawn, or count their moves from a plan that the run has since replaced."""
    findings = unpack_findings(stored, instance) if stored else None
    if findings and "base" in findings.parts and len(best) and findings.parts["base"].batch.ids != best.ids:
        return None
    return findings


class Desk:
    def __init__(self, store: AnswerStore, compiled: threading.Event) -> None:
        self._store, self._compiled = store, compiled
        self._workers = Processes(WORKERS, niceness=5, warm_up=load_kernels)
        self._clerks = ThreadPoolExecutor(WORKERS, thread_name_prefix="question")
        self._open: dict[tuple[int, str], Future[Findings]] = {}
        self._lock, self._closing = threading.Lock(), threading.Event()

    def start(self) -> None:
        self._clerks.submit(self._work, load_kernels)  # So that the first question finds a worker ready.

    def give_up(self) -> None:
        """Open and later questions fail, saying that the server is stopping."""
        self._closing.set()
        self._workers.close()

    def close(self) -> None:
        self.give_up()
        self._clerks.shutdown(cancel_futures=True)

    def ask(
        self, run: RunView, kind: Kind, query: Query, near: Assignments | None, admit: Admission
    ) -> Future[Findings]:
        """People who ask the same thing share one search."""
        anchor = run.result.anchor.ids if query.measures_changes and not query.get("near") else ""
        key = run.record.key, hashlib.sha256(f"{kind} {query} {anchor}".encode()).hexdigest()
        if under_way := self._under_way(key):
            return under_way
        outcome: Future[Findings] = Future()
        outcome.set_running_or_notify_cancel()
        stored = self._store.get(*key)
        if findings := _standing(stored, run.instance, run.result.heaps[FOI_OBJECTIVE][:1]):
            outcome.set_result(findings)
            return outcome
        briefing = Briefing.of(run.result, query, near)
        if stored:
            briefing = replace(briefing, known=Batch.join([briefing.known, plans_of_findings(stored, run.instance)]))
        inquiry, by_guest = Inquiry(kind, query, briefing), self.admitted(run, admit)
        with self._lock:
            if key in self._open:
                return self._open[key]
            if sum(not each.done() for each in self._open.values()) >= (
                MOST_WAITING_FOR_GUESTS if by_guest else MOST_WAITING
            ):
                raise TooMany("Too many questions are being answered. Ask again in a moment.", {"Retry-After": "10"})
            self._open[key] = outcome
        self._clerks.submit(self._answer, key, inquiry, by_guest, outcome)
        return outcome

    def admitted(self, run: RunView, admit: Admission) -> bool:
        """Whether it is a guest who asks. Refuses one if the run's guests have used up their share of storage."""
        if not admit():
            return False
        count, size = self._store.used_by_guests(run.record.key)
        if count >= MOST_ANSWERS_FOR_GUESTS or size >= MOST_BYTES_FOR_GUESTS:
            raise TooMany("Guests have asked as many questions about this run as they may. Its owner still can.")
        return True

    def _under_way(self, key: tuple[int, str]) -> Future[Findings] | None:
        with self._lock:
            found = self._open.get(key)
            # A failure stays until a page that polls has been told, and then the question may be asked anew.
            return self._open.pop(key) if found and found.done() else found

    def _answer(self, key: tuple[int, str], inquiry: Inquiry, by_guest: bool, outcome: Future[Findings]) -> None:
        try:
            # Another request may have stored it between that one's look and its turn.
            findings = _standing(self._store.get(*key), inquiry.briefing.instance, inquiry.briefing.best)
            if findings is None:
                findings = self._work(inquiry)
                plans = Batch.join([part.batch for part in findings.parts.values()])
                self._store.put(*key, pack_findings(findings), plans, by_guest)
        except Exception as error:
            if not isinstance(error, Refusal | ValueError):
                log.exception("A question failed.")
            outcome.set_exception(error)
        else:
            outcome.set_result(findings)
            with self._lock:
                self._open.pop(key, None)

    def _work(self, unit: Callable[[Stop], Report]) -> Report:
        while not self._compiled.wait(0.1) and not self._closing.is_set():
            pass
        return self._workers.submit(unit, Stop(3600)).result()
