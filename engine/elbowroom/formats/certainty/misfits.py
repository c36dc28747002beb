"""Whether most jobs are too large for every agent. That is rare in life, and common where a column is misread."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from elbowroom.formats.certainty.audited import Audited, Doubt
from elbowroom.formats.plurals import plural
from elbowroom.formats.report import Topic
from elbowroom.model.errors import quoted
from elbowroom.model.instance import Instance
from elbowroom.model.rules import SIZE, Limit
from elbowroom.model.tables import Flags

_SHARE_IN_DOUBT = 0.5


@dataclass(frozen=True)
class _Bounds:
    """The most of one measure that each agent may have."""

    limit: Limit  # The first of them
    fits: Flags  # (agents, jobs)


def too_large_for_a_limit(audited: Audited) -> Iterator[Doubt]:
    """Another check speaks of the capacities."""
    if (doubt := misfits_in(audited.instance)) and doubt.topic == Topic.RULES:
        yield doubt


def misfits_in(instance: Instance) -> Doubt | None:
    has_an_agent = instance.allowed.any(axis=0)
    fits = instance.allowed.copy()
    for bounds in _bounds_of(instance):
        fits &= bounds.fits
        misfits = np.flatnonzero(has_an_agent & ~fits.any(axis=0))
        if len(misfits) >= _SHARE_IN_DOUBT * len(instance.jobs):
            return _doubt(instance, bounds.limit, misfits.tolist())
    return None


def _bounds_of(instance: Instance) -> Iterator[_Bounds]:
    sizes = {measure.name: measure.scaled_sizes for measure in instance.all_measures}
    by_measure: dict[tuple[str, int | None], list[Limit]] = {}
    for limit in (*instance.limits, *instance.hard_limits):
        if limit.is_a_sum_over_agents and not limit.is_minimum:
            by_measure.setdefault((limit.measure, limit.period), []).append(limit)
    for (measure, period), limits in by_measure.items():
        most = np.full(len(instance.agents), np.iinfo(np.int64).max)
        for limit in limits:
            agents = list(limit.agents)
            most[agents] = np.minimum(most[agents], limit.amount)
        used = sizes[measure] if period is None else instance.sizes_by_period[period]
        yield _Bounds(limits[0], used <= most[:, None])


def _doubt(instance: Instance, limit: Limit, misfits: list[int]) -> Doubt:
    nouns = instance.nouns
    example = quoted(instance.jobs[misfits[0]])
    jobs = f"{len(misfits):,} of the {len(instance.jobs):,} {plural(nouns.job)}, such as {example},"
    if limit.measure == SIZE:
        text = f"{jobs} would not fit any {nouns.agent} even alone."
        return Doubt(Topic.AGENTS, f"{text} Are what they use and the room the right columns, and in the same unit?")
    text = f"{jobs} would each break the limit on {quoted(limit.measure)} even alone, with any {nouns.agent}."
    return Doubt(Topic.RULES, f"{text} Is that really something that adds up?")
