"""The words that are about a whole question: whether it asks why, what it aims at, and what it allows."""

from dataclasses import replace

from elbowroom.query.terms.limits import Budget, Price
from elbowroom.query.terms.moves import CURRENT
from elbowroom_app.language.typed.clause import Setting
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.limits import other_limits
from elbowroom_app.language.typed.pieces import AGENT, AMOUNT, JOB, THINGS, Piece, replaced, text_of, without

Terms = list[tuple[str, str]]

TERSE = 9
# A reading that has none of these terms has passed over such words.
_HEEDED_BY = (
    (Cue.EXTREME, {"order"}),
    (Cue.MAY_WAIT, {"optional", "unplaced", "drop"}),
    (Cue.BALANCE_WORD, {"order"}),
)


def unframed(way: list[Piece], setting: Setting) -> tuple[list[Piece], Setting, Terms]:
    """Without those words, what they say, and the terms that they add."""
    text = text_of(way)
    pieces = without(way, Cue.PRICE_OF_IT)
    supposes = Cue.SUPPOSE.is_in(text) or ("cost" in text and "cost" not in text_of(pieces))
    pieces, asks_why_not = _without_why_not(pieces)
    pieces = without(pieces, Cue.OLD_AMOUNT) if sum(piece.tag in "NP" for piece in pieces) > 1 else pieces
    endings: Terms = []
    if Cue.NO_EXTRA_AT_ALL.is_in(text_of(pieces)):
        pieces, endings = without(pieces, Cue.NO_EXTRA_AT_ALL), _no_extra(setting)
    tags, takes = {piece.tag for piece in pieces}, Cue.TAKES.is_in(text)
    if tags & set(THINGS):
        takes |= Cue.LEAST_EXTRA.is_in(text_of(pieces))
        pieces = without(pieces, Cue.LEAST_EXTRA)
        for cue, terms in _aims(setting, AGENT in tags and not {JOB, AMOUNT} & tags):
            if cue.is_in(text_of(pieces)):
                pieces = without(pieces, cue)
                endings += [term for term in terms if term[0] not in dict(endings)]
    framed = replace(
        setting,
        asks_why=Cue.WHY.is_in(text),
        asks_why_not=asks_why_not,
        asks_what_it_takes=takes,
        supposes=supposes,
        asks_where_to_add=bool(Cue.WHERE.is_in(text) and Cue.EXTRA.is_in(text)),
        names_an_agent=AGENT in tags,
        is_terse=len(pieces) <= TERSE and not any(piece.unknown for piece in pieces),
    )
    return without(pieces, Cue.TAKES), framed, endings


def passes_over(pieces: list[Piece], terms: tuple[tuple[str, str], ...]) -> bool:
    names, text = {key.partition(".")[0] for key, _ in terms}, text_of(pieces)
    return any(cue.is_in(text) and not names & heeded for cue, heeded in _HEEDED_BY)


def _no_extra(setting: Setting) -> Terms:
    """Where the assumptions allow overtime or give it a price, each limit has to take that back."""
    assumed = setting.assumed
    if assumed.has(Price) or any(term.decimal > 0 for term in assumed.all(Budget)):
        return [("budget", "0"), *((f"budget.{n}", "0") for n in other_limits(setting.instance, ()))]
    return [("budget", "0")]


def _without_why_not(pieces: list[Piece]) -> tuple[list[Piece], bool]:
    if Cue.WHY_NOT.is_in(text_of(pieces)):
        return replaced(pieces, Cue.WHY_NOT, "why"), True
    if spans := Cue.WHY.spans(text_of(pieces)):
        contrasts = [
            span[0] for span in Cue.INSTEAD.spans(text_of(pieces)) if AGENT in text_of(pieces[: span[0]]).split()
        ]
        for place, piece in enumerate(pieces):
            if place > spans[0][0] and piece.tag == "not" and place not in contrasts:
                return pieces[:place] + pieces[place + 1 :], True
    return pieces, False


def _aims(setting: Setting, names_agents_only: bool) -> list[tuple[Cue, Terms]]:
    instance, fits = setting.instance, ("budget", "0")
    may_wait = [("optional", "all"), *[("order", "placed")] * (instance.sense == "min")]
    return [
        (Cue.FEW_MOVES, [("order", "changes"), fits, *[("near", CURRENT)] * (instance.current is not None)]),
        (Cue.EVENEST, [("order", "balance"), fits]),
        (Cue.MOST_ROOM, [("order", "slack"), fits]),
        (Cue.MOST_PLACED, [("optional", "all"), ("order", "placed")]),
        (Cue.ANY_MAY_WAIT, may_wait),
        *[(Cue.MAY_WAIT, may_wait)] * names_agents_only,
    ]
