"""Naming a set of assumptions, and remembering what was asked."""

from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query, QueryText
from elbowroom_app.errors import NotFound, TooMany
from elbowroom_app.services.plans import PlanService
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.scenarios import AskedQuestion, Scenario, ScenarioStore
from elbowroom_app.workers.question_queue import Admission

MAX_NAME_LENGTH = 80
MAX_QUERY_LENGTH = 4000


def essence(query: Query) -> Query:
    """Without what only pages the answer or times its search."""
    return query.without("limit", "offset", "time_limit")


class ScenarioService:
    def __init__(self, store: ScenarioStore, plans: PlanService) -> None:
        self._store, self._plans = store, plans

    def all(self, run: LoadedRun) -> list[Scenario]:
        return self._store.scenarios(run.record.key)

    def get(self, run: LoadedRun, key: int | str) -> Scenario:
        if found := next((each for each in self.all(run) if str(each.key) == str(key)), None):
            return found
        raise NotFound("This run has no such scenario. It may have been removed.")

    def of(self, run: LoadedRun, query: Query) -> Scenario | None:
        return next((each for each in self.all(run) if each.query == str(essence(query))), None)

    def add(self, run: LoadedRun, name: str, assumptions: QueryText, admit: Admission) -> Scenario:
        query, name = essence(Query.parse(assumptions, run.instance, "answer")), tidy(name)
        if not name or not query.terms:
            raise InputError("A scenario needs a name and a query.")
        run.result.criteria(query, self._plans.near(run, query))  # What cannot be asked is refused now.
        by_guest = admit()
        for what, text, longest in (("name", name, MAX_NAME_LENGTH), ("query", str(query), MAX_QUERY_LENGTH)):
            if len(text) > longest:
                message = f"A scenario's {what} may have {longest:,} characters, and this one has {len(text):,}."
                raise TooMany(message) if by_guest else InputError(message)
        return self.get(run, self._store.add(run.record.key, name, str(query), may_rename=not by_guest))

    def remove(self, run: LoadedRun, key: int) -> None:
        self._store.remove(run.record.key, key)

    def asked(self, run: LoadedRun) -> list[AskedQuestion]:
        return self._store.questions(run.record.key)

    def note_question(self, run: LoadedRun, kind: str, query: Query) -> None:
        text = str(query if kind == "different" else essence(query))
        if 0 < len(text) <= MAX_QUERY_LENGTH:
            self._store.note_question(run.record.key, kind, text)
