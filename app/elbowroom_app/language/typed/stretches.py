"""What one stretch of a question may mean, taken as a clause, and which of its words each meaning leaves unused."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from elbowroom.model.errors import InputError
from elbowroom_app.language.typed.alternatives import SETS, with_alternatives
from elbowroom_app.language.typed.grammar.frames import Fit, Fitter
from elbowroom_app.language.typed.grammar.lexicon import STOP
from elbowroom_app.language.typed.grammar.phrase import GUESS, NOTS, Phrase, span_mask
from elbowroom_app.language.typed.meanings import MEANINGS
from elbowroom_app.language.typed.meanings.clause import (
    FAINT,
    LIKELY,
    POSSIBLE,
    Clause,
    Context,
    Option,
)
from elbowroom_app.language.typed.meanings.extra import LEAST_EXTRA
from elbowroom_app.language.typed.sentence import Sentence
from elbowroom_app.language.typed.statements.question import stands_alone
from elbowroom_app.language.typed.statements.statement import Setting, Statement

_SUBSTANCE = (*SETS, "amount", "periods")
_MOST_KEPT = 6  # Meanings of one stretch
_MOST_PARALLELS = 2
_DITTO = ("same", "likewise", "ditto", "for", "is", "are", "does", "do", "can", "has", "have")  # "And so does Airport"
_BORROWING = (0, 0.7, 0.8)  # By how many phrases are borrowed
_CROSSING_A_STOP = 0.6
_PER_PHRASE = 0.01  # One long phrase is likelier than two short ones.
_NEARLY_AS_NEAR = 2.5
_AS_A_DETAIL = 0.3  # Whatever is said of a new job or agent is filled in by hand, so it counts for less.


@dataclass(frozen=True)
class Part:
    """One meaning of one stretch."""

    statements: tuple[Statement, ...]
    used: int  # A bit for each word
    guess: float
    cost: float  # Of its guesses and of its unused words
    classes: frozenset[str] = frozenset()
    error: InputError | None = None  # It is understood, and cannot be.
    fit: Fit | None = None

    @property
    def says_something(self) -> bool:
        return bool(self.statements) or self.error is not None

    @property
    def stands_alone(self) -> bool:
        """No other clause can add to it: it is a look-up, say, or only the start of a question."""
        is_a_last_resort = self.fit is not None and "alone" in self.fit.features
        return is_a_last_resort or any(map(stands_alone, self.statements))


class Stretches:
    def __init__(self, sentence: Sentence, setting: Setting) -> None:
        self._sentence = sentence
        self._context = Context(sentence, setting)
        self._fitter = Fitter(sentence.phrases)
        self._stops = sum(1 << place for place, word in enumerate(sentence.words) if word.form == STOP)
        self._shares_of_many = [phrase for phrase in sentence.phrases if phrase.category == "share_of_many"]
        self._weight = cache(sentence.weight)
        self._literals = cache(sentence.literals)
        self._meant: dict[object, list[Part]] = {}

    def parts(self, start: int, stop: int, must_use_all: bool, most_cost: float) -> list[Part]:
        """The nearest first. Those that would cost more than `most_cost` may be missing."""
        stretch = span_mask(start, stop)
        fits = self._fitter.fits(start, stop, may_borrow=not must_use_all)
        scored = [(self._cost_of_the_unused(fit, stretch), fit) for fit in fits]
        if must_use_all:
            scored = [(unused, fit) for unused, fit in scored if not unused]
        nearest: dict[object, Part] = {}
        worth_keeping = most_cost
        for unused, fit in sorted(scored, key=lambda each: each[0] + _least_guess(each[1])):
            if unused + _least_guess(fit) > worth_keeping:
                break
            for part in self._meanings(fit):
                key = (part.statements, part.error is None, part.guess + unused > 0)
                if key not in nearest or part.cost + unused < nearest[key].cost:
                    nearest[key] = replace(part, cost=part.cost + unused)
                    worth_keeping = min(most_cost, _most_worth_keeping([each.cost for each in nearest.values()]))
        return sorted(nearest.values(), key=lambda part: part.cost)[:_MOST_KEPT]

    def parts_like(self, model: Part, start: int, stop: int) -> list[Part]:
        """What the stretch means if it leaves out the words that it shares with the clause before."""
        if model.fit is None or not model.statements:
            return []
        key = (model.fit.frame, model.fit.phrases, model.statements[0].about, start, stop)
        if key not in self._meant:
            self._meant[key] = self._parallels(model, model.fit, start, stop)
        return self._meant[key]

    def _parallels(self, model: Part, model_fit: Fit, start: int, stop: int) -> list[Part]:
        words = self._sentence.words
        repeated = {word.form for place, word in enumerate(words) if model.used >> place & 1 and word.form}
        repeated.update(_DITTO)
        fresh = sum(1 << place for place in range(start, stop) if words[place].form not in repeated)
        kind = model.statements[0].about
        parts = []
        for fit in self._fitter.parallels(model_fit, start, stop):
            if self._weight(fresh & ~fit.mask) or not fit.mask & fresh:
                continue
            for part in self._worked_out(fit, is_a_parallel=True):
                if part.statements and part.statements[0].about == kind:
                    parts.append(replace(part, used=part.used | span_mask(start, stop)))
        return sorted(parts, key=lambda part: part.cost)[:_MOST_PARALLELS]

    def _cost_of_the_unused(self, fit: Fit, stretch: int) -> float:
        weight = self._weight(stretch & ~fit.mask)
        if fit.frame.meaning in ("new_job", "new_agent"):
            return min(weight, POSSIBLE + weight * _AS_A_DETAIL)
        return weight

    def _meanings(self, fit: Fit) -> list[Part]:
        key = (fit.frame, fit.phrases, fit.borrowed)
        if key not in self._meant:
            self._meant[key] = list(self._worked_out(fit))
        return self._meant[key]

    def _worked_out(self, fit: Fit, is_a_parallel: bool = False) -> Iterator[Part]:
        classes = self._literals(fit.mask).union(*(phrase.classes for phrase in fit.phrases))
        clause = Clause(fit.features, classes, fit.mask, self._context)
        guess = float(fit.features.get(GUESS, 0))
        guess += LIKELY if is_a_parallel else self._guess_at_its_form(fit, clause)
        cost = _PER_PHRASE * len(fit.phrases) + fit.frame.position / 100_000
        if not fit.borrowed and not is_a_parallel:
            cost += _CROSSING_A_STOP * self._stops_within(fit.mask).bit_count()
        try:
            meaning = MEANINGS[fit.frame.meaning]
            options = list(with_alternatives(meaning, clause))
            if "way" not in fit.features and self._parts_the_amount_from_its_way(fit):
                options += with_alternatives(meaning, clause.but(way="to"))
        except InputError as error:
            yield Part((), fit.mask, guess, guess + cost, classes, error)
            return
        for rank, option in enumerate(options):
            statements = option.statements
            if clause.has("takes_what") and statements and LEAST_EXTRA not in statements:
                statements = (*statements, LEAST_EXTRA)
            total = guess + option.guess
            yield Part(statements, _heeded_words(fit, option), total, total + cost + rank / 1_000, classes, fit=fit)
            if fit.frame.meaning == "look" and not total:  # "Who does it if Harbour closes?" The plan will show.
                yield Part((), 0, FAINT, FAINT + cost)

    def _guess_at_its_form(self, fit: Fit, clause: Clause) -> float:
        guess = _BORROWING[fit.borrowed] / (2 if clause.has("pronoun") else 1)
        is_a_demand = "why" in fit.frame.allows
        if is_a_demand and clause.has("asks") and not clause.has("must", "doable", "aims", "goal"):
            guess += POSSIBLE  # "Is the bakery on Harbour?" asks, and demands nothing.
        opening = self._sentence.words[0].form if fit.mask & 1 else ""
        if opening == "must":  # It may ask why, or demand.
            guess += LIKELY
        musts = [self._sentence.words[phrase.start].form for phrase in fit.phrases if phrase.category == "must"]
        if NOTS in fit.features and not {"have", "has"}.isdisjoint(musts):  # It may waive, or forbid.
            guess += LIKELY
        if NOTS in fit.features and opening in ("does", "did"):  # Only "do not" gives an order.
            guess += LIKELY
        if _lacks_half_of_what_it_costs(clause):
            guess += POSSIBLE
        if not fit.borrowed:
            guess += self._guess_across_stops(fit)
        if any(map(self._may_be_two_clauses, fit.phrases)):
            guess += LIKELY
        if _opens_with_an_exception_to_nothing(fit):
            guess += POSSIBLE
        if _undoes_twice(fit):
            guess += POSSIBLE
        if any(phrase.mask & fit.mask for phrase in self._shares_of_many):
            guess += POSSIBLE
        return guess

    def _guess_across_stops(self, fit: Fit) -> float:
        """A word before a comma need not reach past it."""
        if not self._stops_within(fit.mask):
            return 0
        guess = 0.0
        if "why" in fit.features:
            guess += LIKELY
        elif NOTS in fit.features:  # "No, put it on Harbour"
            guess += POSSIBLE
        return guess + (POSSIBLE if self._parts_the_amount_from_its_way(fit) else 0)

    def _parts_the_amount_from_its_way(self, fit: Fit) -> bool:
        """In "it is bigger: 25 hours", the 25 need not be a step."""
        amounts = sum(phrase.mask for phrase in fit.phrases if "amount" in phrase.features)
        directions = [phrase.mask for phrase in fit.phrases if "direction" in phrase.features]
        return bool(amounts and directions) and all(self._stops_within(amounts | each) for each in directions)

    def _may_be_two_clauses(self, phrase: Phrase) -> bool:
        """In "the bakery with the cinema, the vet not", two names with only a comma between them are no list."""
        has_one_comma = (self._stops & phrase.mask).bit_count() == 1
        is_a_list = has_one_comma and phrase.classes.isdisjoint(["and", "or", "except", "not", "only_last"])
        return is_a_list and not phrase.classes.isdisjoint(["jobs", "agents"])

    def _stops_within(self, mask: int) -> int:
        first = (mask & -mask).bit_length() - 1
        return self._stops & span_mask(first, mask.bit_length()) & ~mask


def _heeded_words(fit: Fit, option: Option) -> int:
    """A phrase that fits the frame, and has no effect on what it means, is marked as unused."""
    used = fit.mask
    for phrase in fit.phrases:
        is_passed_over = not option.passed_over.isdisjoint(phrase.features)
        has_a_heeded_part = any(name in phrase.features and name not in option.passed_over for name in _SUBSTANCE)
        if is_passed_over and not has_a_heeded_part:
            used &= ~phrase.mask
    return used


def _least_guess(fit: Fit) -> float:
    """No meaning of it costs less, so most fits need not be worked out."""
    return float(fit.features.get(GUESS, 0)) + _BORROWING[fit.borrowed] / 2


def _most_worth_keeping(costs: list[float]) -> float:
    costs = sorted(costs)
    last_kept = costs[_MOST_KEPT - 1] if len(costs) >= _MOST_KEPT else math.inf
    return min(costs[0] + _NEARLY_AS_NEAR, last_kept)


def _lacks_half_of_what_it_costs(clause: Clause) -> bool:
    """The two ends of "what does ... cost" go together, unless the "what" asks for something else."""
    if clause.has("costs_what"):
        return False
    if clause.has("cost_last"):
        return not clause.has("what_does")
    return clause.has("what_does") and not clause.has("goal")


def _opens_with_an_exception_to_nothing(fit: Fit) -> bool:
    """In "except Harbour gets 5 more hours", the first word only joins."""
    first = min(fit.phrases, key=lambda phrase: phrase.start)
    return first.category == "exception" and fit.features.keys().isdisjoint(SETS)


def _undoes_twice(fit: Fit) -> bool:
    """ "Lift no rules" and "cancel her holiday" mean the opposite of either word. "Away on holiday" does not."""
    categories = [phrase.category for phrase in fit.phrases]
    if categories.count("exception") > 1:  # The second may be an exception to the first.
        return True
    undoings = sum(category in ("lifts", "gone", "bars") for category in categories)
    if "gone_agent" in categories:
        undoings += 1
    return undoings > 1
