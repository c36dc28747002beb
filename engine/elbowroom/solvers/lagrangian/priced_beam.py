"""Runs one beam on a subproblem within a given amount of work, with all the preparation that it needs.

A beam is only as good as the bounds that it chooses by, so part of the work goes into those.

1. Tune the room prices, and take each pair's linear bound.
2. Keep only the likeliest pairs, a few for each job. That may lose the best plan, but makes the rest much faster.
3. Tune the job prices on those pairs.
4. Order the jobs by regret, with a little noise, so that a second beam on the same subproblem takes another course.
5. Run `beam.py`, as wide as the remaining work allows.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.evaluation import evaluate
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.lagrangian.beam import expansion_work, run_beam
from elbowroom.solvers.lagrangian.layout import lay_out
from elbowroom.solvers.lagrangian.regrets import regrets
from elbowroom.solvers.lagrangian.relaxation import Bounds, Relaxation, RoomPrices
from elbowroom.solvers.lagrangian.subproblem import Subproblem
from elbowroom.solvers.lagrangian.tuning import SHORT_STRIDE, tune_multipliers, tune_room_prices, useful_evaluations
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.work import WorkLimit

# A beam sees this many pairs for each job, or this many in all if that is more.
_PAIRS_PER_JOB = 2.5
_MIN_PAIRS = 1200
# Bounds that differ by less than this share of their range count as ties.
_TIE_SHARE = 1e-4
# Shares of the work: the most for each kind of price, and the least for the beam itself.
_ROOM_PRICES_SHARE = 0.125
_JOB_PRICES_SHARE = 0.3
_MIN_BEAM_SHARE = 0.5
_MIN_WIDTH = 20
# The standard deviation of the noise on a regret's logarithm.
_ORDER_NOISE = 0.1


class BeamOutcome(NamedTuple):
    plan: Assignments  # The most promising one. If the beam died out, it has not placed every open job
    placed_jobs: Integers  # The open jobs that it has placed, the surest first


def priced_beam(
    subproblem: Subproblem,
    start: RoomPrices,
    pool: SolutionPool,
    work_limit: WorkLimit,
    *,
    work: float,
    method: str,
    random: np.random.Generator,
) -> BeamOutcome | None:
    """Offer the beam's plans to the pool. `None` if a bound shows that the beam could find none that the pool needs."""
    need = pool.need(subproblem.goal)
    enough = need - 0.5
    work_before = work_limit.used

    all_pairs = Relaxation(subproblem, work_limit)
    room_prices = tune_room_prices(all_pairs, start, enough, work * _ROOM_PRICES_SHARE)
    linear = all_pairs.linear_bounds(room_prices)
    if linear.whole < need:
        return None
    surest_first = subproblem.open_jobs[np.argsort(-regrets(subproblem.core, linear.pairs), kind="stable")]
    likely = subproblem.keeping(_is_likely(subproblem, linear) & (linear.pairs >= need))
    if likely is None:
        likely = subproblem
    job_count = len(likely.open_jobs)
    if not job_count:
        pool.add(evaluate(pool.task.instance, likely.plan), method)
        return BeamOutcome(likely.plan, surest_first)

    relaxation = Relaxation(likely, work_limit)
    evaluations = min(useful_evaluations(likely), _JOB_PRICES_SHARE * work / relaxation.evaluation_work)
    multipliers = all_pairs.multipliers_from(linear)
    multipliers = tune_multipliers(relaxation, multipliers, enough, evaluations, SHORT_STRIDE)
    bounds = relaxation.knapsack_bounds(multipliers)
    if bounds.whole < need:
        return None

    urgency = regrets(likely.core, bounds.pairs) * random.lognormal(0, _ORDER_NOISE, job_count)
    layout = lay_out(relaxation, multipliers, None, np.argsort(-urgency, kind="stable"), method)
    beam_work = max(work - (work_limit.used - work_before), work * _MIN_BEAM_SHARE)
    width = _MIN_WIDTH + int(beam_work / expansion_work(layout) / job_count)
    plan, depth = run_beam(layout, pool, need, width, work_limit)
    settled_before_beam = surest_first[~np.isin(surest_first, likely.open_jobs)]
    return BeamOutcome(plan, np.append(settled_before_beam, layout.tree.jobs[:depth]))


def _is_likely(subproblem: Subproblem, bounds: Bounds) -> Flags:
    """For each of the core's pairs, whether its bound is among the best."""
    wanted = int(max(_MIN_PAIRS, _PAIRS_PER_JOB * len(subproblem.open_jobs)))
    if len(bounds.pairs) <= wanted:
        return np.isfinite(bounds.pairs)
    last_wanted = np.sort(bounds.pairs)[-wanted]
    # Near ties stay together, since the bound cannot tell which of them a plan needs.
    return bounds.pairs >= last_wanted - _TIE_SHARE * np.ptp(bounds.pairs)
