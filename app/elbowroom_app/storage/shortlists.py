"""Starred plans, their notes, and which one is chosen."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from elbowroom_app.errors import Conflict, TooMany
from elbowroom_app.storage.database import Database, inserted_key, now
from elbowroom_app.storage.runs import require_run
from elbowroom_app.storage.schema import notes, stars

MAX_STARS = 100
MAX_NOTES_BY_GUESTS = 500


@dataclass(frozen=True)
class Note:
    key: int
    author: str
    text: str
    created_at: datetime


@dataclass(frozen=True)
class Star:
    key: int
    plan_id: str
    what_if: str
    chosen_at: datetime | None
    notes: list[Note]
    name: str
    conditions: str


@dataclass(frozen=True)
class Origin:
    """The scenario that a plan came from."""

    name: str = ""
    conditions: str = ""  # What it asks beyond the assumptions that the plan carries


class ShortlistStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def stars(self, run_key: int) -> list[Star]:
        """The chosen one first, then by age."""
        with self._database.read() as connection:
            starred = connection.execute(stars.select().filter_by(run_key=run_key).order_by(stars.c.key)).all()
            written = connection.execute(sa.select(notes).join(stars).filter_by(run_key=run_key).order_by(notes.c.key))
            by_star: dict[int, list[Note]] = {}
            for note in written:
                by_star.setdefault(note.star_key, []).append(Note(note.key, note.author, note.text, note.created_at))
        found = [
            Star(row.key, row.plan_id, row.what_if, row.chosen_at, by_star.get(row.key, []), row.name, row.conditions)
            for row in starred
        ]
        return sorted(found, key=lambda star: star.chosen_at is None)

    def star(
        self, run_key: int, plan_id: str, what_if: str, origin: Origin, author: str, text: str, by_guest: bool
    ) -> None:
        with self._database.write() as connection:
            star_key = _star(connection, run_key, plan_id, what_if, origin)
            if not text:
                return
            count = sa.select(sa.func.count()).select_from(notes.join(stars)).where(stars.c.run_key == run_key)
            if by_guest and connection.execute(count).scalar_one() >= MAX_NOTES_BY_GUESTS:
                raise TooMany(f"This run has {MAX_NOTES_BY_GUESTS} notes, the most that guests may leave.")
            connection.execute(notes.insert().values(star_key=star_key, author=author, text=text, created_at=now()))

    def choose(self, run_key: int, plan_id: str | None, what_if: str, origin: Origin) -> None:
        with self._database.write() as connection:
            connection.execute(stars.update().filter_by(run_key=run_key).values(chosen_at=None))
            if plan_id:
                key = _star(connection, run_key, plan_id, what_if, origin)
                connection.execute(stars.update().filter_by(key=key).values(chosen_at=now()))

    def unstar(self, run_key: int, star_key: int) -> None:
        """Refuses where that would lose a note or the decision."""
        with self._database.write() as connection:
            star = connection.execute(stars.select().filter_by(run_key=run_key, key=star_key)).first()
            if star and (star.chosen_at or connection.execute(notes.select().filter_by(star_key=star_key)).first()):
                raise Conflict("A plan that is chosen or has notes stays on the shortlist.")
            connection.execute(stars.delete().filter_by(run_key=run_key, key=star_key))

    def remove_note(self, run_key: int, note_key: int) -> None:
        with self._database.write() as connection:
            of_this_run = notes.c.star_key.in_(sa.select(stars.c.key).filter_by(run_key=run_key))
            connection.execute(notes.delete().where(notes.c.key == note_key, of_this_run))


def _star(connection: sa.Connection, run_key: int, plan_id: str, what_if: str, origin: Origin) -> int:
    require_run(connection, run_key)
    present = connection.execute(
        sa.select(stars.c.key, stars.c.plan_id, stars.c.what_if).filter_by(run_key=run_key)
    ).all()
    for star in present:
        if (star.plan_id, star.what_if) == (plan_id, what_if):
            if origin.name:  # It keeps the name that it first got.
                connection.execute(stars.update().filter_by(key=star.key, name="").values(**vars(origin)))
            return star.key
    if len(present) >= MAX_STARS:
        raise TooMany(f"The shortlist holds {MAX_STARS} plans, the most that it can. Remove one first.")
    insertion = stars.insert().values(
        run_key=run_key, plan_id=plan_id, what_if=what_if, created_at=now(), **vars(origin)
    )
    return inserted_key(connection, insertion)
