"""A run's state apart from its plans. It is stored as JSON under these names, so a new field needs a default."""

from dataclasses import dataclass, field
from typing import Literal

from elbowroom.query.coverage import Coverage
from elbowroom.query.heap_keys import HeapKey
from elbowroom.query.proof import CLAIMS_REVISION
from elbowroom.query.ranks import NOTHING_MISSING
from elbowroom.query.step_log import StepLog

Ending = Literal["finished", "time_limit", "cancelled"]


@dataclass(frozen=True)
class TrialLedger:
    done: list[int] = field(default_factory=list)
    to_replay: list[int] = field(default_factory=list)
    # The best key dropped from `foi-slack` under the present floor, and under any looser one.
    dropped: HeapKey = NOTHING_MISSING
    dropped_too_soon: HeapKey = NOTHING_MISSING


@dataclass(frozen=True)
class Ledger:
    progress: float = 0.0
    seconds: float = 0.0
    ending: Ending | None = None
    evaluations: int = 0
    trials: TrialLedger = field(default_factory=TrialLedger)
    coverage: dict[str, Coverage] = field(default_factory=dict)
    # Each heap's dual bound, under its stored name: a key that no missing plan ranks ahead of.
    ceilings: dict[str, HeapKey] = field(default_factory=dict)
    own_ceilings: dict[str, HeapKey] = field(default_factory=dict)  # The same, without HiGHS's word
    stage: int = 0
    claims_revision: int = CLAIMS_REVISION
    withdrawn: bool = False  # Its bounds were dropped as unsafe, and have not been searched again
    step_log: StepLog | None = None  # None before the run begins, and for a run of a release that kept no log
