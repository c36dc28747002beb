"""Which period a heading names, however it is spelt, and the runs of headings that say the same of each period.

"Avail Feb 27" and "Avail Mar 27" are a run. Its label is "Avail", and it has a column for the period "2027-02-01".
"""

import calendar
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from elbowroom.formats.calendar_words import MONTH_NUMBERS, WEEKDAY_NUMBERS
from elbowroom.formats.period_headings import KINDS

PLACEHOLDER = "#period"

_KINDS = KINDS | {"m": "month", "q": "quarter", "p": "period"}
_FIRST_SHORT_YEAR = 20


def _one_of(words: Iterable[str]) -> str:
    return rf"(?<![^\W\d_])({'|'.join(words)})(?![^\W\d_])"


_GAP = r"[\s_.,'’/-]*"
_DAY = r"(?<!\d)(\d\d?)(?:st|nd|rd|th)?(?!\d)"
_YEAR = r"(\d{4}|\d\d)(?!\d)"
_NAMED_MONTH = re.compile(
    rf"(?:(?<!\d)(\d{{4}}){_GAP})?(?:{_DAY}{_GAP})?{_one_of(MONTH_NUMBERS)}(?:{_GAP}{_DAY})?(?:{_GAP}{_YEAR})?", re.I
)
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?(?!\d)(?:[ T]00:00(?::00)?)?")
_YEAR_LAST = re.compile(rf"(?<!\d)(\d\d?)[-/.](?:(\d\d?)(?!\d)[-/.]?)?(?:{_YEAR})?(?<![-/])")
_COUNTED = re.compile(rf"{_one_of(_KINDS)}{_GAP}(\d\d?)(?!\d)(?:{_GAP}(\d{{4}}))?", re.I)
_WEEKDAY = re.compile(_one_of(WEEKDAY_NUMBERS), re.I)
_BEFORE_A_DATE = re.compile(r"\b(?:w/?[ceb]|(?:week|wk)(?: (?:of|commencing|beginning|starting|ending))?)\b", re.I)


class _Time(NamedTuple):
    """One way to read a heading. A day of a month is counted in that month."""

    kind: str
    number: int
    year: int | None = None

    def is_the_same(self, other: "_Time") -> bool:
        years_agree = self.year is None or other.year is None or self.year % 100 == other.year % 100
        return (self.kind, self.number) == (other.kind, other.number) and years_agree


class _Named(NamedTuple):
    label: str  # The heading's other words
    times: Sequence[_Time]  # The likeliest first


@dataclass(frozen=True)
class Run:
    label: str
    headings: Sequence[str]

    def doubt_about(self, what_is_used: str) -> str:
        span = f"“{self.headings[0]}” to “{self.headings[-1]}”"
        return f"The columns {span} look like a figure for each period, but {what_is_used}"

    def doubt_about_one(self, heading: str) -> str:
        return self.doubt_about(f"“{heading}” alone is used, for all periods. Is that meant?")

    def headings_for(self, periods: Sequence[str]) -> list[str]:
        """Empty unless each period has a heading of its own."""
        found = [self.heading_for(period) for period in periods]
        headings = [heading for heading in found if heading]
        return headings if len(set(headings)) == len(periods) else []

    def heading_for(self, period: str) -> str:
        """Empty if there is none, or several."""
        wanted = _named(period).times
        found = [each for each in self.headings if any(a.is_the_same(b) for a in wanted for b in _named(each).times)]
        if len(found) > 1:  # 01/02 may be 02/01, but not where there is a 01/02.
            found = [each for each in found if _named(each).times[0].is_the_same(wanted[0])]
        return found[0] if len(found) == 1 else ""


def runs_among(headings: Iterable[str], shortest: int = 2) -> list[Run]:
    by_label: dict[str, list[str]] = defaultdict(list)
    for heading in headings:
        named = _named(heading)
        if named.times:
            by_label[named.label.casefold()].append(heading)
    return [Run(_named(each[0]).label, each) for each in by_label.values() if len(each) >= shortest]


def label_of(heading: str) -> str:
    """Its words but for the period."""
    named = _named(heading)
    return named.label if named.times else heading


def run_labelled(label: str, headings: Iterable[str]) -> Run:
    """It has no headings if there is none."""
    wanted = _words_of(label).casefold()
    runs = runs_among(headings, shortest=1)
    return next((run for run in runs if run.label.casefold() == wanted), Run(label, ()))


@lru_cache(maxsize=4096)
def _named(heading: str) -> _Named:
    for pattern, read in ((_NAMED_MONTH, _by_name), (_YEAR_FIRST, _year_first), (_YEAR_LAST, _year_last)):
        if (found := pattern.search(heading)) and (times := read(*found.groups())):
            rest = _WEEKDAY.sub(" ", pattern.sub(" ", heading, count=1))
            return _Named(_words_of(_BEFORE_A_DATE.sub(" ", rest)), times)
    if found := _COUNTED.search(heading):
        time = _Time(_KINDS.get(found[1].lower(), ""), int(found[2]), _number(found[3]))
        # The first month of a project need not be January.
        return _Named(_words_of(_COUNTED.sub(" ", heading, count=1)), [time])
    if found := _WEEKDAY.search(heading):
        time = _Time("weekday", WEEKDAY_NUMBERS.get(found[1].lower(), 0))
        return _Named(_words_of(_WEEKDAY.sub(" ", heading, count=1)), [time])
    return _Named("", [])


def _by_name(year_before: str, day_before: str, name: str, number_after: str, year_after: str) -> list[_Time]:
    month = MONTH_NUMBERS.get(name.lower(), 0)
    year = _number(year_before or year_after)
    if day_before:
        return _day(_number(number_after) or year, month, int(day_before))
    if not number_after:
        return _month(year, month)
    may_be_a_year = year is None and int(number_after) >= _FIRST_SHORT_YEAR  # As in "Feb 27"
    return [*_day(year, month, int(number_after)), *(_month(int(number_after), month) if may_be_a_year else [])]


def _year_first(year: str, month: str, day: str) -> list[_Time]:
    return _day(int(year), int(month), int(day)) if day else _month(int(year), int(month))


def _year_last(first: str, second: str, year: str) -> list[_Time]:
    if not second:
        return _month(int(year), int(first)) if year else []
    days = [*_day(_number(year), int(second), int(first)), *_day(_number(year), int(first), int(second))]
    may_be_a_year = not year and int(second) >= _FIRST_SHORT_YEAR
    return [*days, *(_month(int(second), int(first)) if may_be_a_year else [])]


def _day(year: int | None, month: int, day: int) -> list[_Time]:
    """A workbook keeps a month as its first day."""
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return []
    return [_Time(calendar.month_name[month], day, year), *(_month(year, month) if day == 1 and year else [])]


def _month(year: int | None, month: int) -> list[_Time]:
    return [_Time("month of the year", month, year)] if 1 <= month <= 12 else []


def _number(digits: str | None) -> int | None:
    return int(digits) if digits else None


def _words_of(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|[%£$€]", text))
