"""What a manager would ask one by one: each limit loosened, each agent lost, each job dropped, each rule lifted.

Each such change is one search, for the best plan that fits the changed problem. Its *effect* is that plan's merit over
the best plan's for the problem as it stands. A *league* puts the effects of one kind of change in order.

With periods, an agent's capacity is loosened in all of them at once. A soft entry of a recipe is lifted as one, like a
rule. Its limits are loosened one by one, and only the one that gains most stands for it in the league.

An effect is a difference, so it is proven only if both plans are. The head of a league is known to be the first of all
only if every candidate was tried and every effect is sure, since any other could overtake it.
"""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field

from elbowroom.analysis.lifts import is_lifted, liftable
from elbowroom.analysis.reach import reach_of
from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Figure, Outcome, Study
from elbowroom.analysis.sensitivity.work_order import in_turns
from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments, teams_of
from elbowroom.model.tables import Integers
from elbowroom.query.merit import NO_DIFFERENCE, Merit
from elbowroom.query.proof import Status
from elbowroom.query.result import Result
from elbowroom.query.terms.loosenings import ALL_JOBS
from elbowroom.solvers.stop import Stop

_MAX_TRIED_PER_RANKING = 100
_PATIENCE_IN_A_HURRY = 0.15
_PATIENCE_OF_A_SECOND_TRY = 5


class Ranking(StrEnum):
    BOTTLENECK = "bottleneck"  # Each limit is loosened. The greatest gain comes first.
    LOSS = "loss"  # Each agent is closed. The greatest loss comes first.
    WORTH = "worth"  # Each job that the best plan places is dropped. The one that is missed least comes first.
    RULE = "rule"  # Each rule, and each group of limits, is lifted. The greatest gain comes first.


class RankingWork(NamedTuple):
    ranking: Ranking
    number: int  # Of the limit, agent or job, or among the `liftable`; from 1


class Ranked(Outcome):
    ranking: Ranking
    number: int
    query: str  # The question that it answers
    waiting: int | None = None  # Where nothing fits without an agent: the fewest places that stay unfilled, if proven
    net: Figure | None = None  # Where extra capacity has a price

    @classmethod
    def of_search(cls, found: QueryResult, work: RankingWork, waiting: int | None = None) -> Self:
        query = str(found.query.without("limit"))
        net = found.first.net if found.first else None
        return cls.of(found, ranking=work.ranking, number=work.number, query=query, waiting=waiting, net=net)


@dataclass(frozen=True)
class Effect:
    entry: Ranked
    over_best: Merit | None  # `None` where no plan was found
    status: Status  # Of the difference, and not of the entry's search alone
    weight: Merit  # Its rank in the league, the largest first

    @property
    def is_sure(self) -> bool:
        return self.status in ("proven", "impossible")


@dataclass(frozen=True)
class League:
    ranking: Ranking
    effects: list[Effect]  # In order. A study that has only begun has none.
    candidates: int  # How many things could be ranked
    listed: list[Effect]  # The effects to show: of a group of limits, only the first

    @property
    def has_untried(self) -> bool:
        return len(self.effects) < self.candidates

    @property
    def is_settled(self) -> bool:
        """Whether it is proven that nothing belongs ahead of its first effect."""
        return len(self.effects) == self.candidates and all(effect.is_sure for effect in self.effects)

    @property
    def level_with_first(self) -> int:
        """How many of the other listed effects tie with the first."""
        first, *others = self.listed
        return len([effect for effect in others if effect.weight == first.weight])

    @property
    def has_any_gain(self) -> bool:
        return any(effect.over_best is not None and effect.over_best > NO_DIFFERENCE for effect in self.effects)


class RankingsStudy(Study[RankingWork]):
    entries: list[Ranked] = Field(default_factory=list)

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls()

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        if not best.first:
            return
        queues = [self.work_for(ranking, numbers) for ranking, numbers in candidates(best).items()]
        self.todo = in_turns(*queues)

    @staticmethod
    def work_for(ranking: Ranking, numbers: list[int]) -> list[RankingWork]:
        return [RankingWork(ranking, number) for number in numbers[:_MAX_TRIED_PER_RANKING]]

    def problem(self, instance: Instance) -> Instance:
        """The problem that its changes are made to."""
        return instance

    def do(self, work: RankingWork, instance: Instance, ask: Ask) -> None:
        change = _change(work, self.problem(instance))
        found = ask({"budget": 0} | change)
        waiting = None
        if work.ranking == Ranking.LOSS and found.status == "impossible" and found.query.must_fit:
            fullest = ask({"budget": 0, "optional": ALL_JOBS, "order": "placed"} | change)
            if fullest.first and fullest.sure:
                waiting = fullest.first.unplaced
        entry = Ranked.of_search(found, work, waiting)
        earlier = self._entry_for(work)
        if earlier is None:
            self.entries.append(entry)
            if not entry.is_sure and self.expects_proofs(instance):
                self.todo.append(work)  # A second try, once everything has had a first
        elif entry.is_sure or self._has_a_better_plan(instance, entry, earlier):
            self.entries[self.entries.index(earlier)] = entry

    def patience(self, work: RankingWork) -> float:
        if self._entry_for(work):
            return _PATIENCE_OF_A_SECOND_TRY
        return _PATIENCE_IN_A_HURRY if self.is_hurried else 1

    def _entry_for(self, work: RankingWork) -> Ranked | None:
        return next((entry for entry in self.entries if (entry.ranking, entry.number) == work), None)

    def _has_a_better_plan(self, instance: Instance, entry: Ranked, earlier: Ranked) -> bool:
        if not (entry.has_plan and earlier.has_plan):
            return entry.has_plan
        return self.over_best(instance, entry) > self.over_best(instance, earlier)

    def leagues(self, result: Result) -> list[League]:
        """One for each ranking that has anything to rank."""
        counts = _candidate_counts(result)
        return [self.league(result.instance, ranking, count) for ranking, count in counts.items() if count]

    def league(self, instance: Instance, ranking: Ranking, candidate_count: int) -> League:
        effects = [self._effect(instance, entry) for entry in self.entries if entry.ranking == ranking]
        effects.sort(key=lambda effect: effect.weight, reverse=True)
        listed = _first_of_each_group(instance, effects) if ranking == Ranking.BOTTLENECK else effects
        return League(ranking, effects, candidate_count, listed)

    def _effect(self, instance: Instance, entry: Ranked) -> Effect:
        over_best = self.over_best(instance, entry) if entry.has_plan else None
        return Effect(entry, over_best, self.status_against_best(entry), _weight(instance, entry, over_best))


def candidates(best: QueryResult) -> dict[Ranking, list[int]]:
    """What each ranking could try, from 1, the likeliest first. What the best plan's query has taken away is not."""
    instance = best.criteria.instance
    closed = best.query.closed
    rules = [number for number, term in enumerate(liftable(instance), 1) if not is_lifted(term, instance)]
    return {
        Ranking.BOTTLENECK: [
            limit for limit in _limits_to_loosen(instance, best.batch.slack[0]) if limit not in closed
        ],
        Ranking.LOSS: _agents_to_close(instance, closed),
        Ranking.WORTH: _jobs_to_drop(instance, best.batch.assignments[0]),
        Ranking.RULE: rules,
    }


def _limits_to_loosen(instance: Instance, slack: Integers) -> list[int]:
    """From 1, the tightest first. The groups take turns with the rest, so that no large one uses up the searches."""

    def least_slack(number: int) -> int:
        return int(slack[instance.limits_meant_by(number)].min())

    by_group: dict[str, list[int]] = defaultdict(list)
    for number in sorted(range(_limits_ranked(instance)), key=least_slack):
        group = instance.limits[number].group
        if group not in instance.assumed.lifted_groups:
            by_group[group].append(number + 1)
    return in_turns(*by_group.values())


def _limits_ranked(instance: Instance) -> int:
    """How many. They come first among the limits, and an agent's total stands for its periods."""
    return len(instance.agents) + len(instance.extra_limits)


def _first_of_each_group(instance: Instance, effects: list[Effect]) -> list[Effect]:
    firsts: dict[str | int, Effect] = {}
    for effect in effects:
        number = effect.entry.number
        firsts.setdefault(instance.limits[number - 1].group or number, effect)
    return list(firsts.values())


def loosening(instance: Instance, number: int) -> int:
    """By how much a limit is loosened, in scaled units: a typical job's worth."""
    limit = instance.limits[number - 1]
    reach = reach_of(instance, number - 1, least_steps=1)
    if limit.is_minimum:
        return min(reach, limit.amount)  # It cannot fall below 0.
    return reach


def _change(work: RankingWork, instance: Instance) -> dict[str, Any]:
    """The query terms that make the change."""
    match work.ranking:
        case Ranking.BOTTLENECK:
            return _loosened(instance, work.number)
        case Ranking.LOSS:
            return {"close": work.number}
        case Ranking.WORTH:
            return {"drop": work.number}
        case Ranking.RULE:
            term = liftable(instance)[work.number - 1]
            return {term.key: term.text}


def _loosened(instance: Instance, number: int) -> dict[str, Any]:
    """A change counts from the problem's own figure. Assumptions may have changed that in each period apart."""
    original = instance.original
    room = loosening(instance, number)
    changes = {}
    for each in [number - 1] if instance is original else instance.limits_meant_by(number - 1):
        limit = instance.limits[each]
        loosened = instance.exact_amount(limit.amount - room if limit.is_minimum else limit.amount + room)
        own = original.exact_amount(original.limits[each].amount)
        changes[f"capacity.{each + 1}"] = str(Change("by", loosened - own))
    return changes


def _weight(instance: Instance, entry: Ranked, over_best: Merit | None) -> Merit:
    """An entry with no plan has no effect to rank by. It counts as every place, to pass those that have one."""
    all_places = len(instance.places.job)
    if entry.ranking != Ranking.LOSS:
        if over_best is None:
            return Merit(-all_places, Decimal(0))
        return over_best
    if entry.is_impossible:
        # An agent without which nothing fits is missed most, and the more so the more places would have to wait.
        return Merit(all_places + (entry.waiting or 0), Decimal(0))
    if over_best is None:
        return NO_DIFFERENCE  # No loss has been shown.
    return NO_DIFFERENCE.over(over_best)


def _candidate_counts(result: Result) -> dict[Ranking, int]:
    instance = result.instance
    teams = teams_of(result.best) if result.best else []
    return {
        Ranking.BOTTLENECK: _limits_ranked(instance),
        Ranking.LOSS: len(_agents_to_close(instance, closed=[])),
        Ranking.WORTH: len([team for team in teams if team]),
        Ranking.RULE: len(liftable(instance)),
    }


def _agents_to_close(instance: Instance, closed: list[int]) -> list[int]:
    still_open = [agent for agent in range(1, len(instance.agents) + 1) if agent not in closed]
    return still_open if len(still_open) > 1 else []


def _jobs_to_drop(instance: Instance, plan: Assignments) -> list[int]:
    """The jobs that the plan places, from 1. Those that gain least for their size are the likeliest, and come first."""
    is_filled = plan < len(instance.agents)
    jobs = instance.places.job[is_filled]
    agents = plan[is_filled]
    sizes = np.maximum(instance.scaled_sizes[agents, jobs], 1)
    gain_per_size = instance.arrays.gain[jobs, agents] / sizes
    numbers = jobs[np.argsort(gain_per_size, kind="stable")] + 1
    return list(dict.fromkeys(numbers.tolist()))  # A job with several agents comes up once for each.
