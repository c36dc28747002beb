"""The values of a problem's columns, by their words.

What is worked out about a column is kept under that column's own cells, and goes with it. A question sees only the
columns of the instance that it is about, so nothing that the owner's questions have read can answer a guest's.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from weakref import WeakKeyDictionary

from elbowroom.model.columns import Column, Side
from elbowroom.model.instance import Instance
from elbowroom_app.language.picks import Picks
from elbowroom_app.language.typed.dates import short_form
from elbowroom_app.language.typed.names import index_of
from elbowroom_app.language.typed.tokens import stem, words_of

Words = tuple[str, ...]

MAX_VALUE_WORDS = 8
# A column with more different values than this names its rows, as e-mail addresses do, and sorts them into no kinds.
_MAX_VALUES = 2_000
_SAMPLE = 20
_WORD = re.compile(r"[^\W\d_]+")


@dataclass
class _Contents:
    stems: frozenset[str]  # Of the words in its cells
    has_text: bool
    value_count: int
    holders: dict[Words, tuple[int, ...]] | None = None  # It takes longer, so it waits for a question that needs it.


_CONTENTS: WeakKeyDictionary[Column, _Contents] = WeakKeyDictionary()


class IndexedColumn:
    def __init__(self, instance: Instance, side: Side, column: Column) -> None:
        self._instance = instance
        self._column = column
        self.side = side
        self.heading = column.heading
        self.heading_words = words_of(column.heading)
        self.heading_stems = tuple(map(stem, self.heading_words))
        contents = _CONTENTS.get(column)
        if contents is None:
            contents = _CONTENTS[column] = _contents_of(column)
        self._contents = contents
        self.has_text = contents.has_text

    @property
    def sorts_into_kinds(self) -> bool:
        return 1 < self._contents.value_count <= min(_MAX_VALUES, len(self._column.cells) * 2 // 3)

    def may_have(self, word: str) -> bool:
        return stem(word) in self._contents.stems or short_form(word) in self._contents.stems

    @property
    def holders(self) -> dict[Words, tuple[int, ...]]:
        """The jobs or the agents, from 1, that have each value. Two that read alike, as "A+" and "A-", have none."""
        if self._contents.holders is None:
            holders: dict[Words, tuple[int, ...]] = {}
            picks = (
                []
                if self._contents.value_count > _MAX_VALUES
                else Picks(self._instance, self.side).values(self.heading)
            )
            for pick in picks:
                words = words_of(pick.value)
                holders[words] = () if words in holders else pick.numbers
            self._contents.holders = holders
        return self._contents.holders

    @cached_property
    def holds_names(self) -> bool:
        """Its values mostly name one job or one agent, as those under "Current crew" or "First choice" do."""
        sample = [words for words in islice(self.holders, _SAMPLE) if words]
        return 2 * sum(map(self._is_a_name, sample)) > len(sample)

    def _is_a_name(self, words: Words) -> bool:
        for names in (self._instance.jobs, self._instance.agents):
            match = index_of(names).whole(words) or index_of(names).part(words)
            if match and len(match.numbers) == 1 and (match.is_whole or match.length == len(words)):
                return not match.is_guessed
        return False


def columns_of(instance: Instance) -> list[IndexedColumn]:
    """Without those that hold a period's amounts, or the cells of a grid."""
    found = []
    sides: list[tuple[Side, tuple[Column, ...], tuple[str, ...]]] = [
        ("job", instance.job_columns, instance.agents),
        ("agent", instance.agent_columns, instance.jobs),
    ]
    for side, columns, others in sides:
        of_figures = {*instance.period_names, *others} if columns else set()
        found += [IndexedColumn(instance, side, column) for column in columns if column.heading not in of_figures]
    return [column for column in found if column.heading_words]


def _contents_of(column: Column) -> _Contents:
    cells = set(column.cells)
    texts = [cell for cell in islice(cells, _MAX_VALUES + 1) if isinstance(cell, str)]
    if len(cells) > _MAX_VALUES:
        return _Contents(frozenset(), bool(texts), len(cells))
    written = {word for text in texts for word in _WORD.findall(text)}
    stems = frozenset(stem(word) for each in written for word in words_of(each))
    return _Contents(stems, bool(stems), len(cells))
