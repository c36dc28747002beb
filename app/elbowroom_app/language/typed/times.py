"""Finds the periods that a question names: "w/c 18 Jan", "the week of 18 Jan", "weeks 2 to 4", "a week".

A time that is not exactly some periods is found too, as a guess, so that no sure reading passes over it.
"""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom_app.language.figures import listed
from elbowroom_app.language.pairs_at import ORDINALS
from elbowroom_app.language.typed.amounts import NUMBER_WORDS
from elbowroom_app.language.typed.dates import CALENDAR, SHORT_DAYS, SHORT_MONTHS, short_form
from elbowroom_app.language.typed.grammar.lexicon import LEXICON
from elbowroom_app.language.typed.pieces import PERIOD, Found, Piece
from elbowroom_app.language.typed.tokens import stem, tokens

_SPELLINGS = {"wk": "week", "wks": "weeks"}
_SPANS = ("week", "month", "day", "term", "period", "quarter")
_VAGUE = {*SHORT_MONTHS, *SHORT_DAYS, *CALENDAR, "weeks", "months", "fortnight", "easter", "xmas"} - {"may", "today"}

# Patterns over words that each end in a space.
_MONTH = "|".join(SHORT_MONTHS)
_DAY = r"(?P<day>\d\d?) (?:(?:st|nd|rd|th) )?"
_YEAR = r"(?:(?P<year>20\d\d) )?"
_DATES = (
    re.compile(rf"(?:the )?{_DAY}(?:of )?(?P<month>{_MONTH}) {_YEAR}"),
    re.compile(rf"(?P<month>{_MONTH}) {_DAY}{_YEAR}"),
    re.compile(r"(?P<year>20\d\d) (?P<month>\d\d?) (?P<day>\d\d?) "),
)
_WEEK_ENDING = re.compile(r"w / e |week ending ")
_WEEK_OF = re.compile(r"w / [bc] |wc |week (?:(?:of|commencing|beginning|starting) )?")
_LEAD = re.compile(r"(?:(?:in|during|for|on|over) )?(?:the )?")
_FROM = re.compile(r"(?:from|between) (?:the )?")
_OPEN_RANGE = re.compile(
    r"(?:from|after|before|until|till|since|by|to|through|except|but|than|outside|not|(?:start|end|half|part|rest) of) "
    r"(?:(?:in|for) )?(?:the )?"
)
_THROUGH = re.compile(r"(?:to|through|thru|until|till|-) (?:the )?")
_AND = re.compile(r"(?:, and|and|,|&) (?:in )?(?:the )?")
_OTHER_TIMES = re.compile(
    r"(?:half|this|next) term |(?:per|a|each|every) day |daily |[qh] [1-4] |\d\d? / \d\d? "
    r"|\d\d? (?:st|nd|rd|th) (?!choice|best|pick)"
)
_EXCEPT = re.compile(r"(?:, )?(?:except|but|bar|apart from|other than) (?:(?:for|in) )?(?:the )?")
_SEVERAL = re.compile(
    r"(?:(?:in|during|for|over|across) )?(?:the )?"
    r"(?P<which>first|last|final|whole|full|all) (?P<count>\w+) (?P<noun>\w+)s "
)
_END_OF = re.compile(r"(?:(?:at|by|from|after) )?(?:the )?end of (?:the )?|after (?:the )?")
# "Mar 27" is also a day. It is a month where the periods' names go month by month.
_MONTH_NAMES = (
    re.compile(rf"(?P<month>{_MONTH}) (?:[-/'] )?(?:(?:20)?(?P<year>[2-9]\d) )?"),
    re.compile(r"20(?P<year>\d\d) (?:[-/] )?(?P<month>\d\d?) "),
)
_A_MONTH = re.compile(rf"(?P<month>{_MONTH}) (?:20(?P<year>\d\d) )?")
_ONWARDS = re.compile(r"onwards? |and (?:after|later|beyond) |on $")


class _Date(NamedTuple):
    day: int
    month: int
    year: int | None


class _Month(NamedTuple):
    month: int
    year: int | None  # Its last two digits


class _Time(NamedTuple):
    text: str  # What it takes up
    periods: tuple[int, ...] = ()  # From 1. Where it is not exact, those that may be meant.
    is_exact: bool = False


class Times:
    """`words` are a question's tokens, from the place in hand."""

    def __init__(self, instance: Instance) -> None:
        self._names = instance.period_names
        self._texts = [_as_text([token.text for token in tokens(name)]) for name in self._names]
        self._dates = [_date_in(text) for text in self._texts]
        self._months = _months_in(self._texts)
        self._noun = "month" if self._months else self._common_noun()
        self._nouns = {"period", self._noun} if self._noun else set(_SPANS)
        # "Week 12" is then the one with that number, wherever it stands.
        self._are_numbered = all(re.fullmatch(r"([^\W\d]+ )?\d+ ", text) for text in self._texts)
        self._all = tuple(range(1, len(self._names) + 1))

    def named(self, words: Sequence[str], follows_an_amount: bool) -> Found | None:
        text = _as_text(words)
        time = (
            self._all_but(text)
            or self._several(text)
            or self._every(text, follows_an_amount)
            or self._from(text)
            or self._some(text)
        )
        if time is None:
            return None
        return Found(time.text.count(" "), [self._piece(time)])

    def after_leaving(self, words: Sequence[str]) -> Found | None:
        """Whoever leaves "at the end of March" is there in March, and away in the periods after it."""
        text = _as_text(words)
        lead = _taken(_END_OF, text)
        if not lead:
            return None
        rest = text[len(lead) :]
        last = self._one(rest, lead="the ")
        if last is None and (month := _A_MONTH.match(rest)):
            last = self._in_month(month["month"])._replace(text=month[0])
        if last is None or not last.periods:
            return None
        later = self._all[max(last.periods) :]
        time = _Time(lead + last.text, later, last.is_exact and bool(later))
        return Found(time.text.count(" "), [self._piece(time)])

    def vague(self, words: Sequence[str], follows_an_amount: bool) -> Found | None:
        """Such as "January" or "next week"."""
        text = _as_text(words[:3])
        if text.startswith("a day ") and not follows_an_amount:  # It is an amount itself, as in "a day off".
            return None
        word = text.partition(" ")[0]
        if other := _taken(_OTHER_TIMES, text):
            return Found(other.count(" "), [self._piece(_Time(other))])
        if text.startswith("in may "):
            return Found(2, [self._piece(self._in_month("may"))])
        if word in SHORT_MONTHS and word in _VAGUE:
            return Found(1, [self._piece(self._in_month(word))])
        if word in _VAGUE or stem(word) in ("period", stem(self._noun)):
            return Found(1, [self._piece(_Time(word))])
        return None

    def _piece(self, time: _Time) -> Piece:
        if time.is_exact:
            return Piece(PERIOD, time.periods)
        remark = f"It is not clear which periods are meant. They are {listed(map(isolated, self._names))}."
        return Piece(PERIOD, time.periods, is_guessed=True, remark=remark)

    def _common_noun(self) -> str:
        """What one period is called. It is empty where the names do not say."""
        firsts = {text.partition(" ")[0] for text in self._texts}
        if firsts <= {"w", "wc", "week"}:
            return "week"
        if all(self._dates):
            days = [date.day for date in self._dates if date]
            steps = [later - earlier for earlier, later in pairwise(days) if later > earlier]
            return {7: "week", 1: "day"}.get(min(steps, default=0), "period")
        if firsts <= set(SHORT_MONTHS):
            return "month"
        if firsts <= set(SHORT_DAYS):
            return "day"
        if len(firsts) == 1 and (first := firsts.pop()).isalpha():
            return "quarter" if first == "q" else first
        return ""

    def _every(self, text: str, follows_an_amount: bool) -> _Time | None:
        noun = "|".join(self._nouns)
        patterns = [rf"(?:in |for )?(?:every|each|per|/|any|all(?: the)?) (?:{noun})s? ", rf"(?:{noun})ly "]
        if follows_an_amount:
            patterns.append(rf"a (?:{noun}) ")
        found = re.match("|".join(patterns), text)
        return _Time(found[0], self._all, True) if found else None

    def _all_but(self, text: str) -> _Time | None:
        """ "Every week except the first"."""
        every = self._every(text, follows_an_amount=False)
        joint = _taken(_EXCEPT, text[len(every.text) :]) if every else ""
        if not every or not joint:
            return None
        rest = text[len(every.text + joint) :]
        ordinal = rest.partition(" ")[0]
        left_out = self._several(rest) or self._listed(rest, lead="the ")
        if left_out is None and (counted := self._counted(f"{ordinal} period ", "the ")):
            left_out = counted._replace(text=f"{ordinal} ")
        if left_out is None:
            return None
        periods = tuple(period for period in self._all if period not in left_out.periods)
        return _Time(every.text + joint + left_out.text, periods, left_out.is_exact and bool(periods))

    def _several(self, text: str) -> _Time | None:
        """ "The first two weeks", "all six weeks"."""
        found = _SEVERAL.match(text)
        if found is None or found["noun"] not in self._nouns:
            return None
        count = int(found["count"]) if found["count"].isdecimal() else NUMBER_WORDS.get(found["count"], 0)
        if not 0 < count <= len(self._all):
            return None
        periods = self._all[-count:] if found["which"] in ("last", "final") else self._all[:count]
        return _Time(found[0], periods, found["which"] in ("first", "last", "final") or periods == self._all)

    def _from(self, text: str) -> _Time | None:
        """A range. Only one that says where it starts and where it ends is exact."""
        lead = _FROM.match(text) or _OPEN_RANGE.match(text)
        if lead is None or (time := self._listed(text[lead.end() :], is_between=lead[0].startswith("between"))) is None:
            return None
        is_closed = lead.re is _FROM and len(time.periods) > 1
        if is_closed:
            return time._replace(text=lead[0] + time.text)
        is_start = lead.re is _FROM or lead[0].startswith("after")
        if is_start and len(time.periods) == 1:
            passed_over = time.periods[0] - 1 if lead.re is _FROM else time.periods[0]  # "After" leaves it out.
            return _Time(lead[0] + time.text, self._all[passed_over:])
        is_end = lead[0].startswith(("until", "till", "before"))
        if is_end and len(time.periods) == 1:
            return _Time(lead[0] + time.text, self._all[: time.periods[0] - 1])
        return _Time(lead[0] + time.text)

    def _some(self, text: str) -> _Time | None:
        lead = _taken(_LEAD, text)
        time = self._listed(text[len(lead) :], lead=lead)
        return time._replace(text=lead + time.text) if time else None

    def _listed(self, text: str, lead: str = "from ", is_between: bool = False) -> _Time | None:
        """One period, or several with "and" or "to" between them."""
        time = self._one(text, lead)
        while time and time.is_exact:
            rest = text[len(time.text) :]
            if onwards := _taken(_ONWARDS, rest):
                return _Time(time.text + onwards, (*time.periods, *self._all[time.periods[-1] :]), True)
            joint = _taken(_THROUGH, rest) or _taken(_AND, rest)
            following = self._next(rest[len(joint) :], time, joint)
            if following is None:
                break
            taken = time.text + joint + following.text
            is_range = is_between or not _AND.match(joint)
            is_joined = bool(joint) or len(time.periods) == 1  # "2-4" has lost its hyphen.
            if not following.is_exact or not is_joined or (is_range and following.periods <= time.periods[-1:]):
                return _Time(taken)
            first = time.periods[-1] + 1 if is_range else following.periods[0]
            time = _Time(taken, (*time.periods, *range(first, following.periods[0] + 1)), True)
        return time

    def _next(self, text: str, earlier: _Time, joint: str) -> _Time | None:
        """After "weeks 2 and", a bare number or a bare date is a week too."""
        first_word = earlier.text.partition(" ")[0]
        number = text.partition(" ")[0]
        if joint and (named := self._one(text, lead="in ")):
            as_a_week = None if named.is_exact else self._dated(f"week {text}")
            return as_a_week._replace(text=named.text) if as_a_week else named
        if first_word.removesuffix("s") not in self._nouns or not number.isdecimal():
            return None
        # In "cut week 2 to 4 hours" it is an amount.
        is_listed = first_word.endswith("s") or (bool(joint) and text == f"{number} ")
        return self._numbered(f"{number} ", int(number)) if is_listed else None

    def _one(self, text: str, lead: str) -> _Time | None:
        candidates = [
            self._by_name(text, lead),
            self._by_month(text, lead),
            self._dated(text),
            self._counted(text, lead),
        ]
        return max(filter(None, candidates), key=lambda time: (len(time.text), time.is_exact), default=None)

    def _by_name(self, text: str, lead: str) -> _Time | None:
        matches = [name for name in self._texts if text.startswith(name) and not name.strip().isdecimal()]
        name = max(matches, key=len, default="")
        is_everyday = name.strip() in LEXICON.forms - CALENDAR or name in ("may ", "a ")
        if not name or (is_everyday and not lead):
            return None
        periods = tuple(period for period, each in enumerate(self._texts, 1) if each == name)
        is_one_day_of_it = self._noun == "week" and lead.startswith("on") and not name.startswith("w")
        return _Time(name, periods, len(periods) == 1 and not is_one_day_of_it)

    def _by_month(self, text: str, lead: str) -> _Time | None:
        """ "March", where a period is called "Mar 27"."""
        found = _A_MONTH.match(text)
        if not self._months or found is None or (found["month"] == "may" and not lead):
            return None
        named = _month_of(found)
        periods = []
        for period, each in enumerate(self._months, 1):
            if each.month == named.month and (None in (named.year, each.year) or named.year == each.year):
                periods.append(period)
        return _Time(found[0], tuple(periods), len(periods) == 1)

    def _dated(self, text: str) -> _Time | None:
        ending = _taken(_WEEK_ENDING, text)
        prefix = ending or _taken(_WEEK_OF, text)
        found = next(filter(None, (pattern.match(text, len(prefix)) for pattern in _DATES)), None)
        if found is None or (found["month"] == "may" and not prefix):  # "Consultant 3 may take more"
            return None
        date = _date_of(found)
        periods = tuple(period for period, each in enumerate(self._dates, 1) if each and _is_same(each, date))
        names_the_end = bool(_WEEK_ENDING.match(self._texts[0]))
        is_that_week = self._noun == "week" and bool(ending) == names_the_end
        is_a_period = is_that_week if prefix else self._noun == "day"
        return _Time(text[: found.end()], periods, is_a_period and len(periods) == 1)

    def _counted(self, text: str, lead: str) -> _Time | None:
        """ "week 3", "the third week"."""
        first, second, third, *_ = [*text.split(), "", "", ""]
        if first.removesuffix("s") in self._nouns and (second.isdecimal() or second in NUMBER_WORDS):
            return self._numbered(f"{first} {second} ", NUMBER_WORDS.get(second) or int(second.replace("zero", "0")))
        if first.isdecimal() and second in ("st", "nd", "rd", "th") and third in self._nouns:
            return self._at(f"{first} {second} {third} ", int(first))
        if second in self._nouns and first in ORDINALS:
            return self._at(f"{first} {second} ", ORDINALS.index(first) + 1)
        if second in self._nouns and first in ("last", "final") and lead.endswith("the "):
            return self._at(f"{first} {second} ", len(self._names))
        return None

    def _numbered(self, text: str, number: int) -> _Time:
        if not self._are_numbered:
            return self._at(text, number)
        periods = tuple(period for period, name in enumerate(self._texts, 1) if int(name.split()[-1]) == number)
        return _Time(text, periods, len(periods) == 1)

    def _at(self, text: str, position: int) -> _Time:
        return _Time(text, (position,), True) if position in self._all else _Time(text)

    def _in_month(self, month: str) -> _Time:
        number = SHORT_MONTHS.index(month) + 1
        periods = [period for period, date in enumerate(self._dates, 1) if date and date.month == number]
        return _Time(month, tuple(periods))


def _as_text(words: Sequence[str]) -> str:
    """With one spelling for "04" and "4", and for "January" and "Jan"."""
    return "".join(f"{int(word) if word.isdecimal() else _SPELLINGS.get(word, short_form(word))} " for word in words)


def _taken(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.match(text)
    return found[0] if found else ""


def _months_in(names: Sequence[str]) -> list[_Month]:
    """It is empty unless the periods are months, one after another."""
    months = []
    for name in names:
        found = next(filter(None, (pattern.fullmatch(name) for pattern in _MONTH_NAMES)), None)
        if found is None:
            return []
        months.append(_month_of(found))
    for earlier, later in pairwise(months):
        next_year = earlier.year and earlier.year + (earlier.month == len(SHORT_MONTHS))
        if later != _Month(earlier.month % len(SHORT_MONTHS) + 1, next_year):
            return []
    return months if len(months) > 1 else []


def _month_of(found: re.Match[str]) -> _Month:
    month = found["month"]
    year = int(found["year"]) if found["year"] else None
    return _Month(int(month) if month.isdecimal() else SHORT_MONTHS.index(month) + 1, year)


def _date_in(name: str) -> _Date | None:
    found = next(filter(None, (pattern.search(name) for pattern in _DATES)), None)
    is_whole = found and not name[: found.start()][-1:].isdecimal()
    return _date_of(found) if found and is_whole else None


def _date_of(found: re.Match[str]) -> _Date:
    month = found["month"]
    year = int(found["year"]) if found["year"] else None
    return _Date(int(found["day"]), int(month) if month.isdecimal() else SHORT_MONTHS.index(month) + 1, year)


def _is_same(one: _Date, other: _Date) -> bool:
    years_agree = None in (one.year, other.year) or one.year == other.year
    return (one.day, one.month) == (other.day, other.month) and years_agree
