"""A stretch of a question that says one thing, and the guesses at what that is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

from elbowroom.model.decimals import plain
from elbowroom.model.errors import InputError
from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan, teams_of
from elbowroom.query.language import Query
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.known_words import PLAIN
from elbowroom_app.language.typed.pieces import (
    AGENT,
    AMOUNT,
    ENTRY,
    JOB,
    LIMIT,
    MEASURE,
    OTHER_UNIT,
    PERCENT,
    PERIOD,
    RULE,
    Piece,
    text_of,
)

Page = Literal["ask", "different", "look", "compare", "edit"]
Pair = tuple[str, Any]

# A guess that is CLEAR or LIKELY is answered unless another is close to it. One that is POSSIBLE is only offered.
CLEAR, LIKELY, POSSIBLE, FAINT = 0.95, 0.85, 0.65, 0.4
_RANKS = ("first", "second", "third", "fourth", "fifth")
_UNHEEDED_NOT = 0.35
# A word that is not known may be the whole point of a short look-up, but seldom undoes a change that is spelled out.
_UNKNOWN_IN_LOOK_UP, _UNKNOWN = 0.22, 0.04
# A single common word leads to these, so they are sure only where such words are nearly all that is said.
_BROAD_LOOK_UPS = {
    "agent": (Cue.SHOWS, Cue.LOADS, Cue.EARNS, Cue.OPENING_COST, Cue.WHO, Cue.COMPARES),
    "job": (Cue.WHO, Cue.PLACES, Cue.TOGETHER),
    "loads": (Cue.LOADS, Cue.AS_MUCH),
    "total": (Cue.TOTAL, Cue.PROVEN),
    "measures": (Cue.TOTAL,),
}


@dataclass(frozen=True)
class Meaning:
    page: Page
    pairs: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Guess:
    score: float
    meaning: Meaning | InputError  # The error, where the question is understood but cannot be

    def unsure(self) -> "Guess":
        """It is then only offered. Of two such, the likelier still comes first."""
        return replace(self, score=min(self.score, POSSIBLE + (self.score - CLEAR) / 10))


Guesses = Iterator[Guess]


@dataclass(frozen=True)
class Setting:
    """What a whole question is asked about, and how it opens."""

    instance: Instance  # With the changes that are already assumed
    best: Plan | None  # The run's own
    assumed: Query
    best_under_assumptions: Callable[[], Plan | None]  # It may take a search, so it is called only where it matters.
    asks_why: bool = False
    asks_why_not: bool = False
    asks_what_it_takes: bool = False
    supposes: bool = False
    asks_where_to_add: bool = False
    names_an_agent: bool = False  # So a clause without one may mean that one, not all
    is_terse: bool = True  # It has few words, and none that is not known


class Clause:
    def __init__(self, pieces: Sequence[Piece], setting: Setting) -> None:
        self.setting, self.instance = setting, setting.instance
        self.times = [piece for piece in pieces if piece.tag == PERIOD]
        self.pieces = _with_lists([piece for piece in pieces if piece.tag != PERIOD])
        self.picks = [piece for piece in pieces if piece.is_picked]
        self.text = text_of(self.pieces)
        self.job_groups, self.agent_groups, self.limits = (self._tagged(tag) for tag in (JOB, AGENT, LIMIT))
        self.jobs = list(dict.fromkeys(number for group in self.job_groups for number in group.numbers))
        self.agents = list(dict.fromkeys(number for group in self.agent_groups for number in group.numbers))
        self.amounts = self._tagged(AMOUNT, PERCENT)
        self.rules = [each.numbers[0] for each in self._tagged(RULE)]
        self.entries = [each.numbers[0] for each in self._tagged(ENTRY)]

    def has(self, *cues: Cue) -> bool:
        return any(cue.is_in(self.text) for cue in cues)

    @cached_property
    def is_negated(self) -> bool:
        return self.has(Cue.NOT)

    @property
    def amount(self) -> Piece:
        return self.amounts[0]

    @property
    def is_percent(self) -> bool:
        return self.amount.tag == PERCENT

    @property
    def measure(self) -> str | None:
        """The name of a further measure that it mentions."""
        return next((self.instance.measures[each.numbers[0] - 1].name for each in self._tagged(MEASURE)), None)

    @property
    def best(self) -> Plan:
        """The plan that the page shows, which "why" and "better" are about."""
        return _required(self.setting.best_under_assumptions())

    @property
    def best_before(self) -> Plan:
        """The run's own, which is where a job "stays" whatever is assumed."""
        return _required(self.setting.best)

    def team_of(self, job: int) -> tuple[int, ...]:
        return teams_of(self.best)[job - 1]

    @property
    def rank(self) -> int:
        """Of the choice that it speaks of."""
        return max((_RANKS.index(word) + 1 for word in self.text.split() if word in _RANKS), default=1)

    @property
    def least_room(self) -> Decimal:
        return min(Decimal(1), self.instance.exact_amount(self.instance.size_step))

    @property
    def some_extra(self) -> Decimal:
        return self.instance.exact_amount(5 * self.instance.size_step)

    @cached_property
    def direction(self) -> int:
        """1 for more, -1 for less. The nearest such word decides, and one just after the amount comes first."""
        at = self.pieces.index(self.amount)
        if self.has(Cue.TAKES_AWAY):
            return -1
        if self.amount.is_signed:
            return -1 if self.amount.amount < 0 else 1
        found = [
            (0 if 0 < span[0] - at <= 2 else min(abs(span[0] - at), abs(span[-1] - at)), sign)
            for cue, sign in ((Cue.UP, 1), (Cue.DOWN, -1))
            for span in cue.spans(self.text)
        ]
        return min(found)[1] if found else 0

    @property
    def change(self) -> Change:
        amount, is_multiple = self.amount.amount, self.is_percent and self.amount.amount in (200, 300)
        if (
            (self.direction or self.has(Cue.CHANGES_BY))
            and not self.has(Cue.SETS)
            and not (is_multiple and not self.has(Cue.CHANGES_BY))
        ):
            return Change("percent" if self.is_percent else "by", abs(amount) * (self.direction or 1))
        return Change("percent", amount - 100) if self.is_percent else Change("to", amount)

    def guess(self, score: float, *pairs: Pair, page: Page = "ask", heeds_not: bool = False) -> Guess:
        unknown = sum(bool(piece.unknown) for piece in self.pieces)
        is_fragile = page == "look" or not (self.jobs or self.agents or self.amounts)
        score -= unknown * (_UNKNOWN_IN_LOOK_UP if is_fragile else _UNKNOWN)
        score -= _UNKNOWN_IN_LOOK_UP * (page == "look" and (bool(self._tagged(OTHER_UNIT)) or self.has(Cue.OTHER_TIME)))
        score -= _UNHEEDED_NOT * (self.is_negated and not heeds_not)
        score -= _UNHEEDED_NOT * (page == "look" and self.has(Cue.WHICH_PLAN))
        score -= _UNHEEDED_NOT * bool(self.amounts and self.has(Cue.PLAINLY_CLOSED))
        texts = tuple((key, plain(value) if isinstance(value, Decimal) else str(value)) for key, value in pairs)
        return Guess(score, Meaning(page, texts))

    def look(self, score: float, topic: str, heeds_not: bool = False) -> Guess:
        named = [*(("job", job) for job in self.jobs), *(("agent", agent) for agent in self.agents)]
        if topic in _BROAD_LOOK_UPS and self._words_beyond(_BROAD_LOOK_UPS[topic]) > 1:
            score = min(score, POSSIBLE)
        return self.guess(score, ("about", topic), *named, page="look", heeds_not=heeds_not)

    def _words_beyond(self, cues: Sequence[Cue]) -> int:
        covered = {place for cue in cues for span in cue.spans(self.text) for place in span}
        return sum(
            place not in covered and piece.tag.islower() and piece.tag not in PLAIN
            for place, piece in enumerate(self.pieces)
        )

    def _tagged(self, *tags: str) -> list[Piece]:
        return [piece for piece in self.pieces if piece.tag in tags]


def _required(plan: Plan | None) -> Plan:
    if plan is None:
        raise InputError("That question starts from the best plan, and the run has no plan yet.")
    return plan


def _with_lists(pieces: Sequence[Piece]) -> list[Piece]:
    """ "Harbour, Hillside and Airport" becomes one piece."""
    joined: list[Piece] = []
    for piece in pieces:
        at = len(joined) - 1
        while at >= 0 and joined[at].tag in (",", "and", "or", "/", "plus"):
            at -= 1
        if piece.tag in (JOB, AGENT) and at >= 0 and joined[at].tag == piece.tag:
            is_either = joined[at].is_either and not joined[at].is_picked
            is_either |= any(each.tag in ("or", "/") for each in joined[at:])
            joined[at:] = [replace(piece, numbers=(*joined[at].numbers, *piece.numbers), is_either=is_either)]
        elif piece.tag != JOB or not any(each.tag == JOB and each.numbers == piece.numbers for each in joined):
            joined.append(piece)  # But "the hotel's courtyard" names one job twice.
    return [piece for piece in joined if piece.tag != ","]
