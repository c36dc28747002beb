"""What a problem consists of: the fields of an `Instance`, and the plainest views of them.

Numbers are *scaled*: each is held as a whole number of its last decimal place, so that sums are exact. With
`size_decimals` at 2, a size of 1.5 is held as 150. A *pair* is a job on an agent.

The modules that work something out for `Instance`, such as `symmetry.py` and `validation.py`, take a `Definition`.
All other code takes an `Instance`.
"""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Literal

import numpy as np

from elbowroom.model.decimals import Number, unscale
from elbowroom.model.parts import Parts, parts_in_use
from elbowroom.model.rules import SIZE, Assumed, Limit, Measure, Rule, RuleKind
from elbowroom.model.tables import Flags, Integers, LimitTable, Places

Sense = Literal["max", "min"]


@dataclass(frozen=True)
class Nouns:
    """What the planner calls things, in the singular and in lower case."""

    job: str = "job"
    agent: str = "agent"
    value: str = ""  # Left empty, it is the value or the cost


@dataclass(frozen=True, eq=False, repr=False)
class Definition:
    """Each field is a part of the model, which code refuses until it has been taught it: see `parts.py`."""

    name: str
    sense: Sense
    agents: tuple[str, ...]
    jobs: tuple[str, ...]
    scaled_values: Integers  # (agents, jobs), in units of 10**-value_decimals; 0 where forbidden
    scaled_sizes: Integers  # (agents, jobs), in units of 10**-size_decimals; 0 where forbidden
    scaled_capacities: Integers  # (agents,), in the sizes' units
    allowed: Flags  # (agents, jobs)
    optional: Flags  # (jobs,): may stay unassigned, at value 0
    value_decimals: int = 0
    size_decimals: int = 0
    value_unit: str = ""
    size_unit: str = ""
    measures: tuple[Measure, ...] = ()  # Beside the size
    extra_limits: tuple[Limit, ...] = ()  # Beside the capacities
    needs: Integers | None = None  # (jobs, 2): the least and most agents of each job, unless all take one
    rules: tuple[Rule, ...] = ()
    scaled_opening_costs: Integers | None = None  # (agents,): paid if the agent has jobs, in the values' units
    place_most: bool = False  # Filling the most places comes before the objective
    current: tuple[tuple[int, ...], ...] | None = None  # Each job's agents in the plan in use
    nouns: Nouns = field(default_factory=Nouns)
    assumed: Assumed = field(default_factory=Assumed)

    @cached_property
    def parts(self) -> Parts:
        """The parts of the model that this problem uses."""
        return parts_in_use(self)

    @property
    def all_measures(self) -> tuple[Measure, ...]:
        """The size, and then the others."""
        size = Measure(SIZE, self.size_unit, self.scaled_sizes, weight=Decimal(1))
        return size, *self.measures

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """Each agent's capacity, and then the others. A limit's number is its position here."""
        capacities = [Limit(SIZE, (agent,), amount) for agent, amount in enumerate(self.scaled_capacities.tolist())]
        return *capacities, *self.extra_limits

    @cached_property
    def limit_table(self) -> LimitTable:
        return LimitTable.of(self.limits, self.all_measures, self.assumed.closed)

    @cached_property
    def rules_in_force(self) -> tuple[Rule, ...]:
        """The rules as a query leaves them: less the lifted, with the added, and without the dropped jobs."""
        kept = [rule for number, rule in enumerate(self.rules) if number not in self.assumed.lifted]
        in_force = []
        for rule in (*kept, *self.assumed.added):
            live_jobs = tuple(job for job in rule.jobs if job not in self.assumed.dropped)
            narrowed = replace(rule, jobs=live_jobs)
            if not narrowed.is_vacuous:
                in_force.append(narrowed)
        return tuple(in_force)

    @cached_property
    def live(self) -> Flags:
        """(jobs,): those that are not dropped."""
        live = np.ones(len(self.jobs), bool)
        live[list(self.assumed.dropped)] = False
        return live

    @cached_property
    def places(self) -> Places:
        if self.needs is None:
            least, most = np.ones((2, len(self.jobs)), np.int64)
        else:
            least, most = self.needs.T
        may_stay_out = self.optional | ~self.live
        return Places.of(np.where(may_stay_out, 0, least), most)

    @property
    def takes_several(self) -> bool:
        """Some job may have more than one agent."""
        return self.needs is not None

    @property
    def may_leave_places_unfilled(self) -> bool:
        has_a_choice = self.places.least < self.places.most
        return bool(has_a_choice[self.live].any())

    @property
    def counts_use(self) -> bool:
        """A cost, a limit or a rule depends on whether an agent has jobs at all."""
        if self.scaled_opening_costs is not None:
            return True
        if any(limit.if_used for limit in self.extra_limits):
            return True
        return any(rule.kind == RuleKind.MAX_AGENTS for rule in self.rules_in_force)

    @property
    def capacities(self) -> list[Number]:
        return [self.amount(capacity) for capacity in self.scaled_capacities.tolist()]

    def amount(self, scaled: int) -> Number:
        """A size, load or slack in the user's units."""
        return unscale(scaled, self.size_decimals)

    def exact_amount(self, scaled: int) -> Decimal:
        return Decimal(int(scaled)).scaleb(-self.size_decimals)
