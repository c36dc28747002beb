"""Joins a pick with the words around it: "the Leeds juniors", "Judo in Spring", "all the roles for Client D"."""

from dataclasses import replace
from decimal import Decimal

from elbowroom_app.language.typed.column_values import ONLY_SOME
from elbowroom_app.language.typed.pieces import AGENT, AGENTS, AMOUNT, JOB, JOBS, UNSURE, Piece
from elbowroom_app.language.typed.tokens import stem

_NOUNS = {JOB: JOBS, AGENT: AGENTS}
_LINKS = ("in", "at", "for", "of", "on", "from", "with")
_EVERYONE = (stem("everyone"), stem("everybody"))


def narrowed(pieces: list[Piece]) -> list[Piece]:
    found: list[Piece] = []
    for piece in pieces:
        if piece.tag in _NOUNS:
            found = _with_things(found, piece)
        elif not (found and found[-1].is_picked and piece.tag == _NOUNS[found[-1].tag]):  # "Client D's roles"
            found.append(piece)
    return found


def _with_things(earlier: list[Piece], piece: Piece) -> list[Piece]:
    tags = ["", "", "", *(each.tag for each in earlier)]
    is_linked = tags[-1] in _LINKS
    if piece.is_picked and is_linked and tags[-2] == _NOUNS[piece.tag]:
        return _with_things(earlier[:-2], piece)
    if piece.is_picked and is_linked and _is_everyone(tags[-2], piece):
        return [*earlier[:-2], Piece("each"), piece]
    if piece.is_picked and tags[-1] == "one":
        return [*earlier[:-1], Piece(AMOUNT, amount=Decimal(1)), piece]

    describes = tags[-1] == "be" or tags[-2:] in (["be", "a"], ["be", "an"], ["be", "in"], ["be", "at"])
    gap = 2 if describes and tags[-1] != "be" else int(describes or is_linked)
    if tags[-1 - gap] != piece.tag:
        return [*earlier, piece]
    other = earlier[-1 - gap]
    if not (other.is_picked or piece.is_picked) or (describes and other.is_picked):
        return [*earlier, piece]
    return [*earlier[: -1 - gap], _both(other, piece)]


def _is_everyone(tag: str, piece: Piece) -> bool:
    return tag in _EVERYONE or (tag == stem("everything") and piece.tag == JOB)


def _both(one: Piece, other: Piece) -> Piece:
    shared = tuple(sorted(set(one.numbers) & set(other.numbers)))
    if not shared:
        return replace(one, doubt=UNSURE, remark="Nothing has all of those values.")
    for piece in (one, other):
        if not piece.is_picked:  # The value only describes what is named.
            return replace(piece, numbers=shared)
    if len(shared) > 1 and ONLY_SOME in (one.remark, other.remark):
        return replace(one, numbers=shared, doubt=UNSURE, remark=ONLY_SOME)
    # Each settles which side the other is on.
    return replace(one, numbers=shared, doubt=0, remark="")
