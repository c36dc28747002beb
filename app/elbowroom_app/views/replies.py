"""A typed question's readings as sentences and addresses, and the answer to one in words."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.analysis.moves import moved_jobs
from elbowroom.analysis.sensitivity.rankings import RankingsStudy
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.query.scenario import lasting, on_top
from elbowroom.query.terms.controls import OrderBy, PageSize
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.loosenings import MayStayOut
from elbowroom.query.terms.targets import Unplaced
from elbowroom.query.terms.term import Control
from elbowroom_app.language.figures import capitalised, listed, sentence
from elbowroom_app.language.look_ups import LookUp, PlanFacts
from elbowroom_app.language.sentences import IN_USE, answer_in_words, restated_in_full
from elbowroom_app.language.typed.reader import Reading, understand
from elbowroom_app.language.words import Words
from elbowroom_app.services.records import Admission, LoadedRun
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import anchor_name
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.rankings import overrun_of, ranking_views

# So long an answer waits for the rankings. After that, its sentence says how many it is among.
RANKINGS_SECONDS = 10
_RANKINGS = ("bottleneck", "loss", "worth", "rule")
_ELSEWHERE = {
    "jobs": "The Jobs page shows what each other choice would cost.",
    "plan": "On a plan’s page you can move any job, and see what that does.",
    "version": "Where this run follows an earlier version, the Overview shows its owner what changed.",
    "newcomer": "That changes the problem itself. Its owner can add it under Edit, and run it again.",
}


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
    rankings: Callable[[], RankingsStudy]
    path: str = ""  # Of the run's pages
    edit_path: str = ""  # For the owner only
    assumed: Query = Query()  # noqa: RUF009 (it is frozen)

    @classmethod
    def of(cls, service: Service, run: LoadedRun, admit: Admission, is_owner: bool, on: str) -> Self:
        """`on` has the assumptions of the page where the question was put."""
        return cls(
            run.result,
            lambda kind, query: service.questions.ask(run, kind, query, admit).result(),
            lambda: service.questions.finished_study(run, RankingsStudy, RANKINGS_SECONDS),
            run_path(run),
            f"/instances/{run.record.instance_id}/edit" * is_owner,
            lasting(Query.parse(on, run.instance, "answer")),
        )

    def reply(self, text: str, answered: bool = True) -> Reply:
        try:
            understood = understand(text, self.result.instance, self.result.anchor_plan, self.assumed)
        except InputError as error:
            return Reply(False, [], hint=str(error))
        offers = list(map(self._offer, understood.readings))
        if understood.is_sure:
            return Reply(True, offers, self._answer(understood.readings[0]) if answered else None)
        hint = None if offers else "That question was not understood."
        if understood.unknown:
            nearest = f" The nearest name is {isolated(understood.nearest_name)}." * bool(understood.nearest_name)
            hint = (
                f"{f'{hint} ' if hint else ''}“{understood.unknown}” is not a word or name that is known here.{nearest}"
            )
        return Reply(False, offers, hint=hint)

    def looked_up(self, look_up: LookUp) -> tuple[str, Plan | None]:
        """The sentence, and the plan that it is about."""
        if look_up.topic in _ELSEWHERE:
            return _ELSEWHERE[look_up.topic], None
        if look_up.topic in _RANKINGS:
            return self._ranked(look_up.topic), None
        result, plan = self.result, self.result.anchor_plan
        name, is_proven, instance = (
            anchor_name(result),
            result.best_proven,
            changed_instance(result.instance, self.assumed),
        )
        if self.assumed.terms:
            query = on_top(self.assumed, Query.parse("budget=0", result.instance), result.instance)
            main = self.explain(kind_of(query), query).main
            plan, is_proven = main.first, main.sure
            name = f"the best plan{' found' * (not is_proven)} with these assumptions"
        if plan is None:
            return "There is no plan to look that up in.", None
        return self._about(look_up, Words(instance), plan, name, is_proven), plan

    def _about(self, look_up: LookUp, words: Words, plan: Plan, name: str, is_proven: bool) -> str:
        facts, in_use = PlanFacts(words, plan, name), self.result.origin if words.instance.current else None
        match look_up.topic:
            case "job":
                return facts.jobs(look_up.jobs)
            case "agent":
                return facts.agents(look_up.agents)
            case "pair":
                return facts.pairs(look_up.jobs, look_up.agents)
            case "placed":
                return facts.placed()
            case "loads":
                return facts.loads()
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
                if choices.without:
                    text += f" None of their choices: {listed(map(isolated, choices.without), 30)}."
                return text
            case "in_use":
                if in_use is None:
                    return "This run has no plan in use. Its owner can add one on the Overview."
                moves, against = words.jobs(len(moved_jobs(in_use, plan))), words.against(plan, in_use, IN_USE)
                unfit = " The plan in use does not fit." * (not in_use.feasible)
                return sentence(f"{name} {words.worth} {words.level(plan)}, {against}, and moves {moves}") + unfit
        verdict = "It is proven that no plan is better." if is_proven else "It is not proven to be the best."
        paid = f" Net, it is {words.value(plan.bottom_line)}." * (plan.bottom_line != plan.objective)
        verdict = verdict if plan.feasible or paid else "It does not fit."
        return f"{capitalised(name)} {words.worth} {words.level(plan)}.{paid} {verdict}"

    def _ranked(self, topic: str) -> str:
        if self.result.best is None:
            return "The rankings need a plan that fits, and this run has none."
        view = next(
            (each for each in ranking_views(self.result, self.rankings(), self.path) if each.name == topic), None
        )
        if view is None:
            return "This problem has no rules." if topic == "rule" else "This problem has nothing to rank there."
        return "On the original data: " * bool(self.assumed.terms) + (
            view.sentence or "That ranking is still filling in."
        )

    def _offer(self, reading: Reading) -> Offer:
        instance, pairs = self.result.instance, list(reading.pairs)
        words = Words(instance)
        if reading.page == "look":
            look_up = LookUp.parse(pairs, instance)
            return Offer(look_up.question(words), self._address_of(look_up, pairs), None)
        if reading.page == "compare":
            one, other = (option_title(Query.parse(text, instance, "answer"), instance) for _, text in pairs)
            return Offer(f"Which is better: {one}, or {other}?", address(f"{self.path}/compare", pairs), None)
        if reading.page == "edit":
            link = address(self.edit_path, pairs) if self.edit_path else f"{self.path}/ask/look?about=newcomer"
            return Offer(_newcomer(dict(pairs), words), link, None)
        query, kind = self._question(reading)
        page = "ask/different" if kind == Kind.DIFFERENT else "ask"
        return Offer(restated_in_full(kind, query, instance), address(f"{self.path}/{page}", query), str(query))

    def _address_of(self, look_up: LookUp, pairs: list[tuple[str, str]]) -> str:
        if look_up.topic in _RANKINGS:
            return f"{self.path}/rankings#{look_up.topic}"
        if look_up.topic == "plan" and self.result.anchor_plan:
            return f"{self.path}/plans/{self.result.anchor_plan.id}"
        if look_up.topic == "jobs":
            return f"{self.path}/jobs"
        return address(f"{self.path}/ask/look", pairs, on=str(self.assumed) or None)

    def _question(self, reading: Reading) -> tuple[Query, Kind]:
        query = self._placing_as_many(Query.parse(reading.pairs, self.result.instance, "answer"))
        return query, Kind.DIFFERENT if reading.page == "different" else kind_of(query)

    def _placing_as_many(self, query: Query) -> Query:
        """Nobody who asks for the most balanced plan means the empty one. So it places as many as the best match."""
        instance = self.result.instance
        if not query.order_key.favours_empty_plans or query.has(Unplaced):
            return query
        if not changed_instance(instance, query).may_leave_places_unfilled:
            return query
        best = self.result.best
        if best is None or query.without(OrderBy, PageSize).terms != (FITS,):
            # Jobs that may wait by an assumption are meant to wait only if they must.
            order = "placed" if query.has(MayStayOut) else None
            best = self.explain(Kind.PLAIN, query.changed(instance, {"order": order, "limit": 1})).main.first
        return query.changed(instance, {"unplaced": best.unplaced}) if best else query

    def _answer(self, reading: Reading) -> str:
        instance = self.result.instance
        if reading.page == "look":
            return self.looked_up(LookUp.parse(list(reading.pairs), instance))[0]
        if reading.page == "edit":
            return _ELSEWHERE["newcomer"]
        if reading.page == "compare":
            options = [
                Reading("ask", tuple(Query.parse(text, instance, "answer").pairs())) for _, text in reading.pairs
            ]
            return " ".join(f"{self._offer(each).question} {self._answer(each)}" for each in options)
        query, kind = self._question(reading)
        return answer_in_words(kind, query, self.explain(kind, query), instance)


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
    parts += [f"like {words.job(like) if side == 'job' else words.agent(like)}"] if like else []
    parts += [f"of {words.amount(size)}"] if size else []
    parts += [f"that {words.worth} {words.value(value)}"] if value else []
    return f"{' '.join(parts)}?"
