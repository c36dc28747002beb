"""The questions that were asked of a run. Each is a query."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from elbowroom_app.storage.database import Database, now
from elbowroom_app.storage.runs import require_run
from elbowroom_app.storage.schema import questions

MAX_QUESTIONS = 200


@dataclass(frozen=True)
class AskedQuestion:
    kind: str
    query: str
    created_at: datetime


class QuestionStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def questions(self, run_key: int, only_of_guests: bool = False) -> list[AskedQuestion]:
        """Newest first. One that both the owner and a guest have asked counts from the first time."""
        oldest_first = questions.select().filter_by(run_key=run_key).order_by(questions.c.key)
        if only_of_guests:
            oldest_first = oldest_first.where(questions.c.by_guest)
        asked: dict[tuple[str, str], AskedQuestion] = {}
        with self._database.read() as connection:
            for row in connection.execute(oldest_first):
                asked.setdefault((row.kind, row.query), AskedQuestion(row.kind, row.query, row.created_at))
        return list(reversed(asked.values()))

    def note_question(self, run_key: int, kind: str, query: str, by_guest: bool) -> None:
        """Remembers it once for the owner, and once for guests. Beyond `MAX_QUESTIONS`, the oldest ones make room."""
        question = {"run_key": run_key, "kind": kind, "query": query, "by_guest": by_guest}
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
