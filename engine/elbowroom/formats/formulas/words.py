"""Every different cell and text that the formulas meet, read once and then known by its number.

Arrays hold these numbers in place of text. Words that count as equal, such as "Senior" and "senior ", or 7 and "7.0",
share a *key*.
"""

import re
import unicodedata
from array import array
from collections.abc import Hashable
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from elbowroom.formats.formulas.conventions import Conventions
from elbowroom.formats.formulas.dates import hours_on_a_twelve_hour_clock, iso_text, readings_as_a_date
from elbowroom.formats.formulas.ratios import WHOLE_BELOW
from elbowroom.formats.notation import Written, is_fault, written
from elbowroom.formats.sheets import Cell, tidy
from elbowroom.model.decimals import plain

Ids = NDArray[np.int64]

BLANK_WORD = 0
BLANK_KEY = 0
NO_WORD = -1  # Of a number that was worked out, and so was never written

_DASHES = frozenset(["-", "--", "---", "–", "—", "−", "#n/a", "#nv"])
_CLASS_LABEL = re.compile(r"\d+[dht]")  # 5d and 5h may be days and hours, but they are not the same class.
_LARGEST_EXPONENT = 100
_MOST_FLOAT_DIGITS = 15
_HAS_A_DIGIT = re.compile(r"\d")


class Kind(IntEnum):
    """Those up to DATE have a number."""

    NUMBER = 0
    TRUTH = 1
    HOURS = 2  # A number, except that it adds hours to a date and not days
    DATE = 3
    BLANK = 4
    MARKER = 5  # Text such as a dash, which is a blank where a number is needed
    TEXT = 6
    DOUBTFUL = 7  # Text that may be meant as a number or a date, which is not guessed
    LIST = 8
    FAULT = 9


class Doubt:
    """Why a word is DOUBTFUL. Each follows the word in a message."""

    DECIMAL_MARK = "is ambiguous: is the decimal mark a point or a comma?"
    DATE_ORDER = 'may have the day or the month first. Add "dates": "day first" or "month first" to the recipe.'
    ERROR = "is a spreadsheet's error, or a formula without its result."
    UNIT = "is not in the same unit as the cells above it."


class Words:
    def __init__(self, conventions: Conventions) -> None:
        self.conventions = conventions
        self.texts: list[str] = []  # As they were written
        self.units: dict[int, str] = {}
        self.doubts: dict[int, str] = {}
        self.lists: list[list[int]] = []  # What TEXTSPLIT has made. These have numbers of their own.
        self._kinds = array("b")
        self._tops = array("d")
        self._bottoms = array("d")
        self._keys = array("q")
        self._is_a_label = array("b")
        self._known: dict[tuple[Cell, str], int] = {}
        self._key_numbers: dict[Hashable, int] = {}
        self.read("")

    def read(self, cell: Cell, mark: str = "point") -> int:
        """`mark` settles what 1.234 means. Without one it is DOUBTFUL."""
        word = self._known.get((cell, mark))
        if word is None:
            word = self._known[cell, mark] = self._read_anew(cell, mark)
        return word

    def worked_out(self, number: float, kind: int) -> int:
        """The word that a spreadsheet would show for a result."""
        if kind == Kind.TRUTH:
            return self.read("TRUE" if number else "FALSE")
        return self.read(iso_text(number) if kind == Kind.DATE else number)

    def doubted(self, word: int, doubt: str) -> int:
        """A word that equals this one, and is refused as a number."""
        twin = self._add(self.texts[word], Kind.DOUBTFUL, key=self.texts[word])
        self._keys[twin] = self._keys[word]
        self.doubts[twin] = doubt
        return twin

    def kind(self, word: int) -> Kind:
        return Kind(self._kinds[word])

    def key(self, word: int) -> int:
        return self._keys[word]

    def key_as_written(self, word: int) -> int:
        """One that 1.1 and 1.10 do not share."""
        return self._key_number(folded(self.texts[word]))

    def number(self, word: int) -> float:
        return self._tops[word] / self._bottoms[word]

    def kinds(self, words: Ids) -> NDArray[np.int8]:
        return np.frombuffer(self._kinds, np.int8)[words]

    def tops(self, words: Ids) -> NDArray[np.float64]:
        return np.frombuffer(self._tops)[words]

    def bottoms(self, words: Ids) -> NDArray[np.float64]:
        return np.frombuffer(self._bottoms)[words]

    def keys(self, words: Ids) -> Ids:
        return np.frombuffer(self._keys, np.int64)[words]

    def are_labels(self, words: Ids) -> NDArray[np.bool_]:
        """Numbers that only their keys tell apart, such as ids with more digits than a float has."""
        return np.frombuffer(self._is_a_label, np.bool_)[words]

    def _read_anew(self, cell: Cell, mark: str) -> int:
        if not isinstance(cell, str):
            form = written(cell)
            assert form is not None
            return self._add_written(plain(form.number("point")), form, "point")
        text = tidy(cell)
        if not _HAS_A_DIGIT.search(text):
            return self._add_text(cell)
        if form := written(text):
            return self._add_written(cell, form, mark)
        if (hours := hours_on_a_twelve_hour_clock(text)) is not None:
            return self._add_number(cell, Kind.HOURS, hours)
        if readings := readings_as_a_date(text):
            return self._add_date(cell, readings)
        return self._add_text(cell)

    def _add_text(self, text: str, doubt: str = "") -> int:
        key = folded(text)
        if not key:
            return self._add(text, Kind.BLANK, key)
        if key in ("true", "false"):
            return self._add(text, Kind.TRUTH, key, top=key == "true")
        if key in _DASHES:
            return self._add(text, Kind.MARKER, key)
        if is_fault(text):
            doubt = Doubt.ERROR
        word = self._add(text, Kind.DOUBTFUL if doubt else Kind.TEXT, key)
        if doubt:
            self.doubts[word] = doubt
        return word

    def _add_written(self, text: str, form: Written, mark: str) -> int:
        if form.is_ambiguous and not mark:
            return self._add_text(text, Doubt.DECIMAL_MARK)
        number: Decimal | Fraction = form.number(mark or "point")
        assert isinstance(number, Decimal)
        if abs(number.adjusted()) > _LARGEST_EXPONENT:
            return self._add_text(text)
        is_long = len(number.as_tuple().digits) > _MOST_FLOAT_DIGITS
        if form.unit == "h" and is_long:
            number = Fraction(number).limit_denominator(3600)  # 0:20 is a third.
        word = self._add_number(text, Kind.HOURS if form.unit == "h" else Kind.NUMBER, number)
        if form.unit:
            self.units[word] = form.unit
        if form.unit and _CLASS_LABEL.fullmatch(folded(text)):
            self._keys[word] = self._key_number(folded(text))
            self._is_a_label[word] = True
        elif is_long:
            self._is_a_label[word] = True
        return word

    def _add_date(self, text: str, readings: dict[str, Fraction]) -> int:
        candidates = set(readings.values())
        if len(candidates) == 1:
            return self._add_number(text, Kind.DATE, candidates.pop())
        if order := self.conventions.date_order:
            return self._add_number(text, Kind.DATE, readings[order])
        return self._add_text(text, Doubt.DATE_ORDER)

    def _add_number(self, text: str, kind: Kind, number: Decimal | Fraction) -> int:
        top, bottom = number.as_integer_ratio()
        key = (top, bottom, kind == Kind.DATE)
        if max(abs(top), bottom) < WHOLE_BELOW:
            return self._add(text, kind, key, top, bottom)
        return self._add(text, kind, key, top / bottom)

    def _add(self, text: str, kind: Kind, key: Hashable, top: float = 0, bottom: float = 1) -> int:
        self.texts.append(text)
        self._kinds.append(kind)
        self._tops.append(top)
        self._bottoms.append(bottom)
        self._keys.append(self._key_number(key))
        self._is_a_label.append(False)
        return len(self.texts) - 1

    def _key_number(self, key: Hashable) -> int:
        return self._key_numbers.setdefault(key, len(self._key_numbers))


def folded(text: str) -> str:
    """The same for texts that differ only in case, in width or in their spaces."""
    text = tidy(text).casefold()
    return text if text.isascii() else unicodedata.normalize("NFKC", text)
