"""The bounds that a search has shown so far, with HiGHS's word and without it.

A target's dual bound is a rank that no missing plan is ahead of. Ours are exact, while those of HiGHS rest on its
floating-point tolerances. So both kinds are kept, and if a plan ever beats a bound of HiGHS, only ours remain.
"""

from dataclasses import dataclass, field

from elbowroom.query.proof import Prover
from elbowroom.query.ranks import NOTHING_KNOWN, Rank


@dataclass
class DualBounds:
    best: dict[str, Rank] = field(default_factory=dict)  # The tightest for each target, whoever showed it
    own: dict[str, Rank] = field(default_factory=dict)  # The tightest that our own search has shown
    trusts_highs: bool = True

    def of(self, target: str) -> Rank:
        return self.best.get(target, NOTHING_KNOWN)

    def own_of(self, target: str) -> Rank:
        return self.own.get(target, NOTHING_KNOWN)

    def rests_on_highs(self, target: str) -> bool:
        return self.of(target) < self.own_of(target)

    def tighten(self, target: str, dual_bound: Rank, prover: Prover) -> None:
        if prover == "highs" and not self.trusts_highs:
            return
        self.best[target] = min(self.of(target), dual_bound)
        if prover == "elbowroom":
            self.own[target] = min(self.own_of(target), dual_bound)

    def check(self, target: str, first_rank: Rank) -> None:
        """Holds HiGHS's bound against the rank of the target's first plan.

        HiGHS bounds all plans, and not only the missing ones, so a plan ahead of its bound shows that it erred.
        Then it is trusted no more, on any target.
        """
        if self.rests_on_highs(target) and first_rank > self.of(target):
            self.best = dict(self.own)
            self.trusts_highs = False

    def forget(self, target: str) -> None:
        self.best.pop(target, None)
        self.own.pop(target, None)
