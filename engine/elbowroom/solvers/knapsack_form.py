"""A plain task as the Lagrangian search sees it: a knapsack for each agent, and three numbers for each pair.

Those three **attributes** add up over a plan:

- SCORE is the order's first key, before any overflow is paid for at `prices`.
- GAIN is the objective. It is the second key, if the order has two.
- KEPT is -1 where the pair moves its job from the reference plan, and else 0.

Each attribute is **centred**: measured from its job's best allowed choice, so that it is never positive. If a job is
worth 90 on one agent and 100 on another, its gains are -10 and 0. That changes every plan by the same amount, the
`origin`, and keeps the numbers in floating-point bounds small and so precise.

A job that stays out goes to one extra agent, which comes after the real ones in every array.
"""

import math
from copy import copy
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.tables import Arrays, Integers
from elbowroom.query.criteria import Criteria
from elbowroom.query.orders.goals import Net, Objective
from elbowroom.query.orders.key import PairScores, PairSumKey
from elbowroom.query.orders.room import LimitSlack, TotalSlack, Violation

SCORE, GAIN, KEPT = range(3)
_MAX_KNAPSACK_CELLS = 10_000_000
# Below any gain, with room to add one more without overflow.
_OUT_OF_REACH = -UNLIMITED // 2


class Goal(NamedTuple):
    """One attribute to maximise, with limits on the others. All are centred."""

    objective: int  # SCORE or GAIN
    least: tuple[int, int, int]  # Of each attribute; -UNLIMITED where there is no limit
    budget: int
    most_load: Integers  # (agents + 1,)
    # Set when the goal is the second key, among plans whose first key is at least this.
    level: int | None = None
    left_out: int = 0  # The least total size of the jobs that stay out


class _Centred(NamedTuple):
    attributes: Integers  # (jobs, agents + 1, 3)
    origins: list[int]  # What centring took off every plan's SCORE, GAIN and KEPT


class KnapsackForm:
    """Each part is worked out when it is first needed."""

    def __init__(self, criteria: Criteria, must_violate: bool, squared: bool) -> None:
        self._criteria = criteria
        self._instance = criteria.instance
        self._must_violate = must_violate
        self._squared = squared
        self._first_key = criteria.order.keys[0]
        self.two_keys = len(criteria.order) == 2

    @staticmethod
    def describes(criteria: Criteria) -> bool:
        """It lists the orders that it knows, and refuses all else."""
        order = criteria.order
        first_key = order.keys[0]
        adds_up = isinstance(first_key, PairSumKey) and first_key.adds_up(criteria.instance)
        knows_the_order = (
            order.consists_of(Objective)
            or order.consists_of(Net)
            or order.consists_of(Violation, Objective)
            or (adds_up and order.consists_of(PairSumKey, Objective))
        )
        return knows_the_order and criteria.instance.is_plain and not criteria.constraints

    # The attributes

    @property
    def attributes(self) -> Integers:
        """(jobs, agents + 1, 3). They are 0 on a pair that is not allowed."""
        return self._centred.attributes

    @property
    def origin(self) -> tuple[int, ...]:
        """What to add to a plan's centred keys to get its rank."""
        origins = self._centred.origins
        return (origins[SCORE], origins[GAIN]) if self.two_keys else (origins[SCORE],)

    @cached_property
    def prices(self) -> Integers:
        """(agents + 1,): what a unit of overflow takes off SCORE."""
        prices = np.zeros(len(self._instance.agents) + 1, np.int64)
        if isinstance(self._first_key, Violation):
            prices[:-1] = 1
        elif isinstance(self._first_key, Net):
            assert self._criteria.prices is not None
            prices[:-1] = self._criteria.prices.per_unit
        return prices

    @cached_property
    def steps(self) -> tuple[int, int]:
        """Every plan's SCORE and GAIN are multiples of these."""
        of_pairs = np.gcd.reduce(self.attributes.reshape(-1, 3)).tolist()
        of_payments = self._instance.size_step * math.gcd(*self.prices.tolist())
        return math.gcd(of_pairs[SCORE], of_payments) or 1, of_pairs[GAIN] or 1

    @cached_property
    def lowest(self) -> tuple[int, int]:
        """No plan's SCORE and GAIN are below these."""
        worst_choices = self.attributes.min(axis=1).sum(axis=0).tolist()
        heaviest_load = int(self._instance.arrays.size.max(axis=1).sum())
        largest_payment = int(self.prices.max()) * min(heaviest_load, self._criteria.budget)
        return worst_choices[SCORE] - largest_payment, worst_choices[GAIN]

    @cached_property
    def highest_score(self) -> int:
        """No matching plan's SCORE is above this."""
        left_out = self._most_left_out() if self._slack_follows_left_out else None
        if left_out is not None:
            highest = self._slack_with_all_placed + left_out - self.origin[0]
            step = self.steps[SCORE]
            return min(0, highest // step * step)
        if self._must_violate and isinstance(self._first_key, Violation):
            return -self._instance.size_step
        return 0

    def without_ties(self, random: np.random.Generator) -> Self:
        """For pricing alone: each pair loses a random fraction of a step, so that prices can tell equal pairs apart."""
        # These need whole numbers, so the copy must inherit them and not work them out.
        _ = self.steps, self.lowest
        attributes = self.attributes.astype(np.float64)
        fractions = 0.5 * random.random((*attributes.shape[:2], 1))
        attributes[:, :, [SCORE, GAIN]] -= fractions * self.steps
        shaken = copy(self)
        shaken._centred = _Centred(attributes, self._centred.origins)  # type: ignore[arg-type]
        return shaken

    @cached_property
    def _centred(self) -> _Centred:
        criteria = self._criteria
        gains = self._instance.arrays.gain
        scores = self._pair_scores()
        raw = np.zeros((*gains.shape, 3), np.int64)
        raw[:, :, SCORE] = scores.table
        raw[:, :, GAIN] = gains
        if criteria.reference is not None:
            raw[:, :, KEPT] = -criteria.moves_by_pair()

        allowed = criteria.allowed[:, :, None]
        best_choice = np.where(allowed, raw, -UNLIMITED).max(axis=1)
        best_choice[~criteria.allowed.any(axis=1)] = 0  # A job without any choice
        origins = best_choice.sum(axis=0).tolist()
        origins[SCORE] += scores.constant
        return _Centred(np.where(allowed, raw - best_choice[:, None], 0), origins)

    def _pair_scores(self) -> PairScores:
        key = self._first_key
        gains = self._instance.arrays.gain
        if isinstance(key, PairSumKey):
            return key.pair_scores(self._criteria)
        if isinstance(key, Objective):
            return PairScores(gains)
        if isinstance(key, Net) and self._criteria.prices:
            return PairScores(gains * self._criteria.prices.gain_factor)
        if isinstance(key, Violation):  # All of its score comes from `prices`.
            return PairScores(np.zeros_like(gains))
        raise TypeError(f"Knapsacks cannot rank by {key}.")

    # The goals of the search

    @cached_property
    def first_goal(self) -> Goal:
        """The best first key, among all matching plans."""
        criteria = self._criteria
        origins = self._centred.origins
        least_gain = -UNLIMITED
        if criteria.least_gain > -UNLIMITED and criteria.least_gain - origins[GAIN] > self.lowest[GAIN]:
            least_gain = criteria.least_gain - origins[GAIN]
        least_kept = -UNLIMITED
        if criteria.max_changes < UNLIMITED:
            least_kept = -criteria.max_changes - origins[KEPT]
        return Goal(
            objective=GAIN if isinstance(self._first_key, Objective) else SCORE,
            least=(-UNLIMITED, least_gain, least_kept),
            budget=criteria.budget,
            most_load=self.arrays.capacity - np.append(criteria.least_slack, 0),
        )

    def second_goal(self, level: int) -> Goal:
        """The best gain, among the plans whose SCORE reaches this level."""
        goal = self.narrowed(self.first_goal, level)._replace(objective=GAIN, level=level)
        # A level of violation is a budget, which `narrowed` has set. The lowest level asks nothing.
        if isinstance(self._first_key, Violation) or level <= self.lowest[SCORE]:
            return goal
        return goal._replace(least=(level, goal.least[GAIN], goal.least[KEPT]))

    def narrowed(self, goal: Goal, need: int) -> Goal:
        """The goal with the limits on loads that follow when its objective must reach `need`."""
        if goal.objective != SCORE:
            return goal
        if isinstance(self._first_key, Violation):
            return goal._replace(budget=min(goal.budget, -need))
        least_slack = need + self.origin[0]
        agent = self.ranked_agent
        if agent is not None:
            most_load = goal.most_load.copy()
            most_load[agent] = min(most_load[agent], int(self._instance.scaled_capacities[agent]) - least_slack)
            return goal._replace(most_load=most_load)
        if self._slack_follows_left_out:
            return goal._replace(left_out=max(0, least_slack - self._slack_with_all_placed))
        return goal

    @property
    def ranked_agent(self) -> int | None:
        """The agent whose slack is the first key, if one's is."""
        return self._first_key.limit if isinstance(self._first_key, LimitSlack) else None

    # Jobs that stay out, where each job has one size

    @cached_property
    def arrays(self) -> Arrays:
        """The problem's own, but that the extra agent may have sizes.

        Where jobs must be left out for lack of room, the extra agent has to take enough of them. That is a knapsack
        like the others', and tells the bound that only whole jobs can be left out.
        """
        arrays = self._instance.arrays
        if not (self.least_left_out(0) or self._slack_follows_left_out):
            return arrays
        size = arrays.size.copy()
        size[:, -1] = self._instance.job_sizes
        capacity = arrays.capacity.copy()
        capacity[-1] = self._instance.job_sizes.sum()
        return arrays._replace(size=size, capacity=capacity)

    def least_left_out(self, budget: int) -> int:
        """The total size of the jobs that must stay out, if the agents are over capacity by at most the budget."""
        if not self._may_leave_out_jobs_of_one_size:
            return 0
        capacities = self._instance.scaled_capacities
        step = self._instance.load_step
        overflow = math.isqrt(budget * len(capacities)) if self._squared else budget
        # Loads come in steps. An agent's first step past its capacity is its cheapest, and each later one costs a step.
        cost_of_first_steps = np.cumsum(np.sort(step - capacities % step))
        first_steps = int((cost_of_first_steps <= overflow).sum())
        later_steps = max(0, overflow - int(cost_of_first_steps[-1])) // step
        steps_within_capacity = int((capacities // step).sum())
        most_placed = (steps_within_capacity + first_steps + later_steps) * step
        return max(0, int(self._instance.job_sizes.sum()) - most_placed)

    @property
    def _may_leave_out_jobs_of_one_size(self) -> bool:
        return self._instance.has_one_size_per_job and bool(self._criteria.allowed[:, -1].any())

    @property
    def _slack_follows_left_out(self) -> bool:
        """The first key is the total slack, and only the jobs that stay out can change that."""
        return isinstance(self._first_key, TotalSlack) and self._may_leave_out_jobs_of_one_size

    @property
    def _slack_with_all_placed(self) -> int:
        return int(self._instance.scaled_capacities.sum() - self._instance.job_sizes.sum())

    def _most_left_out(self) -> int | None:
        """The largest total size that can stay out while the gain reaches its least, if that is quick to tell.

        It is a knapsack over the sizes left out, in which a job that is placed gets its best agent.
        """
        step = self._instance.load_step
        sizes = self._instance.job_sizes // step
        if int(sizes.sum()) * len(sizes) > _MAX_KNAPSACK_CELLS:
            return None
        gains = self.attributes[:, :, GAIN]
        allowed = self._criteria.allowed
        gain_if_placed = np.where(allowed[:, :-1], gains[:, :-1], _OUT_OF_REACH // 2).max(axis=1)
        best_gain = np.full(sizes.sum() + 1, _OUT_OF_REACH)  # For each size left out, among the jobs so far
        best_gain[0] = 0
        for job, size in enumerate(sizes.tolist()):
            if_left_out = best_gain[: len(best_gain) - size] + gains[job, -1]
            best_gain = np.maximum(best_gain + gain_if_placed[job], _OUT_OF_REACH)
            if allowed[job, -1]:
                best_gain[size:] = np.maximum(best_gain[size:], if_left_out)
        good_enough = np.flatnonzero(best_gain >= self.first_goal.least[GAIN])
        return int(good_enough.max(initial=0)) * step
