"""The one question about a next version whose weeks have moved on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from elbowroom.formats.setup.rolling import Rolled
from elbowroom.model.direction import isolated
from elbowroom_app.language.figures import count, listed, plural

_MOST_NAMED = 4


@dataclass(frozen=True)
class RollingPage:
    action: str
    question: str
    difference: str
    periods: str  # "weeks"
    old: str
    has_the_old: bool

    @classmethod
    def of(cls, upload_id: str, rolled: Rolled) -> Self:
        periods = plural(rolled.kind)
        gone = [isolated(period) for period in rolled.old if period not in rolled.new]
        added = [isolated(period) for period in rolled.new if period not in rolled.old]
        difference = f"That is {count(len(rolled.new), rolled.kind)}."
        if added:
            difference += f" New: {listed(added, _MOST_NAMED)}."
        if gone:
            difference += f" No longer planned: {listed(gone, _MOST_NAMED)}."
        question = f"The {periods} are now {_span(rolled.new)}. Use those?"
        action = f"/uploads/{upload_id}/periods"
        return cls(action, question, difference, periods, _span(rolled.old), rolled.has_the_old)


def _span(periods: Sequence[str]) -> str:
    ends = dict.fromkeys([periods[0], periods[-1]])
    return " to ".join(map(isolated, ends))
