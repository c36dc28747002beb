"""What people were last told about a problem, and the private link of each job and agent.

All versions of a problem share one publication. It belongs to the run that published last, and goes with that run.
Each link's row has all that its page shows, so that opening a link reads nothing about anybody else.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from elbowroom.model.columns import Side
from elbowroom_app.errors import Conflict, NotFound
from elbowroom_app.storage.database import Database, inserted_key, new_id
from elbowroom_app.storage.runs import require_run
from elbowroom_app.storage.schema import private_links, publications

NO_SUCH_LINK = "These results have no such link."


@dataclass(frozen=True)
class PublishedPlan:
    plan_id: str
    title: str
    query: str  # Whose order chose it, without any draw or `near`
    changes: list[dict[str, Any]]  # Since the publishing before


@dataclass(frozen=True)
class Publication:
    run_key: int
    number: int  # How many times the problem has been published
    published_at: datetime
    plan: PublishedPlan
    key: int = 0  # Until it is stored


@dataclass(frozen=True)
class PrivateLink:
    side: Side
    name: str
    page: dict[str, Any]
    key: int = 0  # Until it is stored
    secret: str | None = None  # `None` while it is withdrawn


class PublicationStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of_problem(self, lineage: str) -> Publication | None:
        with self._database.read() as connection:
            return _publication_of(connection, lineage)

    def results(self, key: int) -> dict[str, Any]:
        with self._database.read() as connection:
            results = connection.scalar(sa.select(publications.c.results).filter_by(key=key))
        if results is None:
            raise NotFound("The published results have just been deleted.")
        return dict(results)

    def links(self, key: int) -> list[PrivateLink]:
        query = private_links.select().filter_by(publication_key=key).order_by(private_links.c.key)
        with self._database.read() as connection:
            return [_link_of(row) for row in connection.execute(query)]

    def link_with(self, secret: str) -> PrivateLink | None:
        with self._database.read() as connection:
            row = connection.execute(private_links.select().filter_by(secret=secret)).first()
        return None if row is None else _link_of(row)

    def publish(self, lineage: str, new: Publication, results: dict[str, Any], links: Sequence[PrivateLink]) -> None:
        """A link that has a key keeps its secret, or stays withdrawn. The others get a new one."""
        columns = {
            "run_key": new.run_key,
            "number": new.number,
            "published_at": new.published_at,
            "source": asdict(new.plan),
            "results": results,
        }
        with self._database.write() as connection:
            require_run(connection, new.run_key)
            earlier = _publication_of(connection, lineage)
            earlier_number = earlier.number if earlier else 0
            if earlier_number != new.number - 1:
                raise Conflict("Other results were published meanwhile. Look at them, and then publish again.")
            if earlier is None:
                key = inserted_key(connection, publications.insert().values(lineage=lineage, **columns))
            else:
                key = earlier.key
                connection.execute(publications.update().filter_by(key=key).values(**columns))
            for link in links:
                _write_link(connection, key, link)

    def withdraw_links(self, key: int, link_key: int | None) -> None:
        """One link, or all."""
        update = private_links.update().filter_by(publication_key=key)
        if link_key is not None:
            update = update.filter_by(key=link_key)
        with self._database.write() as connection:
            found = connection.execute(update.values(secret=None)).rowcount
        if not found:
            raise NotFound(NO_SUCH_LINK)

    def renew_links(self, key: int, link_key: int | None) -> None:
        """A new secret for one link, or for all that are withdrawn."""
        query = sa.select(private_links.c.key).filter_by(publication_key=key)
        query = query.filter_by(secret=None) if link_key is None else query.filter_by(key=link_key)
        with self._database.write() as connection:
            link_keys = connection.scalars(query).all()
            if link_key is not None and not link_keys:
                raise NotFound(NO_SUCH_LINK)
            for each in link_keys:
                connection.execute(private_links.update().filter_by(key=each).values(secret=new_id()))


def _publication_of(connection: sa.Connection, lineage: str) -> Publication | None:
    columns = [publications.c[name] for name in ("key", "run_key", "number", "published_at", "source")]
    row = connection.execute(sa.select(*columns).filter_by(lineage=lineage)).first()
    if row is None:
        return None
    return Publication(row.run_key, row.number, row.published_at, PublishedPlan(**row.source), row.key)


def _link_of(row: sa.Row) -> PrivateLink:
    return PrivateLink(row.side, row.name, row.page, row.key, row.secret)


def _write_link(connection: sa.Connection, publication_key: int, link: PrivateLink) -> None:
    columns = {"publication_key": publication_key, "side": link.side, "name": link.name, "page": link.page}
    if link.key:
        connection.execute(private_links.update().filter_by(key=link.key).values(**columns))
    else:
        connection.execute(private_links.insert().values(secret=new_id(), **columns))
