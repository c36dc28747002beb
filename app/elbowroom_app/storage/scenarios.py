"""A run's named scenarios, and the questions that were asked of it. Each is a query."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from elbowroom_app.errors import Conflict, TooMany
from elbowroom_app.storage.database import Database, inserted_key, now
from elbowroom_app.storage.runs import require_run
from elbowroom_app.storage.schema import questions, scenarios

MAX_SCENARIOS = 100
MAX_QUESTIONS = 200


@dataclass(frozen=True)
class Scenario:
    key: int
    name: str
    query: str
    created_at: datetime


@dataclass(frozen=True)
class AskedQuestion:
    kind: str
    query: str
    created_at: datetime


class ScenarioStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def scenarios(self, run_key: int) -> list[Scenario]:
        with self._database.read() as connection:
            rows = connection.execute(scenarios.select().filter_by(run_key=run_key).order_by(scenarios.c.key))
            return [Scenario(row.key, row.name, row.query, row.created_at) for row in rows]

    def add(self, run_key: int, name: str, query: str, may_rename: bool) -> int:
        """Returns the scenario's key. One query has one name, and one name one query, whatever its letters' case.

        So a query that is a scenario already keeps its key, and takes the new name if `may_rename` allows that.
        """
        with self._database.write() as connection:
            require_run(connection, run_key)
            present = connection.execute(scenarios.select().filter_by(run_key=run_key)).all()
            same_query = next((row for row in present if row.query == query), None)
            others = [row for row in present if row is not same_query]
            if any(row.name.casefold() == name.casefold() for row in others):
                raise Conflict("Another scenario has that name. Choose a new one.")
            if same_query is not None:
                if same_query.name != name and not may_rename:
                    raise Conflict("These assumptions have a name already, which only the owner can change.")
                connection.execute(scenarios.update().filter_by(key=same_query.key).values(name=name))
                return same_query.key
            if len(present) >= MAX_SCENARIOS:
                raise TooMany(f"This run has {MAX_SCENARIOS} scenarios, the most that it can. Remove one first.")
            insertion = scenarios.insert().values(run_key=run_key, name=name, query=query, created_at=now())
            return inserted_key(connection, insertion)

    def remove(self, run_key: int, key: int) -> None:
        with self._database.write() as connection:
            connection.execute(scenarios.delete().filter_by(run_key=run_key, key=key))

    def questions(self, run_key: int) -> list[AskedQuestion]:
        """Newest first."""
        with self._database.read() as connection:
            rows = connection.execute(questions.select().filter_by(run_key=run_key).order_by(questions.c.key.desc()))
            return [AskedQuestion(row.kind, row.query, row.created_at) for row in rows]

    def note_question(self, run_key: int, kind: str, query: str) -> None:
        """Remembers a question once. Beyond `MAX_QUESTIONS`, the oldest ones make room."""
        question = {"run_key": run_key, "kind": kind, "query": query}
        with self._database.read() as connection:  # A known question need not wait for the writer's lock.
            known_key = connection.scalar(sa.select(questions.c.key).filter_by(**question).limit(1))
        if known_key is not None:
            return
        with self._database.write() as connection:
            require_run(connection, run_key)
            # Another request may have noted it since we looked.
            connection.execute(questions.delete().filter_by(**question))
            connection.execute(questions.insert().values(**question, created_at=now()))
            _drop_oldest_questions(connection, run_key)


def _drop_oldest_questions(connection: sa.Connection, run_key: int) -> None:
    newest_first = sa.select(questions.c.key).filter_by(run_key=run_key).order_by(questions.c.key.desc())
    newest_to_drop = connection.scalar(newest_first.offset(MAX_QUESTIONS).limit(1))
    if newest_to_drop is not None:
        connection.execute(questions.delete().filter_by(run_key=run_key).where(questions.c.key <= newest_to_drop))
