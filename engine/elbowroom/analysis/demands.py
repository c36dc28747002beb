"""What a plan has to give one job."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import NO_COLUMN
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.tables import Flags
from elbowroom.query.basis import Basis
from elbowroom.query.criteria import Criteria
from elbowroom.query.lottery import places_and_value
from elbowroom.query.query_form import QueryForm


@dataclass(frozen=True)
class Demand:
    """A `Constraint`. Jobs and agents count from 0, and a value is the sum of the gains of the job's pairs."""

    job: int
    with_agent: int | None = None
    without_agent: int | None = None
    least_places: int = 0
    most_places: int = UNLIMITED
    least_value: int = -UNLIMITED
    most_value: int = UNLIMITED

    @classmethod
    def as_well_off(cls, instance: Instance, job: int, plan: Assignments) -> Self:
        """Just as many places as in this plan, and just the same value."""
        places, value = standing_of(instance, job, plan)
        return cls(job, least_places=places, most_places=places, least_value=value, most_value=value)

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        teams = batch.assignments[:, basis.instance.places.of_job(self.job)]
        return self._is_met_by(basis.instance, teams)

    def options(self, instance: Instance) -> Flags:
        """(agents + 1,): what meets it, for a job with one place. The last is to leave the place unfilled."""
        each_alone = np.arange(len(instance.agents) + 1, dtype=np.uint16)[:, None]
        return self._is_met_by(instance, each_alone)

    def add_rows(self, form: QueryForm) -> None:
        agents = np.flatnonzero(form.column[self.job] != NO_COLUMN)
        columns = form.column[self.job, agents]
        gains = form.instance.arrays.gain[self.job, agents]
        # Each row has one side, as HiGHS needs for long numbers: see `Program.split_into_digits`.
        if self.with_agent is not None:
            form.add_row("with_agent", columns[agents == self.with_agent], 1, at_least=1)
        if self.without_agent is not None:
            form.add_row("without_agent", columns[agents == self.without_agent], 1, at_most=0)
        if self.least_places > 0:
            form.add_row("least_places", columns, 1, at_least=self.least_places)
        if self.most_places < UNLIMITED:
            form.add_row("most_places", columns, 1, at_most=self.most_places)
        if self.least_value > -UNLIMITED:
            form.add_row("least_value", columns, gains, at_least=self.least_value)
        if self.most_value < UNLIMITED:
            form.add_row("most_value", columns, gains, at_most=self.most_value)

    def _is_met_by(self, instance: Instance, teams: Assignments) -> Flags:
        places, value = places_and_value(instance, self.job, teams)
        is_met = (self.least_places <= places) & (places <= self.most_places)
        is_met &= (self.least_value <= value) & (value <= self.most_value)
        if self.with_agent is not None:
            is_met &= (teams == self.with_agent).any(axis=1)
        if self.without_agent is not None:
            is_met &= (teams != self.without_agent).all(axis=1)
        return is_met


def standing_of(instance: Instance, job: int, plan: Assignments) -> tuple[int, int]:
    """How many of the job's places the plan fills, and at what value."""
    places, value = places_and_value(instance, job, plan[instance.places.of_job(job)])
    return int(places), int(value)


def agents_of(instance: Instance, job: int, plan: Assignments) -> list[int]:
    team = plan[instance.places.of_job(job)]
    return [agent for agent in team.tolist() if agent < len(instance.agents)]


def with_demands(criteria: Criteria, demands: list[Demand]) -> Criteria:
    """A demand on a job with one place only forbids pairs, which keeps the fast searches."""
    instance = criteria.instance
    allowed = criteria.allowed.copy()
    constraints = list(criteria.constraints)
    for demand in demands:
        if instance.places.most[demand.job] == 1:
            allowed[demand.job] &= demand.options(instance)
        else:
            constraints.append(demand)
    return replace(criteria, allowed=allowed, constraints=tuple(constraints))
