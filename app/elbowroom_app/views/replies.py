"""A typed question's readings as sentences and addresses, and the answer to one in words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.analysis.moves import moved_jobs
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.rankings import Ranking, RankingsStudy
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, Plan, without_dropped
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.query.scenario import best_under, lasting, then_by_goals
from elbowroom.query.terms.controls import OrderBy, PageSize
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.targets import Unplaced
from elbowroom.query.terms.term import Control
from elbowroom_app.language.figures import capitalised, listed, sentence
from elbowroom_app.language.look_ups import LookUp, PlanFacts
from elbowroom_app.language.plan_names import IN_USE
from elbowroom_app.language.restating import restated_in_full
from elbowroom_app.language.sentences import answer_in_words
from elbowroom_app.language.typed.reader import Reading, Understanding, understand
from elbowroom_app.language.typed.statements.question import question_of
from elbowroom_app.language.typed.statements.statement import Setting, Statement
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import anchor_name
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.rankings import RankingView, overrun_of, ranking_views

# So long an answer waits for the rankings. After that, its sentence says how many it is among.
RANKINGS_SECONDS = 10
_RANKINGS = tuple(Ranking)
_ELSEWHERE = {
    "jobs": "What matters has the closest calls, and leads to what each other choice would cost.",
    "plan": "On a plan’s page you can move any job, and see what that does.",
    "version": "Where this run follows an earlier version, the Plan tab shows its owner what changed.",
    "newcomer": "That changes the problem itself. Its owner can add it under Edit, and run it again.",
}
# What is added to those under assumptions, where they cannot be taken along.
_WITHOUT_ASSUMPTIONS = {
    "jobs": "Those are for the problem without these assumptions. Ask “Why not…?” here to price one choice under them.",
    "version": "That compares the two problems without these assumptions.",
    "newcomer": "That starts from the problem without these assumptions.",
}


@dataclass(frozen=True)
class Finding:
    """The answer to a look-up."""

    sentence: str
    plan: Plan | None = None  # That it is about
    ranking: RankingView | None = None
    filling: bool = False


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
        )

    def reply(self, text: str, answered: bool = True) -> Reply:
        understood = self.understand(text)
        offers = list(map(self._offer, understood.readings))
        if understood.is_sure:
            return Reply(True, offers, self._answer(understood.readings[0]) if answered else None)
        return Reply(False, offers, hint=hint_for(understood))

    def understand(self, text: str) -> Understanding:
        try:
            return understand(text, self.result.instance, self.result.anchor_plan, self.assumed, self.plan_in_question)
        except InputError as error:
            return Understanding([], remark=str(error))

    @cached_property
    def setting(self) -> Setting:
        return Setting(self.result.instance, self.assumed, self.result.anchor_plan, self.plan_in_question)

    def page_of(self, statements: Sequence[Statement]) -> str:
        """The address that answers them. Raises `InputError` if they ask for something that cannot be."""
        question = question_of(statements, self.setting)
        if question.page == "look" and dict(question.pairs)["about"] in _RANKINGS:
            return self._look_address(list(question.pairs))  # There the question stays in sight.
        return self._offer(Reading(*question)).address

    def looked_up(self, look_up: LookUp) -> Finding:
        if look_up.topic in _ELSEWHERE:
            return self._elsewhere(look_up.topic)
        if look_up.topic in _RANKINGS:
            return self._ranked(Ranking(look_up.topic))
        plan = self.result.anchor_plan
        name = anchor_name(self.result)
        is_proven = self.result.best_gain is not None and self.result.anchor_status == "proven"
        if self.assumed.terms:
            best = self._best_under_assumptions
            if best.first is None:
                return Finding(f"{_no_plan(is_proven=best.sure)}, so there is none to look that up in.")
            plan = best.first
            is_proven = best.sure
            name = f"the best plan{'' if is_proven else ' found'} with these assumptions"
        if plan is None:
            return Finding("There is no plan to look that up in.")
        words = Words.under(self.result.instance, self.assumed)
        return Finding(self._about(look_up, words, plan, name, is_proven), plan)

    def plan_in_question(self) -> Plan | None:
        """What "the best plan" means on the page: the best under its assumptions, if any plan meets those."""
        if self.assumed.terms and self._best_under_assumptions.first:
            return self._best_under_assumptions.first
        return self.result.anchor_plan

    @cached_property
    def _best_under_assumptions(self) -> QueryResult:
        instance = self.result.instance
        query = then_by_goals(best_under(self.assumed, instance), instance)
        return self.explain(kind_of(query), query.under_goals(instance)).main

    def _elsewhere(self, topic: str) -> Finding:
        if not self.assumed.terms:
            return Finding(_ELSEWHERE[topic])
        if topic in _WITHOUT_ASSUMPTIONS:
            return Finding(f"{_ELSEWHERE[topic]} {_WITHOUT_ASSUMPTIONS[topic]}")
        return Finding(_ELSEWHERE[topic], self._best_under_assumptions.first)

    def _in_use(self, instance: Instance) -> Plan | None:
        """The plan in use, with the figures that it has under the assumptions."""
        if not len(self.result.in_use):
            return None
        batch = self._in_use_on(instance)
        if self.assumed.terms:
            return self._best_under_assumptions.criteria.plans(batch)[0]
        return batch.plan(0, instance)

    def _admits_the_plan_in_use(self) -> bool:
        criteria = self._best_under_assumptions.criteria
        return bool(criteria.matches(self._in_use_on(criteria.instance))[0])

    def _in_use_on(self, instance: Instance) -> Batch:
        return evaluate(instance, without_dropped(instance, self.result.in_use.assignments))

    def _about(self, look_up: LookUp, words: Words, plan: Plan, name: str, is_proven: bool) -> str:
        facts = PlanFacts(words, plan, name)
        match look_up.topic:
            case "job":
                return facts.jobs(look_up.jobs)
            case "agent":
                return facts.agents(look_up.agents, look_up.periods)
            case "pair":
                return facts.pairs(look_up.jobs, look_up.agents)
            case "placed":
                return facts.placed()
            case "loads":
                return facts.loads(look_up.periods)
            case "measures":
                return facts.measures()
            case "extremes":
                return facts.extremes()
            case "sizes":
                return facts.sizes()
            case "earnings":
                return facts.earnings()
            case "overrun":
                overrun = overrun_of(words.instance, plan, name, self.path)
                return overrun.sentence if overrun else facts.loads()
            case "choices":
                if (choices := ChoiceCounts.of(words.instance, plan)) is None:
                    return "This problem’s values are not ranked wishes."
                counts = listed(f"{number:,} {title.lower()}" for title, number in choices.counts.items())
                text = f"{capitalised(name)} gives {counts}."
                if choices.lowest:
                    text += f" The lowest of those goes to {listed(map(isolated, choices.lowest), 30)}."
                for group in choices.lacking:
                    text += f" {group.title}: {listed(map(isolated, group.jobs), 30)}."
                return text
            case "in_use":
                in_use = self._in_use(words.instance)
                if in_use is None:
                    return "This run has no plan in use. Its owner can add one on the Plan tab."
                moves = words.jobs(len(moved_jobs(in_use, plan)))
                against = words.against(plan, in_use, IN_USE)
                unfit = "" if in_use.feasible else " The plan in use does not fit."
                if self.assumed.terms and in_use.feasible and not self._admits_the_plan_in_use():
                    unfit = " The plan in use does not meet these assumptions."
                return sentence(f"{name} {words.worth} {words.level(plan)}, {against}, and moves {moves}") + unfit
        verdict = "It is proven that no plan is better." if is_proven else "It is not proven to be the best."
        paid = f" Net, it is {words.value(plan.bottom_line)}." if plan.bottom_line != plan.objective else ""
        verdict = verdict if plan.feasible or paid else "It does not fit."
        return f"{capitalised(name)} {words.worth} {words.level(plan)}.{paid} {verdict}"

    def _ranked(self, ranking: Ranking) -> Finding:
        if self.result.best is None and not self.assumed.terms:
            return Finding("The rankings need a plan that fits, and this run has none.")
        study = self.rankings(ranking)
        for view in ranking_views(self.result, study, self.path):
            if view.name == ranking and view.sentence:
                return Finding(view.sentence, ranking=view, filling=not study.done)
        if study.failed:
            return Finding("The search for that ranking failed. Ask again to try once more.")
        if ranking == Ranking.RULE and not self.result.instance.rules:
            return Finding("This problem has no rules.")
        if not study.done:
            return Finding("That ranking is still filling in.", filling=True)
        if study.best is None and self.assumed.terms:
            return Finding(f"{_no_plan(is_proven=study.best_is_proven)}, so there is nothing to rank against.")
        if study.todo:
            return Finding("That ranking was not worked out in time.")
        return Finding("There is nothing to rank there.")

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
        if look_up.topic in _RANKINGS:
            return f"{self.path}/rankings#{look_up.topic}"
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
            return self.looked_up(LookUp.parse(list(reading.pairs), instance)).sentence
        if reading.page == "edit":
            return self._elsewhere("newcomer").sentence
        if reading.page == "compare":
            options = [
                Reading("ask", tuple(Query.parse(text, instance, "answer").pairs())) for _, text in reading.pairs
            ]
            return " ".join(f"{self._offer(each).question} {self._answer(each)}" for each in options)
        query, kind = self._question(reading)
        ordered = query.under_goals(instance)
        return answer_in_words(kind, ordered, self.explain(kind, ordered), instance)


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


def _no_plan(*, is_proven: bool) -> str:
    return "No plan meets these assumptions" if is_proven else "No plan was found that meets these assumptions"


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
