"""One pass over a formula's tree, and the conversions between kinds that operators and functions share.

A pass covers all pairs in one period. To explain a fault, another pass covers only the pair that failed, and notes the
cells that it reads on the way. That is why a fault's reason is worded for the first pair that has it.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from elbowroom.formats.formulas.comparisons import (
    MOST_COMPARISONS,
    STEPS_OF_A_LABEL,
    Comparison,
    Labels,
    Source,
    labels_in,
)
from elbowroom.formats.formulas.ratios import Flags
from elbowroom.formats.formulas.scope import Scope
from elbowroom.formats.formulas.tree import PERIOD, Formula, Node
from elbowroom.formats.formulas.values import BLANKS, Point, Values, distinct, first_point, item_at
from elbowroom.formats.formulas.words import BLANK_WORD, NO_WORD, Doubt, Ids, Kind, Words
from elbowroom.formats.notation import mark_of
from elbowroom.model.errors import quoted

_MOST_REMEMBERED_CELLS = 4_000_000
_CROSSES = ("x", "X", "×")
_A_LIST = "TEXTSPLIT gives a list, which only MATCH, ISIN, SHARED and COUNTUNIQUE take."


class Fault(NamedTuple):
    node: Node  # The part of the formula that is to blame
    reason: str
    ambiguous_number: str = ""  # If the decimal mark would settle it


@dataclass
class Evaluation:
    formula: Formula
    scope: Scope
    work_out: Callable[["Evaluation", Node], Values]
    period: int | None = None
    point: Point | None = None  # The one pair that this pass is about
    faults: list[Fault] = field(default_factory=list)
    cells_read: list[str] = field(default_factory=list)  # A sentence for each, if there is a `point`
    prepared: dict[Hashable, Any] = field(default_factory=dict)  # Grids and indexes, which all passes share
    _remembered: dict[Node, Values] = field(default_factory=dict)
    _remembered_cells: int = 0

    @property
    def words(self) -> Words:
        return self.scope.words

    def only_at(self, point: Point, period: int | None) -> "Evaluation":
        return Evaluation(self.formula, self.scope, self.work_out, period, point, prepared=self.prepared)

    def values(self, node: Node) -> Values:
        """Of any kind, lists too. What is the same in every period is worked out once."""
        if node in self._remembered:
            return self._remembered[node]
        values = self.work_out(self, node)
        comes_again = self.point is None and PERIOD in self.formula.varies_by - node.varies_by
        if comes_again and self._remembered_cells < _MOST_REMEMBERED_CELLS:
            self._remembered[node] = values
            self._remembered_cells += int(np.prod(values.shape))
        return values

    def singles(self, node: Node) -> Values:
        """Its values, among which a list is a failure."""
        values = self.values(node)
        return self.failing(values, values.kind == Kind.LIST, node, _A_LIST)

    def numbers(self, node: Node) -> Values:
        """Numbers, blanks and faults."""
        return self.without_dates(self.as_numbers(self.singles(node), node), node)

    def truths(self, node: Node) -> Values:
        """Numbers, of which 0 is false, blanks and faults. A cell may say yes or no in any of the usual ways."""
        values = self.singles(node)
        is_text = (values.kind >= Kind.MARKER) & (values.kind <= Kind.DOUBTFUL)
        unclear = values.kind == Kind.DATE
        if is_text.any():
            ids, positions = distinct(np.where(is_text, values.word, BLANK_WORD))
            marks = _marks([self.words.texts[word].strip() for word in ids.tolist()])
            says_yes = np.array([bool(mark) for mark in marks])[positions]
            unclear = unclear | (is_text & np.array([mark is None for mark in marks])[positions])
            values = values.unless(is_text & ~unclear, Values.of_truths(says_yes))
        return self.refusing(values, unclear, node, "says neither yes nor no.")

    def as_numbers(self, values: Values, node: Node) -> Values:
        """Numbers, dates, blanks and faults."""
        values = values.unless(values.kind == Kind.MARKER, BLANKS)
        values = self.refusing(values, values.kind == Kind.TEXT, node, "is not a number.")
        return self.without_doubts(values, node)

    def without_dates(self, values: Values, node: Node) -> Values:
        return self.refusing(values, values.kind == Kind.DATE, node, "is a date, where a number is needed.")

    def without_doubts(self, values: Values, node: Node) -> Values:
        is_doubtful = values.kind == Kind.DOUBTFUL
        if not is_doubtful.any():
            return values
        word = item_at(values.word, first_point(is_doubtful))
        text = self.words.texts[word]
        doubt = self.words.doubts[word]
        ambiguous_number = text if doubt == Doubt.DECIMAL_MARK else ""
        return values.unless(is_doubtful, self._fault(Fault(node, f"{quoted(text)} {doubt}", ambiguous_number)))

    def failing(self, values: Values, where: Flags, node: Node, reason: str) -> Values:
        if not where.any():
            return values
        return values.unless(where, self._fault(Fault(node, reason)))

    def refusing(self, values: Values, where: Flags, node: Node, what_it_is: str) -> Values:
        """`failing`, for a reason that starts with the value itself."""
        if not where.any():
            return values
        return self.failing(values, where, node, f"{quoted(self.text_at(values, first_point(where)))} {what_it_is}")

    def finite(self, values: Values, node: Node, reason: str = "the result is too large.") -> Values:
        is_finite = np.isfinite(values.number.top)
        if is_finite.all():
            return values
        number = values.number._replace(top=np.where(is_finite, values.number.top, 0.0))
        return self.failing(replace(values, number=number), ~is_finite, node, reason)

    def text_at(self, values: Values, point: Point) -> str:
        return self.words.texts[self.word_ids(values.at(point)).item()]

    def word_ids(self, values: Values) -> Ids:
        """A number that was worked out gets a word here. Lists and faults count as blank."""
        ids = np.where(values.kind >= Kind.LIST, BLANK_WORD, values.word)
        if not (ids == NO_WORD).any():
            return ids
        ids = np.broadcast_to(ids, values.shape).copy()
        floats = np.broadcast_to(values.number.floats, ids.shape)
        for kind in (Kind.NUMBER, Kind.TRUTH, Kind.HOURS, Kind.DATE):
            unwritten = (ids == NO_WORD) & (values.kind == kind)
            numbers, positions = distinct(floats[unwritten])
            self.spend_text(texts=len(numbers))
            new_ids = [self.words.worked_out(number, kind) for number in numbers.tolist()]
            ids[unwritten] = np.array(new_ids, np.int64)[positions]
        return ids

    def keys(self, values: Values) -> Ids:
        return self.words.keys(self.word_ids(values))

    def for_each_text(self, make: Callable[[str, str], int], one: Values, other: Values) -> Ids:
        """Calls `make` once for each different pair of texts."""
        first_ids = self.word_ids(one)
        second_ids = self.word_ids(other)
        texts = self.words.texts
        word_count = len(texts)
        pairs, positions = distinct(first_ids * word_count + second_ids)
        self.spend_text(texts=len(pairs))
        first_texts = [texts[word] for word in (pairs // word_count).tolist()]
        second_texts = [texts[word] for word in (pairs % word_count).tolist()]
        self.spend_steps(sum(map(len, first_texts)))
        made = list(map(make, first_texts, second_texts))
        return np.array(made, np.int64)[positions]

    def new_word(self, text: str) -> int:
        """For a text that a formula has made from cells, and that is read as they are."""
        self.spend_text(characters=len(text))
        may_be_ambiguous = text[-1:].isdigit() and ("," in text or "." in text)
        mark = self.words.conventions.common_mark.name if may_be_ambiguous else ""
        return self.words.read(text, mark or "point")

    def spend_steps(self, steps: int) -> None:
        """For work that grows with the cells' contents or another table, and so was not foreseen."""
        self.scope.allowance.spend_steps(steps, self.formula.place)

    def spend_text(self, texts: int = 0, characters: int = 0) -> None:
        self.scope.allowance.spend_text(self.formula.place, texts, characters)

    def note_cell(self, place: str, word: int) -> None:
        text = self.words.texts[word]
        self.cells_read.append(f"{place} holds {quoted(text)}." if text else f"{place} is blank.")

    def note_comparison(
        self, function: str, node: Node, wanted: Values, among: Iterable[tuple[Source, Values]]
    ) -> None:
        """`node` gives what is looked for."""
        noted = self.scope.comparisons
        if self.point is not None or node in noted or len(noted) >= MOST_COMPARISONS:
            return
        parts = []
        for source, values in chain([(node, wanted)], among):
            ids = labels_in(values, self.words)
            if ids is None:
                return
            parts.append(Labels(source, ids))
        self.spend_steps(STEPS_OF_A_LABEL * sum(len(part.ids) for part in parts))
        noted[node] = Comparison(function, self.formula, parts[0], parts[1:])

    def _fault(self, fault: Fault) -> Values:
        self.faults.append(fault)
        return Values.all_alike(Kind.FAULT, len(self.faults) - 1)


def _marks(texts: list[str]) -> list[bool | None]:
    """A cross says yes, unless it stands beside ticks."""
    marks = [mark_of(text) for text in texts]
    has_ticks = any(mark and text not in _CROSSES for text, mark in zip(texts, marks, strict=True))
    return [False if has_ticks and text in _CROSSES else mark for text, mark in zip(texts, marks, strict=True)]
