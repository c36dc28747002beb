"""The two drafts that a query's terms write into: one of the changed problem, and one of the criteria.

Terms write one at a time, and the result is built once at the end, since a query may have thousands of terms.
Jobs, agents, limits and rules count from 0 here.
"""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Protocol

import numpy as np

from elbowroom.model.decimals import UNLIMITED, places, scale_down
from elbowroom.model.instance import Instance, refined
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, require_known
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.rules import Assumed, Rule
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.basis import Basis
from elbowroom.query.prices import Prices
from elbowroom.query.query_form import QueryForm

# The parts of the model that the terms take into account when they change a problem. If a new part has sizes of its
# own, say, then `sizes=up10pct` has to reach them. See `model/parts.py`.
KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS


@dataclass
class ProblemDraft:
    """A term that changes many figures writes into one of the `table_of_` arrays.

    The other changes are noted, and made after those.
    """

    instance: Instance
    values: dict[tuple[int, int], Decimal] = field(default_factory=dict)  # By agent and job
    sizes: dict[tuple[int, int, int], Decimal] = field(default_factory=dict)  # As in `Instance.sizes_by_period`
    amounts: dict[int, Decimal] = field(default_factory=dict)  # By limit, which is no total
    optional: set[int] = field(default_factory=set)  # Jobs
    dropped: set[int] = field(default_factory=set)  # Jobs
    closed: set[int] = field(default_factory=set)  # Agents
    lifted: set[int] = field(default_factory=set)  # Rules
    lifted_groups: set[str] = field(default_factory=set)  # Of limits
    added_rules: list[Rule] = field(default_factory=list)
    original: Instance = field(init=False)  # What the draft began with
    # Copies of the instance's tables, once a term has asked to write into them.
    _values: Integers | None = field(init=False, default=None)
    _sizes: Integers | None = field(init=False, default=None)
    _capacities: Integers | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        require_known(self.instance.parts, KNOWN_PARTS, __name__)
        self.original = self.instance

    def table_of_values(self, decimals: int) -> Integers:
        """(agents, jobs), on a scale with so many decimal places."""
        self._refine(decimals, 0)
        if self._values is None:
            self._values = self.instance.scaled_values.copy()
        return self._values

    def table_of_sizes(self, decimals: int) -> Integers:
        """(periods, agents, jobs)"""
        self._refine(0, decimals)
        if self._sizes is None:
            self._sizes = self.instance.sizes_by_period.copy()
        return self._sizes

    def table_of_capacities(self, decimals: int) -> Integers:
        """(periods, agents)"""
        self._refine(0, decimals)
        if self._capacities is None:
            self._capacities = self.instance.capacities_by_period.copy()
        return self._capacities

    def _refine(self, value_decimals: int, size_decimals: int) -> None:
        if value_decimals > self.instance.value_decimals or size_decimals > self.instance.size_decimals:
            self._take_in_tables()
            self.instance = refined(self.instance, value_decimals, size_decimals)

    def _take_in_tables(self) -> None:
        if self._values is not None:
            self.instance = replace(self.instance, scaled_values=self._values)
        if self._sizes is not None or self._capacities is not None:
            self.instance = self.instance.with_amounts(self._sizes, self._capacities)
        self._values = None
        self._sizes = None
        self._capacities = None

    def finished(self) -> Instance:
        """The very object that the draft began with, if no term has changed anything."""
        self._take_in_tables()
        instance = self.instance
        if self.values or self.sizes or self.amounts:
            instance = self._with_single_figures(instance)
        assumed = Assumed(
            closed=frozenset(self.closed),
            dropped=frozenset(self.dropped),
            lifted=frozenset(self.lifted),
            added=tuple(self.added_rules),
            lifted_groups=frozenset(self.lifted_groups),
        )
        if self.optional or assumed != Assumed():
            optional = instance.optional.copy()
            optional[list(self.optional)] = True
            instance = replace(instance, optional=optional, assumed=assumed)
        if instance is not self.original:
            instance.note_original(self.original)
        return instance

    def _with_single_figures(self, instance: Instance) -> Instance:
        value_decimals = max(map(places, self.values.values()), default=0)
        size_decimals = max(map(places, [*self.sizes.values(), *self.amounts.values()]), default=0)
        instance = refined(instance, value_decimals, size_decimals)

        values = instance.scaled_values.copy()
        for pair, value in self.values.items():
            values[pair] = scale_down(value, instance.value_decimals)
        sizes = instance.sizes_by_period.copy()
        for cell, size in self.sizes.items():
            sizes[cell] = scale_down(size, instance.size_decimals)
        amounts = instance.limit_table.amount.copy()
        for number, amount in self.amounts.items():
            amounts[number] = scale_down(amount, instance.size_decimals)

        extra_limits = []
        for number, limit in enumerate(instance.extra_limits, len(instance.agents)):
            extra_limits.append(replace(limit, amount=int(amounts[number])))
        instance = instance.with_amounts(sizes, amounts[instance.capacity_numbers].T.copy())
        return replace(instance, scaled_values=values, extra_limits=tuple(extra_limits))


class Constraint(Protocol):
    """A condition that brings its own test and its own rows, which must agree on every plan.

    Only the solvers that work on the integer program take a task with any. The others refuse it.
    """

    def holds(self, basis: Basis, batch: Batch) -> Flags: ...

    def add_rows(self, form: QueryForm) -> None: ...


class CriteriaDraft:
    """It starts by asking nothing, and each condition narrows it.

    Every exact solver knows the pairs and the four bounds below. Anything else goes into `constraints`.
    """

    def __init__(self, instance: Instance, reference: Assignments | None = None) -> None:
        self.instance = instance  # As the query changes it
        self.reference = reference
        # (jobs, agents + 1). The last column stands for no agent.
        self.forced = np.zeros(instance.arrays.allowed.shape, bool)  # A job with any such pair must take one of them
        self.forbidden = np.zeros(instance.arrays.allowed.shape, bool)

        self.least_gain = -UNLIMITED
        self.least_slack = np.full(len(instance.limits), -UNLIMITED)
        self.budget = UNLIMITED
        self.max_changes = UNLIMITED

        self.constraints: list[Constraint] = []
        self.closed: set[int] = set()
        self.general_price: Decimal | None = None
        self.price_of_limit: dict[int, Decimal] = {}

    @property
    def prices(self) -> Prices | None:
        if self.general_price is None and not self.price_of_limit:
            return None
        return Prices.of(self.instance, self.general_price, self.price_of_limit)
