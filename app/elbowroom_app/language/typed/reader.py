"""From a typed question to its readings. Deterministic, and with no model or network."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom.query.scenario import on_top
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.loosenings import Drop
from elbowroom.query.terms.targets import Target
from elbowroom.query.terms.term import Choice, WhatIf
from elbowroom_app.language.typed.about_periods import leaves_the_time_open
from elbowroom_app.language.typed.aims import aim_in
from elbowroom_app.language.typed.clause import CLEAR, POSSIBLE, Guess, Meaning, Page, Setting
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.framing import passes_over, unframed
from elbowroom_app.language.typed.guessing import best_of, guesses_at
from elbowroom_app.language.typed.limits import other_limits
from elbowroom_app.language.typed.names import index_of
from elbowroom_app.language.typed.pieces import AGENT, JOB, THINGS, Piece, text_of
from elbowroom_app.language.typed.rewording import reworded
from elbowroom_app.language.typed.things import Finder

MAX_QUESTION_LENGTH, MAX_READINGS = 500, 3
_MAX_THINGS, _FEW_WORDS = 24, 6
_SURE, _WELL_AHEAD, _WORTH_OFFERING = 0.76, 0.06, 0.2
_LOOSE_NAMES, _OFF_TOPIC, _PARTIAL = 0.05, 0.25, 0.25
_ALTERNATIVES = ("or", "vs", "versus")


@dataclass(frozen=True)
class Reading:
    """`pairs` are the page's parameters: a query, a look-up, the options to compare, or a new job or agent."""

    page: Page
    pairs: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Understanding:
    readings: list[Reading]
    is_sure: bool = False  # Of the first
    unknown: str = ""  # A word that was not known, where that may be why it is not sure
    nearest_name: str = ""
    remark: str = ""  # On a time or a column's value, where that is why it is not sure


def understand(
    text: str,
    instance: Instance,
    best: Plan | None,
    assumed: Query | None = None,
    best_under_assumptions: Callable[[], Plan | None] | None = None,
) -> Understanding:
    """Raises `InputError` if the text is understood, but asks for something that cannot be."""
    if len(text) > MAX_QUESTION_LENGTH:
        raise InputError(f"A question may have at most {MAX_QUESTION_LENGTH} characters.")
    assumed = assumed or Query()
    setting = Setting(changed_instance(instance, assumed), best, assumed, best_under_assumptions or (lambda: best))
    ways = Finder(text, instance).ways()
    if sum(piece.tag in THINGS for piece in ways[0]) > _MAX_THINGS:
        raise InputError(f"A question may have at most {_MAX_THINGS} names and numbers. Ask it in steps.")
    guesses = [guess for way in ways for guess in _read_with_aim(way, text, setting, instance)]
    if all(guess.score < _SURE for guess in guesses) and (loose := Finder(text, instance, loosely=True).ways()) != ways:
        # A bare number is a name only in a question that leaves no doubt, such as "why not 25 on 1".
        for way in loose:
            tags = {piece.tag for piece in way}
            is_plain = not any(piece.unknown or piece.unit for piece in ways[0])
            is_plain &= {JOB, AGENT} <= tags or len(way) <= _FEW_WORDS
            is_plain &= Cue.WHY.is_in(text_of(way)) or Cue.SUPPOSE.is_in(text_of(way))
            doubt = _LOOSE_NAMES if is_plain else 0.35
            guesses += [replace(each, score=each.score - doubt) for each in _read(way, setting, instance)]
    ranked = [guess for guess in best_of(guesses) if guess.score >= _WORTH_OFFERING]
    is_sure = (
        bool(ranked)
        and ranked[0].score >= _SURE
        and all(ranked[0].score - each.score >= _WELL_AHEAD for each in ranked[1:])
    )
    if ranked and isinstance(error := ranked[0].meaning, InputError) and ranked[0].score >= POSSIBLE:
        raise error
    readings = [Reading(each.meaning.page, each.meaning.pairs) for each in ranked if isinstance(each.meaning, Meaning)]
    if not readings:  # The names are a start.
        named = [
            (side, [each for each in ways[0] if each.tag == tag]) for side, tag in (("job", JOB), ("agent", AGENT))
        ]
        readings = [
            Reading("look", (("about", side), *((side, str(number)) for each in found for number in each.numbers)))
            for side, found in named
            if found
        ]
    if is_sure:
        return Understanding(readings[:MAX_READINGS], True)
    remark = next((piece.remark for piece in ways[0] if piece.remark), "")
    return Understanding(readings[:MAX_READINGS], False, *_unknown_word(ways[0], instance), remark)


def _read_with_aim(way: list[Piece], text: str, setting: Setting, instance: Instance) -> list[Guess]:
    """Where the question says what the plan should be best at, a reading that passes over that is only offered."""
    plain = _read(way, setting, instance)
    aim = aim_in(way, text, instance)
    if aim is None:
        return plain
    offered = [each.unsure() for each in plain]
    if not aim.is_for_the_plan:
        return offered
    order = ("order", aim.order)
    if aim.rest:
        guesses = _read(aim.rest, setting, instance, order)
    else:
        guesses = [Guess(CLEAR, _finished(Meaning("ask", ()), [order], setting, instance))]
    aimed = [each for each in guesses if isinstance(each.meaning, Meaning) and order in each.meaning.pairs]
    if not aim.is_clear:
        aimed = [each.unsure() for each in aimed]
    return [*aimed, *offered]


def _read(way: list[Piece], setting: Setting, instance: Instance, *aims: tuple[str, str]) -> list[Guess]:
    pieces, setting, endings = unframed(reworded(way), setting)
    endings += aims
    is_off_topic = Cue.OFF_TOPIC.is_in(text_of(way)) and not (setting.supposes or setting.asks_why)
    is_off_topic &= sum(piece.tag in THINGS for piece in way) < 2 or Cue.ASKS.is_in(text_of(way))
    # A remark counts even where its words were taken out as chat. Several say no more than one.
    doubt = max((piece.doubt for piece in way if piece.remark), default=0.0)
    doubt += sum(piece.doubt for piece in pieces if not piece.remark)
    doubt += _OFF_TOPIC * (is_off_topic or _counts_something_else(way))

    def finished(part: list[Piece]) -> list[Guess]:
        guesses = guesses_at(part, setting)
        if endings and not any(piece.tag in THINGS for piece in part):
            guesses = [*(replace(each, score=each.score - 0.2) for each in guesses), Guess(0.85, Meaning("ask", ()))]
        return best_of(
            [
                Guess(
                    _heeded(each, part, endings, instance) - doubt, _finished(each.meaning, endings, setting, instance)
                )
                for each in guesses
            ]
        )

    found = finished(pieces)
    for one, other in _options(pieces):
        firsts = [side[0] for side in map(finished, (one, other)) if side]
        asks = [each.meaning for each in firsts if isinstance(each.meaning, Meaning) and each.meaning.page == "ask"]
        if len(asks) == 2 and asks[0] != asks[1]:
            options = tuple(("option", _as_option(each, instance)) for each in asks)
            score = min(each.score for each in firsts)
            # "On Harbour or Riverside" allows either, unless the question is which.
            is_either = (
                bool(found)
                and isinstance(first := found[0].meaning, Meaning)
                and any(key.startswith(("force", "forbid")) for key, _ in first.pairs)
            )
            is_asked = Cue.COMPARES.is_in(text_of(pieces)) or not is_either
            found = (
                [replace(each, score=min(each.score, POSSIBLE)) for each in found]
                if is_asked and score > _SURE
                else found
            )
            found.append(Guess(score if is_asked else min(score, POSSIBLE), Meaning("compare", options)))
    return found


def _as_option(meaning: Meaning, instance: Instance) -> str:
    return str(Query.parse(meaning.pairs, instance, "answer").without(Asked))


def _counts_something_else(way: list[Piece]) -> bool:
    """No plan says how many drivers would go, whatever the rest of the question supposes."""
    counted = [piece for span in Cue.HOW_MANY.spans(text_of(way)) for piece in way[span.stop : span.stop + 1]]
    return any(piece.unknown or Cue.OTHER_THINGS.is_in(piece.tag) for piece in counted)


def _heeded(guess: Guess, pieces: list[Piece], endings: list[tuple[str, str]], instance: Instance) -> float:
    """Its score, which falls if it answers only a part of the question."""
    meaning = guess.meaning
    if not isinstance(meaning, Meaning) or meaning.page != "ask":
        return guess.score
    is_partial = passes_over(pieces, (*meaning.pairs, *endings)) or leaves_the_time_open(
        pieces, meaning.pairs, instance
    )
    return guess.score - _PARTIAL * (is_partial and any(piece.tag in THINGS for piece in pieces))


def _options(pieces: list[Piece]) -> list[tuple[list[Piece], list[Piece]]]:
    """The two sides of an "or": whole clauses, or the same clause with one thing for another."""
    bounds = {span[0] for span in Cue.OR_BEYOND.spans(text_of(pieces))}
    places = [place for place, piece in enumerate(pieces) if piece.tag in _ALTERNATIVES and place not in bounds]
    if Cue.NEITHER.is_in(text_of(pieces)) and not Cue.COMPARES.is_in(text_of(pieces)):
        return []
    if not places and pieces and pieces[0].tag.startswith("compar"):
        places = [place for place, piece in enumerate(pieces) if piece.tag in ("with", "to", "and", "against")]
    found = []
    for place in places[:3]:
        before, after = pieces[:place], pieces[place + 1 :]
        things = [[at for at, piece in enumerate(side) if piece.tag in THINGS] for side in (before, after)]
        if not all(things):
            continue
        last, first = things[0][-1], things[1][0]
        if before[last].tag == after[first].tag and first <= 1 and (len(things[0]) != len(things[1]) or not first):
            rest = after[first + 1 :]
            found.append(([*before, *rest], [*before[:last], after[first], *before[last + 1 :], *rest]))
        else:
            found.append((before, after))
    return found


def _finished(
    meaning: Meaning | InputError, endings: list[tuple[str, str]], setting: Setting, instance: Instance
) -> Meaning | InputError:
    """As a whole query, on top of what is assumed. Plans fit, unless the question is about going beyond."""
    if isinstance(meaning, InputError) or meaning.page not in ("ask", "different"):
        return meaning
    pairs = [*meaning.pairs, *endings]
    keys = {key for key, _ in pairs}
    names = {key.partition(".")[0] for key in keys}
    is_reach = meaning.page == "ask" and (
        any(issubclass(TERMS[name], Target) for name in names & TERMS.keys())
        or (setting.asks_what_it_takes and "budget" not in keys)
    )
    if "price" in names and "order" not in keys:
        pairs.append(("order", "net"))
        if "price" not in keys and not is_reach:  # Or extra elsewhere would be free.
            priced = keys | {term.key for term in setting.assumed.terms}
            unpriced = [] if "price" in priced else other_limits(instance, _limits_in(priced, "price", "budget"))
            pairs += [(f"budget.{number}", "0") for number in unpriced]
    elif is_reach and "order" not in keys:
        pairs.append(("order", "violation"))
    elif "budget" not in keys:
        allowed = {key for key, text in pairs if key.startswith("budget.") and text != "0"}
        others = [f"budget.{number}" for number in other_limits(instance, _limits_in(keys, "budget"))]
        pairs += [(key, "0") for key in (others if allowed else ["budget"])]
    try:
        question = Query.parse(pairs, instance, "answer")
        assumed = setting.assumed
        if setting.asks_why and question.has(Choice):  # "If Harbour closes, why not the cinema on Airport?"
            supposed = question.only(WhatIf, Close, Drop)
            assumed = on_top(assumed, supposed, instance)
            question = question.without(*supposed.terms)
        query = on_top(assumed, question, instance)
    except InputError as error:
        return error
    return Meaning(meaning.page, tuple(query.pairs()))


def _limits_in(keys: set[str], *names: str) -> list[int]:
    parts = [key.partition(".") for key in keys]
    return [int(number) for name, _, number in parts if name in names and number]


def _unknown_word(way: list[Piece], instance: Instance) -> tuple[str, str]:
    """The one that is most like a name, and that name."""
    found = []
    for piece in [piece for piece in way if piece.unknown][:8]:
        near = filter(
            None, (index_of(names).nearest(piece.unknown.casefold()) for names in (instance.jobs, instance.agents))
        )
        likeness, name = max(near, default=(0.0, ""))
        found.append((likeness + piece.doubt, piece.unknown, name))
    return max(found, key=lambda each: each[0])[1:] if found else ("", "")
