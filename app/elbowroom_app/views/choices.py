"""How many got their first, second and third choice. For scores, how many got the best that was open to them."""

from collections import Counter
from dataclasses import dataclass
from typing import Self

import numpy as np

from elbowroom.analysis.moves import dropped_jobs
from elbowroom.model.decimals import unscale
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom_app.language.figures import figure, listed, plural, with_article
from elbowroom_app.language.pairs_at import ORDINALS
from elbowroom_app.language.ranked_choices import NOUNS_OF_WISHES, Ladder, ladder_of

OUTSIDE_THEIR_CHOICES = "Outside their choices"
NOT_PLACED = "Not placed"

_OF_CHOICES = ("First choice", "Second choice", "Third choice", "A lower choice")
_OF_OPTIONS = ("Their best option", "Their second best", "Their third best", "A lower option")
_MAX_LEVELS = 12
_ENDINGS = {2: "nd", 3: "rd"}


@dataclass(frozen=True)
class Lacking:
    title: str
    jobs: list[str]
    had_none: int  # How many of those have no choice to get, as when they did not reply


@dataclass(frozen=True)
class Lead:
    """What a page opens with, in place of a total that means little: "63 of 120", "students get their first choice"."""

    figure: str
    text: str
    scale: str  # How the total comes about


@dataclass(frozen=True)
class ChoiceCounts:
    counts: dict[str, int]  # Of places
    without: list[str]  # The jobs that got none of their choices, or of their options
    lacking: list[Lacking]  # The same: those that are placed even so, and those that are not. Neither is empty.
    lowest: list[str]  # Those that got the lowest choice that any got, unless that is the first
    are_choices: bool  # Else each job's options are put in order by their values, and equal ones count alike.
    lead: Lead | None  # `None` where the values may as well be plain costs
    ranks: dict[tuple[int, int], int]  # Of each job on its agent, where that is one of its choices. All count from 1.

    @property
    def title(self) -> str:
        return "Who got what they wished for" if self.are_choices else "Who got the best that was open to them"

    @property
    def bars(self) -> dict[str, int]:
        """The counts, and then how many got none of their choices."""
        lacking = {group.title: len(group.jobs) for group in self.lacking}
        if self.are_choices and not lacking:
            lacking = {OUTSIDE_THEIR_CHOICES: 0}
        return self.counts | lacking

    def mark(self, job: int, agent: int) -> str:
        """What stands beside a name on the board: nothing for a first choice, and else such as "2nd"."""
        if not self.are_choices or not agent:
            return ""
        rank = self.ranks.get((job, agent))
        if rank is None:
            return "unchosen"
        return "" if rank == 1 else f"{rank}{_ENDINGS.get(rank, 'th')}"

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
        ranks_of_pairs = {}
        dropped = dropped_jobs(plan)
        for job, team in enumerate(teams_of(plan)):
            own = sorted(set(costs[allowed[:, job], job].tolist()))
            order = ladder.choices if ladder else own
            got = {agent: costs[agent - 1, job] for agent in team if allowed[agent - 1, job]}
            ranks = {agent: order.index(cost) for agent, cost in got.items() if cost in order}
            for agent, rank in ranks.items():
                ranks_of_pairs[job + 1, agent] = rank + 1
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
        lead = _lead(instance, ladder, len(set(holders[0])), len(instance.jobs) - len(dropped))
        return cls(counts, without, lacking, lowest, ladder is not None, lead, ranks_of_pairs)


def _lead(instance: Instance, ladder: Ladder | None, at_the_top: int, everyone: int) -> Lead | None:
    if ladder is None and instance.nouns.value not in NOUNS_OF_WISHES:
        return None
    nouns = instance.nouns.job if everyone == 1 else plural(instance.nouns.job)
    verb = "gets" if at_the_top == 1 else "get"
    what = "first choice" if ladder else "best option"
    return Lead(f"{at_the_top:,} of {everyone:,}", f"{nouns} {verb} their {what}", _scale(instance, ladder))


def _scale(instance: Instance, ladder: Ladder | None) -> str:
    if ladder is None or not 1 < len(ladder.choices) <= len(ORDINALS):
        return ""

    def counted(scaled: int) -> str:
        return figure(unscale(scaled, instance.value_decimals))

    first, *further = ladder.choices
    parts = [f"A first choice counts {counted(first)}"]
    parts += [f"{with_article(ordinal)} {counted(cost)}" for ordinal, cost in zip(ORDINALS[1:], further, strict=False)]
    if ladder.last_resort is not None:
        parts.append(f"any other {instance.nouns.agent} {counted(ladder.last_resort)}")
    return f"{listed(parts, len(parts))}."


def _may_be_wishes(instance: Instance) -> bool:
    if instance.nouns.value in NOUNS_OF_WISHES:
        return True
    if instance.nouns.value or instance.value_unit:
        return False
    sizes = instance.scaled_sizes[instance.allowed]
    return bool(len(sizes)) and bool(sizes.min() == sizes.max())
