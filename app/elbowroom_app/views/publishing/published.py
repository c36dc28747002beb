"""What people have been told, as the owner sees it: who changed, and each one's link."""

from dataclasses import dataclass
from typing import Self

from elbowroom.model.columns import Side
from elbowroom.query.language import Query
from elbowroom_app.errors import NotFound
from elbowroom_app.language.figures import count
from elbowroom_app.language.private_pages import Change, ChangeKind, Pages, PrivatePage, changes_in_words, day, names
from elbowroom_app.language.results import Results
from elbowroom_app.services.records import NO_SUCH_LINK, LoadedRun, PrivateLink, Publication
from elbowroom_app.services.service import Service
from elbowroom_app.views.publishing.addresses import PRIVATE_PREFIX
from elbowroom_app.views.sheets.cells import Sheets
from elbowroom_app.views.sheets.given_back import given_back


@dataclass(frozen=True)
class LinkRow:
    key: int
    page: PrivatePage
    path: str | None  # `None` while it is withdrawn

    @classmethod
    def of(cls, link: PrivateLink) -> Self:
        path = f"{PRIVATE_PREFIX}/{link.secret}" if link.secret else None
        return cls(link.key, PrivatePage.from_json(link.page), path)

    def result(self, job_noun: str) -> str:
        """In a few words, for a list."""
        if self.page.has_left:
            return "no longer in the plan"
        if self.page.side == "agent":
            return count(len(self.page.partners), job_noun)
        return names(self.page.partners) or "left out"


@dataclass(frozen=True)
class Published:
    publication: Publication
    changes: list[Change]
    links: list[LinkRow]  # The jobs' first

    @classmethod
    def of(cls, service: Service, publication: Publication) -> Self:
        stored = publication.plan.changes
        changes = [Change(each["job"], ChangeKind(each["kind"]), each["before"], each["after"]) for each in stored]
        links = [LinkRow.of(link) for link in service.publishing.links(publication)]
        return cls(publication, changes, sorted(links, key=lambda link: link.page.side != "job"))

    @property
    def withdrawn_count(self) -> int:
        return sum(link.path is None for link in self.links)

    @property
    def when(self) -> str:
        time = self.publication.published_at
        return f"{day(time)} at {time:%H:%M} UTC"

    def changes_in_words(self, job_noun: str) -> str:
        return changes_in_words(self.changes, job_noun)

    def link(self, key: int) -> LinkRow:
        for link in self.links:
            if link.key == key:
                return link
        raise NotFound(NO_SUCH_LINK)

    def addresses(self, side: Side, origin: str) -> dict[str, str]:
        return {link.page.name: origin + link.path for link in self.links if link.page.side == side and link.path}


@dataclass(frozen=True)
class Earlier:
    """What each link shows now, under the names of a run that may be of another version."""

    publication: Publication | None
    pages: Pages
    link_keys: dict[tuple[Side, str], int]
    closed: list[str]  # The agents that the published plan closes

    @classmethod
    def of(cls, service: Service, run: LoadedRun) -> Self:
        publication = service.publishing.latest(run)
        pages: Pages = {}
        link_keys = {}
        closed = []
        if publication is not None:
            renames = service.publishing.renames(run, publication)
            for link in service.publishing.links(publication):
                page = PrivatePage.from_json(link.page).renamed(renames)
                pages[page.side, page.name] = page
                link_keys[page.side, page.name] = link.key
            then = service.publishing.publisher(run, publication).instance
            query = Query.parse(publication.plan.query, then, "answer")
            closed = [renames.agent(then.agents[agent - 1]) for agent in query.closed]
        return cls(publication, pages, link_keys, closed)


def published_sheets(service: Service, run: LoadedRun, origin: str) -> Sheets:
    """The jobs' table and then the agents', each with its links."""
    publication = service.publishing.own(run)
    published = Published.of(service, publication)
    results = Results.from_json(service.publishing.results(publication))
    job_links = published.addresses("job", origin)
    return given_back(results, service.sources.of(run), job_links, published.addresses("agent", origin))
