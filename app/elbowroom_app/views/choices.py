"""For wishes and ratings: how many got their first, second and third choice, and who got none."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from elbowroom.analysis.moves import dropped_jobs
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of

_TITLES = ("First choice", "Second choice", "Third choice", "A lower choice")
_OF_WISHES = ("rank", "rank total", "rating", "score")
_MAX_LEVELS = 12


@dataclass(frozen=True)
class ChoiceCounts:
    counts: dict[str, int]  # Of places
    without: list[str]  # The jobs that got none of their choices
    without_any: int  # How many of those have no choice to get, as when they did not reply
    lowest: list[str]  # Those that got the lowest choice that any got, unless that is the first

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> Self | None:
        """`None` unless the values look like wishes: a few levels, and places that all count alike."""
        gains, allowed = instance.sign * instance.scaled_values, instance.allowed
        levels, sizes = np.unique(gains[allowed])[::-1], instance.scaled_sizes[allowed]
        are_places = bool(len(sizes)) and sizes.min() == sizes.max()
        is_wishes = instance.nouns.value in _OF_WISHES or (
            are_places and not instance.nouns.value and not instance.value_unit
        )
        if not is_wishes or not 1 < len(levels) <= _MAX_LEVELS:
            return None
        are_ranks = instance.sense == "min"
        # A last resort is the worst level, which some job has on several agents while no better level repeats.
        repeats = [bool((((gains == level) & allowed).sum(axis=0) > 1).any()) for level in levels]
        last_resort = levels[-1] if are_ranks and repeats[-1] and not any(repeats[:-1]) else None
        counts, without, dropped = [0] * len(_TITLES), [], dropped_jobs(plan)
        holders: dict[int, list[str]] = {}
        without_any = 0
        for job, team in enumerate(teams_of(plan)):
            own = levels if are_ranks else np.unique(gains[allowed[:, job], job])[::-1]
            got = [
                gains[agent - 1, job]
                for agent in team
                if allowed[agent - 1, job] and gains[agent - 1, job] != last_resort
            ]
            for gain in got:
                rank = min(int((own > gain).sum()), len(_TITLES) - 1)
                counts[rank] += 1
                holders.setdefault(rank, []).append(instance.jobs[job])
            if not got and job + 1 not in dropped:
                without.append(instance.jobs[job])
                without_any += bool((gains[allowed[:, job], job] == last_resort).all())
        shown = {
            title: number
            for place, (title, number) in enumerate(zip(_TITLES, counts, strict=True))
            if number or place < min(3, len(levels) - (last_resort is not None))
        }
        return cls(shown, without, without_any, holders[max(holders)] if any(holders) else [])
