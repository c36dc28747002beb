"""The record of a search's steps: which solver worked on what, for how long, and what came of it.

A run's log is stored with every snapshot, so its size is bounded. It lists the first steps and the latest ones, and
its totals count every step, listed or not.
"""

from dataclasses import dataclass, replace
from typing import Self

# The log lists this many steps from the start, and as many from the end. A default run on two cores has about 100.
LISTED_AT_EACH_END = 100


@dataclass(frozen=True)
class StepRecord:
    """One step of a solver, or one trial of FI2Pop."""

    number: int  # From 1, in the order in which the steps ended
    solver: str  # The name of its class
    target: str | None  # The heap or question that it worked on. A trial has none, since it fills all four heaps.
    began: float  # Seconds from the start of the search
    seconds: float  # On its worker
    plans_gained: int = 0  # Plans that entered a heap, or the answer
    # The target's dual bound after the step. It is history and proves nothing: a bound of HiGHS may be withdrawn
    # later, and those of `foi-slack` hold only under the floor of that moment.
    dual_bound: tuple[int, ...] | None = None
    rests_on_highs: bool = False  # Our own search had not shown that bound
    abandoned: bool = False  # The search ended before the step had reported


@dataclass(frozen=True)
class StepTotal:
    """All steps of one solver on one target."""

    solver: str
    target: str | None
    steps: int = 0
    seconds: float = 0.0
    plans_gained: int = 0

    def with_step(self, step: StepRecord) -> Self:
        return replace(
            self,
            steps=self.steps + 1,
            seconds=self.seconds + step.seconds,
            plans_gained=self.plans_gained + step.plans_gained,
        )


@dataclass(frozen=True)
class StepLog:
    listed: tuple[StepRecord, ...] = ()
    totals: tuple[StepTotal, ...] = ()
    # The second of the run at which the log begins. It is not 0 if a release that kept no log began the run.
    since: float = 0.0

    @property
    def steps(self) -> int:
        return sum(total.steps for total in self.totals)

    @property
    def seconds(self) -> float:
        """Of all workers together, so it can be more than the search took."""
        return sum(total.seconds for total in self.totals)

    def with_step(self, step: StepRecord) -> Self:
        listed = (*self.listed, step)
        if len(listed) > 2 * LISTED_AT_EACH_END:
            listed = listed[:LISTED_AT_EACH_END] + listed[-LISTED_AT_EACH_END:]

        totals = {(total.solver, total.target): total for total in self.totals}
        so_far = totals.get((step.solver, step.target), StepTotal(step.solver, step.target))
        totals[step.solver, step.target] = so_far.with_step(step)
        return replace(self, listed=listed, totals=tuple(totals.values()))
