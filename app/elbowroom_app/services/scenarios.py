"""Naming a set of assumptions, and remembering what was asked."""

from elbowroom.analysis.kinds import Kind
from elbowroom.formats.sheets import tidy
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query, QueryText
from elbowroom.query.terms.controls import Offset, PageSize, TimeLimit
from elbowroom_app.errors import NotFound
from elbowroom_app.services.lengths import check_length
from elbowroom_app.services.plans import PlanService
from elbowroom_app.storage.runs import LoadedRun
from elbowroom_app.storage.scenarios import AskedQuestion, Scenario, ScenarioStore
from elbowroom_app.workers.question_queue import Admission

MAX_NAME_LENGTH = 80
MAX_QUERY_LENGTH = 4000


def essence(query: Query) -> Query:
    """Without what only pages the answer or times its search."""
    return query.without(PageSize, Offset, TimeLimit)


class ScenarioService:
    def __init__(self, store: ScenarioStore, plans: PlanService) -> None:
        self._store = store
        self._plans = plans

    def all(self, run: LoadedRun) -> list[Scenario]:
        return self._store.scenarios(run.record.key)

    def get(self, run: LoadedRun, key: int | str) -> Scenario:
        for scenario in self.all(run):
            if str(scenario.key) == str(key):
                return scenario
        raise NotFound("This run has no such scenario. It may have been removed.")

    def of(self, run: LoadedRun, query: Query) -> Scenario | None:
        """The scenario that has this query, if any."""
        text = str(essence(query))
        for scenario in self.all(run):
            if scenario.query == text:
                return scenario
        return None

    def add(self, run: LoadedRun, name: str, assumptions: QueryText, admit: Admission) -> Scenario:
        query = essence(Query.parse(assumptions, run.instance, "answer"))
        name = tidy(name)
        if not name or not query.terms:
            raise InputError("A scenario needs a name and a query.")
        run.result.criteria(query, self._plans.near(run, query))  # What cannot be asked is refused now.
        by_guest = admit()
        check_length("A scenario's name", name, MAX_NAME_LENGTH, by_guest)
        check_length("A scenario's query", str(query), MAX_QUERY_LENGTH, by_guest)
        key = self._store.add(run.record.key, name, str(query), may_rename=not by_guest)
        return self.get(run, key)

    def remove(self, run: LoadedRun, key: int) -> None:
        self._store.remove(run.record.key, key)

    def asked(self, run: LoadedRun) -> list[AskedQuestion]:
        return self._store.questions(run.record.key)

    def note_question(self, run: LoadedRun, kind: Kind, query: Query) -> None:
        if kind != Kind.DIFFERENT:  # There, how many plans are wanted is part of the question.
            query = essence(query)
        text = str(query)
        if 0 < len(text) <= MAX_QUERY_LENGTH:
            self._store.note_question(run.record.key, kind, text)
