"""What a problem may have beside capacities: measures, soft limits on them, and hard rules.

Agents, jobs and rules are numbered from 0. Each field and each kind of rule here is a part of the model, which code
refuses until it has been taught it: see `parts.py`.
"""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.columns import Label

# The measures that every problem has: the jobs' sizes, their count, and the count of the agents that have a job.
SIZE = "size"
JOBS = "jobs"
AGENTS = "agents"  # No sum over pairs, so never a `Measure`: see `Limit.counts_agents`

MAX_MEASURES = 100
MAX_LIMITS = 5_000
MAX_RULES = 5_000
MAX_RULE_MEMBERS = 100_000  # The hard limits and the single rules within all rules
MAX_PERIODS = 400
MAX_PERIOD_CAPACITIES = 20_000  # Periods times agents
MAX_PERIOD_CELLS = 25_000_000  # Periods times pairs
MAX_PLACES = 60_000
MAX_MEASURE_CELLS = 5_000_000  # Measures times pairs
MAX_RULE_CELLS = 10_000_000  # The pairs that all limits and rules speak of together


@dataclass(frozen=True, eq=False)
class Measure:
    """Something that jobs use, such as hours or memory."""

    name: str
    unit: str
    scaled_sizes: NDArray[np.int64]  # (agents, jobs), or (1, jobs) if it is the same on each; in the sizes' scale
    weight: Decimal  # What one unit counts as in a plan's violation


@dataclass(frozen=True, eq=False)
class Periods:
    """Weeks, say. Each has sizes and capacities of its own, and the problem's are their sums."""

    names: tuple[str, ...]
    scaled_sizes: NDArray[np.int64]  # (periods, agents, jobs); 0 where forbidden
    scaled_capacities: NDArray[np.int64]  # (periods, agents)


@dataclass(frozen=True)
class Limit:
    """Bounds one measure over some pairs. A plan that breaks it is infeasible, and may still be of interest.

    Within a `Rule` it is a *hard limit* instead: it has no slack and no number, and what breaks it is no plan.
    """

    measure: str
    agents: tuple[int, ...]
    amount: int  # In the sizes' scale
    is_minimum: bool = False
    if_used: bool = False  # A minimum that is waived while none of its agents has any job
    name: str = ""

    # What counts, beside its agents.
    jobs: tuple[int, ...] | None = None  # Only these; `None` is all
    pairs: tuple[tuple[int, int], ...] | None = None  # Only these (job, agent), which are all among its jobs and agents
    period: int | None = None  # Of the size, only this period's
    counts_agents: bool = False  # Its measure is JOBS, but an agent counts once, however many of them it has

    # A minimum lapses with what it is about. That is its agents, unless it says otherwise.
    outlasts_agents: bool = False  # It holds even if all its agents are closed, as "a senior on each paper" does
    lapses_with_jobs: bool = False  # It lapses once all its jobs are dropped

    # One entry of a recipe makes many limits, which the pages treat as one thing.
    group: str = ""  # That entry's name, such as "Load"
    label: Label | None = None  # What tells it from the others in its group, such as "Supervisor 3"

    @property
    def is_a_sum_over_agents(self) -> bool:
        """Its load is the sum of its agents' whole loads."""
        return self.jobs is None and self.pairs is None and not self.counts_agents


class RuleKind(StrEnum):
    """The values are stored, and are the names of the rules in our JSON."""

    APART = "apart"  # No agent has two of the jobs
    TOGETHER = "together"  # The jobs have the same agents, or none has any
    FIXED = "fixed"  # The one job has the agent
    MAX_AGENTS = "max_agents"  # At most `count` agents have jobs
    LIMITS = "limits"  # All of `limits` hold
    ALL = "all"  # All of `members` hold


@dataclass(frozen=True)
class Rule:
    """A hard constraint: an assignment that breaks it is no plan. However much it holds, it is lifted as one."""

    kind: RuleKind
    jobs: tuple[int, ...] = ()
    agent: int = 0  # Of a fixed job
    count: int = 0  # Of agents, at most
    limits: tuple[Limit, ...] = ()
    members: tuple["Rule", ...] = ()  # Each keeps jobs apart or together, or fixes one
    name: str = ""  # As the user gave it
    label: Label | None = None  # A member's cell value; for a whole entry without a name, what it says

    @property
    def is_vacuous(self) -> bool:
        """It has too few jobs to demand anything, as happens when a query drops some."""
        if self.kind in (RuleKind.APART, RuleKind.TOGETHER):
            return len(self.jobs) < 2
        if self.kind == RuleKind.FIXED:
            return not self.jobs
        if self.kind == RuleKind.LIMITS:
            return not self.limits
        return False

    @property
    def single_rules(self) -> tuple["Rule", ...]:
        """Its members, or else itself."""
        return self.members if self.kind == RuleKind.ALL else (self,)


@dataclass(frozen=True)
class Assumed:
    """What a query has changed about a problem's rules. A stored problem assumes nothing."""

    closed: frozenset[int] = frozenset()  # Agents
    dropped: frozenset[int] = frozenset()  # Jobs
    lifted: frozenset[int] = frozenset()  # Rules
    added: tuple[Rule, ...] = ()
    lifted_groups: frozenset[str] = frozenset()  # Of limits

    def ends(self, limit: Limit) -> bool:
        """Whether the limit no longer asks anything: it is lifted, or is a minimum for what is no longer there."""
        if limit.group in self.lifted_groups:
            return True
        if not limit.is_minimum:
            return False
        if not limit.outlasts_agents and self.closed.issuperset(limit.agents):
            return True
        return limit.lapses_with_jobs and limit.jobs is not None and self.dropped.issuperset(limit.jobs)
