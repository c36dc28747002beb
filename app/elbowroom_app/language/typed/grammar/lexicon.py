"""The English words that the reader knows, whatever the problem, from `lexicon.txt`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from elbowroom_app.language.typed.grammar.notation import sections, sequences
from elbowroom_app.language.typed.grammar.phrase import Features, Phrase
from elbowroom_app.language.typed.tokens import forms_of

FILLER = "filler"
STOP = ","  # Any mark that ends a sentence or a part of one
_EVERYDAY = "everyday"
_AT_THE_START = "^"
_AT_THE_END = "$"
_IDIOM = "idiom"
_BEFORE_A_SENTENCE = (STOP, "so", "and", "but", "ok", "okay", "hi", "then", "or")
_AFTER_A_CLAUSE = (STOP, "and", "but", "so", "if", "or", "then", "please")


@dataclass
class _Node:
    following: dict[str, "_Node"] = field(default_factory=dict)
    meanings: list[tuple[str, Features]] = field(default_factory=list)


class Lexicon:
    def __init__(self) -> None:
        self._root = _Node()
        self._words: set[str] = set()
        self._standing_alone: set[str] = set()
        for category, features, lines in sections("lexicon.txt"):
            for pattern in filter(str.strip, ",".join(lines).split(",")):
                for words in sequences(pattern):
                    self._add(words, category, features)
        self._add((STOP,), "stop", {})
        self._add((STOP,), FILLER, {})
        self._lemmas: dict[str, set[str]] = defaultdict(set)
        for word in self._words:
            for form in forms_of(word):
                self._lemmas[form].add(word)
        self.forms = frozenset(self._lemmas)
        # The "school" of "leave school" is known, and may well be a name.
        self.everyday_forms = frozenset(form for word in self._standing_alone for form in forms_of(word))

    def lemmas(self, form: str) -> set[str]:
        return self._lemmas.get(form, set()) | {form}

    def meanings(self, form: str) -> list[tuple[str, Features]]:
        """Of one word by itself, wherever it stands."""
        nodes = [self._root.following.get(lemma) for lemma in sorted(self.lemmas(form))]
        return [meaning for node in nodes if node for meaning in node.meanings]

    def is_filler(self, form: str) -> bool:
        return any(category == FILLER for category, _ in self.meanings(form))

    def phrases(self, forms: Sequence[str]) -> list[Phrase]:
        """All that a question's words spell. A name stands among them as an empty text."""
        fillers = [form != STOP and self.is_filler(form) for form in forms]
        found = []
        idioms = []
        for start in range(len(forms)):
            roots = [self._root]
            if start == 0 or forms[start - 1] in _BEFORE_A_SENTENCE:
                roots.append(self._root.following[_AT_THE_START])
            for root in roots:
                for stop, (category, features) in self._matches(root, forms, fillers, start):
                    plain = {name: value for name, value in features.items() if name != _IDIOM}
                    phrase = Phrase(category, start, stop, plain, frozenset([category]))
                    found.append(phrase)
                    if _IDIOM in features:
                        idioms.append(phrase)
        return [
            phrase
            for phrase in found
            if not any(idiom.holds(phrase) and idiom.category != phrase.category for idiom in idioms)
        ]

    def _matches(
        self, node: _Node, forms: Sequence[str], fillers: Sequence[bool], place: int
    ) -> Iterator[tuple[int, tuple[str, Features]]]:
        """Filler may stand between the words of an entry."""
        for lemma in sorted(self.lemmas(forms[place]) - {_AT_THE_START, _AT_THE_END}):
            reached = node.following.get(lemma)
            if reached is None:
                continue
            stop = place + 1
            meanings = reached.meanings
            if _AT_THE_END in reached.following and (stop == len(forms) or forms[stop] in _AFTER_A_CLAUSE):
                meanings = meanings + reached.following[_AT_THE_END].meanings
            for meaning in meanings:
                yield stop, meaning
            for following in range(stop, len(forms) if reached.following else 0):
                yield from self._matches(reached, forms, fillers, following)
                if not fillers[following]:
                    break

    def _add(self, words: Sequence[str], category: str, features: Features) -> None:
        spelled = [word for word in words if word.isalpha()]
        self._words.update(spelled)
        self._standing_alone.update(word for word in spelled if len(spelled) == 1 or len(word) < 5)
        if category == _EVERYDAY:
            return
        node = self._root
        for word in words:
            node = node.following.setdefault(word, _Node())
        node.meanings.append((category, features))


LEXICON = Lexicon()
