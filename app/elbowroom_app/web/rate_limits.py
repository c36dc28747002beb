"""How fast guests may ask and write. The totals are kept where questions and notes are stored."""

import math
import time

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from elbowroom_app.errors import TooMany

MAX_QUERY_LENGTH = 4000
MAX_PER_MINUTE = 60
MAX_PER_MINUTE_ON_A_RUN = 180


class GuestLimits:
    def __init__(self) -> None:
        self._limiter = MovingWindowRateLimiter(MemoryStorage())

    def admit(self, run_key: int, client: str, query: str) -> None:
        if len(query) > MAX_QUERY_LENGTH:
            raise TooMany(f"A guest's question may have {MAX_QUERY_LENGTH:,} characters, and this has {len(query):,}.")
        # A client can change its address, so the run has a limit too.
        for most, who in ((MAX_PER_MINUTE, f"client {client}"), (MAX_PER_MINUTE_ON_A_RUN, "all")):
            window = RateLimitItemPerMinute(most), str(run_key), who
            if not self._limiter.hit(*window):
                seconds = max(1, math.ceil(self._limiter.get_window_stats(*window).reset_time - time.time()))
                raise TooMany(
                    f"Guests may send {most} new questions, options and notes a minute. Try again in {seconds} s.",
                    seconds,
                )
