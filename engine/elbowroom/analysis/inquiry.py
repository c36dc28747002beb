"""An inquiry: a long series of searches under one query, which can be stored, shown and resumed at any time.

A draw, a plan's reasons and a trade-off between two goals are inquiries. A server advances one a slice at a time, and
stores it after each. A slice depends only on what it carries, so it can run in any process, and run again.
"""

import time
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from pydantic import BaseModel

from elbowroom.analysis.session import QuerySession
from elbowroom.analysis.warm_start import WarmStart
from elbowroom.model.plan import Batch
from elbowroom.query.proof import CLAIMS_REVISION
from elbowroom.solvers.stop import Stop

# A slice has to set its searches up again, so each is longer than all before it together, up to a limit.
_FIRST_SLICE_SECONDS = 1.0
_MAX_SLICE_SECONDS = 6.0


class Inquiry(BaseModel):
    """It is stored as JSON, under these names. It holds nothing private but what its asker put into it."""

    max_seconds: ClassVar[float] = 60  # On a server, it then ends with what it has

    query: str  # Without any draw, so that it can be read on a problem whose columns are hidden
    claims_revision: int = CLAIMS_REVISION
    done: bool = False  # It has no work left, or no time, or it failed
    failed: bool = False
    seconds: float = 0.0
    steps_done: int = 0
    steps: int = 0  # As far as is known

    def advance(self, session: QuerySession, pause: Stop) -> Batch:
        """Works on, sets `done` if that is so, and returns the plans that it has come to name by their ids.

        No step starts after `pause`, but for the first. `session.stop` is the end of all its time, so what it claims
        must be true whenever it returns.
        """
        raise NotImplementedError


AnyInquiry = TypeVar("AnyInquiry", bound=Inquiry)


@dataclass(frozen=True)
class InquirySlice(Generic[AnyInquiry]):
    """A unit of work. It returns the inquiry as it then stands, and the plans that this refers to."""

    inquiry: AnyInquiry
    warm_start: WarmStart

    def __call__(self, stop: Stop) -> tuple[AnyInquiry, Batch]:
        end = stop.within(self.inquiry.max_seconds - self.inquiry.seconds)
        pause = end.within(min(_FIRST_SLICE_SECONDS + self.inquiry.seconds, _MAX_SLICE_SECONDS))
        return _advanced(self.inquiry, self.warm_start, end, pause)


def finished(inquiry: AnyInquiry, warm_start: WarmStart, seconds: float) -> tuple[AnyInquiry, Batch]:
    """All of it at once and in this process, or as much as fits into that time. Its plans come with it."""
    end = Stop(seconds)
    plans = [warm_start.known[:0]]
    while not inquiry.done:
        inquiry, more = _advanced(inquiry, warm_start, end, pause=end)
        plans.append(more)
    return inquiry, Batch.join(plans)


def _advanced(before: AnyInquiry, warm_start: WarmStart, end: Stop, pause: Stop) -> tuple[AnyInquiry, Batch]:
    inquiry = before.model_copy(deep=True)
    began = time.monotonic()
    session = QuerySession(warm_start, end)
    plans = inquiry.advance(session, pause)
    inquiry.seconds += time.monotonic() - began
    inquiry.done = inquiry.done or end()
    return inquiry, Batch.join([plans, session.counterexamples])
