"""A typed question's readings as sentences and addresses, and the answer to one in words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Self

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.analysis.sensitivity.rankings import Ranking, RankingsStudy
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.query.scenario import lasting, then_by_goals
from elbowroom.query.terms.controls import OrderBy, PageSize
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.targets import Unplaced
from elbowroom.query.terms.term import Control
from elbowroom_app.language.figures import listed
from elbowroom_app.language.look_ups import LookUp
from elbowroom_app.language.restating import restated_in_full
from elbowroom_app.language.sentences import answer_in_words
from elbowroom_app.language.typed.reader import Reading, Understanding, understand
from elbowroom_app.language.typed.statements.question import question_of
from elbowroom_app.language.typed.statements.statement import Setting, Statement
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.findings import RANKINGS, Findings
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.references import approved_outcome, best_outcome
from elbowroom_app.views.starting_point import StartingPoint

# So long an answer waits for the rankings. After that, its sentence says how many it is among.
RANKINGS_SECONDS = 10


@dataclass(frozen=True)
class Offer:
    """One reading of a typed question."""

    question: str
    address: str
    query: str | None  # For `answer`


@dataclass(frozen=True)
class Reply:
    sure: bool
    readings: list[Offer]
    sentence: str | None = None  # The answer to the first reading, if that is sure
    hint: str | None = None  # Why it is not
    note: str | None = None  # How the answer stands to the plan on the Plan tab, where that is another

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"readings": [vars(each) for each in self.readings]}


@dataclass(frozen=True)
class Replier:
    result: Result
    explain: Callable[[Kind, Query], Explanation]
    rankings: Callable[[Ranking], RankingsStudy]  # A study that has that one, under the assumptions
    path: str = ""  # Of the run's pages
    edit_path: str = ""  # For the owner only
    assumed: Query = Query()  # noqa: RUF009 (it is frozen)
    # A server also knows what its Plan tab shows.
    approved: OutcomeView | None = None
    best_shown: Callable[[], OutcomeView | None] = lambda: None
    starting_point: Callable[[Kind, Query, Explanation], StartingPoint | None] = lambda kind, query, found: None

    @classmethod
    def of(
        cls,
        service: Service,
        run: LoadedRun,
        admit: Admission,
        is_owner: bool,
        on: str,
        patience: float = RANKINGS_SECONDS,
    ) -> Self:
        """`on` has the assumptions of the page where the question was put. `patience` is for a ranking, in seconds."""
        assumed = lasting(Query.parse(on, run.instance, "answer"))
        return cls(
            run.result,
            lambda kind, query: service.questions.ask(run, kind, query, admit).result(),
            lambda ranking: service.questions.ranking(run, ranking, assumed, admit, patience),
            run_path(run),
            f"/instances/{run.record.instance_id}/edit" if is_owner else "",
            assumed,
            approved_outcome(service, run),
            partial(best_outcome, service, run),
            partial(StartingPoint.of, service, run),
        )

    def reply(self, text: str, answered: bool = True) -> Reply:
        understood = self.understand(text)
        offers = list(map(self._offer, understood.readings))
        if not understood.is_sure:
            return Reply(False, offers, hint=hint_for(understood))
        if not answered:
            return Reply(True, offers)
        reading = understood.readings[0]
        return Reply(True, offers, self._answer(reading), note=self._note(reading))

    def understand(self, text: str) -> Understanding:
        instance = self.result.instance
        best = self.result.anchor_plan
        try:
            return understand(
                text, instance, best, self.assumed, self.findings.plan_in_question, self.findings.approved_here
            )
        except InputError as error:
            return Understanding([], remark=str(error))

    @cached_property
    def findings(self) -> Findings:
        return Findings(
            self.result, self.explain, self.rankings, self.path, self.assumed, self.approved, self.best_shown
        )

    @cached_property
    def setting(self) -> Setting:
        best = self.result.anchor_plan
        return Setting(
            self.result.instance, self.assumed, best, self.findings.plan_in_question, self.findings.approved_here
        )

    def page_of(self, statements: Sequence[Statement]) -> str:
        """The address that answers them. Raises `InputError` if they ask for something that cannot be."""
        question = question_of(statements, self.setting)
        if question.page == "look" and dict(question.pairs)["about"] in RANKINGS:
            return self._look_address(list(question.pairs))  # There the question stays in sight.
        return self._offer(Reading(*question)).address

    def _offer(self, reading: Reading) -> Offer:
        instance = self.result.instance
        pairs = list(reading.pairs)
        words = Words(instance)
        if reading.page == "look":
            look_up = LookUp.parse(pairs, instance)
            return Offer(look_up.question(words), self._address_of(look_up, pairs), None)
        if reading.page == "compare":
            one, other = (option_title(Query.parse(text, instance, "answer"), instance) for _, text in pairs)
            return Offer(f"Which is better: {one}, or {other}?", address(f"{self.path}/compare", pairs), None)
        if reading.page == "edit":
            link = address(self.edit_path, pairs) if self.edit_path else self._look_address([("about", "newcomer")])
            question = _newcomer(dict(pairs), words)
            if self.assumed.terms:
                question = f"{question.removesuffix('?')} to the problem, without these assumptions?"
            return Offer(question, link, None)
        query, kind = self._question(reading)
        page = "ask/different" if kind == Kind.DIFFERENT else "ask"
        ordered = query.under_goals(instance)
        return Offer(restated_in_full(kind, ordered, instance), address(f"{self.path}/{page}", query), str(ordered))

    def _address_of(self, look_up: LookUp, pairs: list[tuple[str, str]]) -> str:
        if self.assumed.terms:  # The other pages are about the problem without them.
            return self._look_address(pairs)
        if look_up.topic in RANKINGS:
            return f"{self.path}/rankings#{look_up.topic}"
        if look_up.topic == "plan" and self.approved:
            return self.approved.link
        if look_up.topic == "plan" and self.result.anchor_plan:
            return f"{self.path}/plans/{self.result.anchor_plan.id}"
        if look_up.topic == "jobs":
            return f"{self.path}/jobs"
        return self._look_address(pairs)

    def _look_address(self, pairs: list[tuple[str, str]]) -> str:
        return address(f"{self.path}/ask/look", pairs, on=str(self.assumed) or None)

    def _question(self, reading: Reading) -> tuple[Query, Kind]:
        query = self._placing_as_many(Query.parse(reading.pairs, self.result.instance, "answer"))
        query = then_by_goals(query, self.result.instance)
        return query, Kind.DIFFERENT if reading.page == "different" else kind_of(query)

    def _placing_as_many(self, query: Query) -> Query:
        """Nobody who asks for the most balanced plan means the empty one. So it places as many as the best match."""
        instance = self.result.instance
        if not query.order_key.favours_empty_plans or query.has(Unplaced):
            return query
        if not changed_instance(instance, query).may_leave_places_unfilled:
            return query
        best = None if self.result.best_gain is None else self.result.anchor_plan
        if best is None or query.without(OrderBy, PageSize).terms != (FITS,):
            # Jobs that may wait by an assumption are meant to wait only if they must.
            order = "placed" if query.has(MayStayOut) else None
            best = self.explain(Kind.PLAIN, query.changed(instance, {"order": order, "limit": 1})).main.first
        return query.changed(instance, {"unplaced": best.unplaced}) if best else query

    def _answer(self, reading: Reading) -> str:
        instance = self.result.instance
        if reading.page == "look":
            return self.findings.looked_up(LookUp.parse(list(reading.pairs), instance)).sentence
        if reading.page == "edit":
            return self.findings.elsewhere("newcomer").sentence
        if reading.page == "compare":
            options = [
                Reading("ask", tuple(Query.parse(text, instance, "answer").pairs())) for _, text in reading.pairs
            ]
            return " ".join(f"{self._offer(each).question} {self._answer(each)}" for each in options)
        query, kind = self._question(reading)
        ordered = query.under_goals(instance)
        return answer_in_words(kind, ordered, self.explain(kind, ordered), instance)

    def _note(self, reading: Reading) -> str | None:
        if reading.page != "ask" or self.approved is None:
            return None
        query, kind = self._question(reading)
        ordered = query.under_goals(self.result.instance)
        start = self.starting_point(kind, ordered, self.explain(kind, ordered))
        return start.text if start else None


def hint_for(understood: Understanding) -> str | None:
    """Why no reading is sure, where there is more to say than the readings do."""
    if understood.remark:
        return understood.remark
    sentences = [] if understood.readings else ["That question was not understood."]
    if understood.unknown:
        sentences.append(f"“{understood.unknown}” is not a word or name that is known here.")
    if understood.unknown and understood.nearest_name:
        sentences.append(f"The nearest name is {isolated(understood.nearest_name)}.")
    return " ".join(sentences) or None


def option_title(query: Query, instance: Instance) -> str:
    words = Words.under(instance, query)
    terms = query.without(Control, FITS).terms
    return listed(map(words.condition, terms), 4) or "the best plan"


def _newcomer(fields: dict[str, str], words: Words) -> str:
    side = "job" if "add_job.name" in fields else "agent"
    like, size, value = (
        fields.get(f"add_{side}.{name}") for name in ("like", "size" if side == "job" else "capacity", "value")
    )
    parts = [f"Add a new {words.job_noun if side == 'job' else words.agent_noun}"]
    if like:
        parts.append(f"like {words.job(like) if side == 'job' else words.agent(like)}")
    if size:
        parts.append(f"of {words.amount(size)}")
    if value:
        parts.append(f"that {words.pair_worth} {words.value(value)}")
    return f"{' '.join(parts)}?"
