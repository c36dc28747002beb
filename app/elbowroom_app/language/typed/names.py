"""Jobs or agents, found by their whole name, by a distinctive part, by initials, or with a slip of typing."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from elbowroom_app.language.typed.grammar.lexicon import LEXICON
from elbowroom_app.language.typed.tokens import words_of

_MAX_NAME_WORDS = 30
_SHARED_START = 4  # Letters


class Match(NamedTuple):
    length: int  # In words
    numbers: tuple[int, ...]  # Of the candidates, from 1
    is_whole: bool = False
    is_guessed: bool = False  # It was found by a short form, or with a slip of typing.
    is_doubtful: bool = False  # The typed word may as well be another word, as "storm" is beside "store".


def is_distinctive(word: str) -> bool:
    return word.isalpha() and len(word) > 1 and word not in LEXICON.everyday_forms


class NameIndex:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._whole: dict[tuple[str, ...], list[int]] = defaultdict(list)
        self._holders: dict[str, list[int]] = defaultdict(list)
        self._contracted: dict[str, list[int]] = defaultdict(list)  # "oldtown" and "ot"
        for number, name in enumerate(names, 1):
            words = words_of(name)[:_MAX_NAME_WORDS]
            self._whole[words].append(number)
            for word in set(words):
                self._holders[word].append(number)
            letters = [word for word in words if word.isalpha()]
            if len(letters) > 1:
                for joined in {*map("".join, pairwise(letters)), "".join(word[0] for word in letters)}:
                    self._contracted[joined].append(number)
        self._longest = max(map(len, self._whole))
        self._by_initial: dict[str, list[str]] = defaultdict(list)
        for word in self._holders:
            if word.isalpha():
                self._by_initial[word[0]].append(word)
        # "crew" in "Harbour crew", "Airport crew" and so on tells none from another.
        self.nouns = {
            word for word, held in self._holders.items() if word.isalpha() and len(held) > max(2, len(names) / 2)
        }

    def whole(self, words: Sequence[str]) -> Match | None:
        for length in range(min(len(words), self._longest), 0, -1):
            if numbers := self._whole.get(tuple(words[:length])):
                return Match(length, tuple(numbers), is_whole=True)
        return None

    def part(self, words: Sequence[str]) -> Match | None:
        """The longest run of words, from the first, that some name has."""
        if len(words) > 1 and words[1].isalpha():
            as_one_word = words[0] + words[1]
            joined = self._holders.get(as_one_word)
            if joined and len(joined) < 4:
                return Match(2, tuple(joined)) if is_distinctive(as_one_word) else None
        candidates: set[int] = set()
        used: list[str] = []
        for word in words[: self._longest]:
            holders = self._holders_of(word)
            if used:  # Only a later word may be shortened.
                holders = (holders or self._shortened_by(word)) & candidates
            if not holders or word in used:
                break
            candidates = holders
            used.append(word)
        telling = [word for word in used if word not in self.nouns]
        single_out_one = len(telling) > 1 and len(candidates) == 1 and used[0].isalpha()
        if not single_out_one and not any(map(is_distinctive, telling)):
            return None
        is_guessed = not any(word in self._holders for word in telling)
        is_doubtful = is_guessed and len(used) == 1 and not self._is_a_plain_slip(used[0])
        return Match(len(used), tuple(sorted(candidates)), is_guessed=is_guessed, is_doubtful=is_doubtful)

    def _is_a_plain_slip(self, word: str) -> bool:
        """It is the start of a name's word, or long enough that no other word is likely to be so near."""
        head = word.removesuffix("s")
        is_a_start = len(word) > 3 and any(each.startswith(head) for each in self._by_initial[word[0]])
        is_a_plural = head in self._holders
        is_contracted = len(word) > 4 and word in self._contracted
        return is_a_start or is_a_plural or is_contracted or len(word) > 5

    def numbered(self, digits: str) -> Match | None:
        """The name that is this number, alone or after the noun that most names have."""
        found = (self.whole(words) for words in ([digits], *([noun, digits] for noun in sorted(self.nouns))))
        return next(filter(None, found), None)

    def has_word(self, word: str) -> list[int]:
        return self._holders.get(word, [])

    def related_to(self, word: str) -> list[int]:
        """Those with a word that starts as this does: "the dentist" may be the Dental clinic."""
        if len(word) <= _SHARED_START:
            return []
        alike = [each for each in self._by_initial.get(word[0], []) if each[:_SHARED_START] == word[:_SHARED_START]]
        return sorted({number for each in alike if each not in self.nouns for number in self._holders[each]})

    def nearest(self, word: str) -> tuple[float, str] | None:
        """The name that has the most similar word, with the similarity from 0 to 1."""
        found = process.extractOne(word, list(self._holders), scorer=OSA.normalized_similarity, score_cutoff=0.5)
        return (found[1], self.names[self._holders[found[0]][0] - 1]) if found else None

    def _holders_of(self, word: str) -> set[int]:
        if word in self._holders or not is_distinctive(word) or word in LEXICON.forms:
            return set(self._holders.get(word, ()))
        if word in self._contracted:
            return set(self._contracted[word])
        alike = self._by_initial.get(word[0], [])
        head = word.removesuffix("s") if len(word) > 4 else word  # "maths"
        close = slips_of(word, alike) or [each for each in alike if len(head) > 2 and each.startswith(head)]
        return {number for each in close for number in self._holders[each]}

    def _shortened_by(self, word: str) -> set[int]:
        """ "stn" is "station", but only after another word of the name."""
        if not is_distinctive(word):
            return set()
        alike = [each for each in self._by_initial.get(word[0], []) if re.match(".*".join(word), each)]
        return {number for each in alike for number in self._holders[each]}


def slips_of(word: str, choices: Sequence[str]) -> list[str]:
    """The nearest of the words that this could be a slip for."""
    if len(word) < 4:
        return []
    most_slips = 2 if len(word) > 7 else 1
    found = process.extract(word, choices, scorer=OSA.distance, score_cutoff=most_slips, limit=5)
    least = min((distance for _, distance, _ in found), default=0)
    nearest = [each for each, distance, _ in found if distance == least and each[0] == word[0]]
    # Among short words, one letter for another mostly gives another word.
    return [each for each in nearest if len(word) > 4 or len(each) != 4 or sorted(each) == sorted(word)]


@lru_cache(maxsize=16)
def index_of(names: tuple[str, ...]) -> NameIndex:
    return NameIndex(names)
