"""Takes questions to workers of their own, so that none waits behind a run, and stores their explanations.

A question is known by its run and a hash of all that its answer depends on. `ask` gives a future, from the first of
these that has one:

1. the *open* questions, which are waiting or being answered, so that people who ask the same thing share one search;
2. the stored explanations, if the one that is found still stands;
3. a new search, which one of a few threads takes to a worker, stores, and then hands to those who wait.

`_lock` guards the open questions and the settling of their futures, and is not held while the database or a worker is
waited for. Two requests may therefore both get as far as step 3, which looks again under the lock, so only one opens
the question. An explanation is stored before its question is closed, and a thread looks in the store once more before
it searches, so a request that falls between the two starts no second search either.

The owner and guests share searches, and see different words. So a search gets the problem without anything private,
and each asker gets its explanation on their own instance, just as they would from the store.
"""

import hashlib
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.first_plan import has_goals
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.question import Question
from elbowroom.analysis.repair import Repair
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.sharing import as_shared
from elbowroom.query.language import Query
from elbowroom.scheduling.warm_up import load_query_kernels
from elbowroom.scheduling.workers import Report
from elbowroom.solvers.stop import Signal, Stop
from elbowroom_app.errors import NotFound, ServiceError, TooMany
from elbowroom_app.storage.answers import AnswerStore
from elbowroom_app.storage.codec import pack_explanation, plans_of_explanation, unpack_explanation
from elbowroom_app.storage.runs import NO_SUCH_RUN, LoadedRun
from elbowroom_app.workers.compiler import Compiler
from elbowroom_app.workers.priorities import QUESTION_NICENESS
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

RETRY_AFTER_SECONDS = 10
_LOOK_SECONDS = 0.1
_MAX_UNIT_SECONDS = 3600  # Only a backstop: a question keeps to the time limit of its query.


class AnswerKey(NamedTuple):
    """Where an explanation or a study is stored."""

    run_key: int
    name: str

    def until_the_lists_come(self, run: LoadedRun) -> "AnswerKey":
        """A place of its own for what may be worked out without the kernels, so that it is worked out again with them.

        It may lack the plans after the first. And the lists may bring an equal plan to the place of the run's best.
        """
        text = f"early {self.name} {run.result.anchor.ids}"
        return AnswerKey(self.run_key, hashlib.sha256(text.encode()).hexdigest())


@dataclass(frozen=True)
class _OpenQuestion:
    """A question that is waiting or being answered, or one that has failed and whose askers have not been told."""

    outcome: Future[Explanation]
    run_deleted: Signal
    _by_instance: dict[Instance, Future[Explanation]] = field(default_factory=dict)

    def outcome_on(self, instance: Instance) -> Future[Explanation]:
        """In the words of the asker's instance. A page that polls gets the same future each time."""
        if as_shared(instance) is instance:
            return self.outcome
        reworded = _shared_future()

        def settle(outcome: Future[Explanation]) -> None:
            try:
                explanation = unpack_explanation(pack_explanation(outcome.result()), instance)
                assert explanation is not None
            except Exception as error:
                reworded.set_exception(error)
            else:
                reworded.set_result(explanation)

        first = self._by_instance.setdefault(instance, reworded)
        if first is reworded:
            self.outcome.add_done_callback(settle)
        return first


def _shared_future() -> Future[Explanation]:
    future: Future[Explanation] = Future()
    future.set_running_or_notify_cancel()  # So that no one who waits for it can cancel it.
    return future


class QuestionQueue:
    def __init__(self, store: AnswerStore, compiler: Compiler, check_bounds: BoundsCheck) -> None:
        self._store = store
        self._compiler = compiler
        self._compiled = compiler.done  # Before that, each worker would compile kernels of its own.
        self._check_bounds = check_bounds
        self._workers = Processes(WORKERS, niceness=QUESTION_NICENESS, warm_up=load_query_kernels, stays_ready=True)
        self._threads = ThreadPoolExecutor(WORKERS, thread_name_prefix="question")
        self._open: dict[AnswerKey, _OpenQuestion] = {}
        self._lock = threading.Lock()
        self._closing = threading.Event()

    @property
    def worker_failure(self) -> str | None:
        return self._workers.start_failure

    def start(self) -> None:
        # So that the first question finds a worker ready. It waits on a thread of its own, since questions need theirs.
        threading.Thread(target=self._prepare_a_worker, name="first worker", daemon=True).start()

    def _prepare_a_worker(self) -> None:
        with suppress(ServiceError):  # The first question will meet it again.
            self.work(load_query_kernels)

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
            keys = [key for key in self._open if key.run_key == run_key]
            for key in keys:
                opened = self._open.pop(key)
                opened.run_deleted.set()
                if not opened.outcome.done():
                    opened.outcome.set_exception(NotFound(NO_SUCH_RUN))

    def ask(
        self,
        run: LoadedRun,
        kind: Kind,
        query: Query,
        near: Assignments | None,
        admit: Admission,
        start: Batch | None = None,
    ) -> Future[Explanation]:
        """The explanation, now or later. `admit` is called only if it takes a new search.

        With a plan as `start`, the matches are ranked by their moves from it.
        """
        key = self._key_of(run, kind, query, start)
        under_way = self._under_way(key)
        if under_way is not None:
            return under_way.outcome_on(run.instance)

        outcome = _shared_future()
        stored = self._store.get(key.run_key, key.name)
        explanation = _standing(stored, run, start is not None)
        if explanation is not None:
            outcome.set_result(explanation)
            return outcome

        warm_start = _warm_start(run, query, near, stored)
        question: Question | Repair = Question(kind, query, warm_start)
        if start is not None:
            question = Repair(query, start.assignments[0], warm_start)
        by_guest = self.admitted(run, admit)
        with self._lock:
            is_new = key not in self._open  # Another request may have opened it since we looked.
            if is_new:
                self._require_room(by_guest)
                self._open[key] = _OpenQuestion(outcome, self._workers.new_signal())
            opened = self._open[key]
        if is_new:
            redacted = replace(run, result=run.result.with_instance(warm_start.instance))
            self._threads.submit(self._answer, key, redacted, question, by_guest, opened)
        return opened.outcome_on(run.instance)

    def stored(self, run: LoadedRun, kind: Kind, query: Query) -> Explanation | None:
        key = self._key_of(run, kind, query)
        return _standing(self._store.get(key.run_key, key.name), run)

    def _key_of(self, run: LoadedRun, kind: Kind, query: Query, start: Batch | None = None) -> AnswerKey:
        key = _lasting_key_of(run, kind, query, start)
        may_be_answered_early = not (run.record.ended or self._compiled.is_set())
        if may_be_answered_early or run.record.lists_follow:
            return key.until_the_lists_come(run)
        return key

    def admitted(self, run: LoadedRun, admit: Admission) -> bool:
        """Whether it is a guest who asks. Refuses one if the run's guests have used up their share of storage."""
        if not admit():
            return False
        count, size = self._store.used_by_guests(run.record.key)
        if count >= MAX_ANSWERS_FOR_GUESTS or size >= MAX_BYTES_FOR_GUESTS:
            raise TooMany("Guests have asked as many questions about this run as they may. Its owner still can.")
        return True

    def _require_room(self, by_guest: bool) -> None:
        """The caller holds the lock. Guests are refused sooner, so that they cannot crowd the owner out."""
        waiting = [opened for opened in self._open.values() if not opened.outcome.done()]
        most = MAX_WAITING_FOR_GUESTS if by_guest else MAX_WAITING
        if len(waiting) >= most:
            raise TooMany("Too many questions are being answered. Ask again in a moment.", RETRY_AFTER_SECONDS)

    def _under_way(self, key: AnswerKey) -> _OpenQuestion | None:
        with self._lock:
            opened = self._open.get(key)
            if opened is None:
                return None
            if opened.outcome.done():
                # A failure stays until a page that polls has been told, and then the question may be asked anew.
                del self._open[key]
            return opened

    def _answer(
        self, key: AnswerKey, run: LoadedRun, question: Question | Repair, by_guest: bool, opened: _OpenQuestion
    ) -> None:
        """Runs in one of the queue's threads, and settles the outcome unless `forget` has done so first."""
        outcome = opened.outcome
        if outcome.done():  # Its run was deleted while it waited.
            return
        try:
            # Another request may have stored it between that one's look and its turn.
            stored = self._store.get(key.run_key, key.name)
            explanation = _standing(stored, run, isinstance(question, Repair))
            if explanation is None:
                early_on = None if run.record.ended else run.instance
                explanation = self.work(question, opened.run_deleted, early_on=early_on)
                self._keep(key, run, explanation, by_guest)
        except Exception as error:
            if not isinstance(error, ServiceError | ValueError):
                log.exception("A question failed.")
            with self._lock:
                if not outcome.done():
                    outcome.set_exception(error)
        else:
            with self._lock:
                is_still_open = self._open.get(key) is opened
                if is_still_open:
                    del self._open[key]
            if is_still_open:  # Outside the lock, since each asker's rewording takes time. `forget` cannot find it now.
                outcome.set_result(explanation)
        finally:
            opened.run_deleted.set()  # That frees the signal.

    def _keep(self, key: AnswerKey, run: LoadedRun, explanation: Explanation, by_guest: bool) -> None:
        """The run's bounds are checked first, since withdrawing them removes every answer that is stored."""
        plans = Batch.join([search.batch for search in explanation.searches])
        if explanation.counterexamples is not None:
            self._check_bounds(run.record.id, explanation.counterexamples)
        self._check_bounds(run.record.id, plans)
        self._store.put(key.run_key, key.name, pack_explanation(explanation), plans, by_guest)

    def new_signal(self) -> Signal:
        """One that the workers can see. Setting it also frees it."""
        return self._workers.new_signal()

    def work(self, unit: Callable[[Stop], Report], *signals: Signal, early_on: Instance | None = None) -> Report:
        """Waits for the kernels, and then for the unit's report. If the server stops first, the workers refuse it.

        `early_on` is the unit's problem, if it may be done without the kernels while they are being compiled.
        """
        if early_on is not None and not self._compiled.is_set():
            report = self._compiler.do_early(unit, early_on, *signals)
            if report is not None:
                return report
        while not self._compiled.wait(_LOOK_SECONDS):
            if self._closing.is_set():
                break
        stop = Stop(_MAX_UNIT_SECONDS, *signals)
        return self._workers.submit(unit, stop).result()


def _lasting_key_of(run: LoadedRun, kind: Kind, query: Query, start: Batch | None = None) -> AnswerKey:
    """Beside the question itself, an answer depends on the plans that it counts moves from.

    Stored answers are found by the hash of this text, so any change in the text loses them.
    """
    counts_from_anchor = query.needs_reference and not query.get("near")
    anchor_ids = run.result.anchor.ids if counts_from_anchor else ""
    text = f"{kind} {query} {anchor_ids}"
    if kind != Kind.PLAIN and has_goals(run.instance):  # They choose the plan that it compares with.
        text += f" goals {run.instance.goals}"
    for plan_id in run.result.in_use.ids:
        text += f" {plan_id}"
    if start is not None:
        text += f" from {start.ids[0]}"
    return AnswerKey(run.record.key, hashlib.sha256(text.encode()).hexdigest())


def _standing(stored: bytes | None, run: LoadedRun, is_a_repair: bool = False) -> Explanation | None:
    """A stored explanation, unless it is withdrawn, or the run has since found plans that outdate it."""
    if not stored:
        return None
    explanation = unpack_explanation(stored, run.instance)
    if explanation is None:
        return None
    base = explanation.parts.get("base")
    has_a_best = run.result.best_gain is not None
    if base and has_a_best and base.batch.ids != run.result.anchor.ids:  # It counts its moves from another plan.
        return None
    if is_a_repair:  # Its query does not say how it was ranked, so other plans cannot be held against it.
        return explanation
    if explanation.main.proved_by == "highs" and explanation.main.is_beaten_by(run.result.stored):
        return None
    return explanation


def warm_start_for_a_worker(run: LoadedRun, query: Query, near: Assignments | None = None) -> WarmStart:
    """It holds nothing private, so neither can what the worker makes of it, which the owner and guests share."""
    return replace(WarmStart.of(run.result, query, near), instance=as_shared(run.instance))


def _warm_start(run: LoadedRun, query: Query, near: Assignments | None, outdated: bytes | None) -> WarmStart:
    """What the run knows, and the plans of a stored explanation that no longer stands."""
    warm_start = warm_start_for_a_worker(run, query, near)
    if not outdated:
        return warm_start
    return warm_start.knowing(plans_of_explanation(outdated, run.instance))
