"""Says a question more plainly: one phrase for many, names for pronouns, and what a second clause leaves unsaid."""

from itertools import pairwise

from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.pieces import (
    AGENT,
    AMOUNT,
    JOB,
    PERCENT,
    SIZE_UNIT,
    THINGS,
    VALUE_UNIT,
    Piece,
    replaced,
    text_of,
    without,
)

_PLAINER = (
    (Cue.RHETORICAL_NOT, "can"),
    (Cue.AS_LONG_AS, "while"),
    (Cue.ANY_MORE, "anymore"),
    (Cue.MISTYPED_THAN, "than"),
    (Cue.MORE_FAST, "faster"),
    (Cue.MORE_SLOW, "slower"),
    (Cue.APPROVES, "allow"),
    (Cue.COST_OF_A_PAIR, "cost"),
    (Cue.COST_OF_OPENING, "lease"),
    (Cue.MAY_GO_WITHOUT, "optional"),
    (Cue.NOT_ALL_NEEDED, "optional"),
)
_STOPS = (",", "and", "but", "so")
_NO_VERBS = {*THINGS, *_STOPS, SIZE_UNIT, VALUE_UNIT, "by", "to", "on", "at", "for", "in"}


def reworded(pieces: list[Piece]) -> list[Piece]:
    pieces = without(pieces, Cue.IDLE_WORDS)
    for cue, word in _PLAINER:
        pieces = replaced(pieces, cue, word)
    for span in reversed(Cue.UNMARKED_CLAUSE.spans(text_of(pieces))):
        pieces.insert(span.stop, Piece(","))
    cuts = [0, *(place for place, piece in enumerate(pieces) if place and piece.tag in _STOPS), len(pieces)]
    clauses: list[list[Piece]] = []
    for start, end in pairwise(cuts):
        earlier = [piece for clause in clauses for piece in clause]
        clause = _with_names(pieces[start:end], earlier)
        clauses.append(_completed(clause, clauses[-1]) if clauses else clause)
    return [piece for clause in clauses for piece in clause]


def _with_names(clause: list[Piece], earlier: list[Piece]) -> list[Piece]:
    """ "Lock the sawmill on Hillside, and bump them to 70 hours"."""
    names = [piece for piece in earlier if piece.tag in (JOB, AGENT)]
    tags = {piece.tag for piece in clause}
    is_one_agent = len({piece.numbers for piece in names if piece.tag == AGENT}) == 1 and names[-1].tag == AGENT
    if is_one_agent and tags & {AMOUNT, PERCENT} and not tags & {JOB, AGENT}:
        for span in Cue.AGENT_PRONOUN.spans(text_of(clause))[:1]:
            return [*clause[: span[-1]], names[-1], *clause[span.stop :]]
    return clause


def _completed(clause: list[Piece], previous: list[Piece]) -> list[Piece]:
    """ "Cut Harbour by 5, and Airport by 3" cuts Airport too."""
    things = {_kind(piece): piece for piece in clause if piece.tag in THINGS}
    if (
        len(things) < 2
        or AMOUNT not in things
        or things[AMOUNT].is_signed
        or any(piece.tag not in _NO_VERBS for piece in clause)
        or ("to" in text_of(clause).split() and "to" not in text_of(previous).split())
    ):
        return clause
    kinds = [sorted(_kind(piece) for piece in each if piece.tag in THINGS) for each in (clause, previous)]
    if kinds[0] != sorted(things) or not (kinds[0] == kinds[1] or _is_about_the_same_job(things, previous)):
        return clause
    unit = next(piece.unit for piece in previous if _kind(piece) == AMOUNT)
    if things[AMOUNT].unit not in ("", unit) and unit:
        return clause
    return [clause[0], *(things.get(_kind(piece), piece) for piece in previous if piece.tag not in _STOPS)]


def _is_about_the_same_job(things: dict[str, Piece], previous: list[Piece]) -> bool:
    """ "Set Ada's score for Latin to 5, and Drama to 3" does not give Drama three places."""
    earlier = [piece for piece in previous if piece.tag in THINGS]
    if sorted(map(_kind, earlier)) != sorted((JOB, AGENT, AMOUNT)) or sorted(things) != sorted((AGENT, AMOUNT)):
        return False
    amount = next(piece.amount for piece in earlier if _kind(piece) == AMOUNT)
    return not things[AMOUNT].unit and amount / 5 <= things[AMOUNT].amount <= amount * 2 + 3


def _kind(piece: Piece) -> str:
    return AMOUNT if piece.tag == PERCENT else piece.tag
