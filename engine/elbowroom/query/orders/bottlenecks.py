"""The keys that go by a plan's worst part, and not by a sum.

A program cannot maximise such a key, but it can demand a level of it. So the searches bisect the level.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from elbowroom.model.decimals import Number, unscale
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch, Plan
from elbowroom.model.tables import Integers
from elbowroom.query.basis import Basis
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.program_keys import PeakShareKey, WorstPairKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.shares import MAX_SHARE, peak_shares, share_at, shares
from elbowroom.query.wording import Wording


@dataclass(frozen=True)
class Worst(OrderKey):
    """The best value for the worst placed pair."""

    name = "worst"
    favours_empty_plans = True

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        instance = basis.instance
        by_place = _pair_gains(instance)[instance.places.job, batch.assignments]
        return by_place.min(axis=1)

    def in_program(self, form: QueryForm) -> WorstPairKey:
        gains = _pair_gains(form.instance)
        pair_levels = gains[form.job, form.agent]
        highest = int(gains[0, -1])
        return WorstPairKey(int(pair_levels.min(initial=highest)), highest, pair_levels)

    def in_units(self, basis: Basis, score: int) -> Number:
        return unscale(basis.instance.sign * score, basis.instance.value_decimals)

    def phrase(self, words: Wording) -> str:
        return f"best for the worst-off {words.job_noun}"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return f"In no match is every {words.job_noun} {words.beyond} {words.value(bound)}."

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        places_nobody = plan.unplaced >= len(words.instance.places.job)
        if plan.worst is None or places_nobody:
            return ""
        return f"has no {words.job_noun} {words.short} {words.value(plan.worst)}"

    def plan_fields(self, basis: Basis, batch: Batch) -> dict[str, list[Any]]:
        return {"worst": [self.in_units(basis, score) for score in self.scores(basis, batch).tolist()]}

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any]:
        return {"each_no_worse_than": plan.worst}


def _pair_gains(instance: Instance) -> Integers:
    """(jobs, agents + 1). An unfilled place counts as the best pair of all, so that it never is the worst."""
    gains = instance.arrays.gain.copy()
    of_allowed_pairs = gains[:, :-1][instance.allowed.T]
    gains[:, -1] = of_allowed_pairs.max() if len(of_allowed_pairs) else 0
    return gains


@dataclass(frozen=True)
class Balance(OrderKey):
    """The lowest share of a capacity on the fullest agent. `query/shares.py` makes whole numbers of shares."""

    name = "balance"
    favours_empty_plans = True

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        return -peak_shares(basis.instance, batch)

    def in_program(self, form: QueryForm) -> PeakShareKey:
        instance = form.instance
        capacities = instance.capacities_by_period.ravel()
        loads_with_every_job = instance.sizes_by_period.sum(axis=2).ravel()
        agents = np.arange(len(instance.agents))
        sources = instance.limit_table.source[instance.capacity_numbers[0]]  # One for each period
        return PeakShareKey(
            lowest=-int(shares(loads_with_every_job, capacities).max()),
            highest=0,
            rows=np.concatenate([form.add_agent_rows(instance.load_tables[source], agents) for source in sources]),
            capacities=capacities,
            load_step=instance.load_step,
        )

    def in_units(self, basis: Basis, score: int) -> Number | None:
        if -score >= MAX_SHARE:  # An infinite share, for which JSON has no number
            return None
        return share_at(-score)

    def phrase(self, words: Wording) -> str:
        return "most even loads"

    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        return (
            f"No such plan has every {words.agent_noun} below {_in_percent(words, bound, math.floor)} of its capacity."
        )

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        if plan.peak_share is None:
            return ""
        if plan.peak_share == math.inf:
            return f"loads some {words.agent_noun} that has no capacity"
        return f"loads its fullest {words.agent_noun} to {_in_percent(words, plan.peak_share, math.ceil)}"

    def plan_fields(self, basis: Basis, batch: Batch) -> dict[str, list[Any]]:
        return {"peak_share": [share_at(level) for level in peak_shares(basis.instance, batch).tolist()]}


def _in_percent(words: Wording, share: float, rounding: Callable[[Decimal], int]) -> str:
    """To a tenth of a percent, on the side that keeps its sentence true."""
    tenths = rounding(Decimal(str(share)) * 1000)
    return f"{words.figure(Decimal(tenths) / 10)}%"
