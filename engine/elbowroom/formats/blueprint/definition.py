"""What a reader says that a problem is. Figures are in the user's units, and jobs and agents go by number, from 0."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from elbowroom.formats.blueprint.numbers import Numbers
from elbowroom.model.columns import Ban, Column
from elbowroom.model.field_reader import GivenLimit, GivenRule
from elbowroom.model.instance import Nouns, Sense
from elbowroom.model.tables import Flags, Integers


class MeasureSizes(NamedTuple):
    name: str
    unit: str
    sizes: Numbers  # (agents, jobs), or (1, jobs) if they are the same on each; other shapes are broadcast


@dataclass(frozen=True, eq=False)
class Blueprint:
    """Values, sizes and capacities may have any shape that broadcasts to theirs. A forbidden pair's are not read."""

    name: str
    sense: Sense
    agents: Sequence[str]
    jobs: Sequence[str]
    values: Numbers  # (agents, jobs)
    sizes: Numbers  # (agents, jobs), or (periods, agents, jobs)
    capacities: Numbers  # (agents,), or (periods, agents)
    allowed: Flags  # (agents, jobs)
    optional: Flags  # (jobs,)
    place: Callable[[int, int], str]  # Where the value of an agent and a job comes from, to start a sentence with
    # The option `forbidden` can turn one of its numbers into a forbidden pair, so messages may suggest that.
    may_hold_markers: bool = False
    forbidden: str = ""  # That option, as it was given
    has_typed_values: bool = False  # The user gave them, so none is a marker.
    value_unit: str = ""
    size_unit: str = ""
    nouns: Nouns = field(default_factory=Nouns)
    periods: Sequence[str] = ()
    needs: Integers | None = None  # (jobs, 2): the least and the most agents
    measures: Sequence[MeasureSizes] = ()  # Beside the size and the count of jobs
    limits: Sequence[GivenLimit] = ()
    rules: Sequence[GivenRule] = ()
    opening_costs: Numbers | None = None  # (agents,)
    current: Sequence[Sequence[int]] | None = None  # Each job's agents in the plan in use
    job_columns: Sequence[Column] = ()
    agent_columns: Sequence[Column] = ()
    bans: Sequence[Ban] = ()
    goals: str = ""

    @property
    def all_limits(self) -> list[GivenLimit]:
        """The soft ones, and then the hard ones."""
        return [*self.limits, *(limit for rule in self.rules for limit in rule.limits)]
