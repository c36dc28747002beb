"""Finds every phrase that `phrases.txt` allows in a question, bottom up.

A parsing library would give whole sentences or an error. We need all the parts of a question that does not parse.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from elbowroom_app.language.typed.grammar.combining import COMBINATIONS
from elbowroom_app.language.typed.grammar.notation import features_of, sections, sequences
from elbowroom_app.language.typed.grammar.phrase import Features, Phrase, unified

# Names that could each be several things multiply. Past this, further phrases at one word are not built.
_MAX_PHRASES_AT_A_WORD = 250


@dataclass(frozen=True)
class Rule:
    category: str
    parts: tuple[str, ...]
    combination: str
    features: Features

    def phrase(self, parts: Sequence[Phrase]) -> Phrase | None:
        combined: list[Features] | None = [part.features for part in parts]
        if self.combination:
            combined = COMBINATIONS[self.combination]([part.features for part in parts])
        if combined is None:
            return None
        features = self.features
        for each in combined:
            merged = unified(features, each)
            if merged is None:
                return None
            features = merged
        classes = frozenset([self.category]).union(*(part.classes for part in parts))
        return Phrase(self.category, parts[0].start, parts[-1].stop, features, classes)


def _rules() -> Iterator[Rule]:
    for category, features, lines in sections("phrases.txt"):
        for line in lines:
            pattern, _, result = line.partition("->")
            combination = next((word.removesuffix("()") for word in result.split() if word.endswith("()")), "")
            own = features_of(result.replace(f"{combination}()", ""))
            for parts in sequences(pattern):
                yield Rule(category, parts, combination, {**features, **own})


RULES = list(_rules())
_RULES_BY_FIRST_PART: dict[str, list[Rule]] = defaultdict(list)
for _rule in RULES:
    _RULES_BY_FIRST_PART[_rule.parts[0]].append(_rule)


class Chart:
    """`is_skippable` says of each word whether it may stand between the parts of a phrase."""

    def __init__(self, words: Iterable[Phrase], is_skippable: Sequence[bool]) -> None:
        self._is_skippable = is_skippable
        self._at: list[dict[str, list[Phrase]]] = [defaultdict(list) for _ in is_skippable]
        self.phrases: list[Phrase] = []
        starting: list[list[Phrase]] = [[] for _ in is_skippable]
        for word in words:
            starting[word.start].append(word)
        # From the right, so that whatever can follow a phrase is already there.
        for agenda in reversed(starting):
            self._grow(agenda)

    def _grow(self, agenda: list[Phrase]) -> None:
        seen: set[object] = set()
        for phrase in agenda:  # It grows on the way.
            key = (phrase.category, phrase.stop, frozenset(phrase.features.items()))
            if key in seen or len(seen) > _MAX_PHRASES_AT_A_WORD:
                continue
            seen.add(key)
            self.phrases.append(phrase)
            self._at[phrase.start][phrase.category].append(phrase)
            for rule in _RULES_BY_FIRST_PART.get(phrase.category, ()):
                agenda.extend(filter(None, map(rule.phrase, self._rows(rule.parts, (phrase,)))))

    def _rows(self, categories: tuple[str, ...], row: tuple[Phrase, ...]) -> Iterator[tuple[Phrase, ...]]:
        if len(row) == len(categories):
            yield row
            return
        for place in range(row[-1].stop, len(self._at)):
            for following in self._at[place].get(categories[len(row)], ()):
                yield from self._rows(categories, (*row, following))
            if not self._is_skippable[place]:
                break
