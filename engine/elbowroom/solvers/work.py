"""A budget of work. It is counted, not timed, so that a search that finishes does the same on every machine.

Each solver charges what it does at rates that were measured once, in units of about two nanoseconds. It decides what to
do next from those counts alone. The clock can only stop it, in one of two ways:

- Between its steps, it asks whether the limit is `exhausted`, and returns if so.
- Within a step, `spend` raises `OutOfTime`. So a solver's state must be sound wherever it spends.
"""

from elbowroom.solvers.stop import Stop

# Roughly the work that one core does in a second.
WORK_PER_SECOND = 5e8
# What a kernel may do between two looks at the clock.
SLICE = 0.03 * WORK_PER_SECOND


class OutOfTime(Exception):
    """The work or the time has run out."""


class WorkLimit:
    def __init__(self, stop: Stop, work: float = float("inf"), parent: "WorkLimit | None" = None) -> None:
        self.stop = stop
        self.used = 0.0
        self._allowed = work
        self._parent = parent

    @property
    def left(self) -> float:
        """Negative once it is overdrawn."""
        own = self._allowed - self.used
        if self._parent is None:
            return own
        return min(own, self._parent.left)

    @property
    def exhausted(self) -> bool:
        return self.left <= 0 or self.stop()

    def part(self, work: float) -> "WorkLimit":
        """A limit within this one. What it spends counts against both, and it ends when either does."""
        return WorkLimit(self.stop, work, self)

    def spend(self, work: float) -> None:
        """Raises `OutOfTime` only when time is up. A step may overdraw its work, so that what it began is not lost."""
        work_limit: WorkLimit | None = self
        while work_limit is not None:
            work_limit.used += work
            work_limit = work_limit._parent
        if self.stop():
            raise OutOfTime
