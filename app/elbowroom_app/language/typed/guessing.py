"""Which guesses are made at a clause, by the kinds of thing in it, and how a question is cut into clauses."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import pairwise

from elbowroom.model.errors import InputError
from elbowroom_app.language.typed import about_amounts, about_names, about_plan, figures, limits
from elbowroom_app.language.typed.about_entries import named_entries
from elbowroom_app.language.typed.about_periods import timed
from elbowroom_app.language.typed.about_picks import group_bounds, with_picks
from elbowroom_app.language.typed.clause import CLEAR, POSSIBLE, Clause, Guess, Meaning, Setting
from elbowroom_app.language.typed.cues import Cue
from elbowroom_app.language.typed.pieces import AMOUNT, THINGS, Piece, text_of
from elbowroom_app.language.typed.tokens import stem

Guesser = Callable[[Clause], Iterable[Guess]]

# A clause may begin at any of these. Words with no point may be passed over only between the first kind.
_STOPS = {
    ",",
    *map(stem, ["and", "but", "so", "if", "when", "while", "because", "since", "then", "assuming", "provided"]),
}
_JOINTS = _STOPS | {
    *map(stem, ["with", "without", "using", "at", "by", "for", "moving", "keeping", "given", "after", "plus"])
}
_KEPT, _MOST_PARTS = 4, 7
_CUT, _CHAT, _UNUSED_THING, _UNUSED_POINT = 0.02, 0.01, 0.4, 0.25
_UNKNOWN_IN_CHAT, _RUNS_ON, _WEAK_CUT = 0.015, 0.12, 0.03
_NOTHING = Meaning("ask", ())


def guesses_at(pieces: Sequence[Piece], setting: Setting) -> list[Guess]:
    """The best ways to cut the question into clauses and to read each. A reading is as good as its weakest clause."""
    joints = [place for place, piece in enumerate(pieces) if piece.tag in _JOINTS]
    # A "not" belongs to the word after it: "but do not move more than 3".
    cuts = sorted({0, len(pieces), *(at for at in joints if pieces[at].tag in _STOPS or pieces[at - 1].tag != "not")})
    has_things = any(piece.tag in THINGS for piece in pieces)

    def is_stop(place: int) -> bool:
        return place in (0, len(pieces)) or pieces[place].tag in _STOPS

    def of_stretch(start: int, end: int) -> list[Guess]:
        stretch = pieces[start:end]
        things = sum(piece.tag in THINGS for piece in stretch)
        found = _guesses(Clause(stretch, setting)) if things or (is_stop(start) and is_stop(end)) else []
        doubt = _RUNS_ON * _runs_on(stretch) + _WEAK_CUT * (not is_stop(start))
        found = [Guess(each.score - doubt, each.meaning) for each in found]
        if has_things and not things:  # Beside a named thing, only a wish for the whole plan adds anything.
            found = [each for each in found if _is_a_wish(each)]
        if is_stop(start) and is_stop(end):
            found.append(Guess(1 - _cost_of_passing(stretch, [*pieces[:start], *pieces[end:]], found), _NOTHING))
        return found

    @cache
    def onwards(at: int) -> list[Guess]:
        found = []
        for until in range(at + 1, len(cuts)):
            if until - at > _MOST_PARTS and (at, until) != (0, len(cuts) - 1):
                continue
            heads = of_stretch(cuts[at], cuts[until])
            found += (
                heads if until == len(cuts) - 1 else [_joined(head, tail) for head in heads for tail in onwards(until)]
            )
        return best_of(found)[: _KEPT + 1]

    return [guess for guess in onwards(0) if guess.meaning is not _NOTHING] if list(pairwise(cuts)) else []


def best_of(guesses: list[Guess]) -> list[Guess]:
    """Best first, each meaning once."""
    found: dict[object, Guess] = {}
    for guess in sorted(guesses, key=lambda each: -each.score):
        meaning = guess.meaning
        key = (
            (meaning.page, frozenset(meaning.pairs), meaning is _NOTHING)
            if isinstance(meaning, Meaning)
            else str(meaning)
        )
        found.setdefault(key, guess)
    return list(found.values())


def _cost_of_passing(stretch: Sequence[Piece], rest: Sequence[Piece], guesses: list[Guess]) -> float:
    """Of reading a stretch as chat. A name in it is not lost if the rest of the question has it too."""
    things = [piece for piece in stretch if piece.tag in THINGS]
    lost = [piece for piece in things if not _is_repeated(piece, stretch, rest)]
    has_a_point = any(each.score > POSSIBLE for each in guesses if _is_a_change(each)) if things else bool(guesses)
    unknown = sum(bool(piece.unknown) for piece in stretch)
    return _CHAT + _UNKNOWN_IN_CHAT * unknown + _UNUSED_THING * len(lost) + _UNUSED_POINT * (has_a_point and not lost)


def _is_repeated(piece: Piece, stretch: Sequence[Piece], rest: Sequence[Piece]) -> bool:
    if piece.numbers:
        return piece in rest
    # "We have 7 cameras, so Photography takes 7"
    is_a_reason = not piece.unit and any(each.unknown for each in stretch)
    return is_a_reason and any((each.tag, each.amount) == (piece.tag, piece.amount) for each in rest)


def _is_a_change(guess: Guess) -> bool:
    return not isinstance(guess.meaning, Meaning) or guess.meaning.page != "look"


def _runs_on(stretch: Sequence[Piece]) -> bool:
    """Whether it is more likely two clauses than one. A comma between just two things is a pause."""
    places = [place for place, piece in enumerate(stretch) if piece.tag in THINGS]
    stops = ("and", "but", *[","] * (len(places) > 2))
    for one, other in pairwise(places):
        is_a_list = stretch[one].tag == stretch[other].tag and stretch[one].numbers != stretch[other].numbers
        is_a_list &= not Cue.ANOTHER_RULE.is_in(text_of(stretch[one + 1 : other]))
        if not is_a_list and any(each.tag in stops for each in stretch[one:other]):
            return True
        if stretch[one].tag == AMOUNT and stretch[other - 1].tag == "if":  # "Can we hit 52k if the school drops out?"
            return True
    return False


def _is_a_wish(guess: Guess) -> bool:
    meaning = guess.meaning
    return (
        isinstance(meaning, Meaning)
        and guess.score > 0.7
        and any(
            key in ("order", "optional", "lift", "slack", "each_no_worse_than") or key.startswith("capacity")
            for key, _ in meaning.pairs
        )
    )


def _joined(head: Guess, tail: Guess) -> Guess:
    one, other = head.meaning, tail.meaning
    if one is _NOTHING or other is _NOTHING:
        return Guess(head.score + tail.score - 1, other if one is _NOTHING else one)
    score = min(head.score, tail.score) - _CUT
    if isinstance(one, InputError) or isinstance(other, InputError):
        return Guess(score, one if isinstance(one, InputError) else other)
    if one.page == other.page == "ask":
        # In "Harbour is ill, so 8 hours less", the illness is only the reason.
        pairs = (*one.pairs, *other.pairs)
        reasons = [(key, agent) for key, agent in pairs if key == "close" and f"capacity.{agent}" in dict(pairs)]
        return Guess(score, Meaning("ask", tuple(pair for pair in pairs if pair not in reasons)))
    if {one.page, other.page} == {"ask", "different"}:
        return Guess(score, Meaning("different", (*one.pairs, *other.pairs)))
    # "Who takes the bakery if Harbour closes?" is answered by the what-if.
    is_absorbed = {one.page, other.page} == {"ask", "look"}
    kept = one if one.page == "edit" or (one.page == "ask" and other.page != "edit") else other
    return Guess(score - (0.04 if is_absorbed else _UNUSED_THING), kept)


def _guesses(clause: Clause) -> list[Guess]:
    found = [guess for guesser in _guessers(clause) for guess in _tried(guesser, clause)]
    if clause.picks and not clause.entries:
        found = _tried(partial(with_picks, found), clause)
    if clause.instance.periods:
        found = [in_time for guess in found if (in_time := timed(guess, clause))]
    return best_of(found)[:_KEPT]


def _tried(guesser: Guesser, clause: Clause) -> list[Guess]:
    found: list[Guess] = []
    try:
        found += guesser(clause)
    except InputError as error:
        found.append(Guess(clause.guess(CLEAR - 0.06).score, error))
    return found


def _guessers(clause: Clause) -> list[Guesser]:
    amounts, jobs, agents = len(clause.amounts), clause.jobs, clause.agent_groups
    if clause.entries:
        return [] if clause.rules or clause.limits else [named_entries]
    if clause.rules:
        return [about_names.numbered_rules] * (not amounts and not jobs and not agents)
    if clause.limits:
        return [limits.named_limit] * (amounts == 1 and not jobs and not agents)
    found: list[Guesser] = [about_plan.newcomer, *[about_plan.different_plans] * (not jobs and not agents)]
    if not amounts:
        if jobs:
            return [*found, about_names.jobs_with_agents if agents else about_names.jobs_alone]
        return [*found, about_names.agents_alone if agents else about_plan.whole_plan]
    if amounts > 1:
        return found
    if jobs:
        return [*found, figures.figures_of_jobs]
    if len(agents) > 1:
        return [limits.transfer]
    found += [limits.amount_for_agents, figures.figures_of_tables, about_amounts.price]
    if agents:
        return found
    if clause.measure and not limits.has_limits(clause.instance, clause.measure):
        found.append(group_bounds)
    return [*found, about_amounts.target, about_amounts.budget, about_amounts.counts, about_amounts.worst_allowed]
