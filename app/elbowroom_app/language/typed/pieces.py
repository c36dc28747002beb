"""A question as a row of pieces: the stems of its words, with a tag in place of each thing that it names."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.tokens import stem

JOB, AGENT, LIMIT, RULE, AMOUNT, PERCENT = "J", "A", "L", "R", "N", "P"
SIZE_UNIT, VALUE_UNIT, MEASURE, JOBS, AGENTS, OTHER_UNIT = "U", "V", "M", "JOBS", "AGENTS", "OTHER"
PERIOD = "T"
ENTRY = "E"  # A recipe's limit or rule
THINGS = (JOB, AGENT, LIMIT, RULE, AMOUNT, PERCENT, PERIOD, ENTRY)

UNSURE = 0.3  # A doubt that leaves no reading sure


@dataclass(frozen=True)
class Piece:
    tag: str
    numbers: tuple[int, ...] = ()  # Of jobs, agents, periods, a limit, a rule, an entry or a measure, from 1
    amount: Decimal = Decimal(0)
    unit: str = ""  # The tag of what an amount counts
    is_signed: bool = False
    unknown: str = ""  # The word as typed, if it is not known
    doubt: float = 0  # What it takes from the score of any reading
    is_either: bool = False  # Its numbers were joined by "or"
    is_picked: bool = False  # Its numbers are those that have a column's value
    remark: str = ""  # Tells the user of its doubt


class Found(NamedTuple):
    length: int  # In tokens
    choices: list[Piece]  # One piece, or several that the same words could be


def text_of(pieces: Sequence[Piece]) -> str:
    return " ".join(piece.tag for piece in pieces)


def without(pieces: Sequence[Piece], cue: Cue) -> list[Piece]:
    covered = {place for span in cue.spans(text_of(pieces)) for place in span}
    return [piece for place, piece in enumerate(pieces) if place not in covered]


def replaced(pieces: Sequence[Piece], cue: Cue, word: str) -> list[Piece]:
    found = list(pieces)
    for span in reversed(cue.spans(text_of(pieces))):
        found[span.start : span.stop] = [Piece(stem(word))]
    return found
