"""A combination of options, and what its searches prove together.

It is worked out anew from the stored searches whenever it is asked for, and starts those that are missing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from typing import Self

from elbowroom.analysis.combining.clashes import Clash, find_clash
from elbowroom.analysis.combining.contributions import Contribution
from elbowroom.analysis.combining.merging import Merged
from elbowroom.analysis.combining.obstacles import Obstacle
from elbowroom.analysis.combining.searches import Ask, Finding, Searches
from elbowroom.analysis.goal_differences import GoalDifference, first_difference
from elbowroom.analysis.results import QueryResult
from elbowroom.model.instance import Instance
from elbowroom.query.language import Query
from elbowroom.query.orders import goal_keys
from elbowroom.query.orders.room import Violation
from elbowroom.query.proof import Prover, weakest


class Effect(StrEnum):
    """What it does to add an option. One that loosens the problem may be a gain, or the reason that there is a plan."""

    SEARCHING = "searching"
    DIFFERENCE = "difference"  # There is a plan with it, and one without.
    MAKES_POSSIBLE = "makes_possible"
    IMPOSSIBLE = "impossible"  # With it
    NOT_FOUND = "not_found"  # One of the two searches ended with neither a plan nor a proof.
    CANNOT_BE_ASKED = "cannot_be_asked"


@dataclass(frozen=True)
class Cost:
    """The best plan without something, less the best plan with it. A gain is negative."""

    effect: Effect
    value: Decimal = Decimal(0)  # After paying for extra capacity
    places: int = 0  # How many fewer are filled. It is 0 unless one of the searches ranks by that.
    extra: Decimal = Decimal(0)  # How much further beyond the limits it goes, likewise
    on_the_goals: GoalDifference | None = None  # Of the plan with it, on the first of the problem's goals that differs
    is_proven: bool = False
    proved_by: Prover | None = None

    @classmethod
    def between(cls, without: Finding, with_it: Finding) -> Self:
        if isinstance(with_it, QueryResult) and with_it.status == "impossible":
            return cls(Effect.IMPOSSIBLE, is_proven=True, proved_by=with_it.proved_by)
        if isinstance(without, Obstacle) or isinstance(with_it, Obstacle):
            return cls(Effect.CANNOT_BE_ASKED)
        if without is None or with_it is None:
            return cls(Effect.SEARCHING)
        if with_it.first is None or without.status == "unknown":
            return cls(Effect.NOT_FOUND)
        if without.first is None:
            return cls(Effect.MAKES_POSSIBLE, is_proven=True, proved_by=without.proved_by)

        orders = (without.criteria.order, with_it.criteria.order)
        places = with_it.first.unplaced - without.first.unplaced
        extra = Decimal(str(with_it.first.violation)) - Decimal(str(without.first.violation))
        return cls(
            effect=Effect.DIFFERENCE,
            value=without.first_merit.value - with_it.first_merit.value,
            places=places if any(order.counts_places for order in orders) else 0,
            extra=extra if any(Violation() in order.keys for order in orders) else Decimal(0),
            on_the_goals=first_difference(goal_keys(without.criteria.instance), with_it, without),
            is_proven=without.sure and with_it.sure,
            proved_by=weakest(without.proved_by, with_it.proved_by),
        )


@dataclass(frozen=True)
class Combination:
    options: list[Contribution]
    query: Query | None  # `None` if there is an obstacle
    with_all: Finding
    with_none: Finding
    without: list[Finding]  # For each option, under all the others
    alone: list[Finding]
    clash: Clash | None = None

    @classmethod
    def of(cls, contributions: Sequence[Contribution], instance: Instance, ask: Ask) -> Self:
        options = list(contributions)
        if any(option.premises.lacks_unplaced(instance) for option in options):
            best = Searches({}, instance, ask).best(())
            if not isinstance(best, QueryResult):
                return cls(options, None, None, None, [None] * len(options), [None] * len(options))
            options = [_with_its_places(option, best, instance) for option in options]

        searches = Searches(dict(enumerate(options)), instance, ask)
        everyone = frozenset(range(len(options)))
        merged = searches.merged(everyone)
        query = merged.query if isinstance(merged, Merged) else None
        if query is not None:
            searches.explain(query)
        all_but_one = [everyone - {position} for position in sorted(everyone)]
        singles = [{position} for position in sorted(everyone)]
        for positions in [set(), *all_but_one, *singles]:
            searches.best(positions)
        searches.share_plans(shown=query)

        combination = cls(
            options=options,
            query=query,
            with_all=searches.best(everyone),
            with_none=searches.best(()),
            without=[searches.best(positions) for positions in all_but_one],
            alone=[searches.best(positions) for positions in singles],
        )
        if combination.is_impossible:
            combination = replace(combination, clash=find_clash(searches))
        without = list(combination.without)
        for option in combination.to_leave_out:  # These are shown as the ways out.
            without[option] = searches.as_on_its_page(all_but_one[option])
        return replace(combination, without=without)

    @property
    def is_impossible(self) -> bool:
        return _is_impossible(self.with_all)

    @property
    def proved_by(self) -> Prover | None:
        """Who stands behind the answer: HiGHS, if the clash or the cost in all rests on it."""
        if not isinstance(self.with_all, QueryResult):
            return None
        further = self.clash.proved_by if self.clash else self.cost_in_all.proved_by
        return weakest(self.with_all.proved_by, further or "elbowroom")

    @property
    def is_done(self) -> bool:
        if self.is_impossible and self.clash is None:
            return False
        return all(finding is not None for finding in self._findings)

    @property
    def ran_out_of_time(self) -> bool:
        return any(isinstance(finding, QueryResult) and not finding.sure for finding in self._findings)

    @property
    def cost_in_all(self) -> Cost:
        return Cost.between(self.with_none, self.with_all)

    def cost_given_the_others(self, option: int) -> Cost:
        return Cost.between(self.without[option], self.with_all)

    def cost_alone(self, option: int) -> Cost:
        return Cost.between(self.with_none, self.alone[option])

    @property
    def impossible_alone(self) -> list[int]:
        """Where the problem itself has no plan, that is no option's fault."""
        if _is_impossible(self.with_none):
            return []
        return [option for option, finding in enumerate(self.alone) if _is_impossible(finding)]

    @property
    def to_leave_out(self) -> list[int]:
        """The options that stand in the way. Without one of them, the others may hold."""
        if isinstance(self.with_all, Obstacle):
            return sorted({stand.option for stand in self.with_all.stands})
        return self.clash.members if self.clash else []

    @property
    def _findings(self) -> list[Finding]:
        return [self.with_all, self.with_none, *self.without, *self.alone]


def _is_impossible(finding: Finding) -> bool:
    return isinstance(finding, QueryResult) and finding.status == "impossible"


def _with_its_places(option: Contribution, best: QueryResult, instance: Instance) -> Contribution:
    """Spells out what a target implies where places count: no more unfilled ones than the best plan has."""
    if not option.premises.lacks_unplaced(instance) or not best.sure:
        return option
    most_unplaced = best.first.unplaced if best.first else len(instance.places.job)
    return replace(option, premises=option.premises.adding(instance, ("unplaced", most_unplaced)))
