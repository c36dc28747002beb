"""What the jobs map proves: the cost of forcing each pair, and so which choices are settled and which are free.

A pair's *cost* is how far the best plan with that pair falls short of the best plan known. `PairCostStudy` brackets the
former's gain between `found` and `limit`. So the cost is at most what `found` falls short by, and at least what `limit`
does, and it is exact where the two meet. With a best gain of 27:

    found   limit   cost
      25      25    exactly 2
      22      25    at most 5
    none      25    at least 2
    none    none    nothing fits

Where unfilled places count, a pair that loses a place costs that place, whatever it does to the objective.

Costs count from the best plan *known*, so they hold whether or not that plan is proven to be the best.
"""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

from elbowroom.analysis.sensitivity.pair_costs import NO_PLAN, PairCostStudy
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of


class CostKind(Enum):
    NOT_ALLOWED = auto()
    OWN = auto()  # The plan that is shown has this pair, and so has a best plan.
    FREE = auto()  # Another plan with this pair is as good as the best.
    NOTHING_FITS = auto()
    PLACES = auto()
    AT_LEAST_PLACES = auto()
    EXACT = auto()
    AT_MOST = auto()
    AT_LEAST = auto()
    UNKNOWN = auto()


class PairCost(NamedTuple):
    kind: CostKind
    places: int = 0  # For the two kinds that lose places
    amount: Number = 0  # Of the objective, for `EXACT`, `AT_MOST` and `AT_LEAST`


class Freedom(StrEnum):
    """Whether a job can go elsewhere at no cost."""

    FREE = "free"
    SETTLED = "settled"  # It is proven that it cannot.
    OPEN = "open"


class NextBest(NamedTuple):
    """A job's cheapest other agent, among those whose cost is exact."""

    agent: int
    cost: Number
    is_cheapest: bool  # It is proven that none of the others costs less.


class CostMap:
    """Jobs and agents are numbered as in a `Pair`. A job's *own* agents are those that it has in the plan shown."""

    def __init__(self, study: PairCostStudy, instance: Instance, shown: Plan) -> None:
        self._found = study.found
        self._limit = study.limit
        self._instance = instance
        self._best_gain = max(map(max, study.found))
        self._nobody = len(instance.agents)
        self.has_unassigned_column = bool((instance.places.least == 0).any())
        self.own_agents: list[set[int]] = []
        for team in teams_of(shown):
            if team:
                self.own_agents.append({agent - 1 for agent in team})
            else:
                self.own_agents.append({self._nobody})

    @property
    def best_objective(self) -> Number:
        """What costs count from. The study's own searches may have beaten the plan that is shown."""
        return self._instance.objective(self._best_gain)

    def cost(self, job: int, agent: int) -> PairCost:
        found = self._found[job][agent]
        limit = self._limit[job][agent]
        if not self._is_allowed(job, agent):
            return PairCost(CostKind.NOT_ALLOWED)
        if found == self._best_gain:
            is_own = agent in self.own_agents[job]
            return PairCost(CostKind.OWN if is_own else CostKind.FREE)
        if limit == NO_PLAN:
            return PairCost(CostKind.NOTHING_FITS)

        # A loose limit may allow for more places than the best plan fills, and then promises no loss.
        fewest_lost = max(0, self._places_lost(max(found, limit)))
        if found == NO_PLAN:
            return self._cost_by_limit_alone(limit, fewest_lost)
        most_lost = self._places_lost(found)
        if fewest_lost:
            kind = CostKind.PLACES if fewest_lost == most_lost else CostKind.AT_LEAST_PLACES
            return PairCost(kind, places=fewest_lost)
        if most_lost:
            # The known plan loses a place and another may not, so its objective bounds nothing.
            return PairCost(CostKind.UNKNOWN)
        kind = CostKind.EXACT if found >= limit else CostKind.AT_MOST
        return PairCost(kind, amount=self._objective_lost(found))

    def _cost_by_limit_alone(self, limit: int, fewest_lost: int) -> PairCost:
        if fewest_lost:
            return PairCost(CostKind.AT_LEAST_PLACES, places=fewest_lost)
        if limit < self._best_gain:
            return PairCost(CostKind.AT_LEAST, amount=self._objective_lost(limit))
        return PairCost(CostKind.UNKNOWN)

    def freedom(self, job: int) -> Freedom:
        """One best plan accounts for as many of the job's pairs as it has agents. Any further pair is a free move."""
        own_pairs = len(self.own_agents[job])
        known_to_be_best = self._found[job].count(self._best_gain)
        if known_to_be_best > own_pairs:
            return Freedom.FREE
        may_be_best = len([limit for limit in self._limit[job] if limit >= self._best_gain])
        if may_be_best <= own_pairs:
            return Freedom.SETTLED
        return Freedom.OPEN

    def next_best(self, job: int) -> NextBest | None:
        """`None` if no other agent's cost is exact, or if the cheapest of them loses a place."""
        found = self._found[job]
        limit = self._limit[job]
        columns = self._nobody + 1 if self.has_unassigned_column else self._nobody
        others = [agent for agent in range(columns) if agent not in self.own_agents[job]]
        exactly_known = [agent for agent in others if found[agent] != NO_PLAN and found[agent] >= limit[agent]]
        if not exactly_known:
            return None
        cheapest = max(exactly_known, key=lambda agent: found[agent])
        cost = self.cost(job, cheapest)
        if cost.kind not in (CostKind.FREE, CostKind.EXACT):
            return None
        is_cheapest = all(limit[agent] <= found[cheapest] for agent in others)
        return NextBest(cheapest, cost.amount, is_cheapest)

    def shortfall(self, job: int, agent: int) -> int:
        """By how much gain the pair's best known plan is behind. It is for putting pairs in order, not for showing."""
        return self._best_gain - self._found[job][agent]

    def shortfalls(self, first_jobs: int) -> list[int]:
        """Those of the first jobs' pairs that have a known plan, and are not free."""
        gains = (gain for row in self._found[:first_jobs] for gain in row)
        return [self._best_gain - gain for gain in gains if NO_PLAN < gain < self._best_gain]

    def _is_allowed(self, job: int, agent: int) -> bool:
        if agent == self._nobody and self._instance.places.least[job]:
            return False
        return bool(self._instance.arrays.allowed[job, agent])

    def _places_lost(self, gain: int) -> int:
        # A map has up to a million pairs, so it unpacks their stored gains without making a `Merit` of each.
        places, _ = self._instance.split_gain(gain - self._best_gain)
        return places

    def _objective_lost(self, gain: int) -> Number:
        return abs(self._instance.objective(self._best_gain - gain))
