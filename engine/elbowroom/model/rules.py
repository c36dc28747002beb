"""What a problem may have beside capacities: measures, soft limits on them, and hard rules. Numbers count from 0."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

import numpy as np
from numpy.typing import NDArray

SIZE, JOBS = "size", "jobs"  # The measures that every problem has

RuleKind = Literal["apart", "together", "fixed", "max_agents"]

MAX_MEASURES = 100
MAX_LIMITS = 5_000
MAX_RULES = 5_000
MAX_PLACES = 60_000
# Measures times pairs; and the pairs that all limits and rules speak of together.
MAX_MEASURE_CELLS, MAX_RULE_CELLS = 5_000_000, 10_000_000


@dataclass(frozen=True, eq=False)
class Measure:
    """Something that jobs use."""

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


@dataclass(frozen=True)
class Rule:
    """What breaks it is no plan."""

    kind: RuleKind
    jobs: tuple[int, ...] = ()
    agent: int = 0  # Of a fixed job
    count: int = 0  # Of agents, at most


@dataclass(frozen=True)
class Assumed:
    """What a query has changed about a problem's rules. A stored problem assumes nothing."""

    closed: frozenset[int] = frozenset()  # Agents
    dropped: frozenset[int] = frozenset()  # Jobs
    lifted: frozenset[int] = frozenset()  # Rules
    added: tuple[Rule, ...] = ()
