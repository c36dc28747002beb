"""Options: all that was saved under a name, each with its outcome, and the questions that were asked of the run."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.analysis.premises import premises_in
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.proof import Status
from elbowroom.query.scenario import lasting
from elbowroom_app.errors import TooMany
from elbowroom_app.language.figures import listed
from elbowroom_app.language.restating import restated
from elbowroom_app.language.sentences import answer_in_words
from elbowroom_app.language.words import Words
from elbowroom_app.services.options import Proposal, query_of
from elbowroom_app.services.records import Admission, LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import SEARCHING, Badge, status_badge
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.publishing.standing import PublishLine

# So many are searched at a time, which leaves room for others' questions.
_AT_ONCE = 3
_WAITING = Badge("searching", "Waiting")


@dataclass(frozen=True)
class ScenarioAnswer:
    """How the search for a scenario's plan stands."""

    badge: Badge
    sentence: str
    searching: bool
    status: Status = "unknown"
    first: Plan | None = None
    question: str = ""


@dataclass(frozen=True)
class OptionView:
    option: Option
    title: str
    link: str  # To a scenario's question, or to a fixed plan
    asked: list[str]  # A scenario's premises in words, for as long as it has no plan
    answer: ScenarioAnswer | None  # A scenario's
    shown: OutcomeView | None

    @property
    def searching(self) -> bool:
        return self.answer is not None and self.answer.searching

    @property
    def anchor(self) -> str:
        """The id of the part of a page that its search can change."""
        return f"standing-{self.option.key}"

    @property
    def answer_to_show(self) -> ScenarioAnswer | None:
        """A scenario may have been approved with another plan than it would get now. That answer is not about it."""
        if self.answer is None or self.shown is None:
            return self.answer
        first = self.answer.first
        return self.answer if first and first.id == self.shown.plan.id else None


def option_views(service: Service, run: LoadedRun, options: list[Option], admit: Admission) -> list[OptionView]:
    views: list[OptionView] = []
    for option in options:
        recorded = service.options.recorded(run, option)
        if recorded and not option.is_scenario:
            shown = OutcomeView(run, recorded)
            views.append(OptionView(option, shown.title, shown.link, [], None, shown))
        else:
            under_way = sum(view.searching for view in views)
            views.append(_scenario_view(service, run, option, recorded, under_way, admit))
    return views


def _scenario_view(
    service: Service, run: LoadedRun, option: Option, approved: Proposal | None, under_way: int, admit: Admission
) -> OptionView:
    query = query_of(run, option)
    answer = _answer(service, run, query, under_way, admit)
    proposal = approved
    if proposal is None and answer.first is not None:
        proposal = Proposal(service.plans.outcome(run, answer.first.id, query), saved=option)
    return OptionView(
        option=option,
        title=option.name,
        link=address(f"{run_path(run)}/ask", query),
        asked=Words.under(run.instance, query).conditions(premises_in(query)),
        answer=answer,
        shown=OutcomeView(run, proposal) if proposal else None,
    )


def _answer(service: Service, run: LoadedRun, query: Query, under_way: int, admit: Admission) -> ScenarioAnswer:
    if under_way >= _AT_ONCE or not run.record.is_ready:
        return ScenarioAnswer(_WAITING, "", searching=True)
    kind = kind_of(query)
    query = query.under_goals(run.instance)
    try:
        explanation, searching = service.questions.so_far(run, kind, query, admit, patient=not under_way)
    except TooMany as error:
        return ScenarioAnswer(_WAITING, str(error), searching=True)
    main = explanation.main
    if searching:
        return ScenarioAnswer(SEARCHING, "", True, main.status, main.first)
    badge = status_badge(main.status, explanation.proved_by)
    sentence = answer_in_words(kind, query, explanation, run.instance)
    return ScenarioAnswer(badge, sentence, False, main.status, main.first, restated(kind, query, run.instance))


@dataclass(frozen=True)
class AskedView:
    text: str
    query: str
    link: str
    at: datetime


def asked_views(service: Service, run: LoadedRun) -> list[AskedView]:
    views = []
    for asked in service.questions.asked(run):
        kind = Kind(asked.kind)
        query = Query.parse(asked.query, run.instance, "answer")
        text = restated(kind, query.under_goals(run.instance), run.instance)
        if kind in (Kind.SPEND, Kind.GENERAL) and lasting(query).terms:
            conditions = Words.under(run.instance, query).conditions(lasting(query))
            text += f" ({listed(conditions)})"
        page = "ask/different" if kind == Kind.DIFFERENT else "ask"
        views.append(AskedView(text, asked.query, address(f"{run_path(run)}/{page}", query), asked.created_at))
    return views


@dataclass(frozen=True)
class Refusal:
    """A form of one option that was refused, with what was typed into it."""

    error: Exception
    key: int | None = None
    typed: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class OptionsPage:
    options: list[OptionView]
    asked: list[AskedView]
    publish_line: PublishLine | None
    refusal: Refusal | None = None

    @classmethod
    def of(cls, service: Service, run: LoadedRun, admit: Admission, refusal: Refusal | None = None) -> Self:
        views = option_views(service, run, service.options.all(run), admit)
        return cls(views, asked_views(service, run), PublishLine.of(service, run), refusal)


@dataclass(frozen=True)
class SavePage:
    """Save or Approve was refused, as for a name that is taken. It offers the same form again."""

    error: Exception
    typed: dict[str, str]
    action: str
    verb: str
