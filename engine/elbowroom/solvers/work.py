"""A budget of work. It is counted, not timed, so that a search that finishes does the same on every machine."""

from elbowroom.solvers.stop import Stop

# Roughly the work that one core does in a second.
WORK_PER_SECOND = 5e8
# What a kernel may do between two looks at the clock.
SLICE = 0.03 * WORK_PER_SECOND


class OutOfTime(Exception):
    """The work or the time has run out."""


class WorkLimit:
    def __init__(self, stop: Stop, work: float = float("inf"), parent: "WorkLimit | None" = None) -> None:
        self.stop, self._allowed, self._parent = stop, work, parent
        self.used = 0.0

    @property
    def left(self) -> float:
        own = self._allowed - self.used
        return min(own, self._parent.left) if self._parent else own

    @property
    def exhausted(self) -> bool:
        return self.left <= 0 or self.stop()

    def part(self, work: float) -> "WorkLimit":
        return WorkLimit(self.stop, work, self)

    def spend(self, work: float) -> None:
        """Raises `Spent` only when time is up. A step that has begun may overdraw its work, so that it is not lost."""
        work_limit: WorkLimit | None = self
        while work_limit:
            work_limit.used += work
            work_limit = work_limit._parent
        if self.stop():
            raise OutOfTime
