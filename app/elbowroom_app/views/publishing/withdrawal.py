"""The new plan after some have withdrawn, or on a next version: who would move, and how sure that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.explanation import Explanation
from elbowroom.analysis.kinds import Kind
from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.results import QueryResult
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.plan import teams_of
from elbowroom.query.language import Query
from elbowroom.query.orders.goals import Placed
from elbowroom.query.orders.moves import Changes
from elbowroom.query.proof import Status
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.targets import Unplaced
from elbowroom_app.errors import Conflict
from elbowroom_app.language.figures import count, listed, shortened
from elbowroom_app.language.goals import goals_in_words
from elbowroom_app.language.private_pages import Change, ChangeKind, changes_between, changes_in_words, names, teams_on
from elbowroom_app.language.words import Words
from elbowroom_app.services.options import MAX_NAME_LENGTH, Proposal
from elbowroom_app.services.records import Admission, LoadedRun, Publication
from elbowroom_app.services.service import Service
from elbowroom_app.services.withdrawals import Baseline
from elbowroom_app.views.certainty import SEARCHING, Badge, status_badge
from elbowroom_app.views.links import address, run_path
from elbowroom_app.views.outcome import OutcomeView
from elbowroom_app.views.publishing.addresses import publish_path
from elbowroom_app.views.publishing.comeback import Comeback
from elbowroom_app.views.publishing.published import Earlier
from elbowroom_app.views.publishing.vacancies import Vacancies

# With this parameter, a job may be left out to save a move.
MAY_LEAVE_OUT = "may_leave_out"
# With this one, freed places go to others, of whom none may be worse off.
HAND_ON = "hand_on"
_SWITCHES = (MAY_LEAVE_OUT, HAND_ON)
_PARAMETERS = (Drop.name, Close.name, *_SWITCHES)


@dataclass(frozen=True)
class Withdrawal:
    leaving: Query  # Who withdraws, and what closes
    query: Query
    is_searching: bool
    status: Status
    badge: Badge
    shown: OutcomeView | None
    changes: list[Change]
    sentence: str
    how_sure: str
    left_out: str  # A sentence on those who would lose a place, or are new and get none
    may_leave_out: bool
    other_way_link: str | None  # The same with `may_leave_out` the other way, if that could differ
    hands_on: bool
    hand_on_link: str | None  # Where that may help, and is sure to have a plan
    fewest_moves_link: str | None  # The way back from there
    vacancies: Vacancies | None
    comeback: Comeback | None
    ask_link: str

    @classmethod
    def of(cls, service: Service, run: LoadedRun, parameters: Sequence[tuple[str, str]], admit: Admission) -> Self:
        leaving = _leaving(run, parameters)
        may_leave_out = _is_on(parameters, MAY_LEAVE_OUT)
        hands_on = _is_on(parameters, HAND_ON)
        publication = service.publishing.latest(run)
        if publication is None:
            raise Conflict("Nothing has been published yet, so there is no plan to stay close to.")
        is_as_published = publication.run_key == run.record.key and not leaving.terms
        if is_as_published and not hands_on:
            words = Words(run.instance)
            raise InputError(f"Choose the {words.job_nouns} that withdraw, or the {words.agent_nouns} that close.")
        baseline = _baseline(service, run, publication, hands_on=hands_on)
        service.plans.keep(run, baseline.plan, admit)
        explanation, is_searching = _search(service, run, baseline, leaving, may_leave_out, admit)
        if hands_on and not is_searching:
            handing_on = baseline.handing_on(explanation.main.query)
            explanation, is_searching = service.questions.so_far(run, Kind.PLAIN, handing_on, admit)
        main = explanation.main
        query = main.query

        words = Words.under(run.instance, query)
        shown = None
        changes = []
        how_sure = ""
        vacancies = None
        comeback = None
        if is_searching:
            sentence = "Looking for who can move up." if hands_on else "Looking for the plan that moves the fewest."
        elif main.first is None:
            sentence = _no_plan(words, main.status, hands_on=hands_on)
        else:
            outcome = service.plans.outcome(run, main.first.id, query)
            shown = OutcomeView(run, Proposal(outcome))
            earlier = Earlier.of(service, run)
            changes = changes_between(teams_on(earlier.pages), _teams_in(outcome))
            sentence = changes_in_words(changes, words.job_noun)
            how_sure = _how_well_handed_on(words, main) if hands_on else _how_sure(words, main, changes)
            vacancies = None if hands_on else Vacancies.of(shown, changes)
            comeback = Comeback.of(shown, earlier)

        left_out = _left_out(words, changes)
        could_differ = bool(left_out) if may_leave_out else _fills_at_a_price(query, changes)
        path = f"{publish_path(run)}/withdrawal"
        other_way = address(path, leaving, may_leave_out=None if may_leave_out else 1)
        may_hand_on = vacancies is not None and vacancies.may_be_of_use and baseline.spares_everyone(query, main.batch)
        return cls(
            leaving=leaving,
            query=query,
            is_searching=is_searching,
            status=main.status,
            badge=SEARCHING if is_searching else status_badge(main.status, explanation.proved_by),
            shown=shown,
            changes=changes,
            sentence=sentence,
            how_sure=how_sure,
            left_out=left_out,
            may_leave_out=may_leave_out,
            other_way_link=other_way if could_differ and not hands_on else None,
            hands_on=hands_on,
            hand_on_link=address(path, leaving, hand_on=1) if may_hand_on else None,
            fewest_moves_link=address(path, leaving) if hands_on and not is_as_published else None,
            vacancies=vacancies,
            comeback=comeback,
            ask_link=address(f"{run_path(run)}/ask", query),
        )

    def approve(self, service: Service, run: LoadedRun, plan_id: str, admit: Admission) -> None:
        """As a scenario, so that the reasons can go by its order. `plan_id` is the plan that the owner has seen."""
        if self.shown is None or plan_id != self.shown.plan.id:
            raise Conflict("That is not the plan that this withdrawal leads to now. Look at it again.")
        options = service.options
        option = options.scenario_of(run, self.query)
        if option is None:
            option = options.save_scenario(run, options.free_name(run, self._name(run)), self.query.pairs(), admit)
        options.approve(run, Proposal(self.shown.outcome, saved=option))

    def _name(self, run: LoadedRun) -> str:
        gone = [run.instance.jobs[int(term.text) - 1] for term in self.leaving.all(Drop)]
        gone += [run.instance.agents[agent - 1] for agent in self.leaving.closed]
        name = f"Without {listed(gone, 3)}" if gone else "Closest to the published plan"
        if self.hands_on:
            name = f"Places handed on, without {listed(gone, 3)}" if gone else "Places handed on"
        return shortened(name, MAX_NAME_LENGTH)


@dataclass(frozen=True)
class WithdrawalPage:
    withdrawal: Withdrawal


def _leaving(run: LoadedRun, parameters: Sequence[tuple[str, str]]) -> Query:
    for name, _ in parameters:
        if name not in _PARAMETERS:
            raise InputError(f"{quoted(name)} is not a parameter. The parameters are {listed(_PARAMETERS)}.")
    return Query.parse([pair for pair in parameters if pair[0] not in _SWITCHES], run.instance, "answer")


def _is_on(parameters: Sequence[tuple[str, str]], switch: str) -> bool:
    return dict(parameters).get(switch, "0") not in ("", "0", "false")


def _baseline(service: Service, run: LoadedRun, publication: Publication, *, hands_on: bool) -> Baseline:
    publisher = service.publishing.publisher(run, publication)
    renames = service.publishing.renames(run, publication)
    baseline = Baseline.of(service.plans, run, publisher, publication, renames)
    if hands_on and not baseline.is_whole:
        raise Conflict("This version takes away what some were given, so not all can stay as well off.")
    return baseline


def _no_plan(words: Words, status: Status, *, hands_on: bool) -> str:
    if status != "impossible":
        return "No plan was found in the time."
    return f"No plan leaves every {words.job_noun} as well off." if hands_on else "No plan is possible."


def _search(
    service: Service, run: LoadedRun, baseline: Baseline, leaving: Query, may_leave_out: bool, admit: Admission
) -> tuple[Explanation, bool]:
    """The explanation, and whether the search still goes on."""

    def so_far(query: Query) -> tuple[Explanation, bool]:
        return service.questions.so_far(run, Kind.PLAIN, query, admit)

    as_full = None if may_leave_out else baseline.as_full_as_before(leaving)
    if as_full is None:
        return so_far(baseline.fewest_moves(leaving))
    explanation, is_searching = so_far(as_full)
    if is_searching or explanation.main.first is not None:
        return explanation, is_searching
    return so_far(baseline.as_full_as_can_be(leaving))


def _teams_in(outcome: Outcome) -> dict[str, list[str]]:
    instance = outcome.instance
    dropped = outcome.dropped
    teams = {}
    for number, team in enumerate(teams_of(outcome.plan), 1):
        if number not in dropped:
            teams[instance.jobs[number - 1]] = [instance.agents[agent - 1] for agent in team]
    return teams


def _how_sure(words: Words, main: QueryResult, changes: list[Change]) -> str:
    query = main.query
    moved = sum(change.kind == ChangeKind.MOVED for change in changes)
    placed_newcomers = sum(change.kind == ChangeKind.NEW and bool(change.after) for change in changes)
    if not moved:
        return ""
    places_first = isinstance(query.order_key, Placed)
    is_proven = main.status == "proven" or (main.leading_key_is_proven and not places_first)
    # The search cannot see that a job has lost an agent which this version lacks. It never counts too many, though.
    counts_alike = main.first is not None and main.first.changes == moved + placed_newcomers
    if not (is_proven and counts_alike):
        return "It is not proven that no plan moves fewer."

    fewer = "changes fewer results" if placed_newcomers else "moves fewer"
    if places_first:
        sentence = f"No plan fills more places, and none that fills as many {fewer}."
    elif query.has(Unplaced):
        sentence = f"No plan {fewer} without leaving more places unfilled than before."
    else:
        sentence = f"No plan {fewer}."
    goals = [key for key in query.order_keys if not isinstance(key, Changes) and key != query.order_key]
    if goals and main.status == "proven":
        sentence += f" Of those that do as well, this one has {goals_in_words(words, goals)}."
    return sentence


def _how_well_handed_on(words: Words, main: QueryResult) -> str:
    sentence = f"No {words.job_noun} who stays is worse off than published."
    if main.status != "proven":
        return f"{sentence} It is not proven that no such plan does better on the goals."
    goals = [key for key in main.query.order_keys if not isinstance(key, Changes)]
    return f"{sentence} Of all such plans, this one has {goals_in_words(words, goals)}, and then the fewest moves."


def _left_out(words: Words, changes: list[Change]) -> str:
    losing = []
    for change in changes:
        is_new_and_out = change.kind == ChangeKind.NEW and not change.after
        if is_new_and_out or (change.kind == ChangeKind.MOVED and len(change.after) < len(change.before)):
            losing.append(change.job)
    if not losing:
        return ""
    fate = (
        f"would be left out, or have fewer {words.agent_nouns}" if words.instance.takes_several else "would be left out"
    )
    return f"{count(len(losing), words.job_noun)} {fate}: {names(losing)}."


def _fills_at_a_price(query: Query, changes: list[Change]) -> bool:
    keeps_places_filled = query.has(Unplaced) or isinstance(query.order_key, Placed)
    return keeps_places_filled and any(change.kind == ChangeKind.MOVED for change in changes)
