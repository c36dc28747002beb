"""The owner's page for publishing: what would be published, and what has been."""

from dataclasses import dataclass
from typing import Self

from elbowroom.query.language import Query
from elbowroom.query.orders.moves import Changes
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.worse_off import WorseOff
from elbowroom_app.language.figures import natural_order
from elbowroom_app.language.private_pages import PrivatePage
from elbowroom_app.services.records import Admission, LoadedRun, Publication
from elbowroom_app.services.service import Service
from elbowroom_app.views.publishing.addresses import publish_path
from elbowroom_app.views.publishing.comeback import Comeback
from elbowroom_app.views.publishing.preview import Preview, as_published, query_for_reasons
from elbowroom_app.views.publishing.published import LinkRow, Published
from elbowroom_app.views.publishing.standing import is_published

_LINKS_PER_PAGE = 15


@dataclass(frozen=True)
class Choices:
    """What the address asks for."""

    sample: int = 0  # Whose page to preview, from 1
    again: bool = False  # Preview the plan although it is published
    find: str = ""
    offset: int = 0


@dataclass(frozen=True)
class Tick:
    number: int
    name: str
    is_ticked: bool


@dataclass(frozen=True)
class LinkList:
    rows: list[LinkRow]
    window: slice
    total: int  # That were found

    @classmethod
    def of(cls, links: list[LinkRow], choices: Choices) -> Self:
        wanted = choices.find.strip().casefold()
        found = [link for link in links if wanted in link.page.name.casefold()]
        window = slice(choices.offset, choices.offset + _LINKS_PER_PAGE)
        return cls(found[window], window, len(found))


@dataclass(frozen=True)
class PublishPage:
    choices: Choices
    preview: Preview | None  # Of the approved plan, unless that is published
    comeback: Comeback | None
    sample: int  # Which of its pages is shown, from 1
    published: Published | None  # From this run
    link_list: LinkList | None
    elsewhere: Publication | None  # From another run of the problem
    elsewhere_link: str
    is_approved: bool  # The published plan is the approved one.
    has_other_goals: bool  # It is, but its reasons would go by another order now.
    may_withdraw: list[Tick]
    may_close: list[Tick]
    may_have_freed_places: bool  # Somebody has withdrawn, and the published plan only kept the moves few.
    error: Exception | None = None

    @classmethod
    def of(
        cls, service: Service, run: LoadedRun, choices: Choices, admit: Admission, error: Exception | None = None
    ) -> Self:
        approved = service.options.approved(run)
        publication = service.publishing.latest(run)
        is_approved = is_published(run, approved, publication)
        preview = None
        if approved is not None and (choices.again or not is_approved):
            preview = Preview.of(service, run, approved, admit)

        published = None
        elsewhere_link = ""
        query = Query()
        if publication is not None and publication.run_key == run.record.key:
            published = Published.of(service, publication)
            query = Query.parse(publication.plan.query, run.instance, "answer")
        elif publication is not None:
            elsewhere_link = publish_path(service.publishing.publisher(run, publication))
        has_other_goals = False
        if approved is not None and is_approved:
            has_other_goals = as_published(query_for_reasons(service, run, approved)) != query
        # A withdrawal starts from the published plan, and would forget one that is only approved so far.
        pending = approved.outcome.premises.query if approved else Query()

        return cls(
            choices=choices,
            preview=preview,
            comeback=Comeback.of(preview.shown, preview.earlier) if preview else None,
            sample=_sample(list(preview.pages.values()), choices.sample) if preview else 0,
            published=published,
            link_list=LinkList.of(published.links, choices) if published else None,
            elsewhere=None if published else publication,
            elsewhere_link=elsewhere_link,
            is_approved=is_approved,
            has_other_goals=has_other_goals,
            may_withdraw=_ticks(run.instance.jobs, gone=_dropped(query), going=_dropped(pending)),
            may_close=_ticks(run.instance.agents, gone=query.closed, going=pending.closed),
            may_have_freed_places=published is not None and _has_only_kept_moves_few(published, query),
            error=error,
        )


@dataclass(frozen=True)
class LinkPage:
    """One link, and the question whether to withdraw or renew it."""

    link: LinkRow


@dataclass(frozen=True)
class OwnPage:
    """What a private link shows."""

    page: PrivatePage


def _sample(pages: list[PrivatePage], asked: int) -> int:
    """Unless one is asked for, the first that has reasons to read."""
    if 1 <= asked <= len(pages):
        return asked
    return next((number for number, page in enumerate(pages, 1) if page.missed), 1)


def _has_only_kept_moves_few(published: Published, query: Query) -> bool:
    has_leavers = any(link.page.has_left for link in published.links)
    return has_leavers and Changes() in query.order_keys and not query.has(WorseOff)


def _dropped(query: Query) -> list[int]:
    return [int(term.text) for term in query.all(Drop)]


def _ticks(names: tuple[str, ...], gone: list[int], going: list[int]) -> list[Tick]:
    ticks = [Tick(number, name, number in going) for number, name in enumerate(names, 1) if number not in gone]
    return sorted(ticks, key=lambda tick: natural_order(tick.name))
