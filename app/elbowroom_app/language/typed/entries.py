"""Finds a recipe's limits and rules by their names: "the Load limit", "One a term"."""

from collections.abc import Sequence
from dataclasses import replace

from elbowroom.model.instance import Instance
from elbowroom_app.language.typed.names import is_distinctive
from elbowroom_app.language.typed.pieces import ENTRY, RULE, Found, Piece
from elbowroom_app.language.typed.tokens import Token, stem, words_of

_NOUNS = ("limit", "rule", "constraint", "restriction", "requirement", "condition")
_SIDES = ("minimum", "min", "maximum", "max", "cap")
_LIFTS = tuple(map(stem, ("lift", "relax", "waive", "ignore")))
_BEFORE_A_LONG_NAME = ("without", "does", "drop", "remove", "scrap", "of")
_MAX_CALLED = 3
_QUOTES = "\"“'"


def entry_names(instance: Instance) -> list[str]:
    """A piece numbers an entry by its place here, from 1."""
    return list(dict.fromkeys([*instance.limit_groups, *(rule.name for rule in instance.rules if rule.name)]))


class Entries:
    def __init__(self, instance: Instance, tokens: Sequence[Token]) -> None:
        self._tokens = tokens
        self._names = entry_names(instance)
        self._words = [tuple(map(stem, words_of(name))) for name in self._names]
        described = [(number, rule.label) for number, rule in enumerate(instance.rules, 1) if not rule.name]
        self._descriptions = {number: set(map(stem, words_of(label.text))) for number, label in described if label}

    def at(self, place: int) -> Found | None:
        places = [at for at in range(place, len(self._tokens)) if not self._tokens[at].is_mark]
        if not self._names or places[:1] != [place]:
            return None
        typed = tuple(stem(self._tokens[at].text) for at in places)
        matches = [words for words in self._words if words and typed[: len(words)] == words]
        if not matches:
            return None
        words = max(matches, key=len)
        following = typed[len(words)] if len(typed) > len(words) else ""
        is_clear = following in map(stem, (*_NOUNS, *_SIDES)) or self._stands_out(place, len(words))
        if not is_clear and len(words) < 3:
            return None
        has_a_noun = following in map(stem, _NOUNS)
        length = len(words) + 1 if has_a_noun else len(words)
        numbers = [number for number, each in enumerate(self._words, 1) if each == words]
        choices = [Piece(ENTRY, (number,), is_guessed=not is_clear) for number in numbers]
        return Found(places[length - 1] - place + 1, choices)

    def called(self, word: str) -> list[Piece]:
        """Those whose name or description has this word, where nothing shows that it is meant so."""
        root = stem(word)
        is_telling = is_distinctive(word)
        entries = [n for n, words in enumerate(self._words, 1) if words == (root,) or (is_telling and root in words)]
        rules = [number for number, words in self._descriptions.items() if is_telling and root in words]
        pieces = [*(Piece(ENTRY, (number,)) for number in entries), *(Piece(RULE, (number,)) for number in rules)]
        return [replace(piece, is_guessed=True) for piece in pieces[:_MAX_CALLED]]

    def _stands_out(self, place: int, length: int) -> bool:
        """An entry's name is often made of everyday words, as "Load" and "Projects run" are."""
        before = [token.text for token in self._tokens[:place] if token.text != "the"]
        previous = before[-1] if before else ""
        if stem(previous) in _LIFTS or (previous and previous in _QUOTES):
            return True
        token = self._tokens[place]
        is_capitalised = bool(before) and token.typed.istitle()
        if length > 1:
            return is_capitalised or previous in _BEFORE_A_LONG_NAME
        return is_capitalised and not is_distinctive(token.text)  # "Paint" may as well be a column's value.
