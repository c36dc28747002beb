"""A typed question, parsed: its words, all the phrases that they make, and what it costs to leave a word unused."""

from collections.abc import Iterator
from decimal import Decimal

from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom_app.language.figures import plural
from elbowroom_app.language.typed.grammar.chart import Chart
from elbowroom_app.language.typed.grammar.lexicon import FILLER, LEXICON, STOP
from elbowroom_app.language.typed.grammar.phrase import GUESS, NOTS, Features, Group, Phrase
from elbowroom_app.language.typed.pieces import (
    AGENT,
    AMOUNT,
    ENTRY,
    JOB,
    LIMIT,
    MEASURE,
    PERCENT,
    PERIOD,
    RULE,
    THINGS,
    Piece,
    Word,
)
from elbowroom_app.language.typed.things import Finder
from elbowroom_app.language.typed.vocabulary import Vocabulary

_MAX_THINGS = 24
_GUESSED = Decimal("0.2")
_GUESSED_NAME = Decimal("1.2")  # A bare number, or an everyday word, taken for a name
_ARTICLES = ("a", "an", "the")
_VERBS = ("holds", "does", "may", "gone")  # Categories of the lexicon
_NUMBERED = {PERIOD: "periods", LIMIT: "limits", RULE: "rules", ENTRY: "entries"}

# These only rank the readings that are not sure. Any weight above 0 keeps a reading from being sure.
_WEIGHT_OF_A_THING = 3.0
_WEIGHT_OF_A_BARE_NUMBER = 2.2
_WEIGHT_OF_A_PIVOT = 2.0
_WEIGHT_OF_A_WORD = 1.0
_WEIGHT_OF_A_SMALL_WORD = 0.3
_PIVOTS = frozenset(
    ["not", "why", "new", "moves", "except", "only", "same", "apart", "together", "swaps", "rule", "spare", "goal"]
)
_SMALL_WORDS = frozenset(["link", "joiner", "framing", "asks", "asking", "those", "must", "may", "one", "every"])


class Sentence:
    def __init__(self, text: str, instance: Instance) -> None:
        self.text = text
        self._period_count = len(instance.period_names)
        self.vocabulary = Vocabulary(instance)
        self.words = Finder(text, instance, self.vocabulary).words
        if sum(map(is_a_thing, self.words)) > _MAX_THINGS:
            raise InputError(f"A question may have at most {_MAX_THINGS} names and numbers. Ask it in steps.")
        nouns = (instance.nouns.job, instance.nouns.agent)
        self._own_nouns = {*nouns, *map(plural, nouns)}  # Where jobs are loads, "load" seldom means anything else.
        lexical = [*self._from_the_lexicon(), *self._from_the_problem()]
        asking = [phrase.mask for phrase in lexical if phrase.category == "asks"]
        lexical = [phrase for phrase in lexical if phrase.mask not in asking or phrase.category == "asks"]
        categories: list[set[str]] = [set() for _ in self.words]
        for phrase in lexical:
            if phrase.stop - phrase.start == 1:
                categories[phrase.start].add("not" if NOTS in phrase.features else phrase.category)
        self.weights = [_weight(word, own) for word, own in zip(self.words, categories, strict=True)]
        for place in range(len(self.words)):
            if self._counts_something_else(place) or self._is_named_again(place) or self._may_mean_per(place):
                self.weights[place] = _WEIGHT_OF_A_WORD
        is_skippable = [not weight and word.form != STOP for word, weight in zip(self.words, self.weights, strict=True)]
        self.phrases = Chart(lexical, is_skippable).phrases
        self._categories = {phrase.category for phrase in self.phrases}

    def weight(self, mask: int) -> float:
        return sum(weight for place, weight in enumerate(self.weights) if mask >> place & 1)

    def literals(self, mask: int) -> frozenset[str]:
        """These words as the grammar quotes them."""
        forms = [word.form for place, word in enumerate(self.words) if mask >> place & 1]
        return frozenset(f"'{lemma}'" for form in forms for lemma in LEXICON.lemmas(form))

    def has(self, category: str) -> bool:
        return category in self._categories

    def names(self, tag: str) -> bool:
        """Whether it surely names a job, or an agent."""
        return any(phrase.category == tag and GUESS not in phrase.features for phrase in self.phrases)

    def unknown_name(self) -> str:
        """Such as "Supervisor 3" in "Supervisor 3 leaves". Taken as a slip for "supervise", it would make nonsense."""
        for word, number, after in zip(self.words, self.words[1:], self.words[2:], strict=False):
            is_a_number = is_a_thing(number) and number.choices[0].tag == AMOUNT
            if word.is_corrected and is_a_number and _is_a_verb(word) and _is_a_verb(after):
                return self.text[word.start : number.stop]
        return ""

    def _counts_something_else(self, place: int) -> bool:
        """As in "60 vouchers", "at 8am" and "two of the lads"."""
        word, *after = self.words[place : place + 2]
        if word.form or not after or word.choices[0].tag != AMOUNT:
            return False
        is_a_small_number = word.choices[0].amount < 10
        return (after[0].is_unknown and not after[0].is_corrected) or (after[0].form == "of" and is_a_small_number)

    def _may_mean_per(self, place: int) -> bool:
        """An article after a number is no filler: "45 an hour" is not 45 hours."""
        if not place or self.words[place].form not in _ARTICLES:
            return False
        before = self.words[place - 1]
        following = self.words[place + 1 : place + 2]
        is_before_a_unit = any(self.vocabulary.meanings(word.form) for word in following if word.form)
        return is_before_a_unit and is_a_thing(before) and before.choices[0].tag == AMOUNT

    def _is_named_again(self, place: int) -> bool:
        """Whether it, or one of its members, is named again, as in "Client D want her on D Data"."""
        word = self.words[place]
        if not is_a_thing(word) or word.choices[0].tag not in (JOB, AGENT):
            return False
        named = word.choices[0]
        others = [other.choices[0] for other in self.words if other is not word and is_a_thing(other)]
        return any(other.tag == named.tag and set(other.numbers) <= set(named.numbers) for other in others)

    def _from_the_lexicon(self) -> Iterator[Phrase]:
        for phrase in LEXICON.phrases([word.form for word in self.words]):
            words = self.words[phrase.start : phrase.stop]
            if any(word.is_corrected for word in words) or (len(words) == 1 and words[0].form in self._own_nouns):
                yield _phrase(phrase.category, phrase.start, _guessed(phrase.features), phrase.stop)
            else:
                yield phrase

    def _from_the_problem(self) -> Iterator[Phrase]:
        for place, word in enumerate(self.words):
            meanings = self.vocabulary.meanings(word.form) if word.form else []
            meanings += [(f"'{lemma}'", {}) for lemma in sorted(LEXICON.lemmas(word.form))]
            if word.is_unknown and not word.is_corrected:
                meanings.append(("UNKNOWN", {}))
            for category, features in meanings:
                yield _phrase(category, place, _guessed(features) if word.is_corrected else features)
            for piece in word.choices:
                if piece.tag == MEASURE:
                    category, features = self.vocabulary.of_a_measure(piece.numbers[0])
                    yield _phrase(category, place, features)
                elif piece.tag == PERIOD and len(piece.numbers) == self._period_count and not piece.is_guessed:
                    yield _phrase(PERIOD, place, {"every_period": True})  # "A week" goes with "from week 3".
                else:
                    is_a_stretch = bool(word.form) or word.choices[0].tag == AMOUNT
                    yield _phrase(piece.tag, place, _features_of(piece, _GUESSED_NAME if is_a_stretch else _GUESSED))


def is_a_thing(word: Word) -> bool:
    return not word.form and any(piece.tag in THINGS for piece in word.choices)


def _is_a_verb(word: Word) -> bool:
    return any(phrase.category in _VERBS for phrase in LEXICON.phrases([word.form]))


def _features_of(piece: Piece, guess: Decimal) -> Features:
    features: dict[str, object] = {GUESS: guess} if piece.is_guessed else {}
    if piece.tag in (JOB, AGENT):
        features["jobs" if piece.tag == JOB else "agents"] = Group(piece.numbers, is_picked=piece.is_picked)
    elif piece.tag in (AMOUNT, PERCENT):
        features["amount"] = piece.amount
    elif piece.tag in _NUMBERED:
        features[_NUMBERED[piece.tag]] = piece.numbers
    if piece.tag == PERCENT:
        features["percent"] = True
    if piece.sign:
        features |= {"direction": "up" if piece.sign > 0 else "down", "signed": True}
    return features


def _weight(word: Word, categories: set[str]) -> float:
    if is_a_thing(word):
        if word.choices[0].tag == AMOUNT:
            return _WEIGHT_OF_A_BARE_NUMBER
        return _WEIGHT_OF_A_PIVOT if word.choices[0].is_guessed else _WEIGHT_OF_A_THING
    if word.is_unknown:
        return _WEIGHT_OF_A_WORD
    if FILLER in categories and "asks" not in categories:  # "Is Harbour closed?" does not close it.
        return 0
    if categories & _SMALL_WORDS:
        return _WEIGHT_OF_A_SMALL_WORD
    return _WEIGHT_OF_A_PIVOT if categories & _PIVOTS else _WEIGHT_OF_A_WORD


def _guessed(features: Features) -> Features:
    return {**features, GUESS: features.get(GUESS, 0) + _GUESSED}


def _phrase(category: str, start: int, features: Features, stop: int | None = None) -> Phrase:
    return Phrase(category, start, stop or start + 1, features, frozenset([category]))
