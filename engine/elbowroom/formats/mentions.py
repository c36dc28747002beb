"""Names amid free text, as a form's "Are you working with someone?" is answered: "YES, Bree", "Arlo and Cato", "no"."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.notation import is_marker

Words = tuple[str, ...]

_MAX_LENGTH = 2000  # Of the text that is searched
_MAX_WORDS_IN_A_NAME = 8


def _set_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


_YES = _set_of("yes yeah yep y ja oui si sim")
_NO = _set_of("no nope nah n not none nobody noone never dont nein nicht niemand keiner non pas nadie nee nao")
_ALONE = _set_of("alone solo individual individually myself own allein alleine seul seule sola anyone anybody")
_FILLERS = _set_of(
    """i im id am a an the my me we are is it be to will would may like want work working with and also both please
    thanks thank you partner friend classmate together on by one preference mit und ich bitte avec et con y e met
    en"""
)


@dataclass(frozen=True)
class Mention:
    named: tuple[int, ...]  # Positions among the names, in the text's order
    is_plain: bool  # The text says nothing else that could matter. If it does, a person should read it.
    is_denied: bool = False  # It also says no, as in "not Bree".


class Mentions:
    """Finds whole names, whatever their case, accents or order of words, and first names that only one has."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: number for number, name in enumerate(names)}
        self._whole: dict[Words, list[int]] = {}
        self._partial: dict[str, list[int]] = {}
        for number, name in enumerate(names):
            words = _words(re.sub(r" \(\d+\)$", "", name))  # Namesakes are numbered, and nobody calls them so.
            self._whole.setdefault(tuple(sorted(words)), []).append(number)
            for word in set(words):
                if word.isalpha() and len(word) > 1:
                    self._partial.setdefault(word, []).append(number)
        self._longest = min(max(map(len, self._whole), default=1), _MAX_WORDS_IN_A_NAME)

    def within(self, text: str) -> Mention:
        """A blank, "NO" or "on my own" plainly names nobody. "YES" alone, or a stranger's name, does not plainly."""
        words = _words(text[:_MAX_LENGTH])
        if text in self._exact:
            return Mention((self._exact[text],), is_plain=len(self._whole.get(tuple(sorted(words)), [])) < 2)
        if is_marker(text) or text == "0":
            return Mention((), is_plain=True)

        named: list[int] = []
        others: set[str] = set()
        is_guessed = len(text) > _MAX_LENGTH
        position = 0
        while position < len(words):
            length, candidates = self._name_at(words, position)
            if not candidates:
                others.add(words[position])
                candidates = [] if _is_common(words[position]) else self._partial.get(words[position], [])
                is_guessed |= words[position] in self._partial or (words[position],) in self._whole
            if len(candidates) == 1:
                named += candidates
            is_guessed |= len(candidates) > 1
            position += length

        is_understood = not is_guessed and all(map(_is_common, others))
        if not named:
            return Mention((), is_plain=is_understood and (not others or not others.isdisjoint(_NO | _ALONE)))
        is_denied = not others.isdisjoint(_NO)
        is_plain = is_understood and not is_denied and others.isdisjoint(_ALONE)
        return Mention(tuple(dict.fromkeys(named)), is_plain, is_denied)

    def _name_at(self, words: Words, position: int) -> tuple[int, list[int]]:
        """How many words the longest name there has, and all who have that name."""
        for length in range(min(self._longest, len(words) - position), 0, -1):
            run = words[position : position + length]
            if length == 1 and len(words) > 1 and _is_common(run[0]):
                break  # "I will work with Bree" is not about Will.
            if candidates := self._whole.get(tuple(sorted(run))):
                return length, candidates
        return 1, []


def names_nobody(text: str) -> bool:
    """Whether it plainly asks for no partner, as "nobody" and "on my own" do."""
    return Mentions(()).within(text).is_plain


def _is_common(word: str) -> bool:
    return word in _FILLERS or word in _YES or word in _NO or word in _ALONE


def _words(text: str) -> Words:
    text = text.casefold()
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W_]+", re.sub("['’]", "", text)))
