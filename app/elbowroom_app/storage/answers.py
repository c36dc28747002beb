"""What searches have worked out about a run, so that a link shows it again without searching."""

import sqlalchemy as sa

from elbowroom.model.plan import Batch
from elbowroom_app.storage.database import Database, now
from elbowroom_app.storage.runs import require_run, write_saved_plans
from elbowroom_app.storage.schema import answers


class AnswerStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, run_key: int, name: str) -> bytes | None:
        with self._database.read() as connection:
            return connection.scalar(sa.select(answers.c.content).filter_by(run_key=run_key, name=name))

    def put(self, run_key: int, name: str, content: bytes, plans: Batch, by_guest: bool = False) -> None:
        """The plans get lasting addresses in the same transaction."""
        guest_bytes = by_guest * (len(content) + len(plans) * (plans.assignments.shape[1] + 200))
        with self._database.write() as connection:
            require_run(connection, run_key)
            connection.execute(answers.delete().filter_by(run_key=run_key, name=name))
            row = {
                "run_key": run_key,
                "name": name,
                "guest_bytes": guest_bytes,
                "created_at": now(),
                "content": content,
            }
            connection.execute(answers.insert().values(row))
            write_saved_plans(connection, run_key, plans)

    def withdraw(self, run_key: int) -> None:
        """All answers and studies of a run will be worked out again. Their plans keep their addresses."""
        with self._database.write() as connection:
            connection.execute(answers.delete().where(answers.c.run_key == run_key, answers.c.content != b""))

    def used_by_guests(self, run_key: int) -> tuple[int, int]:
        """Answers, and bytes."""
        totals = sa.select(sa.func.count(), sa.func.sum(answers.c.guest_bytes)).where(answers.c.guest_bytes > 0)
        with self._database.read() as connection:
            count, size = connection.execute(totals.where(answers.c.run_key == run_key)).one()
        return count, size or 0
