"""A run's saved options, their notes, and which one is approved.

An option is a query under a name, and is of one of two kinds:

- a *scenario* has no plan of its own, and stands for the first answer to its query;
- a *fixed plan* is one particular plan, such as one made by hand, and its query has that plan's premises.

At most one option of a run is approved. The approval records the plan as well, since a scenario's answer may change.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from elbowroom_app.errors import Conflict, NotFound, TooMany
from elbowroom_app.storage.database import Database, inserted_key, now
from elbowroom_app.storage.runs import require_run
from elbowroom_app.storage.schema import option_notes, options

MAX_OF_EACH_KIND = 100
MAX_NOTES_BY_GUESTS = 500
NO_SUCH_OPTION = "This run has no such option. It may have been removed."


@dataclass(frozen=True)
class Note:
    key: int
    author: str
    text: str
    created_at: datetime
    is_earlier: bool = False  # It was written about an earlier version of the problem.


@dataclass(frozen=True)
class Option:
    key: int
    name: str  # Only a fixed plan's can be empty.
    query: str
    created_at: datetime
    plan_id: str | None = None  # A fixed plan's
    approved_plan_id: str | None = None
    approved_at: datetime | None = None
    notes: tuple[Note, ...] = ()

    @property
    def is_scenario(self) -> bool:
        return self.plan_id is None

    @property
    def recorded_plan_id(self) -> str | None:
        """The plan that it stands for without a search."""
        return self.plan_id or self.approved_plan_id


class OptionStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self, run_key: int) -> list[Option]:
        """Oldest first."""
        with self._database.read() as connection:
            return _options_of(connection, run_key)

    def approved(self, run_key: int) -> Option | None:
        return next((option for option in self.all(run_key) if option.approved_at), None)

    def save(
        self, run_key: int, name: str, query: str, plan_id: str | None, may_rename: bool, may_share_name: bool = False
    ) -> int:
        """Returns the option's key. What is saved already keeps its key, and takes the name if `may_rename`."""
        with self._database.write() as connection:
            require_run(connection, run_key)
            present = _options_of(connection, run_key)
            same = next((each for each in present if (each.query, each.plan_id) == (query, plan_id)), None)
            if same is not None and name in ("", same.name):
                return same.key
            if not may_share_name:
                _require_free(name, [each for each in present if each is not same])
            if same is None:
                _require_room(present, plan_id)
                return _insert(connection, run_key, Option(0, name, query, now(), plan_id))
            if same.name and not may_rename:
                raise Conflict(f"This is saved already, as “{same.name}”. The owner can rename it under Options.")
            connection.execute(options.update().filter_by(key=same.key).values(name=name))
            return same.key

    def add_copies(self, run_key: int, copies: Sequence[Option]) -> None:
        """Another run's options, with their notes and dates. They get new keys."""
        with self._database.write() as connection:
            require_run(connection, run_key)
            for option in copies:
                _insert(connection, run_key, option)

    def rename(self, run_key: int, key: int, name: str) -> None:
        with self._database.write() as connection:
            present = _options_of(connection, run_key)
            if _among(present, key).name != name:
                _require_free(name, [each for each in present if each.key != key])
            connection.execute(options.update().filter_by(key=key).values(name=name))

    def fix_plan(self, run_key: int, key: int, query: str, plan_id: str) -> None:
        """Turns a scenario into a fixed plan."""
        with self._database.write() as connection:
            connection.execute(
                options.update().filter_by(run_key=run_key, key=key).values(query=query, plan_id=plan_id)
            )

    def remove(self, run_key: int, key: int, with_notes: bool) -> None:
        """Refuses where that would lose the decision, or notes that were not meant to go."""
        with self._database.write() as connection:
            option = next((each for each in _options_of(connection, run_key) if each.key == key), None)
            if option is None:
                return
            if option.approved_at:
                raise Conflict("The approved option stays. Withdraw the approval first.")
            if option.notes and not with_notes:
                raise Conflict("An option that has notes stays, unless the owner removes it under Options.")
            connection.execute(options.delete().filter_by(key=key))

    def approve(self, run_key: int, option: Option, plan_id: str) -> None:
        """In place of any earlier approval. An option that is not stored yet is added, however many there are."""
        with self._database.write() as connection:
            require_run(connection, run_key)
            if option.key:
                key = _among(_options_of(connection, run_key), option.key).key
            else:
                key = _insert(connection, run_key, option)
            _withdraw_approval(connection, run_key)
            connection.execute(options.update().filter_by(key=key).values(approved_plan_id=plan_id, approved_at=now()))

    def withdraw_approval(self, run_key: int) -> None:
        with self._database.write() as connection:
            _withdraw_approval(connection, run_key)

    def add_note(self, run_key: int, key: int, author: str, text: str, by_guest: bool) -> None:
        with self._database.write() as connection:
            present = _options_of(connection, run_key)
            _among(present, key)
            if by_guest and sum(len(each.notes) for each in present) >= MAX_NOTES_BY_GUESTS:
                raise TooMany(f"This run has {MAX_NOTES_BY_GUESTS} notes, the most that guests may leave.")
            connection.execute(option_notes.insert().values(option_key=key, author=author, text=text, created_at=now()))

    def remove_note(self, run_key: int, note_key: int) -> None:
        with self._database.write() as connection:
            of_this_run = option_notes.c.option_key.in_(sa.select(options.c.key).filter_by(run_key=run_key))
            connection.execute(option_notes.delete().where(option_notes.c.key == note_key, of_this_run))


def _options_of(connection: sa.Connection, run_key: int) -> list[Option]:
    rows = connection.execute(options.select().filter_by(run_key=run_key).order_by(options.c.key)).all()
    written = sa.select(option_notes).join(options).filter_by(run_key=run_key).order_by(option_notes.c.key)
    notes_by_option: dict[int, list[Note]] = {}
    for row in connection.execute(written):
        note = Note(row.key, row.author, row.text, row.created_at, row.is_earlier)
        notes_by_option.setdefault(row.option_key, []).append(note)
    return [
        Option(
            key=row.key,
            name=row.name,
            query=row.query,
            created_at=row.created_at,
            plan_id=row.plan_id,
            approved_plan_id=row.approved_plan_id,
            approved_at=row.approved_at,
            notes=tuple(notes_by_option.get(row.key, ())),
        )
        for row in rows
    ]


def _among(present: list[Option], key: int) -> Option:
    for option in present:
        if option.key == key:
            return option
    raise NotFound(NO_SUCH_OPTION)


def _require_free(name: str, others: list[Option]) -> None:
    if name and any(other.name.casefold() == name.casefold() for other in others):
        raise Conflict("Another option has that name. Choose a new one.")


def _require_room(present: list[Option], plan_id: str | None) -> None:
    is_scenario = plan_id is None
    if sum(option.is_scenario == is_scenario for option in present) >= MAX_OF_EACH_KIND:
        kind = "scenarios" if is_scenario else "plans"
        raise TooMany(f"This run has {MAX_OF_EACH_KIND} saved {kind}, the most that it can. Remove one first.")


def _insert(connection: sa.Connection, run_key: int, option: Option) -> int:
    insertion = options.insert().values(
        run_key=run_key,
        name=option.name,
        query=option.query,
        plan_id=option.plan_id,
        approved_plan_id=option.approved_plan_id,
        approved_at=option.approved_at,
        created_at=option.created_at,
    )
    key = inserted_key(connection, insertion)
    for note in option.notes:
        note_insertion = option_notes.insert().values(
            option_key=key,
            author=note.author,
            text=note.text,
            is_earlier=note.is_earlier,
            created_at=note.created_at,
        )
        connection.execute(note_insertion)
    return key


def _withdraw_approval(connection: sa.Connection, run_key: int) -> None:
    connection.execute(options.update().filter_by(run_key=run_key).values(approved_plan_id=None, approved_at=None))
