"""Headings that follow on from each other, such as "w/c 04 Jan" and "w/c 11 Jan", and whether they name times."""

import re
from collections import defaultdict
from collections.abc import Sequence

from elbowroom.formats.calendar_words import MONTH_NUMBERS, WEEKDAY_NUMBERS
from elbowroom.formats.formulas.dates import readings_as_a_date
from elbowroom.formats.units import standard
from elbowroom.formats.vocabulary import words_of

_NUMBER = "#"
_DATE = "#date"
_MONTH = "#month"
_WEEKDAY = "#weekday"
_STAND_INS = dict.fromkeys(MONTH_NUMBERS, _MONTH) | dict.fromkeys(WEEKDAY_NUMBERS, _WEEKDAY)
_SPELLINGS = {
    "week": "week wk w wc we wb cw kw woche semaine semana",
    "month": "month monat mois mes",
    "day": "day tag jour dia",
    "sprint": "sprint iteration",
    "quarter": "quarter qtr",
    "period": "period",
}
KINDS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# "c", "e" and "b" are what is left of "w/c" and the like.
_BESIDE_A_TIME = """c e b of in to commencing beginning starting ending effort load demand work need needed
    required planned forecast"""
_DAY_AND_MONTH = re.compile(r"\d\d?[/.]\d\d?\.?")


def pattern_of(heading: str) -> tuple[str, ...]:
    """Its words, with a stand-in for each number, date, month and weekday. Empty if it has none of those."""
    if readings_as_a_date(heading) or _DAY_AND_MONTH.fullmatch(heading):
        return (_DATE,)
    words = re.findall(r"\d+|[^\W\d]+", " ".join(words_of(heading, brackets=True)))
    pattern = [_NUMBER if word.isdecimal() else _STAND_INS.get(word, word) for word in words]
    if not any(word.startswith("#") for word in pattern):
        return ()
    return tuple(word for word in pattern if word not in ("st", "nd", "rd", "th"))


def kind_of_period(heading: str) -> str:
    """ "week" for "w/c 04 Jan", and "period" for a bare date. Empty for "Choice 1" and "Week 1 score"."""
    pattern = pattern_of(heading)
    words = [word for word in pattern if not word.startswith("#")]
    if not all(word in KINDS or word in _BESIDE_A_TIME.split() or standard(word) for word in words):
        return ""
    if named := next((KINDS[word] for word in words if word in KINDS), ""):
        return named
    if _WEEKDAY in pattern:
        return "day"
    if _MONTH in pattern and not re.search(r"^\d\d?\D|\b[0-3]?\d$", heading):
        return "month"
    return "period" if _MONTH in pattern or _DATE in pattern else ""


def series_of_periods(headings: Sequence[str]) -> list[str]:
    """The most that name times in one way. It takes two."""
    by_pattern: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for heading in headings:
        if kind_of_period(heading):
            by_pattern[pattern_of(heading)].append(heading)
    longest = max(by_pattern.values(), key=len, default=[])
    return longest if len(longest) > 1 else []


def written_like(periods: Sequence[str], headings: Sequence[str]) -> list[str]:
    """Those of the headings that could go on from these periods."""
    patterns = set(map(pattern_of, periods)) - {()}
    return [heading for heading in headings if pattern_of(heading) in patterns]
