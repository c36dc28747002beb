"""The plans in use that a run has had, so that a replacement can be undone."""

import sqlalchemy as sa

from elbowroom_app.storage.database import Database
from elbowroom_app.storage.schema import options, questions, runs

# Each job's agents from 0. `None` stands for the problem's own plan in use, or for none if it has none.
StoredPlan = list[list[int]] | None


class PlanInUseStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def history(self, run_key: int) -> list[StoredPlan]:
        """Oldest first. The first is always the problem's own, and the last is the one in use now."""
        with self._database.read() as connection:
            row = connection.execute(sa.select(runs.c.in_use, runs.c.earlier_in_use).filter_by(key=run_key)).first()
        if row is None or row.in_use is None:
            return [None]
        earlier = row.earlier_in_use or [None]  # A run may have begun with the plan in use of the one before it.
        return [*earlier, row.in_use]

    def save_history(self, run_key: int, history: list[StoredPlan]) -> None:
        *earlier, in_use = history
        with self._database.write() as connection:
            connection.execute(runs.update().filter_by(key=run_key).values(in_use=in_use, earlier_in_use=earlier))

    def replace_term(self, run_key: int, old_term: str, new_term: str) -> None:
        """In the queries of the run's options, and of the questions that were asked of it."""
        with self._database.write() as connection:
            for table in (options, questions):
                rewritten = sa.func.replace(table.c.query, old_term, new_term)
                connection.execute(table.update().filter_by(run_key=run_key).values(query=rewritten))
