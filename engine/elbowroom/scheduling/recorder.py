"""Records each step of a search in its `StepLog`, and reports it to the logger `elbowroom.scheduling`.

The logger speaks at the level DEBUG, so it is quiet unless it is asked for. A server's questions are answered in
other processes, which inherit its environment but not its logging setup. So the variable ELBOWROOM_LOG_STEPS=1 also
turns the logger on, and sends it to standard error.
"""

import logging
import os

from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING
from elbowroom.query.step_log import StepLog, StepRecord
from elbowroom.scheduling.dispatcher import Dispatched
from elbowroom.scheduling.dual_bounds import DualBounds
from elbowroom.scheduling.roles import Role

logger = logging.getLogger("elbowroom.scheduling")

_DECIMALS = 4  # Of the seconds that are stored


def _log_to_standard_error() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(message)s"))
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)
    logger.propagate = False  # Or a handler further up would print each line again.


if os.environ.get("ELBOWROOM_LOG_STEPS") == "1":
    _log_to_standard_error()


class Recorder:
    def __init__(self, log: StepLog) -> None:
        self.log = log

    def reported(self, step: Dispatched, seconds: float, plans_gained: int, bounds: DualBounds) -> None:
        """`bounds` are the search's, with this step merged."""
        target = _target_of(step)
        record = StepRecord(
            number=self.log.steps + 1,
            solver=step.solver,
            target=target,
            began=round(step.began, _DECIMALS),
            seconds=round(seconds, _DECIMALS),
            plans_gained=plans_gained,
            dual_bound=None if target is None else _known_bound(bounds, target),
            rests_on_highs=target is not None and bounds.rests_on_highs(target),
        )
        self._add(record)

    def abandoned(self, step: Dispatched, now: float) -> None:
        """The search has ended without this step's report. Its time was spent all the same."""
        record = StepRecord(
            number=self.log.steps + 1,
            solver=step.solver,
            target=_target_of(step),
            began=round(step.began, _DECIMALS),
            seconds=round(now - step.began, _DECIMALS),
            abandoned=True,
        )
        self._add(record)

    def _add(self, record: StepRecord) -> None:
        self.log = self.log.with_step(record)
        logger.debug(
            "Step %d at %.3f s: %s on %s for %.3f s, %s",
            record.number,
            record.began,
            record.solver,
            record.target or "all heaps",
            record.seconds,
            _outcome(record),
        )


def _target_of(step: Dispatched) -> str | None:
    return None if step.track.role is Role.TRIALS else step.track.target


def _known_bound(bounds: DualBounds, target: str) -> tuple[int, ...] | None:
    dual_bound = bounds.of(target)
    if dual_bound == NOTHING_KNOWN:
        return None
    return tuple(int(key) for key in dual_bound)  # JSON takes none of numpy's integers.


def _outcome(record: StepRecord) -> str:
    if record.abandoned:
        return "abandoned"
    parts = [f"plans gained {record.plans_gained}"]
    if record.dual_bound == NOTHING_MISSING:
        parts.append("no plan is missing")
    elif record.dual_bound is not None:
        parts.append(f"bound {record.dual_bound}")
    if record.rests_on_highs:
        parts.append("relying on HiGHS")
    return ", ".join(parts)
