"""What a problem consists of: the fields of an `Instance`, and the plainest views of them.

Numbers are *scaled*: each is held as a whole number of its last decimal place, so that sums are exact. With
`size_decimals` at 2, a size of 1.5 is held as 150. A *pair* is a job on an agent.

Limits are numbered in this order:

1. Each agent's capacity. With periods that is its *total* over all of them. A total has a slack, for people to read,
   and weighs nothing in a violation: it cannot be broken unless a period's capacity is.
2. The `extra_limits`.
3. With periods, the first agent's capacity in each period, then the second agent's, and so on.

The modules that work something out for `Instance`, such as `symmetry.py` and `validation.py`, take a `Definition`.
All other code takes an `Instance`.
"""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Literal, Self

import numpy as np

from elbowroom.model.columns import Ban, Column
from elbowroom.model.decimals import Number, unscale
from elbowroom.model.parts import Parts, parts_in_use
from elbowroom.model.rules import SIZE, Assumed, Limit, Measure, Periods, Rule, RuleKind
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
    periods: Periods | None = None  # `scaled_sizes` and `scaled_capacities` are then the sums over them
    job_columns: tuple[Column, ...] = ()
    agent_columns: tuple[Column, ...] = ()
    bans: tuple[Ban, ...] = ()
    goals: str = ""  # The order whose first plan the pages put forward: see `goals.py`. No list depends on it.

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
        """A limit's number is its position here. The top of this module gives the order."""
        capacities = [Limit(SIZE, (agent,), amount) for agent, amount in enumerate(self.scaled_capacities.tolist())]
        in_periods = []
        if self.periods is not None:
            for agent, amounts in enumerate(self.periods.scaled_capacities.T.tolist()):
                in_periods += [Limit(SIZE, (agent,), amount, period=period) for period, amount in enumerate(amounts)]
        return *capacities, *self.extra_limits, *in_periods

    @cached_property
    def limit_table(self) -> LimitTable:
        total_count = 0 if self.periods is None else len(self.agents)
        return LimitTable.of(self.limits, self.all_measures, self.assumed, total_count)

    @property
    def period_names(self) -> tuple[str, ...]:
        return () if self.periods is None else self.periods.names

    @cached_property
    def capacity_numbers(self) -> Integers:
        """(agents, periods): the limits that are capacities to keep within. Without periods it has one column."""
        agent_count = len(self.agents)
        if self.periods is None:
            return np.arange(agent_count)[:, None]
        first = agent_count + len(self.extra_limits)
        return first + np.arange(agent_count * len(self.periods.names)).reshape(agent_count, -1)

    def is_total(self, number: int) -> bool:
        """Whether this limit, from 0, only adds up an agent's periods."""
        return self.periods is not None and number < len(self.agents)

    def is_capacity(self, number: int) -> bool:
        """Whether this limit, from 0, is an agent's capacity: in all, or in one period."""
        first_extra = len(self.agents)
        return number < first_extra or number >= first_extra + len(self.extra_limits)

    def limits_meant_by(self, number: int) -> list[int]:
        """What is said of an agent's total is meant for each of its periods. Any other limit stands for itself."""
        return self.capacity_numbers[number].tolist() if self.is_total(number) else [number]

    @cached_property
    def limit_groups(self) -> dict[str, list[int]]:
        """The numbers of the limits that each entry of a recipe made, by the entry's name."""
        groups: dict[str, list[int]] = {}
        for number, limit in enumerate(self.extra_limits, len(self.agents)):
            if limit.group:
                groups.setdefault(limit.group, []).append(number)
        return groups

    @property
    def sizes_by_period(self) -> Integers:
        """(periods, agents, jobs). A problem without periods counts as having one."""
        return self.scaled_sizes[None] if self.periods is None else self.periods.scaled_sizes

    @property
    def capacities_by_period(self) -> Integers:
        """(periods, agents). A problem without periods counts as having one."""
        return self.scaled_capacities[None] if self.periods is None else self.periods.scaled_capacities

    def with_amounts(self, sizes: Integers | None = None, capacities: Integers | None = None) -> Self:
        """With another `sizes_by_period` or `capacities_by_period`, and the sums that follow from them."""
        sizes = self.sizes_by_period if sizes is None else sizes
        capacities = self.capacities_by_period if capacities is None else capacities
        if self.periods is None:
            return replace(self, scaled_sizes=sizes[0], scaled_capacities=capacities[0])
        periods = Periods(self.periods.names, sizes, capacities)
        return replace(self, periods=periods, scaled_sizes=sizes.sum(axis=0), scaled_capacities=capacities.sum(axis=0))

    @property
    def whole_rules(self) -> tuple[Rule, ...]:
        """The rules as a query leaves them: less the lifted, and with the added."""
        kept = [rule for number, rule in enumerate(self.rules) if number not in self.assumed.lifted]
        return *kept, *self.assumed.added

    @cached_property
    def rules_in_force(self) -> tuple[Rule, ...]:
        """The single rules of `whole_rules`, each as `in_force` has it."""
        return tuple(single for rule in self.whole_rules for single in self.in_force(rule))

    def in_force(self, rule: Rule) -> list[Rule]:
        """Its single rules that still demand something, without the dropped jobs and the minimums that have lapsed."""
        assumed = self.assumed
        in_force = []
        for single in rule.single_rules:
            narrowed = single
            if assumed.dropped or assumed.closed:
                live_jobs = tuple(job for job in single.jobs if job not in assumed.dropped)
                limits = tuple(limit for limit in single.limits if not assumed.ends(limit))
                narrowed = replace(single, jobs=live_jobs, limits=limits)
            if not narrowed.is_vacuous:
                in_force.append(narrowed)
        return in_force

    @cached_property
    def hard_limits(self) -> tuple[Limit, ...]:
        """Those of all the rules in force."""
        return tuple(limit for rule in self.rules_in_force for limit in rule.limits)

    @cached_property
    def has_minimums(self) -> bool:
        """Among its limits, soft or hard, whether they are in force or not."""
        hard_limits = [limit for rule in self.rules for limit in rule.limits]
        return any(limit.is_minimum for limit in (*self.extra_limits, *hard_limits))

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

    @cached_property
    def counts_use(self) -> bool:
        """A cost, a limit or a rule depends on whether an agent has jobs at all."""
        if self.scaled_opening_costs is not None:
            return True
        for limit in (*self.extra_limits, *self.hard_limits):
            counts_whole_agents = limit.counts_agents and limit.jobs is None
            if limit.if_used or counts_whole_agents:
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
