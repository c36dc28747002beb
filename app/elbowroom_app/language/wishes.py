"""Which choice each agent was for each job, as the job itself numbered them, also where the pair is forbidden."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.formats.origins.definition import Origin
from elbowroom.model.instance import Instance
from elbowroom.model.tables import Flags, Integers
from elbowroom_app.language.pairs_at import ORDINALS
from elbowroom_app.language.ranked_choices import ladder_of
from elbowroom_app.services.sources import Source

NOT_CHOSEN = 0
UNKNOWN = -1  # The job's values may be costs or scores, so none is called a choice.


@dataclass(frozen=True, eq=False)
class Wishes:
    ranks: Integers  # (agents, jobs), with 1 for a first choice

    @classmethod
    def of(cls, source: Source) -> Self:
        instance = source.instance
        origin = source.origin
        values = instance.scaled_values / 10**instance.value_decimals
        if origin is None:
            return cls(_ranks_in_values(instance, values))
        as_read = _aligned(origin.values, origin, instance)
        by_value = _ranks_in_values(instance, np.where(instance.allowed, values, as_read))
        if origin.ranks is None:
            return cls(by_value)

        stated = _aligned(origin.ranks, origin, instance)
        if (origin.ranks != origin.values)[origin.ranks > 0].any():  # As with 1, 4, 9
            by_value = np.full_like(stated, UNKNOWN)
        is_new = ~np.isin(instance.jobs, origin.jobs)
        # What a pair that the file forbids is worth says nothing about wishes, unless the file has none for that job.
        is_telling = instance.allowed & ((as_read != 0) | ~stated.any(axis=0))
        is_telling &= np.isin(instance.agents, origin.agents)[:, None]
        was_edited = (is_telling & (abs(values - as_read) >= 0.9 / 10**instance.value_decimals)).any(axis=0)
        return cls(np.where(is_new | was_edited, by_value, stated))

    def rank(self, job: int, agent: int) -> int:
        """Both count from 0."""
        return int(self.ranks[agent, job])

    def has_none(self, job: int) -> bool:
        return not self.ranks[:, job].any()

    def rank_of_all(self, pairs: Flags, allowed: Flags) -> int:
        """The rank that these pairs have, and no other allowed pair. If there is no such rank, it is `UNKNOWN`."""
        ranks = np.unique(self.ranks[pairs]).tolist()
        if len(ranks) != 1 or (self.ranks[allowed & ~pairs] == ranks[0]).any():
            return UNKNOWN
        return int(ranks[0])


def choice_name(rank: int) -> str:
    """Such as "third choice". It is empty for what is no choice."""
    return f"{ordinal_word(rank)} choice" if rank > 0 else ""


def ordinal_word(number: int) -> str:
    return ORDINALS[number - 1] if number <= len(ORDINALS) else ordinal(number)


def ordinal(number: int) -> str:
    """Such as "87th"."""
    is_a_teen = number % 100 in (11, 12, 13)
    ending = "th" if is_a_teen else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{ending}"


def _aligned(table: NDArray, origin: Origin, instance: Instance) -> NDArray:
    """For the problem's own agents and jobs. Those that were added by hand get 0."""
    rows = {name: row for row, name in enumerate(origin.agents)}
    columns = {name: column for column, name in enumerate(origin.jobs)}
    padded = np.pad(table, (0, 1))
    own_rows = [rows.get(name, -1) for name in instance.agents]
    own_columns = [columns.get(name, -1) for name in instance.jobs]
    return padded[np.ix_(own_rows, own_columns)]


def _ranks_in_values(instance: Instance, values: NDArray[np.float64]) -> Integers:
    """Only where the values are 1, 2, 3 themselves. Among 1, 4 and 16, the last may be a third choice or a fourth."""
    ladder = ladder_of(instance)
    ranks = [] if ladder is None else [cost / 10**instance.value_decimals for cost in ladder.choices]
    if len(ranks) < 2 or ranks != list(range(1, len(ranks) + 1)):
        return np.full(values.shape, UNKNOWN)
    return np.where(np.isin(values, ranks), values, NOT_CHOSEN).astype(np.int64)
