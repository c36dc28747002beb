"""Cuts a question into clauses in every way that its joining words allow, and keeps the nearest whole readings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from elbowroom_app.language.typed.alternatives import OR
from elbowroom_app.language.typed.grammar.lexicon import STOP
from elbowroom_app.language.typed.grammar.phrase import GUESS, Phrase, span_mask
from elbowroom_app.language.typed.meanings.clause import LIKELY
from elbowroom_app.language.typed.sentence import Sentence
from elbowroom_app.language.typed.statements.statement import Statement
from elbowroom_app.language.typed.stretches import Part, Stretches

_MOST_KEPT = 14  # Readings up to any one place
_MOST_CUTS_IN_A_CLAUSE = 7
_NEVER_CUT = ("duration", "jobs", "agents", "at_agents", "source", "rate")
_PRONOUNS = ("they", "he", "she", "it")
_PER_CLAUSE = 0.05
_RUN_ON = 0.4  # The guess in a cut that no word marks
_AS_A_REMARK = 0.7  # Words that are passed over together count for so much of their weight.
_AS_A_REASON = 0.5
_FAR_BEHIND = 3.5


@dataclass(frozen=True)
class Cut:
    """One clause ends at `stop`, and the next starts at `start`."""

    stop: int
    start: int
    guess: float = 0
    is_or: bool = False
    word: str = ""  # That joins them


@dataclass(frozen=True)
class Parse:
    clauses: tuple[tuple[Cut, Part], ...] = ()  # Each after its cut
    used: int = 0
    guess: float = 0
    cost: float = 0

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        found: list[Statement] = []
        is_after_or = False
        is_negated = False  # "No more than 7 or fewer than 6" asks for both.
        for cut, part in self.clauses:
            is_after_or |= cut.is_or and not is_negated
            is_negated |= not part.classes.isdisjoint(["not", "none"]) and "why" not in part.classes
            if part.statements:
                found += [OR] if is_after_or and found else []
                found += part.statements
                is_after_or = False
        return tuple(found)

    def can_take(self, part: Part) -> bool:
        """A part that stands alone goes with no other that says something."""
        saying = [each for _, each in self.clauses if each.says_something]
        if not saying or not part.says_something:
            return True
        return not any(each.stands_alone for each in (*saying, part))


def parses(sentence: Sentence, stretches: Stretches, must_use_all: bool) -> list[Parse]:
    """The nearest first."""
    end = len(sentence.words)
    cuts = [Cut(0, 0), *_cuts(sentence, must_use_all), Cut(end, end)]
    reaching: list[list[Parse]] = [[Parse()]]
    for last, cut in enumerate(cuts[1:], 1):
        found: list[Parse] = []
        # The short clauses come first. What they cost spares most of the work on the long ones.
        for first in reversed(range(max(0, last - _MOST_CUTS_IN_A_CLAUSE), last)):
            earlier = cuts[first]
            if earlier.start > cut.stop or not reaching[first]:
                continue
            found += _without_a_clause(reaching[first], earlier, cut.stop, sentence, must_use_all)
            if sentence.weight(span_mask(earlier.start, cut.stop)):
                most_cost = math.inf if must_use_all else _most_cost(found) - reaching[first][0].cost
                parts = stretches.parts(earlier.start, cut.stop, must_use_all, most_cost)
                for parse in reaching[first]:
                    parallels = [] if must_use_all else _parallels(parse, earlier.start, cut.stop, stretches)
                    fitting = filter(parse.can_take, [*parts, *parallels])
                    found += [_with_a_clause(parse, earlier, part, sentence) for part in fitting]
        reaching.append(_nearest(found))
    return reaching[-1]


def _most_cost(found: list[Parse]) -> float:
    """Beyond this, a reading is too far behind the nearest to be offered."""
    return _FAR_BEHIND + min((parse.cost for parse in found), default=math.inf)


def _parallels(parse: Parse, start: int, stop: int, stretches: Stretches) -> list[Part]:
    return stretches.parts_like(parse.clauses[-1][1], start, stop) if parse.clauses else []


def _without_a_clause(
    parses: list[Parse], cut: Cut, stop: int, sentence: Sentence, must_use_all: bool
) -> Iterator[Parse]:
    """Where the stretch is only filler, or is passed over as a remark."""
    joint = span_mask(cut.stop, cut.start)
    weight = sentence.weight(span_mask(cut.start, stop))
    if not weight and not cut.is_or:
        for parse in parses:
            yield replace(parse, used=parse.used | joint, guess=parse.guess + cut.guess, cost=parse.cost + cut.guess)
    elif not must_use_all:
        share = _AS_A_REASON if _is_a_reason(cut, stop, sentence) else _AS_A_REMARK
        cost = share * (weight + sentence.weight(joint)) + _PER_CLAUSE
        for parse in parses:
            yield replace(parse, cost=parse.cost + cost)


def _with_a_clause(parse: Parse, cut: Cut, part: Part, sentence: Sentence) -> Parse:
    guess = cut.guess if parse.clauses or cut.word else 0  # A first clause runs on from nothing.
    if cut.is_or and not (parse.statements and part.statements):
        guess += LIKELY
    # A name that it borrows from a remark is used after all.
    rescued = _AS_A_REMARK * sentence.weight(part.used & ~parse.used & span_mask(0, cut.stop))
    return Parse(
        (*parse.clauses, (cut, part)),
        parse.used | span_mask(cut.stop, cut.start) | part.used,
        parse.guess + guess + part.guess,
        parse.cost + guess + part.cost + _PER_CLAUSE - rescued,
    )


def _is_a_reason(cut: Cut, stop: int, sentence: Sentence) -> bool:
    """Then it tells why the question is asked, and its names and numbers are seldom a part of that."""
    following = [word.form for word in sentence.words[stop : stop + 2] if word.form != STOP]
    opens_with_a_pronoun = any(word.form in _PRONOUNS for word in sentence.words[cut.start : cut.start + 1])
    is_an_afterthought = cut.word == STOP and opens_with_a_pronoun and stop == len(sentence.words)
    return following[:1] == ["so"] or cut.word in ("because", "since", "as", "cos") or is_an_afterthought


def _cuts(sentence: Sentence, must_use_all: bool) -> list[Cut]:
    cuts: dict[tuple[int, int], Cut] = {}
    for phrase in sentence.phrases:
        word = sentence.words[phrase.start].form
        if phrase.category in ("joiner", "or", "stop"):
            if _is_in_a_long_list(phrase, sentence):
                continue
            cut = Cut(phrase.start, phrase.stop, float(phrase.features.get(GUESS, 0)), phrase.category == "or", word)
        elif phrase.category == "opener":
            cut = Cut(phrase.start, phrase.start, word=word)
        elif phrase.category in ("JOB", "AGENT", "bound", "why") and not must_use_all and GUESS not in phrase.features:
            follows_a_cut = sentence.words[phrase.start - 1].form in (STOP, "and")
            if follows_a_cut or not sentence.weight(span_mask(0, phrase.start)):
                continue
            cut = Cut(phrase.start, phrase.start, _RUN_ON)
        else:
            continue
        standing = cuts.get((cut.stop, cut.start))
        if cut.start and (standing is None or cut.guess < standing.guess):
            cuts[cut.stop, cut.start] = cut
    whole = [phrase for phrase in sentence.phrases if phrase.category in _NEVER_CUT]
    return [cut for _, cut in sorted(cuts.items()) if not any(_splits(cut, phrase) for phrase in whole)]


def _is_in_a_long_list(joiner: Phrase, sentence: Sentence) -> bool:
    """All the words of "orders 1 to 10" have one place in the text. So many cuts would not fit in a clause."""
    start = sentence.words[joiner.start].start
    return sum(word.start == start for word in sentence.words) > _MOST_CUTS_IN_A_CLAUSE


def _splits(cut: Cut, phrase: Phrase) -> bool:
    """A list of names may be cut at a word that joins it, and an amount nowhere."""
    is_inside = phrase.start < cut.stop and cut.start < phrase.stop
    if not is_inside or GUESS in phrase.features:
        return False
    if phrase.category == "rate" and cut.word == "at":  # "12 extra hours at 45 an hour"
        return False
    return phrase.category in ("duration", "rate") or cut.guess == _RUN_ON


def _nearest(found: list[Parse]) -> list[Parse]:
    kept: dict[object, Parse] = {}
    for parse in sorted(found, key=lambda each: each.cost):
        has_error = any(part.error for _, part in parse.clauses)
        kept.setdefault((parse.statements, has_error, parse.guess > 0), parse)
        if len(kept) == _MOST_KEPT:
            break
    return list(kept.values())
