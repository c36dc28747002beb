"""The answer to a look-up: which plan it reads, and what it finds there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind, kind_of
from elbowroom.analysis.moves import moved_jobs
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.rankings import Ranking, RankingsStudy
from elbowroom.model.direction import isolated
from elbowroom.model.evaluation import evaluate
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, Plan, without_dropped
from elbowroom.query.criteria import Criteria
from elbowroom.query.language import Query
from elbowroom.query.result import Result
from elbowroom.query.scenario import best_under, then_by_goals
from elbowroom.query.terms.term import Assumption
from elbowroom_app.language.demand import popularity
from elbowroom_app.language.figures import capitalised, listed, sentence
from elbowroom_app.language.look_ups import LookUp, PlanFacts
from elbowroom_app.language.plan_names import IN_USE, approved_name
from elbowroom_app.language.ranked_choices import ladder_of
from elbowroom_app.language.typed.statements.statement import How
from elbowroom_app.language.wishes import ordinal_word
from elbowroom_app.language.words import Words
from elbowroom_app.views.certainty import anchor_name
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.rankings import RankingView, overrun_of, ranking_views

RANKINGS = tuple(Ranking)
_MOST_NAMED = 60
_NONE_IN_USE = "This run has no plan in use. Its owner can add one on the Plan tab."
_NO_WISHES = "This problem’s values are not ranked wishes."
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
    link: str | None = None  # To the plan, where that is a saved option


@dataclass(frozen=True)
class _Subject:
    """The plan that a look-up reads."""

    plan: Plan
    name: str
    words: Words  # Of the problem with that plan's assumptions
    is_best: bool = False
    is_proven: bool = False  # To be the best
    link: str | None = None


@dataclass(frozen=True)
class Findings:
    """Of one page. `Replier` says what the fields are."""

    result: Result
    explain: Callable[[Kind, Query], Explanation]
    rankings: Callable[[Ranking], RankingsStudy]
    path: str
    assumed: Query
    approved: OutcomeView | None
    best_shown: Callable[[], OutcomeView | None]

    def looked_up(self, look_up: LookUp) -> Finding:
        if look_up.topic in _ELSEWHERE:
            return self.elsewhere(look_up.topic)
        if look_up.topic in RANKINGS:
            return self._ranked(Ranking(look_up.topic))
        if look_up.topic == "popular":
            return self._popular()
        subject = self._subject(look_up)
        if isinstance(subject, str):
            return Finding(subject)
        sentences = [self._about(look_up, subject), self._beside(look_up, subject)]
        return Finding(" ".join(filter(None, sentences)), subject.plan, link=subject.link)

    def _subject(self, look_up: LookUp) -> _Subject | str:
        """The plan that it reads, or why there is none."""
        if look_up.plan == How.IN_USE:
            return self._subject_in_use()
        if look_up.plan == How.APPROVED or (not look_up.plan and self.approved_here):
            if self.approved is None:
                return "No plan is approved yet."
            approved = self.approved
            return _Subject(approved.plan, approved_name(approved.proposal.name), approved.words, link=approved.link)
        return self._best_subject()

    def _best_subject(self) -> _Subject | str:
        words = Words.under(self.result.instance, self.assumed)
        if self.assumed.terms:
            best = self._best_under_assumptions
            if best.first is None:
                return f"{_no_plan(is_proven=best.sure)}, so there is none to look that up in."
            name = f"the best plan{'' if best.sure else ' found'} with these assumptions"
            return _Subject(best.first, name, words, is_best=True, is_proven=best.sure)
        shown = self.best_shown()
        plan = shown.plan if shown else self.result.anchor_plan
        if plan is None:
            return "There is no plan to look that up in."
        is_proven = self.result.best_gain is not None and self.result.anchor_status == "proven"
        return _Subject(plan, anchor_name(self.result), words, is_best=True, is_proven=is_proven)

    def _subject_in_use(self) -> _Subject | str:
        if not len(self.result.in_use):
            return _NONE_IN_USE
        assumptions = self.assumed.only(Assumption)
        criteria = Criteria.of(assumptions, self.result.instance)
        plan = criteria.plans(self._in_use_on(criteria.instance))[0]
        name = f"{IN_USE} with these assumptions" if assumptions.terms else IN_USE
        return _Subject(plan, name, Words.under(self.result.instance, assumptions))

    def _beside(self, look_up: LookUp, subject: _Subject) -> str:
        """Where the reader may well have another plan in mind."""
        sentences = []
        if subject.is_best and self.approved and self.approved.plan.id != subject.plan.id:
            sentences.append(f"That is not {approved_name(self.approved.proposal.name)}.")
        if look_up.topic == "over" and not look_up.plan:
            in_use = self._subject_in_use()
            if isinstance(in_use, _Subject) and in_use.plan.violation and in_use.plan.id != subject.plan.id:
                sentences.append(PlanFacts(in_use.words, in_use.plan, in_use.name).over(look_up.periods))
        return " ".join(sentences)

    def _popular(self) -> Finding:
        words = Words.under(self.result.instance, self.assumed)
        ladder = ladder_of(words.instance)
        return Finding(popularity(words, ladder.choices[0]) if ladder else _NO_WISHES)

    @cached_property
    def approved_here(self) -> Plan | None:
        """A question from the Plan tab comes with the approved plan's own premises. With others, it is a what-if."""
        if self.approved is None:
            return None
        its_own = (self.approved.for_a_next_question, self.approved.lasting_premises)
        is_its_own = not self.assumed.terms or any(set(self.assumed.terms) == set(each.terms) for each in its_own)
        return self.approved.plan if is_its_own else None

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

    def elsewhere(self, topic: str) -> Finding:
        if not self.assumed.terms:
            return Finding(_ELSEWHERE[topic])
        if topic in _WITHOUT_ASSUMPTIONS:
            return Finding(f"{_ELSEWHERE[topic]} {_WITHOUT_ASSUMPTIONS[topic]}")
        return Finding(_ELSEWHERE[topic], self._best_under_assumptions.first)

    def _admits_the_plan_in_use(self) -> bool:
        criteria = self._best_under_assumptions.criteria
        return bool(criteria.matches(self._in_use_on(criteria.instance))[0])

    def _in_use_on(self, instance: Instance) -> Batch:
        return evaluate(instance, without_dropped(instance, self.result.in_use.assignments))

    def _about(self, look_up: LookUp, subject: _Subject) -> str:
        facts = PlanFacts(subject.words, subject.plan, subject.name)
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
            case "over":
                return facts.over(look_up.periods)
            case "measures":
                return facts.measures()
            case "extremes":
                return facts.extremes()
            case "sizes":
                return facts.sizes()
            case "earnings":
                return facts.earnings()
            case "overrun":
                overrun = overrun_of(subject.words.instance, subject.plan, subject.name, self.path)
                return overrun.sentence if overrun else facts.loads()
            case "choices":
                return _choices(subject)
            case "missed":
                return _missed(subject)
            case "in_use":
                return self._against_in_use(subject)
        return self._total(subject)

    def _against_in_use(self, subject: _Subject) -> str:
        if not len(self.result.in_use):
            return _NONE_IN_USE
        words = subject.words
        plan = subject.plan
        batch = self._in_use_on(words.instance)
        is_under_assumptions = subject.is_best and self.assumed.terms
        if is_under_assumptions:
            in_use = self._best_under_assumptions.criteria.plans(batch)[0]
        elif self.approved and not subject.is_best:
            in_use = self.approved.outcome.premises.assumed.plans(batch)[0]
        else:
            in_use = batch.plan(0, words.instance)
        moves = words.jobs(len(moved_jobs(in_use, plan)))
        against = words.against(plan, in_use, IN_USE)
        unfit = "" if in_use.feasible else " The plan in use does not fit."
        if is_under_assumptions and in_use.feasible and not self._admits_the_plan_in_use():
            unfit = " The plan in use does not meet these assumptions."
        return sentence(f"{subject.name} {words.worth} {words.level(plan)}, {against}, and moves {moves}") + unfit

    def _total(self, subject: _Subject) -> str:
        words = subject.words
        plan = subject.plan
        paid = f" Net, it is {words.value(plan.bottom_line)}." if plan.bottom_line != plan.objective else ""
        figure = f"{capitalised(subject.name)} {words.worth} {words.level(plan)}.{paid}"
        if not (plan.feasible or paid):
            return f"{figure} It does not fit."
        if subject.is_best:
            verdict = (
                "It is proven that no plan is better." if subject.is_proven else "It is not proven to be the best."
            )
            return f"{figure} {verdict}"
        best = self._best_subject()
        return figure if isinstance(best, str) else f"{figure} {self._total(best)}"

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


def _choices(subject: _Subject) -> str:
    words = subject.words
    choices = ChoiceCounts.of(words.instance, subject.plan)
    if choices is None:
        return _NO_WISHES
    counts = listed(f"{number:,} {title.lower()}" for title, number in choices.counts.items())
    text = f"{capitalised(subject.name)} gives {counts}."
    if choices.lowest:
        text += f" The lowest of those goes to {listed(map(isolated, choices.lowest), _MOST_NAMED)}."
    for group in choices.lacking:
        text += f" {group.title}: {listed(map(isolated, group.jobs), _MOST_NAMED)}."
    return text


def _missed(subject: _Subject) -> str:
    """Those without their first choice, by the best that they got."""
    words = subject.words
    choices = ChoiceCounts.of(words.instance, subject.plan)
    if choices is None:
        return _NO_WISHES
    best_ranks: dict[int, int] = {}
    for (job, _), rank in choices.ranks.items():
        best_ranks[job] = min(rank, best_ranks.get(job, rank))
    noun = "choice" if choices.are_choices else "best option"
    groups = {}
    for rank in sorted(set(best_ranks.values()) - {1}):
        names = [words.instance.jobs[job - 1] for job in best_ranks if best_ranks[job] == rank]
        groups[capitalised(f"{ordinal_word(rank)} {noun}")] = names
    groups |= {group.title: group.jobs for group in choices.lacking}

    first = "first choice" if choices.are_choices else "best option"
    if not groups:
        return f"In {subject.name}, every {words.job_noun} got their {first}."
    opening = f"In {subject.name}, {words.jobs(sum(map(len, groups.values())))} did not get their {first}."
    lists = [f"{title}: {listed(map(isolated, names), _MOST_NAMED)}." for title, names in groups.items()]
    return " ".join([opening, *lists])


def _no_plan(*, is_proven: bool) -> str:
    return "No plan meets these assumptions" if is_proven else "No plan was found that meets these assumptions"
