"""Several options combined: the plan that satisfies them all and what each costs, or else what stands in the way."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from elbowroom.analysis.combining.combination import Combination, Cost, Effect
from elbowroom.analysis.combining.obstacles import Obstacle
from elbowroom.analysis.combining.searches import Finding
from elbowroom.analysis.premises import premises_in
from elbowroom.analysis.results import QueryResult
from elbowroom.model.errors import InputError, quoted
from elbowroom.query.language import Query
from elbowroom.query.orders import order_text
from elbowroom.query.orders.goals import Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.room import Violation
from elbowroom.query.terms.controls import MAX_ANSWER_SECONDS, TimeLimit
from elbowroom_app.language.combinations import CombinationWords
from elbowroom_app.language.figures import capitalised
from elbowroom_app.language.sentences import how_sure
from elbowroom_app.language.words import Words
from elbowroom_app.services.combinations import Combined
from elbowroom_app.services.options import MAX_NAME_LENGTH, Proposal
from elbowroom_app.services.records import Admission, LoadedRun, Option
from elbowroom_app.services.service import Service
from elbowroom_app.views.certainty import IN_WORDS, SEARCHING, WITHIN_TOLERANCE, Badge, anchor_name, status_badge
from elbowroom_app.views.links import SAVED, address, option_link, run_path
from elbowroom_app.views.outcome import OutcomeView

Parameters = list[tuple[str, str]]


@dataclass(frozen=True)
class CostView:
    cost: Cost
    text: str
    how_sure: str  # Empty where there is no claim


@dataclass(frozen=True)
class Member:
    """One of the options that are combined."""

    option: Option
    title: str
    link: str
    assumptions: list[str]
    promises: list[str]
    remarks: list[str]
    given_the_others: CostView | None  # Only if there is a plan for them all
    alone: CostView


@dataclass(frozen=True)
class ClashingOption:
    member: Member
    demands: list[str]  # Those that have a part in the conflict
    assumptions: list[str]  # The conflict is one under these
    is_given: bool  # It loosens the problem, but not enough


@dataclass(frozen=True)
class ClashView:
    options: list[ClashingOption]
    problems_part: list[str]
    is_minimal: bool  # No option is named needlessly
    may_list_too_much: bool  # Some demand, limit or rule may be
    link: str  # To the question whose answer offers extra capacity, or rules to lift. Empty if neither could help.


@dataclass(frozen=True)
class WayOut:
    """The combination without one option."""

    left_out: Member
    status: str
    sentence: str
    badge: Badge
    shown: OutcomeView | None
    link: str  # Empty if only one option remains


@dataclass(frozen=True)
class CombinationPage:
    combination: Combination
    parameters: Parameters
    heading: str
    status: str
    sentence: str
    badge: Badge
    doubt: str
    delay: str
    readings: list[str]
    members: list[Member]
    shown: OutcomeView | None
    clash: ClashView | None
    ways_out: list[WayOut]
    saved_as: Option | None  # The scenario that has the same query
    proposed_name: str
    ask_link: str
    preference_links: dict[str, str]  # For each preference that was left out, the combined question with it
    more_time_link: str

    @classmethod
    def of(cls, service: Service, run: LoadedRun, parameters: Iterable[tuple[str, str]], admit: Admission) -> Self:
        keys, timing = _read(parameters, run)
        combined = service.combinations.so_far(run, keys, timing, admit)
        builder = _Builder(service, run, combined, timing)
        combination = combined.combination
        query = combination.query
        found = combination.with_all
        everyone = range(len(combined.options))
        can_have_more_time = combination.ran_out_of_time and timing.time_limit < MAX_ANSWER_SECONDS
        return cls(
            combination=combination,
            parameters=builder.parameters(everyone),
            heading=f"Combining {builder.words.names(everyone)}",
            status=_status(found),
            sentence=builder.words.answer(),
            badge=builder.badge(),
            doubt=how_sure(found, Words(found.criteria.instance)) if isinstance(found, QueryResult) else "",
            delay="" if combination.is_done else combined.delay,
            readings=builder.words.readings(),
            members=builder.members,
            shown=builder.outcome(found),
            clash=builder.clash(),
            ways_out=[builder.way_out(position) for position in combination.to_leave_out],
            saved_as=service.options.scenario_of(run, query) if query else None,
            proposed_name=service.options.free_name(run, _joined_name(builder.titles)),
            ask_link=builder.ask_link(query) if query else "",
            preference_links=builder.preference_links(query) if query else {},
            more_time_link=builder.link(everyone, time_limit=MAX_ANSWER_SECONDS) if can_have_more_time else "",
        )


def _read(parameters: Iterable[tuple[str, str]], run: LoadedRun) -> tuple[list[str], Query]:
    """The options' keys, and the time limit of each search."""
    keys = []
    timing = []
    for name, text in parameters:
        if name == SAVED:
            keys.append(text)
        elif name == TimeLimit.name:
            timing.append((name, text))
        else:
            raise InputError(f"{quoted(name)} does not apply to a combination of options.")
    return keys, Query.parse(timing, run.instance, "answer")


class _Builder:
    def __init__(self, service: Service, run: LoadedRun, combined: Combined, timing: Query) -> None:
        self._service = service
        self._run = run
        self._options = combined.options
        self._combination = combined.combination
        self._timing = timing
        self.titles = [self._title(option) for option in combined.options]
        fixed_plans = [position for position, option in enumerate(combined.options) if not option.is_scenario]
        best_name = anchor_name(run.result)
        self.words = CombinationWords(combined.combination, self.titles, run.instance, best_name, fixed_plans)
        self.members = [self._member(position) for position in range(len(combined.options))]

    def parameters(self, positions: Iterable[int]) -> Parameters:
        return [(SAVED, str(self._options[position].key)) for position in positions] + self._timing.pairs()

    def link(self, positions: Iterable[int], **changes: object) -> str:
        return address(f"{run_path(self._run)}/combine", self.parameters(positions), **changes)

    def ask_link(self, query: Query) -> str:
        return address(f"{run_path(self._run)}/ask", query.pairs() + self._timing.pairs())

    def preference_links(self, query: Query) -> dict[str, str]:
        links = {}
        for position, contribution in enumerate(self._combination.options):
            preference = contribution.order_set_aside
            if preference and (preferring := self._preferring(query, preference, self._options[position])):
                links[self.words.preference(position)] = self.ask_link(preferring)
        return links

    def _preferring(self, query: Query, preference: OrderKey, option: Option) -> Query | None:
        """`None` where one search cannot have both."""
        instance = self._run.instance
        keys = query.under_goals(instance).order_keys
        # Or the preference would be bought with any extra capacity, or by leaving jobs out.
        first = [key for key in keys[:1] if isinstance(key, Violation | Placed)]
        changes: dict[str, object] = {"order": order_text(dict.fromkeys([*first, preference, *keys]))}
        try:
            if preference.needs_reference:
                changes["near"] = Query.parse(option.query, instance, "answer").get("near")
                if premises_in(query).needs_reference and query.get("near") != changes["near"]:
                    return None
            return query.changed(instance, changes)
        except InputError:
            return None

    def badge(self) -> Badge:
        found = self._combination.with_all
        if isinstance(found, QueryResult):
            return status_badge(found.status, self._combination.proved_by)
        return _badge(found)

    def outcome(self, found: Finding) -> OutcomeView | None:
        if not isinstance(found, QueryResult) or found.first is None:
            return None
        outcome = self._service.plans.outcome(self._run, found.first.id, found.query)
        saved = self._service.options.scenario_of(self._run, found.query)
        if saved is None:
            return OutcomeView(self._run, Proposal(outcome))
        proposal = self._service.options.proposal(self._run, found.first.id, found.query, saved.key)
        return OutcomeView(self._run, proposal)

    def clash(self) -> ClashView | None:
        clash = self._combination.clash
        if clash is None:
            return None
        options = []
        for position in clash.members + clash.givens:
            member = self.members[position]
            demands = [self.words.stand(stand) for stand in clash.demands if stand.option == position]
            assumptions = [phrase for phrase in member.assumptions if phrase not in demands]
            options.append(ClashingOption(member, demands, assumptions, position in clash.givens))
        problems_part = self.words.problems_part(clash)
        link = self.ask_link(clash.query) if problems_part else ""
        return ClashView(options, problems_part, clash.is_minimal, not clash.conflict.minimal, link)

    def way_out(self, left_out: int) -> WayOut:
        found = self._combination.without[left_out]
        rest = [position for position in range(len(self._options)) if position != left_out]
        return WayOut(
            left_out=self.members[left_out],
            status=_status(found),
            sentence=self.words.way_out(found),
            badge=_badge(found),
            shown=self.outcome(found),
            link=self.link(rest) if len(rest) > 1 else "",
        )

    def _title(self, option: Option) -> str:
        recorded = None if option.name else self._service.options.recorded(self._run, option)
        return OutcomeView(self._run, recorded).title if recorded else option.name

    def _member(self, position: int) -> Member:
        option = self._options[position]
        combination = self._combination
        has_a_plan = isinstance(combination.with_all, QueryResult) and combination.with_all.first is not None
        return Member(
            option=option,
            title=self.titles[position],
            link=option_link(self._run, option.key),
            assumptions=self.words.assumptions(position),
            promises=self.words.promises(position),
            remarks=self.words.remarks(position, is_a_plan=not option.is_scenario),
            given_the_others=self._cost(combination.cost_given_the_others(position)) if has_a_plan else None,
            alone=self._cost(combination.cost_alone(position)),
        )

    def _cost(self, cost: Cost) -> CostView:
        certainty = ""
        if cost.is_proven:
            certainty = IN_WORDS["proven"] + (f", {WITHIN_TOLERANCE}" if cost.proved_by == "highs" else "")
        elif cost.effect == Effect.DIFFERENCE:
            certainty = "not proven"
        return CostView(cost, capitalised(self.words.cost(cost)), certainty)


def _status(found: Finding) -> str:
    if isinstance(found, Obstacle):
        return "disagreement" if found.cause.is_a_disagreement else "cannot_be_asked"
    return found.status if found else "unknown"


def _badge(found: Finding) -> Badge:
    if isinstance(found, Obstacle):
        return Badge("unknown", "They disagree" if found.cause.is_a_disagreement else "Cannot be asked")
    return status_badge(found.status, found.proved_by) if found else SEARCHING


def _joined_name(titles: list[str]) -> str:
    """Empty if it would be too long."""
    name = " + ".join(titles)
    return name if len(name) <= MAX_NAME_LENGTH else ""
