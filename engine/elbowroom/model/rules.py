"""What a problem may have beside capacities: measures, soft limits on them, and hard rules.

Agents, jobs and rules are numbered from 0. Each field and each kind of rule here is a part of the model, which code
refuses until it has been taught it: see `parts.py`.
"""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

# The measures that every problem has: the jobs' sizes, and their count.
SIZE = "size"
JOBS = "jobs"

MAX_MEASURES = 100
MAX_LIMITS = 5_000
MAX_RULES = 5_000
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


@dataclass(frozen=True)
class Limit:
    """Bounds one measure over some agents. A plan that breaks it is infeasible, and may still be of interest."""

    measure: str
    agents: tuple[int, ...]
    amount: int  # In the sizes' scale
    is_minimum: bool = False
    if_used: bool = False  # A minimum that is waived while its one agent has no job
    name: str = ""


class RuleKind(StrEnum):
    """The values are stored, and are the names of the rules in our JSON."""

    APART = "apart"  # No agent has two of the jobs
    TOGETHER = "together"  # The jobs have the same agents, or none has any
    FIXED = "fixed"  # The one job has the agent
    MAX_AGENTS = "max_agents"  # At most `count` agents have jobs


@dataclass(frozen=True)
class Rule:
    """A hard constraint: an assignment that breaks it is no plan."""

    kind: RuleKind
    jobs: tuple[int, ...] = ()
    agent: int = 0  # Of a fixed job
    count: int = 0  # Of agents, at most

    @property
    def is_vacuous(self) -> bool:
        """It has too few jobs to demand anything, as happens when a query drops some."""
        if self.kind in (RuleKind.APART, RuleKind.TOGETHER):
            return len(self.jobs) < 2
        if self.kind == RuleKind.FIXED:
            return not self.jobs
        return False


@dataclass(frozen=True)
class Assumed:
    """What a query has changed about a problem's rules. A stored problem assumes nothing."""

    closed: frozenset[int] = frozenset()  # Agents
    dropped: frozenset[int] = frozenset()  # Jobs
    lifted: frozenset[int] = frozenset()  # Rules
    added: tuple[Rule, ...] = ()
