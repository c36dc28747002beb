"""How many got their first, second and third choice. For scores, how many got the best that was open to them."""

from collections import Counter
from dataclasses import dataclass
from typing import Self

import numpy as np

from elbowroom.analysis.moves import dropped_jobs
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom_app.language.ranked_choices import ladder_of

OUTSIDE_THEIR_CHOICES = "Outside their choices"
NOT_PLACED = "Not placed"

_OF_CHOICES = ("First choice", "Second choice", "Third choice", "A lower choice")
_OF_OPTIONS = ("Their best option", "Their second best", "Their third best", "A lower option")
_OF_WISHES = ("rank", "rank total", "rating", "score")
_MAX_LEVELS = 12


@dataclass(frozen=True)
class Lacking:
    title: str
    jobs: list[str]
    had_none: int  # How many of those have no choice to get, as when they did not reply


@dataclass(frozen=True)
class ChoiceCounts:
    counts: dict[str, int]  # Of places
    without: list[str]  # The jobs that got none of their choices, or of their options
    lacking: list[Lacking]  # The same: those that are placed even so, and those that are not. Neither is empty.
    lowest: list[str]  # Those that got the lowest choice that any got, unless that is the first
    are_choices: bool  # Else each job's options are put in order by their values, and equal ones count alike.

    @property
    def title(self) -> str:
        return "Who got what they wished for" if self.are_choices else "Who got the best that was open to them"

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Self | None:
        """`None` unless the values look like wishes: a few levels, and places that all count alike."""
        if not _may_be_wishes(instance):
            return None
        allowed = instance.allowed
        costs = -instance.sign * instance.scaled_values
        level_count = len(np.unique(costs[allowed]))
        if not 1 < level_count <= _MAX_LEVELS:
            return None
        ladder = ladder_of(instance)
        titles = _OF_CHOICES if ladder else _OF_OPTIONS

        holders: list[list[str]] = [[] for _ in titles]
        outside = OUTSIDE_THEIR_CHOICES if ladder else "Outside their options"
        without = []
        by_title: dict[str, list[str]] = {outside: [], NOT_PLACED: []}
        had_none: Counter[str] = Counter()
        dropped = dropped_jobs(plan)
        for job, team in enumerate(teams_of(plan)):
            own = sorted(set(costs[allowed[:, job], job].tolist()))
            order = ladder.choices if ladder else own
            got = [costs[agent - 1, job] for agent in team if allowed[agent - 1, job]]
            ranks = [order.index(cost) for cost in got if cost in order]
            for rank in ranks:
                holders[min(rank, len(titles) - 1)].append(instance.jobs[job])
            if not ranks and job + 1 not in dropped:
                title = outside if team else NOT_PLACED
                without.append(instance.jobs[job])
                by_title[title].append(instance.jobs[job])
                if ladder and set(own).isdisjoint(order):
                    had_none[title] += 1

        always_shown = min(len(titles) - 1, len(ladder.choices) if ladder else level_count)
        counts = {titles[rank]: len(jobs) for rank, jobs in enumerate(holders) if jobs or rank < always_shown}
        lowest = next((jobs for jobs in reversed(holders[1:]) if jobs), [])
        lacking = [Lacking(title, jobs, had_none[title]) for title, jobs in by_title.items() if jobs]
        return cls(counts, without, lacking, lowest, are_choices=ladder is not None)


def _may_be_wishes(instance: Instance) -> bool:
    if instance.nouns.value in _OF_WISHES:
        return True
    if instance.nouns.value or instance.value_unit:
        return False
    sizes = instance.scaled_sizes[instance.allowed]
    return bool(len(sizes)) and bool(sizes.min() == sizes.max())
