"""An outcome as a manager reads it. The Plan tab, Options, the report, the JSON and the workbook all show this."""

from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from urllib.parse import parse_qsl

from elbowroom.analysis.first_plan import fitting_under_goals, has_goals
from elbowroom.analysis.goal_differences import first_difference
from elbowroom.analysis.moves import Move
from elbowroom.analysis.outcome import Outcome
from elbowroom.analysis.results import QueryResult
from elbowroom.model.plan import Plan
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys
from elbowroom.query.scenario import lasting
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.moves import CURRENT
from elbowroom.query.terms.term import WhatIf
from elbowroom.query.terms.worse_off import WorseOff
from elbowroom_app.language.broken_rules import broken_in_words
from elbowroom_app.language.figures import capitalised, listed
from elbowroom_app.language.goal_differences import difference_in_words, shows_in_the_figure
from elbowroom_app.language.goals import goals_in_words
from elbowroom_app.language.outcomes import outcome_in_sentences, promise_in_words
from elbowroom_app.language.plan_names import IN_USE
from elbowroom_app.language.words import Words
from elbowroom_app.services.options import Proposal
from elbowroom_app.services.records import LoadedRun, Option
from elbowroom_app.views.certainty import Badge, anchor_name
from elbowroom_app.views.choices import ChoiceCounts
from elbowroom_app.views.limit_groups import GroupStanding, recipe_standings
from elbowroom_app.views.links import UNDER, Source, plan_link, reference_of
from elbowroom_app.views.loads import Loads
from elbowroom_app.views.period_grid import PeriodGrid
from elbowroom_app.views.totals import TotalLine, total_lines

_PURCHASES_LISTED = 5


def what_is_decided(run: LoadedRun) -> str:
    words = Words(run.instance)
    goal = words.goal("and then", article="the")
    if has_goals(run.instance):
        goal = goals_in_words(words, goal_keys(run.instance))
    return f"Which {words.agent_noun} gets which of {words.jobs(len(run.instance.jobs))}, for {goal}."


@dataclass(frozen=True)
class PromiseLine:
    text: str
    is_kept: bool
    query: str


@dataclass(frozen=True)
class AccountLine:
    """One part of a plan's figure. The parts add up to it."""

    text: str
    amount: Decimal


@dataclass(frozen=True, eq=False)
class OutcomeView:
    """Its parts are worked out when they are asked for, since a list of options needs few of them."""

    run: LoadedRun
    proposal: Proposal

    @property
    def outcome(self) -> Outcome:
        return self.proposal.outcome

    @property
    def plan(self) -> Plan:
        return self.outcome.plan

    @cached_property
    def words(self) -> Words:
        """Of the problem as the assumptions changed it."""
        return Words(self.outcome.instance)

    # What it is called, and where it is

    @property
    def own_name(self) -> str:
        """The name that it was given, or else what it is to the run. Most plans have neither."""
        if self.proposal.name or self.assumptions:
            return self.proposal.name
        result = self.run.result
        if self.plan.id in result.anchor.ids:
            return capitalised(anchor_name(result))
        return capitalised(IN_USE) if self.plan.id in result.in_use.ids else ""

    @cached_property
    def title(self) -> str:
        """Its name, or else what it assumes, or how it stands to the plan that moves count from."""
        if self.own_name:
            return self.own_name
        if self.assumptions:
            return f"If {listed(self.assumptions, 3)}"
        if self.is_another_tie:
            return f"A plan that ties with {anchor_name(self.run.result)}"
        if not self.moves:
            return "Another plan"
        moved = self.words.job(self.moves[0].job) if len(self.moved) == 1 else self.words.jobs(len(self.moved))
        return f"{capitalised(self.origin_name)}, with {moved} moved"

    @property
    def saved(self) -> Option | None:
        return self.proposal.saved

    @property
    def approved_at(self) -> datetime | None:
        return self.saved.approved_at if self.saved and self.proposal.is_approved else None

    @property
    def source(self) -> Source:
        return Source.of(self.outcome.premises.query, self.proposal.option)

    @property
    def reference(self) -> str:
        """What forms, downloads and Compare know it by."""
        return reference_of(self.plan, self.source)

    @property
    def link(self) -> str:
        return plan_link(self.run, self.plan, self.source)

    @property
    def parameters(self) -> list[tuple[str, str]]:
        """Those of its address."""
        return parse_qsl(self.reference.partition("?")[2])

    @property
    def carried(self) -> list[tuple[str, str]]:
        """The same, as they go along with a move by hand."""
        return [(UNDER, self.reference.partition("?")[2])] if self.parameters else []

    # Its figure

    @property
    def figure(self) -> str:
        """Net, where capacity is paid for."""
        return self.words.value(self.plan.bottom_line)

    @property
    def figure_name(self) -> str:
        if self.outcome.purchases:
            return f"{self.words.noun} after paying for extra capacity"
        return self.words.noun

    @property
    def standing(self) -> Badge:
        plan = self.plan
        if plan.breaks_rules:
            return Badge("best_found", "Breaks a rule")
        if not self.outcome.keeps_promises:
            return Badge("best_found", "Breaks a promise")
        if plan.feasible:
            return Badge("proven", "Fits")
        if plan.net is not None:
            return Badge("best_found", "Buys extra capacity")
        return Badge("best_found", self.words.over)

    @cached_property
    def sentences(self) -> list[str]:
        result = self.run.result
        in_use = self.outcome.premises.at_its_prices(result.in_use) if len(result.in_use) else None
        best = None if result.best_gain is None else result.anchor_plan
        name = anchor_name(result)
        if self.is_another_tie:
            return [f"It ties with {name}.", *outcome_in_sentences(self.outcome, None, None, name)]
        if self._ties_with_the_best and result.anchor_status == "proven":  # The Plan tab may show it as the best.
            return [*outcome_in_sentences(self.outcome, in_use, None, name), "It is one of the best plans."]
        on_the_goals = self._on_the_goals
        return [
            *on_the_goals,
            *outcome_in_sentences(self.outcome, in_use, best, name, follows_goals=bool(on_the_goals)),
        ]

    @property
    def coverage(self) -> str:
        """Where jobs are dropped, since its figure is then no fair match for the best plan's."""
        if not self.outcome.dropped:
            return ""
        everyone = len(self.run.instance.jobs)
        covered = self.words.jobs(everyone - len(self.outcome.dropped))
        return f"It covers {covered}, where the original data has {everyone:,}."

    @property
    def _on_the_goals(self) -> list[str]:
        """How it compares with the plan in use and with the best plan, where its own figure does not show that."""
        result = self.run.result
        if not has_goals(self.run.instance) or result.best_gain is None or self.plan.breaks_rules:
            return []
        query = fitting_under_goals(self.run.instance)
        criteria = result.criteria(query)
        assumed = replace(self.outcome.premises.assumed, reference=criteria.reference)
        own = QueryResult(query, assumed, self.outcome.batch, "best_found")
        best_name = anchor_name(result)
        if self.outcome.premises.query.has(WhatIf, Drop):
            best_name += " on the original data"
        others = {best_name: result.anchor}
        if len(result.in_use) and result.in_use.keeps_rules[0] and result.in_use.ids != result.anchor.ids:
            others = {IN_USE: result.in_use} | others

        sentences = []
        for name, other in others.items():
            difference = first_difference(query.order_keys, own, QueryResult(query, criteria, other, "best_found"))
            if difference and not shows_in_the_figure(difference):
                sentences.append(f"Against {name}, it {difference_in_words(self.words, difference)}.")
        return sentences

    @cached_property
    def account(self) -> list[AccountLine]:
        """Empty where the figure is simply the sum over the jobs."""
        outcome = self.outcome
        words = self.words
        if not (outcome.opening_costs or outcome.purchases):
            return []
        cost_sign = -outcome.instance.sign  # A cost comes off a value, and adds to a cost.
        lines = [AccountLine(f"The {words.job_nouns} themselves", Decimal(str(outcome.value_of_pairs)))]
        for agent, cost in outcome.opening_costs.items():
            lines.append(AccountLine(f"Opening cost of {words.agent(agent)}", cost_sign * Decimal(str(cost))))
        if outcome.instance.periods is not None and len(outcome.purchases) > _PURCHASES_LISTED:  # The grid has them.
            limits = words.limits.counted([purchase.limit for purchase in outcome.purchases])
            return [*lines, AccountLine(f"Extra on {limits}", cost_sign * outcome.paid)]
        for purchase in outcome.purchases:
            bought = capitalised(words.limits.needed(purchase.limit, purchase.amount))
            lines.append(AccountLine(bought, cost_sign * Decimal(str(purchase.paid))))
        return lines

    @cached_property
    def totals(self) -> list[TotalLine]:
        spare = self.outcome.spare if self.plan.feasible else None
        return total_lines(self.outcome.instance, self.plan, spare)

    @cached_property
    def choices(self) -> ChoiceCounts | None:
        return ChoiceCounts.of(self.outcome.instance, self.plan)

    # What it assumes and promises

    @cached_property
    def assumptions(self) -> list[str]:
        return self.words.assumptions(self.plan)

    @cached_property
    def promises(self) -> list[PromiseLine]:
        best_name = anchor_name(self.run.result)
        lines = []
        for promise, is_kept in self.outcome.promises.items():
            text = promise_in_words(self.words, self.outcome.premises.query, promise, best_name)
            lines.append(PromiseLine(text, is_kept, str(Query(promise))))
        return lines

    @property
    def lasting_premises(self) -> Query:
        return lasting(self.outcome.premises.query)

    @property
    def for_a_next_question(self) -> Query:
        """That nobody loses against one earlier plan, as when freed places are handed on, was about that step alone."""
        premises = self.lasting_premises
        if premises.get("near") in (None, CURRENT):
            return premises
        return lasting(premises.without(WorseOff))

    @property
    def kept_promises(self) -> list[str]:
        return [promise.text for promise in self.promises if promise.is_kept]

    @property
    def broken_promises(self) -> list[str]:
        return [promise.text for promise in self.promises if not promise.is_kept]

    @cached_property
    def broken_rules(self) -> list[str]:
        return broken_in_words(self.outcome.instance, self.plan)

    @property
    def broken(self) -> list[str]:
        return [*self.broken_rules, *self.broken_promises]

    # Who does what

    @cached_property
    def loads(self) -> Loads:
        return Loads.of(self.outcome.instance, self.plan)

    @property
    def left_out(self) -> list[str]:
        return [self.words.job(job) for job in self.loads.left_out]

    @cached_property
    def period_grid(self) -> PeriodGrid | None:
        return PeriodGrid.of(self.outcome.instance, self.plan)

    @cached_property
    def groups(self) -> list[GroupStanding]:
        return recipe_standings(self.outcome.instance, self.plan)

    @property
    def moves(self) -> list[Move]:
        return self.outcome.moves

    @cached_property
    def is_another_tie(self) -> bool:
        """The best plan is then only one of its equals, and nobody moves from a plan that nobody has."""
        return not len(self.run.result.in_use) and self._ties_with_the_best

    @cached_property
    def _ties_with_the_best(self) -> bool:
        result = self.run.result
        if result.best_gain is None or self.plan.id in result.anchor.ids:
            return False
        asks_about_moves = self.outcome.premises.query.needs_reference
        if self.assumptions or asks_about_moves or not self.plan.feasible:
            return False
        criteria = result.criteria(fitting_under_goals(self.run.instance))
        return criteria.rank_of(self.outcome.batch, 0) == criteria.rank_of(result.anchor, 0)

    @property
    def moves_to_tell(self) -> list[Move]:
        return [] if self.is_another_tie else self.moves

    @cached_property
    def moved(self) -> set[int]:
        return {move.job for move in self.moves_to_tell}

    @property
    def origin_name(self) -> str:
        """Of the plan that its moves count from."""
        result = self.run.result
        return IN_USE if len(result.in_use) else anchor_name(result)
