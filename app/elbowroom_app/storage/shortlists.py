"""Starred plans, their notes, and which one is chosen.

A star is for a plan under certain assumptions, its `what_if`, so one plan may have several. At most one star of a run
is chosen.
"""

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
    name: str  # This and `conditions` are those of its `Origin`.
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
            notes_by_star: dict[int, list[Note]] = {}
            for row in written:
                note = Note(row.key, row.author, row.text, row.created_at)
                notes_by_star.setdefault(row.star_key, []).append(note)
        found = []
        for row in starred:
            its_notes = notes_by_star.get(row.key, [])
            found.append(Star(row.key, row.plan_id, row.what_if, row.chosen_at, its_notes, row.name, row.conditions))
        return sorted(found, key=lambda star: star.chosen_at is None)

    def chosen(self, run_key: int) -> Star | None:
        for star in self.stars(run_key):
            if star.chosen_at:
                return star
        return None

    def star(
        self, run_key: int, plan_id: str, what_if: str, origin: Origin, author: str, text: str, by_guest: bool
    ) -> None:
        """Stars the plan if it has no star yet, and adds a note unless `text` is empty."""
        with self._database.write() as connection:
            star_key = _find_or_add_star(connection, run_key, plan_id, what_if, origin)
            if not text:
                return
            count = sa.select(sa.func.count()).select_from(notes.join(stars)).where(stars.c.run_key == run_key)
            if by_guest and connection.execute(count).scalar_one() >= MAX_NOTES_BY_GUESTS:
                raise TooMany(f"This run has {MAX_NOTES_BY_GUESTS} notes, the most that guests may leave.")
            connection.execute(notes.insert().values(star_key=star_key, author=author, text=text, created_at=now()))

    def choose(self, run_key: int, plan_id: str | None, what_if: str, origin: Origin) -> None:
        """Withdraws any earlier choice. Then it stars and chooses the plan, if one is given."""
        with self._database.write() as connection:
            connection.execute(stars.update().filter_by(run_key=run_key).values(chosen_at=None))
            if plan_id:
                key = _find_or_add_star(connection, run_key, plan_id, what_if, origin)
                connection.execute(stars.update().filter_by(key=key).values(chosen_at=now()))

    def unstar(self, run_key: int, star_key: int) -> None:
        """Refuses where that would lose a note or the decision."""
        with self._database.write() as connection:
            star = connection.execute(stars.select().filter_by(run_key=run_key, key=star_key)).first()
            if star is None:
                return
            if star.chosen_at or _has_notes(connection, star_key):
                raise Conflict("A plan that is chosen or has notes stays on the shortlist.")
            connection.execute(stars.delete().filter_by(run_key=run_key, key=star_key))

    def remove_note(self, run_key: int, note_key: int) -> None:
        with self._database.write() as connection:
            of_this_run = notes.c.star_key.in_(sa.select(stars.c.key).filter_by(run_key=run_key))
            connection.execute(notes.delete().where(notes.c.key == note_key, of_this_run))


def _has_notes(connection: sa.Connection, star_key: int) -> bool:
    first_note = connection.execute(notes.select().filter_by(star_key=star_key)).first()
    return first_note is not None


def _find_or_add_star(connection: sa.Connection, run_key: int, plan_id: str, what_if: str, origin: Origin) -> int:
    """The star's key. A star keeps the first origin that it gets."""
    require_run(connection, run_key)
    of_this_run = sa.select(stars.c.key, stars.c.plan_id, stars.c.what_if).filter_by(run_key=run_key)
    present = connection.execute(of_this_run).all()
    for star in present:
        if star.plan_id == plan_id and star.what_if == what_if:
            if origin.name:
                if_unnamed = stars.update().filter_by(key=star.key, name="")
                connection.execute(if_unnamed.values(name=origin.name, conditions=origin.conditions))
            return star.key
    if len(present) >= MAX_STARS:
        raise TooMany(f"The shortlist holds {MAX_STARS} plans, the most that it can. Remove one first.")
    insertion = stars.insert().values(
        run_key=run_key,
        plan_id=plan_id,
        what_if=what_if,
        created_at=now(),
        name=origin.name,
        conditions=origin.conditions,
    )
    return inserted_key(connection, insertion)
