"""Dates and times of day as exports write them. A date counts as a number of days, as in a spreadsheet."""

import re
from datetime import date, datetime, timedelta
from fractions import Fraction

DAY_FIRST = "day first"
MONTH_FIRST = "month first"
DATE_ORDERS = (DAY_FIRST, MONTH_FIRST)

_SECONDS_A_DAY = 86_400
_LONGEST_DATE = 60
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    spelling: number for number, name in enumerate(_MONTHS.split(), 1) for spelling in (name, name[:3], name[:4])
}

_TIME = r"(?P<hour>\d\d?)(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.\d+)?)?)? ?(?P<half>[ap]m)?"
# A form writes all its answers in one zone, so the zone is passed over.
_AT_A_TIME = rf"(?:(?:,? |t){_TIME} ?(?:z|[a-z]{{3,4}})?(?:[-+]\d\d?(?::?\d\d)?)?)?"
_TIME_OF_DAY = re.compile(_TIME, re.ASCII)
_ZONE = re.compile(r":\d\d(?:\.\d+)? ?(?:[ap]m)? ?(?P<zone>[a-z]*(?:[-+][\d:]+)?)$", re.ASCII)
_IN_EITHER_ORDER = re.compile(r"(?P<day>\d\d?)([-/])(?P<month>\d\d?)\2(?P<year>\d{4}|\d\d)" + _AT_A_TIME, re.ASCII)
_IN_ONE_ORDER = [
    re.compile(pattern + _AT_A_TIME, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
        r"(?P<day>\d\d?)[- ](?P<month>[a-z]{3,9})[- ](?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9}) (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]


def readings_as_a_date(text: str) -> dict[str, Fraction]:
    """Its days for each order in which it is a date. 04/01/2026 has two that differ, and 13/01/2026 has one."""
    if len(text) > _LONGEST_DATE:
        return {}
    text = text.lower()
    readings = {}
    if parts := _IN_EITHER_ORDER.fullmatch(text):
        readings[DAY_FIRST] = _days(parts, parts["month"], parts["day"])
        readings[MONTH_FIRST] = _days(parts, parts["day"], parts["month"])
    elif parts := next(filter(None, (pattern.fullmatch(text) for pattern in _IN_ONE_ORDER)), None):
        readings = dict.fromkeys(DATE_ORDERS, _days(parts, parts["month"], parts["day"]))
    return {order: days for order, days in readings.items() if days is not None}


def time_zone_of(date_text: str) -> str:
    """As it is written, or empty."""
    parts = _ZONE.search(date_text.strip().lower())
    return parts["zone"] if parts else ""


def hours_on_a_twelve_hour_clock(text: str) -> Fraction | None:
    """14.5 for 2:30 PM."""
    parts = _TIME_OF_DAY.fullmatch(text.lower())
    if parts is None or not parts["half"] or int(parts["hour"]) > 12:
        return None
    return Fraction(_seconds(parts), 3600)


def iso_text(days: float) -> str:
    """Such as 2026-01-04, or 2026-01-04 17:38:00. It is empty beyond the calendar."""
    try:
        moment = datetime.min + timedelta(days=-1, seconds=round(days * _SECONDS_A_DAY))
    except OverflowError:
        return ""
    return str(moment).removesuffix(" 00:00:00")


def _days(parts: re.Match[str], month: str, day: str) -> Fraction | None:
    year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
    month_number = int(month) if month.isdigit() else _MONTH_NUMBERS.get(month, 0)
    has_a_bare_hour = parts["hour"] and not (parts["minute"] or parts["half"])
    if has_a_bare_hour or _seconds(parts) > _SECONDS_A_DAY:
        return None
    try:
        return date(year, month_number, int(day)).toordinal() + Fraction(_seconds(parts), _SECONDS_A_DAY)
    except ValueError:
        return None


def _seconds(parts: re.Match[str]) -> int:
    hour = int(parts["hour"] or 0)
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"] == "pm" else 0)
    return 3600 * hour + 60 * int(parts["minute"] or 0) + int(parts["second"] or 0)
