"""What searches have worked out about a run, so that a link shows it again without searching.

Each row has a name that is unique within its run, and is one of three things:

- a question's explanation, named by a hash of the question;
- the state of a study, named after the study;
- a row without content, named `plan ID`, which stands for a plan that was made by hand.

A row that a guest caused records roughly how much space it takes with its plans, which counts towards the guests'
quota. That is all that a row of the third kind is for.
"""

import sqlalchemy as sa

from elbowroom.model.plan import Batch
from elbowroom_app.storage.database import Database, now
from elbowroom_app.storage.runs import require_run, write_saved_plans
from elbowroom_app.storage.schema import answers

_SAVED_PLAN_OVERHEAD_BYTES = 200  # An estimate of a saved plan's row, apart from its assignment


class AnswerStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, run_key: int, name: str) -> bytes | None:
        with self._database.read() as connection:
            return connection.scalar(sa.select(answers.c.content).filter_by(run_key=run_key, name=name))

    def put(self, run_key: int, name: str, content: bytes, plans: Batch, by_guest: bool = False) -> None:
        """Replaces any row of that name. The plans are saved in the same transaction, so no link to one can fail."""
        guest_bytes = _estimated_bytes(content, plans) if by_guest else 0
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
        """How many rows the run's guests have caused, and how many bytes those take."""
        totals = sa.select(sa.func.count(), sa.func.sum(answers.c.guest_bytes))
        by_guests = totals.where(answers.c.guest_bytes > 0, answers.c.run_key == run_key)
        with self._database.read() as connection:
            count, size = connection.execute(by_guests).one()
        return count, size or 0  # The sum of no rows is NULL.


def _estimated_bytes(content: bytes, plans: Batch) -> int:
    place_count = plans.assignments.shape[1]
    return len(content) + len(plans) * (place_count + _SAVED_PLAN_OVERHEAD_BYTES)
