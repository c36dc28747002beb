"""How an answer stands to the plan on the Plan tab.

A search counts from the run's best plan. The approved plan is often another, and that is the one that people were told
about. So a question about a wish is first answered for that plan.
"""

from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.explanation import Explanation, PartName
from elbowroom.analysis.goal_differences import GoalDifference, first_difference
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.premises import Premises, premises_in
from elbowroom.analysis.results import QueryResult
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError
from elbowroom.query.language import Query
from elbowroom.query.scenario import asked_on_top, on_top
from elbowroom.query.terms.limits import FITS
from elbowroom.query.terms.pairs import Force, PairChoice
from elbowroom.query.terms.term import Choice
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.goal_differences import comparison_in_words
from elbowroom_app.language.look_ups import PlanFacts
from elbowroom_app.language.plan_names import approved_name, found_unless_proven
from elbowroom_app.language.restating import choices_in_words
from elbowroom_app.language.results import Results
from elbowroom_app.services.records import LoadedRun, Viewer
from elbowroom_app.services.service import Service
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.publishing.standing import is_published
from elbowroom_app.views.references import approved_outcome, best_outcome

_OF_WISHES = (Kind.WHY_NOT, Kind.WHY, Kind.NEW_RULE)
_MOST_REASONS = 3


@dataclass(frozen=True)
class StartingPoint:
    sentence: str  # On a wish: what the plan has, and why. It is empty for any other question.
    published: list[str]  # The reasons that people were given, for the owner alone
    caveat: str  # That the answer's own sentence is about another plan
    plan_link: str
    like_for_like: str | None  # The same question under that plan's own goals and premises, where those differ

    @classmethod
    def of(cls, service: Service, run: LoadedRun, kind: Kind, query: Query, explanation: Explanation) -> Self | None:
        """`None` where there is nothing to add. `query` is under the problem's goals."""
        wishes = _wishes_in(query) if kind in _OF_WISHES else Query()
        shown = approved_outcome(service, run) or (best_outcome(service, run) if wishes.terms else None)
        if shown is None or kind == Kind.DIFFERENT:
            return None
        baseline = explanation.plan("assumed") or (explanation.base.first if explanation.base else None)
        is_the_baseline = baseline is not None and baseline.id == shown.plan.id
        if not shown.approved_at and (is_the_baseline or "assumed" in explanation.parts):
            return None
        name = approved_name(shown.proposal.name) if shown.approved_at else "the plan on the Plan tab"
        if not wishes.terms:
            first = explanation.main.first
            if is_the_baseline or first is None or first.id == shown.plan.id:
                return None
            return cls("", [], f"This answer does not start from {name}.", shown.link, None)

        wish = _Wish(service, shown, query, wishes, explanation)
        caveat = "" if is_the_baseline else wish.caveat()
        return cls(wish.in_words(name), wish.published_reasons(), caveat, shown.link, wish.like_for_like())

    @property
    def text(self) -> str:
        """For a reply that has it beside the answer's own sentence."""
        if not self.sentence:
            return self.caveat
        caveat = "The answer’s own sentence counts from another plan." if self.caveat else ""
        return " ".join(filter(None, [self.sentence, *self.published, caveat]))


def _wishes_in(query: Query) -> Query:
    return (asked_on_top(query) if asked_on_top(query).terms else query).only(Choice)


class _Wish:
    """Some choices that a question asks for, held against the plan that is shown."""

    def __init__(
        self, service: Service, shown: OutcomeView, query: Query, wishes: Query, explanation: Explanation
    ) -> None:
        self._service = service
        self._shown = shown
        self._query = query
        self._wishes = wishes
        self._explanation = explanation
        self._chosen_by = service.draws.query_behind(shown.run, shown.proposal).without_draw()

        outcome = shown.outcome
        premises = Premises(shown.run.instance, Query(outcome.premises.assumptions.terms + wishes.terms))
        self._is_granted = all(flags[0] for flags in premises.kept(outcome.batch.assignments).values())
        same_premises = set(premises_in(query.without(*wishes.terms)).terms) == set(outcome.premises.query.terms)
        self._is_like_for_like = same_premises and query.order_keys == self._chosen_by.order_keys

    def in_words(self, name: str) -> str:
        shown = self._shown
        choice = choices_in_words(shown.words, self._wishes)
        jobs = list(dict.fromkeys(term.numbers[0] for term in self._wishes.all(PairChoice)))
        if jobs:
            facts = PlanFacts(shown.words, shown.plan, name).whereabouts(jobs)
        else:
            facts = f"{capitalised(name)} {'keeps' if self._is_granted else 'does not keep'} to {choice}."
        if self._is_granted:
            return f"{facts} So that plan already has what you ask about."
        return f"{facts} {self._why_not(choice)}".strip()

    def _why_not(self, choice: str) -> str:
        shown = self._shown
        main = self._explanation.main
        if main.first is None:
            return ""
        if not self._is_like_for_like:
            return "That plan was chosen under other goals or conditions than this question has."
        if not (shown.outcome.keeps_promises and shown.plan.feasible):
            return ""
        difference = self._against_the_shown(main)
        if difference is None:
            return f"An equally good plan has {choice}. {self._how_the_tie_was_settled()}".strip()
        rival = f"the best plan{found_unless_proven(self._explanation, 'main')} with {choice}"
        against = f"Against it, {rival} {comparison_in_words(shown.words, difference)}."
        if difference.gain > 0:
            return f"{against} That is better under the goals."
        return f"{against} That is worse under the goals." if main.sure else against

    def _against_the_shown(self, found: QueryResult) -> GoalDifference | None:
        main = self._explanation.main
        own = QueryResult(main.query, main.criteria, self._shown.outcome.batch, "best_found")
        return first_difference(self._query.order_keys, found, own)

    def caveat(self) -> str:
        """Where the answer's costs count from another plan than the one that is shown."""
        if not self._shown.approved_at:
            return "What follows counts from another of the best plans."
        part: PartName = "assumed" if "assumed" in self._explanation.parts else "best"
        baseline = self._explanation.parts.get(part)
        if baseline is None or baseline.first is None or baseline.first.id == self._shown.plan.id:
            return ""
        is_comparable = self._is_like_for_like and self._shown.outcome.keeps_promises and self._shown.plan.feasible
        if is_comparable and self._against_the_shown(baseline) is None:
            return "The costs below count from another plan that is just as good as the approved one."
        under = " under these assumptions" if part == "assumed" else ""
        best = f"the best plan{found_unless_proven(self._explanation, part)}{under}"
        return f"The costs below count from {best}, and not from the approved one."

    def _how_the_tie_was_settled(self) -> str:
        shown = self._shown
        if not shown.approved_at:
            return ""
        if self._service.draws.of_proposal(shown.run, shown.proposal):
            return "A draw chose the approved one among the plans that tie."
        return "The approved one was chosen without a draw."

    def like_for_like(self) -> str | None:
        if self._is_like_for_like or self._is_granted:
            return None
        run = self._shown.run
        try:
            query = on_top(self._shown.lasting_premises, Query((FITS, *self._wishes.terms)), run.instance)
            if self._chosen_by.get("order"):
                query = query.changed(run.instance, {key: self._chosen_by.get(key) for key in ("order", "near")})
        except InputError:
            return None
        is_the_same = set(query.under_goals(run.instance).terms) == set(self._query.terms)
        return None if is_the_same else address(f"{run_path(run)}/ask", query)

    def published_reasons(self) -> list[str]:
        """They may quote a private column, so no guest gets them."""
        run = self._shown.run
        if run.viewer != Viewer.OWNER or self._is_granted:
            return []
        publication = self._service.publishing.latest(run)
        if publication is None or not is_published(run, self._service.options.approved(run), publication):
            return []
        results = Results.from_json(self._service.publishing.results(publication))
        reasons = []
        for term in self._wishes.all(PairChoice):
            told = results.jobs[term.numbers[0] - 1]
            missed = told.missed
            if isinstance(term, Force):
                wanted = run.instance.agents[int(term.text) - 1] if term.text.isdecimal() else None
                missed = [each for each in missed if each.agent == wanted]
            reasons += [f"{isolated(told.name)} was told: “{each.reason}”" for each in missed]
        return reasons[:_MOST_REASONS]
