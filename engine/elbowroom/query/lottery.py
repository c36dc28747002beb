"""The draw's tickets and turns, and the order in which they put plans that tie.

The draw is random serial dictatorship. It goes by names alone, so the order of rows and columns plays no part.

1. Jobs take turns by ascending ticket, after any priority.
2. In turn, each job keeps the plans that are best for it: the most places filled, and then the best total value.
3. In turn again, each job goes through the agents by their tickets, and keeps the plans that give it that agent.

This is the definition, on plans that are listed. `analysis/drawing/` draws among all plans, without listing them.
"""

import hashlib
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np

from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Integers


def ticket(seed: str, *names: str) -> str:
    """Of a job, or of a job and an agent: the SHA-256 of the seed and the names, each on a line of its own."""
    text = "\n".join([seed, *names])
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


@dataclass(frozen=True)
class Lottery:
    """It holds no column, so it can go to a worker that may see none."""

    seed: str
    turns: tuple[int, ...]  # The jobs from 0, in the order in which they choose

    @classmethod
    def of(cls, instance: Instance, seed: str, priority: str | None = None) -> Self:
        """`priority` is the heading of a job column. A higher number there goes first, and blanks go last."""
        numbers = priorities(instance, priority) if priority else [None] * len(instance.jobs)
        by_ticket = sorted(range(len(instance.jobs)), key=lambda job: ticket(seed, instance.jobs[job]))
        number_of = {job: number for job in by_ticket if (number := numbers[job]) is not None}
        # Sorting is stable, also in reverse, so tickets settle equal numbers.
        with_a_number = sorted(number_of, key=number_of.__getitem__, reverse=True)
        blanks = [job for job in by_ticket if job not in number_of]
        return cls(seed, (*with_a_number, *blanks))

    def agents_in_turn(self, instance: Instance, job: int, agents: list[int]) -> list[int]:
        """These agents, from 0, in the order in which the job goes through them."""
        return sorted(agents, key=lambda agent: ticket(self.seed, instance.jobs[job], instance.agents[agent]))

    def best_first(self, instance: Instance, plans: Assignments) -> Integers:
        """The rows, in the order in which the draw would pick them if they all tied."""
        if not len(plans):
            return np.zeros(0, np.int64)
        lowest_first: list[np.ndarray] = [np.zeros(len(plans), np.int64)]
        # A job that has the same agents in all of the plans tells none apart.
        teams = {job: plans[:, instance.places.of_job(job)] for job in self.turns}
        teams = {job: team for job, team in teams.items() if (team != team[0]).any()}
        for job, team in teams.items():
            places, value = places_and_value(instance, job, team)
            lowest_first += [-places, -value]
        for job, team in teams.items():
            agents = np.unique(team[team < len(instance.agents)]).tolist()
            for agent in self.agents_in_turn(instance, job, agents):
                lowest_first.append((team != agent).all(axis=1))
        return np.lexsort(lowest_first[::-1])  # It sorts by the last key first.


def places_and_value(instance: Instance, job: int, teams: Assignments) -> tuple[Integers, Integers]:
    """How well a job does with each row of agents. The value is scaled, and signed so that more is better."""
    is_filled = teams < len(instance.agents)
    gains = np.where(is_filled, instance.arrays.gain[job, teams], 0)
    return is_filled.sum(axis=-1), gains.sum(axis=-1)


def priorities(instance: Instance, heading: str) -> list[Decimal | None]:
    """Each job's number in that column, or `None` for a blank."""
    columns = {column.heading: column for column in instance.job_columns}
    if heading not in columns:
        known = f"Its columns are {', '.join(map(quoted, columns))}." if columns else "It has none."
        raise InputError(f"The priority {quoted(heading)} is not a column of this problem's jobs. {known}")
    numbers = []
    for job, cell in zip(instance.jobs, columns[heading].cells, strict=True):
        if isinstance(cell, str):
            raise InputError(
                f"A priority must be a number, but {quoted(heading)} has {quoted(cell)} for {quoted(job)}."
            )
        numbers.append(cell)
    return numbers
