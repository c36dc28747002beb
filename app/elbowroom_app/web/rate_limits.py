"""How fast guests may ask and write, and how often private links may be opened or guessed at.

The guests' totals are kept where questions and notes are stored.
"""

import math
import time

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from elbowroom_app.errors import TooMany

MAX_QUERY_LENGTH = 4000
MAX_PER_MINUTE = 60
MAX_PER_MINUTE_ON_A_RUN = 180
MAX_VISITS_PER_MINUTE = 60
MAX_GUESSES_PER_MINUTE = 20


class _PerMinute:
    def __init__(self) -> None:
        self._limiter = MovingWindowRateLimiter(MemoryStorage())

    def count(self, what: str, most: int, refusal: str) -> None:
        window = RateLimitItemPerMinute(most)
        if not self._limiter.hit(window, what):
            reset_time = self._limiter.get_window_stats(window, what).reset_time
            seconds = max(1, math.ceil(reset_time - time.time()))
            raise TooMany(f"{refusal} Try again in {seconds} s.", seconds)


class GuestLimits:
    def __init__(self) -> None:
        self._per_minute = _PerMinute()

    def admit(self, run_key: int, client: str, query: str) -> None:
        if len(query) > MAX_QUERY_LENGTH:
            raise TooMany(f"A guest's question may have {MAX_QUERY_LENGTH:,} characters, and this has {len(query):,}.")
        # A client can change its address, so the run has a limit too.
        for most, who in ((MAX_PER_MINUTE, f"client {client}"), (MAX_PER_MINUTE_ON_A_RUN, "all")):
            refusal = f"Guests may send {most} new questions, options and notes a minute."
            self._per_minute.count(f"{run_key} {who}", most, refusal)


class PrivateLinkLimits:
    """A whole class may share one address. So nothing that a client has done keeps it from opening a right link."""

    def __init__(self) -> None:
        self._per_minute = _PerMinute()

    def count_visit(self, secret: str) -> None:
        refusal = f"This link may be opened {MAX_VISITS_PER_MINUTE} times a minute."
        self._per_minute.count(f"link {secret}", MAX_VISITS_PER_MINUTE, refusal)

    def count_guess(self, client: str) -> None:
        refusal = "This link does not open, and too many such links have come from your address."
        self._per_minute.count(f"client {client}", MAX_GUESSES_PER_MINUTE, refusal)
