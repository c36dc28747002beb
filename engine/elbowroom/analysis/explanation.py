"""The searches that a question took, and what is proven by them together.

A sentence often rests on more than one search: a cost is the difference between two best plans. Each such claim has a
property here, so that no page has to work out for itself how sure it is.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal

from elbowroom.analysis.results import QueryResult
from elbowroom.model.plan import Batch, Plan
from elbowroom.query.proof import Prover
from elbowroom.query.terms.term import Term

# Explanations are stored under these names.
PartName = Literal[
    "main",  # The query itself
    "best",  # The best plan known that fits, which costs count from
    "assumed",  # The best under the assumptions, without what is asked on top. Costs then count from this one.
    "base",  # The plan that the run's other pages call the best. It is missing where "best" goes by other goals.
    "in_use",  # The plan in use, which moves count from if there is one
    "old",  # That plan, or else the base plan, under a what-if
    "repair",  # Its smallest repair
    "free",  # The least extra capacity that makes a choice cost nothing
    "unlimited",  # Where none does: the best that the choice allows with any amount of extra
    "most",  # The most that can be kept spare
    "extra",  # The least extra capacity that makes the query possible
    "elsewhere",  # The same, with nothing given back where the query cut it
]


class CapacityRole(Enum):
    """How much of a choice's cost is due to the limits."""

    WHOLE_CAUSE = auto()  # The part "free" has the choice at no cost, with extra capacity.
    PART_CAUSE = auto()  # The part "unlimited" costs less, and it is proven that no extra makes the choice free.
    NO_CAUSE = auto()  # It is proven that no extra capacity saves anything.
    NOT_WHOLE_CAUSE = auto()  # It is proven that no extra makes it free. Whether some would help is not known.
    UNKNOWN = auto()


@dataclass(frozen=True)
class Conflict:
    """Conditions that cannot all hold. Each is a group of terms, since a job's `force` terms mean either."""

    conditions: list[tuple[Term, ...]]
    minimal: bool  # It is proven that without any one of them, the rest can hold
    limits: list[int] = field(default_factory=list)  # From 1. An agent's total stands for all its periods.
    rules: list[int] = field(default_factory=list)
    smallest: bool = False  # It is proven that no conflict has fewer members
    closed: list[int] = field(default_factory=list)  # Agents, from 1, that are closed in all of the above
    groups: list[str] = field(default_factory=list)  # Members too: each is all the limits of one of a recipe's entries


@dataclass
class Explanation:
    parts: dict[PartName, QueryResult]
    ways: list[QueryResult] = field(default_factory=list)  # Other ways to a target
    ways_out: list[QueryResult] = field(default_factory=list)  # When nothing matches
    rules_not_tried: list[int] = field(default_factory=list)  # Lifting one may be a way out too, but time ran out
    groups_not_tried: list[str] = field(default_factory=list)  # The same for groups of limits
    conflict: Conflict | None = None
    base_survives: bool = False  # The plan that moves count from still matches after a what-if
    less_will_not_do: bool = False  # It is proven that no tie needs less extra capacity
    most_is_proven: bool = False  # No more can be kept spare than the part "most" keeps
    counterexamples: Batch | None = None  # Plans that beat a bound of HiGHS. They are not stored with it.

    @property
    def main(self) -> QueryResult:
        return self.parts["main"]

    @property
    def base(self) -> QueryResult | None:
        return self.parts.get("base") or self.parts.get("best")

    @property
    def origin(self) -> QueryResult:
        """What moves count from."""
        return self.parts.get("in_use") or self.base or self.parts["best"]

    @property
    def origin_plan(self) -> Plan | None:
        """The same as a plan, where the run has any to count from."""
        return self.plan("in_use") or (self.base.first if self.base else None)

    @property
    def baseline(self) -> PartName:
        """The part that a cost counts from."""
        return "assumed" if "assumed" in self.parts else "best"

    @property
    def searches(self) -> list[QueryResult]:
        return [*self.parts.values(), *self.ways, *self.ways_out]

    def plan(self, part: PartName) -> Plan | None:
        return self.parts[part].first if part in self.parts else None

    @property
    def proved_by(self) -> Prover | None:
        """HiGHS, if any of the claims rests on it."""
        if self.main.proved_by and any(search.proved_by == "highs" for search in self.searches):
            return "highs"
        return self.main.proved_by

    def is_proven(self, part: PartName) -> bool:
        """Whether that part's plan is proven to be what its name says: the best, the least or the most."""
        if part == "most":  # Each search of the bisection may be proven, and the bisection itself unfinished.
            return self.most_is_proven
        return part in self.parts and self.parts[part].sure

    @property
    def cost_is_proven(self) -> bool:
        """A cost is the difference between the best plan and the best match, so both must be proven."""
        return self.is_proven("main") and self.is_proven(self.baseline)

    @property
    def base_is_outdated(self) -> bool:
        """The question's searches have found a better plan than the run's best."""
        base = self.plan("base")
        best = self.plan("best")
        return base is not None and best is not None and base.id != best.id

    @property
    def base_matches(self) -> bool:
        """The run's best plan already has what the question asks for."""
        base = self.base
        return base is not None and base.first is not None and self.main.admits(base.batch)

    @property
    def extra_would_help(self) -> bool:
        """With extra capacity, a better match was found than the best that fits."""
        unlimited = self.parts.get("unlimited")
        return unlimited is not None and unlimited.first_rank > self.main.first_rank

    @property
    def capacity_role(self) -> CapacityRole:
        free = self.plan("free")
        if free and free.violation:
            return CapacityRole.WHOLE_CAUSE
        # This part is searched only once it is proven that no extra capacity makes the choice free.
        unlimited = self.parts.get("unlimited")
        if unlimited is None:
            return CapacityRole.UNKNOWN
        if unlimited.first and unlimited.first.violation and self.extra_would_help:
            return CapacityRole.PART_CAUSE
        if unlimited.sure and unlimited.first_rank == self.main.first_rank:
            return CapacityRole.NO_CAUSE
        return CapacityRole.NOT_WHOLE_CAUSE
