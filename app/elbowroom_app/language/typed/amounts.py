"""Amounts as people type them: "53.5k", "1,250", "five", "half", "-4", each with what it counts."""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from elbowroom_app.language.typed.known_words import CALENDAR
from elbowroom_app.language.typed.pieces import (
    AGENT,
    AGENTS,
    AMOUNT,
    JOB,
    JOBS,
    MEASURE,
    OTHER_UNIT,
    PERCENT,
    SIZE_UNIT,
    VALUE_UNIT,
    Piece,
)
from elbowroom_app.language.typed.tokens import stem

_SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen"
NUMBER_WORDS = {word: number for number, word in enumerate(f"{_SMALL} seventeen eighteen nineteen twenty".split())}
NUMBER_WORDS |= {"thirty": 30, "forty": 40, "fifty": 50, "sixty": 60, "hundred": 100, "couple": 2, "dozen": 12}
MULTIPLES = {"k": 1000, "grand": 1000, "thousand": 1000, "million": 10**6, "mio": 10**6, "hundred": 100}
SHARES = {"half": 50, "halve": 50, "halved": 50, "halves": 50, "quarter": 25}
SHARES |= dict.fromkeys(("double", "doubles", "doubled", "doubling", "twice"), 200) | {"triples": 300, "triple": 300}
_UNITS = (SIZE_UNIT, VALUE_UNIT, MEASURE, JOBS, AGENTS, OTHER_UNIT)
_BEFORE_A_UNIT = {
    stem(word)
    for word in [
        "more",
        "extra",
        "less",
        "fewer",
        "additional",
        "spare",
        "free",
        "of",
        "open",
        "new",
        "full",
        "whole",
        "overtime",
        "supplementary",
    ]
}


def number_of(text: str) -> Decimal:
    return Decimal(re.sub(r",(?=\d{3})", "", text).replace(",", "."))


def with_units(pieces: list[Piece]) -> list[Piece]:
    """Each amount learns what it counts, and "a" or "one" is an amount only before a unit."""
    found: list[Piece] = []
    for place, piece in enumerate(pieces):
        before, after = found[-1].tag if found else "", pieces[place + 1 : place + 4]
        noun = next((each for each in after if each.tag not in _BEFORE_A_UNIT), Piece(""))
        unit = noun.tag if noun.tag in _UNITS else ""
        if noun.is_picked and piece.tag == AMOUNT:  # "2 Client A roles"
            unit = JOBS if noun.tag == JOB else AGENTS
        is_for_a_job = any(each.tag == JOB for each in found) and any(each.tag == AGENT for each in after)
        if piece.tag == "a" and is_for_a_job and after[0].tag == SIZE_UNIT:  # "Give Ada a place on Chess"
            continue
        if piece.tag in ("a", "an", "another", "one"):
            if not _counts_one(
                piece.tag, unit, [each.tag for each in found], [each.tag for each in pieces[place + 1 :]]
            ):
                is_rate = unit in (SIZE_UNIT, MEASURE) and piece.tag != "one"
                found += [Piece("per")] if is_rate else [piece] * (piece.tag not in ("a", "an"))
                continue
            found += [piece] * (piece.tag == "another")
            piece = Piece(AMOUNT, amount=Decimal(1))
        if piece.tag == "plus" and after and after[0].tag in (JOB, AGENT):
            piece = Piece("and")
        if piece.tag == AMOUNT:
            if before == VALUE_UNIT and unit != SIZE_UNIT:
                unit = VALUE_UNIT
            piece = replace(piece, unit=unit or piece.unit)
        found.append(piece)
    if any(piece.unit in (SIZE_UNIT, VALUE_UNIT) or piece.tag == PERCENT for piece in found):
        return [piece for piece, following in pairwise([*found, Piece("")]) if not _is_an_aside(piece, following)]
    return [
        piece
        for piece, following, third in zip(
            found, [*found[1:], Piece("")], [*found[2:], Piece(""), Piece("")], strict=False
        )
        if (piece.tag, following.tag, third.tag) != (AMOUNT, "of", "them")
    ]


def _is_an_aside(piece: Piece, following: Piece) -> bool:
    """The two in "two of them are ill, so 16 hours less"."""
    is_small = piece.tag == AMOUNT and piece.unit in ("", OTHER_UNIT) and 0 < piece.amount < 10
    return is_small and (piece.unit == OTHER_UNIT or following.tag in ("of", *CALENDAR) or bool(following.unknown))


def _counts_one(word: str, unit: str, before: list[str], after: list[str]) -> bool:
    if word != "one":
        is_rate = bool({AMOUNT, VALUE_UNIT} & set(before[-2:])) or ("cost" in after[:5] and AMOUNT in after)
        return unit == SIZE_UNIT and not is_rate
    if unit == SIZE_UNIT and "cost" in after[:5] and AMOUNT in after:
        return False
    if before[-1:] in (["no"], ["which"], ["that"], ["this"]) or after[:1] == ["of"]:
        return False
    if unit in (JOBS, AGENTS):
        return not (unit == AGENTS and JOB in before + after) and (
            after[0] != stem("more") or bool({AGENT, AGENTS} & {*before, *after[2:]})
        )
    return unit in (SIZE_UNIT, MEASURE) or (
        not unit
        and bool({stem("more"), "less", "fewer", stem("move"), stem("change"), "swap", stem("spare")} & set(after[:1]))
    )


def share(word: str) -> Piece:
    return Piece(PERCENT, amount=Decimal(SHARES[word]))
