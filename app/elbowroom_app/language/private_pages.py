"""All that one private link shows, and who changed between two publishings. It is plain text, so that it can be frozen.

A job's page is made of its own result and its own earlier page alone.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from typing import Any, Self

from pydantic import TypeAdapter

from elbowroom.model.columns import Side
from elbowroom.model.direction import isolated
from elbowroom.model.renames import Renames
from elbowroom_app.language.figures import count, listed, plural, sentence
from elbowroom_app.language.results import AgentResult, JobResult, MissedChoice, Results

_MAX_AGENTS_NAMED = 20


@dataclass(frozen=True)
class Turn:
    """A job's part in a draw."""

    number: int
    out_of: int
    seed: str
    name: str  # As it was written then
    ticket: str
    priority: str = ""  # The heading of the column that the turns went by, if they did
    is_earlier: bool = False  # The draw chose an earlier plan, which this one changes as little as it can.


@dataclass(frozen=True)
class FirstReasons:
    """Why a job got its result at the time. After a withdrawal, the new reasons mostly say that nobody is to move."""

    published_on: str
    missed: list[MissedChoice]
    goals: str = ""


@dataclass(frozen=True)
class PrivatePage:
    side: Side
    name: str
    sentence: str
    published_at: datetime
    partners: list[str] = field(default_factory=list)  # A job's agents, or an agent's jobs
    has_left: bool = False  # It has withdrawn, or this version of the problem lacks it.
    missed: list[MissedChoice] = field(default_factory=list)
    how_sure: str = ""
    turn: Turn | None = None
    goals: str = ""  # A sentence
    first_reasons: FirstReasons | None = None  # Where its result has stayed, and its reasons have not
    news: str = ""  # What has changed since the publishing before, if there was one
    came: list[str] = field(default_factory=list)  # Of its partners, since then
    went: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        stored: dict[str, Any] = _PAGE_JSON.dump_python(self, mode="json")
        return stored

    @staticmethod
    def from_json(stored: dict[str, Any]) -> "PrivatePage":
        return _PAGE_JSON.validate_python(stored)

    @property
    def published_on(self) -> str:
        return day(self.published_at)

    def renamed(self, renames: Renames) -> Self:
        if self.side == "job":
            return replace(self, name=renames.job(self.name), partners=list(map(renames.agent, self.partners)))
        return replace(self, name=renames.agent(self.name), partners=list(map(renames.job, self.partners)))


_PAGE_JSON = TypeAdapter(PrivatePage)

Pages = dict[tuple[Side, str], PrivatePage]  # By side and name


class ChangeKind(StrEnum):
    WITHDREW = "withdrew"
    MOVED = "moved"
    NEW = "new"


@dataclass(frozen=True)
class Change:
    job: str
    kind: ChangeKind
    before: list[str]
    after: list[str]


def pages_of(results: Results, earlier: Pages, at: datetime, *, priority: str, keeps_the_draw: bool) -> Pages:
    """One for each job and agent, and for each that had a page before. `earlier` has today's names.

    `priority` is the heading of the draw's, if it had one. With `keeps_the_draw`, an earlier one still stands.
    """
    pages: Pages = {}
    for job in results.jobs:
        pages["job", job.name] = _job_page(job, results, at, priority)
    for agent in results.agents:
        pages["agent", agent.name] = _agent_page(agent, at)
    for (side, name), before in earlier.items():
        page = pages.get((side, name)) or _page_of_one_who_left(before, at)
        if keeps_the_draw and before.turn and not (page.turn or page.has_left):
            page = replace(page, turn=replace(before.turn, is_earlier=True))
        if keeps_the_draw:
            page = _with_first_reasons(page, before)
        pages[side, name] = _with_news(page, before, results)
    return pages


def _job_page(job: JobResult, results: Results, at: datetime, priority: str) -> PrivatePage:
    turn = None
    if job.turn is not None:
        turn = Turn(job.turn, results.turn_count, results.seed, job.name, job.ticket, priority)
    page = PrivatePage("job", job.name, job.sentence, at, job.agents, job.is_withdrawn, job.missed, job.how_sure, turn)
    return page if job.is_withdrawn else replace(page, goals=results.goals)


def _agent_page(agent: AgentResult, at: datetime) -> PrivatePage:
    return PrivatePage("agent", agent.name, agent.sentence, at, agent.jobs)


def _page_of_one_who_left(before: PrivatePage, at: datetime) -> PrivatePage:
    if before.side == "job":
        text = "You have been withdrawn, and are no longer in the plan."
    else:
        text = f"{isolated(before.name)} is no longer in the plan."
    return PrivatePage(before.side, before.name, text, at, has_left=True)


def _with_first_reasons(page: PrivatePage, before: PrivatePage) -> PrivatePage:
    first = before.first_reasons or FirstReasons(before.published_on, before.missed, before.goals)
    has_the_same_result = set(page.partners) == set(before.partners)
    if has_the_same_result and page.missed and first.missed and first.missed != page.missed:
        return replace(page, first_reasons=first)
    return page


def _with_news(page: PrivatePage, before: PrivatePage, results: Results) -> PrivatePage:
    came = [name for name in page.partners if name not in before.partners]
    went = [name for name in before.partners if name not in page.partners]
    since = f"since the results of {before.published_on}"
    if page.has_left and not went:
        news = ""
    elif page.side == "agent" and (came or went):
        news = f"Its {plural(results.job_noun)} have changed {since}."
    elif page.side == "agent":
        news = f"Its {plural(results.job_noun)} have not changed {since}."
    elif came or went:
        had = names(before.partners) or f"no {results.agent_noun}"
        news = f"Your result has changed {since}. You had {had} before."
    else:
        news = f"Your result has not changed {since}."
    return replace(page, news=news, came=came, went=went)


def teams_on(pages: Pages) -> dict[str, list[str]]:
    """The agents of each job that takes part."""
    return {page.name: page.partners for page in pages.values() if page.side == "job" and not page.has_left}


def changes_between(before: dict[str, list[str]], after: dict[str, list[str]]) -> list[Change]:
    """Each has the agents of the jobs that take part. Those who withdrew come first, and newcomers last."""
    changes = [Change(job, ChangeKind.WITHDREW, had, []) for job, had in before.items() if job not in after]
    for job, has in after.items():
        if job in before and set(has) != set(before[job]):
            changes.append(Change(job, ChangeKind.MOVED, before[job], has))
    return changes + [Change(job, ChangeKind.NEW, [], has) for job, has in after.items() if job not in before]


def changes_in_words(changes: list[Change], job_noun: str) -> str:
    """Such as "1 student is withdrawn and no other student is moved"."""
    kinds = [change.kind for change in changes]
    parts = []
    for kind, state in ((ChangeKind.WITHDREW, "withdrawn"), (ChangeKind.NEW, "new")):
        if kind in kinds:
            parts.append(f"{_are(kinds.count(kind), job_noun)} {state}")
    noun = f"other {job_noun}" if parts else job_noun
    parts.append(f"{_are(kinds.count(ChangeKind.MOVED), noun)} moved")
    return sentence(listed(parts))


def _are(number: int, noun: str) -> str:
    if number == 0:
        return f"no {noun} is"
    return f"{count(number, noun)} {'is' if number == 1 else 'are'}"


def names(some: Iterable[str]) -> str:
    return listed(map(isolated, some), _MAX_AGENTS_NAMED)


def day(time: datetime) -> str:
    return f"{time.day} {time:%B %Y}"
