"""How the best plan that grants a wish compares with a given plan.

The keys are taken in turn. Among the plans that grant the wish, and do as well as the given plan on the earlier keys,
what is the highest score on this one? The first key on which that falls short is the reason.

Each key has programs of growing size. The smallest has only the pairs that a plan near the given one's score can use,
and a wish goes on to the next only if no such plan grants it.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from elbowroom.analysis.demands import Demand, with_demands
from elbowroom.analysis.programs import Found, KeyProgram
from elbowroom.analysis.session import QuerySession
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags
from elbowroom.query.criteria import Criteria
from elbowroom.query.proof import Prover
from elbowroom.query.ranks import NOTHING_MISSING, Rank
from elbowroom.solvers.stop import Stop

_PAIRS_FOR_A_PLACE = 4  # In the smallest program
_GROWTH = 4  # Of the number of pairs, from one program to the next
_SECONDS_TO_SHARPEN = 0.5
_ANY_SCORE = -UNLIMITED + 1


class Verdict(Enum):
    NO_PLAN = auto()
    WORSE = auto()
    AS_GOOD = auto()
    BETTER = auto()
    UNKNOWN = auto()


class Comparison(NamedTuple):
    verdict: Verdict
    proved_by: Prover | None = "elbowroom"
    position: int = 0  # Of the key on which it is worse
    loss: int = 0  # In that key's score, at least
    is_exact: bool = False  # A plan was found that loses just that


class _KeyPrograms:
    """For one key, among the plans that reach the scores of those before it."""

    def __init__(self, criteria: Criteria, allowed: Flags, rank: Rank, position: int, stop: Stop) -> None:
        self._criteria = criteria
        self._allowed = allowed
        self._reached = rank[:position]
        self._position = position
        self._score = rank[position]
        whole = KeyProgram(criteria, allowed, self._reached, position)
        self.usable = whole.usable
        if not self.usable:
            return
        self._pair_bounds = whole.pair_bounds(stop)
        self._programs = {_ANY_SCORE: whole}  # By the least score for which each has all the pairs
        self._least_scores = self._scores_of_programs()

    def pairs_that_reach(self, score: int) -> Flags:
        allowed = self._allowed.copy()
        if self.usable:
            allowed[:, :-1] &= self._pair_bounds >= score
        return allowed

    def search(self, job: int, agent: int, enough: int, stop: Stop) -> Found:
        bound = int(self._pair_bounds[job, agent])
        for least in self._least_scores:
            if bound < least:
                continue
            if least not in self._programs:
                allowed = self.pairs_that_reach(least)
                self._programs[least] = KeyProgram(self._criteria, allowed, self._reached, self._position)
            found = self._programs[least].search(Demand(job, with_agent=agent), least, min(enough, bound), stop)
            bound = min(bound, found.bound)
            if bound >= least:  # It has found the best, or has given up.
                return Found(found.plan, bound)
        return Found(None, bound)

    def _scores_of_programs(self) -> list[int]:
        """From the highest down. Each program has all the pairs that a tie can use."""
        highest_first = np.sort(self._pair_bounds[self._pair_bounds > -UNLIMITED])[::-1]
        scores = set()
        pairs = _PAIRS_FOR_A_PLACE * len(self._criteria.instance.places.job)
        while 2 * pairs < len(highest_first):
            scores.add(min(int(highest_first[pairs]) + 1, self._score))
            pairs *= _GROWTH
        return [*sorted(scores, reverse=True), _ANY_SCORE]


class Rivals:
    """`is_first` says that no match is proven to rank ahead of the plan, so that a search can end at a tie."""

    def __init__(self, session: QuerySession, criteria: Criteria, plan: Batch, is_first: bool) -> None:
        self._session = session
        self._criteria = criteria
        self._rank = criteria.rank_of(plan, 0)
        self._is_first = is_first
        self._keys: list[_KeyPrograms] = []
        self._in_a_tie = np.zeros(criteria.allowed.shape, bool)  # The pairs of the ties that have been found

    def compare(self, job: int, agent: int, time_share: float) -> Comparison:
        """It takes at most this part of the time that is left, beside what the programs take to build."""
        if not self._criteria.allowed[job, agent]:
            return Comparison(Verdict.NO_PLAN)
        if self._in_a_tie[job, agent]:
            return Comparison(Verdict.AS_GOOD)
        by_programs = self._by_programs(job, agent, time_share / 2)
        if by_programs.verdict == Verdict.UNKNOWN:
            return self._by_full_search(job, agent, time_share / 2)
        if by_programs.verdict != Verdict.WORSE or by_programs.is_exact:
            return by_programs
        # The bound is reason enough. But the true loss says more, and so does it if no plan grants the wish at all.
        in_full = self._by_full_search(job, agent, self._session.share_of(_SECONDS_TO_SHARPEN, time_share / 2))
        return in_full if in_full.is_exact or in_full.verdict == Verdict.NO_PLAN else by_programs

    def _programs_of(self, position: int) -> _KeyPrograms:
        if position == len(self._keys):
            allowed = self._criteria.allowed
            if position:
                allowed = self._keys[-1].pairs_that_reach(self._rank[position - 1])
            self._keys.append(_KeyPrograms(self._criteria, allowed, self._rank, position, self._session.stop))
        return self._keys[position]

    def _by_programs(self, job: int, agent: int, time_share: float) -> Comparison:
        stop = self._session.stop.within(self._session.stop.remaining * time_share)
        for position, score in enumerate(self._rank):
            programs = self._programs_of(position)
            if not programs.usable:
                break
            enough = score if self._is_first else score + 1
            plan, bound = programs.search(job, agent, enough, stop)
            if bound < _ANY_SCORE:  # At a later key, this cannot be: the earlier one has found a plan.
                return Comparison(Verdict.UNKNOWN if position else Verdict.NO_PLAN)
            found_rank = NOTHING_MISSING if plan is None else self._criteria.rank_of(plan, 0)
            found_score = -UNLIMITED if plan is None else found_rank[position]
            if bound < score:
                is_exact = found_score == bound
                return Comparison(Verdict.WORSE, position=position, loss=score - bound, is_exact=is_exact)
            may_be_better = not self._is_first and bound > score
            if plan is not None and (found_rank > self._rank or (found_rank == self._rank and self._is_first)):
                return self._at_least_as_good(plan)
            if found_score < score or may_be_better:
                break
            if plan is not None and position == len(self._rank) - 1:
                return self._at_least_as_good(plan)
        return Comparison(Verdict.UNKNOWN, proved_by=None)

    def _by_full_search(self, job: int, agent: int, time_share: float) -> Comparison:
        granting = with_demands(self._criteria, [Demand(job, with_agent=agent)])
        plans, bound, own_bound = self._session.search(granting, 1, time_share)
        found_rank = granting.rank_of(plans, 0) if len(plans) else NOTHING_MISSING
        if found_rank >= self._rank:
            return self._at_least_as_good(plans)
        bound = max(bound, found_rank)
        prover: Prover = "elbowroom" if max(own_bound, found_rank) == bound else "highs"
        if bound[0] <= -UNLIMITED:
            return Comparison(Verdict.NO_PLAN, prover)
        for position, (score, at_most) in enumerate(zip(self._rank, bound, strict=False)):
            if at_most > score:
                break
            if at_most < score:
                is_exact = found_rank[: position + 1] == bound[: position + 1]
                return Comparison(Verdict.WORSE, prover, position, score - at_most, is_exact)
        return Comparison(Verdict.UNKNOWN, proved_by=None)

    def _at_least_as_good(self, plan: Batch) -> Comparison:
        if self._criteria.rank_of(plan, 0) > self._rank:
            self._session.note(plan[:1])
            return Comparison(Verdict.BETTER)
        if self._is_first:  # Otherwise a better plan may have such a pair too, which is the more telling reason.
            self._in_a_tie[self._criteria.instance.places.job, plan.assignments[0]] = True
        return Comparison(Verdict.AS_GOOD)
