"""The columns that a form adds by itself: when an answer came, and from which address.

They are known by their cells wherever that is possible, so that the form's language does not matter.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice

from elbowroom.formats.formulas.dates import DATE_ORDERS, readings_as_a_date
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.formats.vocabulary import words_of

_SAMPLE = 40
_LONGEST_TIME = 60
_LONGEST_ADDRESS = 254
_SERIAL_DAYS = range(36_526, 73_051)  # The years 2000 to 2099, as a spreadsheet counts days
_ROUND_MINUTES = 5

_DATE = r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}|\d\d?\.?[- ][^\W\d]{3,10}\.?[- ]\d{2,4}|[^\W\d]{3,10} \d\d?,? \d{4}"
_DATE_AND_TIME = re.compile(
    rf"(?:[^\W\d]{{2,10}},? )?(?P<date>{_DATE})"
    r"(?:(?P<before>\D{1,8})(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d))?(?P<after>.*))?"
)
_AFTERNOON = re.compile(r"\bp\.? ?m\b|午後|下午|오후|μ\.μ")
_MORNING = re.compile(r"\ba\.? ?m\b|午前|上午|오전|π\.μ")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s.]+\.[^@\s]+")
_TIMESTAMP_HEADINGS = re.compile(
    r"time ?stamp|submitted|submission (date|time)|completion time|last modified|zeitstempel|fertigstellungszeit"
    r"|horodat|marca temporal|marca de tiempo|carimbo de data|informazioni cronologiche|tijdstempel|tidsstempel"
    r"|tidstampel|aikaleima|sygnatura czasowa|отметка времени|时间戳"
)
_ALSO_OF_A_TASK = ("completion time", "fertigstellungszeit")
_ANONYMOUS = re.compile(r"an[oó]n[iy]m\w{0,3}|anoniem|匿名", re.IGNORECASE)


def are_timestamps(cells: Sequence[Cell], heading: str = "") -> bool:
    """The days and the round times of a rota are no timestamps, unless the heading calls them so."""
    shown = _sample(cells)
    if not shown:
        return False
    times = [parts for parts in map(_date_and_time, shown) if parts]
    if _TIMESTAMP_HEADINGS.search(" ".join(words_of(heading))):
        return 2 * (len(times) + sum(map(_is_a_serial_day, shown))) > len(shown)
    if "time" in words_of(heading) and all(map(_is_a_serial_day, shown)):
        return not all(text_of(cell).isdecimal() for cell in shown)
    times = [parts for parts in times if parts["hour"]]
    return 2 * len(times) > len(shown) and not all(map(_is_round, times))


def says_when_it_was_sent(heading: str) -> bool:
    """ "Completion time" does not, since a task has one too."""
    found = _TIMESTAMP_HEADINGS.search(" ".join(words_of(heading)))
    return found is not None and found[0] not in _ALSO_OF_A_TASK


def are_dates(cells: Sequence[Cell]) -> bool:
    """With a time of day or without."""
    shown = _sample(cells)
    return 2 * sum(_date_and_time(cell) is not None for cell in shown) > len(shown)


def are_addresses(cells: Sequence[Cell]) -> bool:
    shown = [cell for cell in _sample(cells) if not is_anonymous(cell)]
    return 2 * sum(map(is_address, shown)) > len(shown)


def is_address(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) <= _LONGEST_ADDRESS and _ADDRESS.fullmatch(cell) is not None


def is_anonymous(cell: Cell) -> bool:
    """Microsoft writes this word for the address of whoever did not sign in."""
    return isinstance(cell, str) and _ANONYMOUS.fullmatch(cell) is not None


def timelines(cells: Sequence[Cell]) -> list[list[Fraction | None]]:
    """Each cell in days, or None where it is no time.

    There are two lists if nothing tells whether 04/01 is in April or in January, and else one.
    """
    readings = [_readings(cell) for cell in cells]
    lines = [[reading.get(order) for reading in readings] for order in DATE_ORDERS]
    unread = [sum(days is None for days in line) for line in lines]
    return [line for line, count in zip(lines, unread, strict=True) if count == min(unread)]


def _sample(cells: Sequence[Cell]) -> list[Cell]:
    return list(islice((cell for cell in cells if cell != ""), _SAMPLE))


def _date_and_time(cell: Cell) -> re.Match[str] | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST_TIME:
        return None
    return _DATE_AND_TIME.fullmatch(cell.lower())


def _is_round(time: re.Match[str]) -> bool:
    return int(time["minute"]) % _ROUND_MINUTES == 0 and int(time["second"] or 0) == 0


def _is_a_serial_day(cell: Cell) -> bool:
    parts = re.fullmatch(r"([0-9]{5})([.,][0-9]{1,20})?", text_of(cell))
    return parts is not None and int(parts[1]) in _SERIAL_DAYS


def _readings(cell: Cell) -> dict[str, Fraction]:
    if _is_a_serial_day(cell):
        return dict.fromkeys(DATE_ORDERS, Fraction(text_of(cell).replace(",", ".")))
    parts = _date_and_time(cell)
    if parts is None:
        return {}
    date = re.sub(r"(?<=\d\.) (?=\d)", "", parts["date"])
    date = re.sub(r"^(\d\d?\.\d\d?\.)(\d\d)$", r"\g<1>20\2", date)
    if not parts["hour"]:
        return readings_as_a_date(date)
    around = f"{parts['before']} {parts['after']}"
    half = ""
    if _AFTERNOON.search(around):
        half = "pm"
    elif _MORNING.search(around):
        half = "am"
    return readings_as_a_date(f"{date} {parts['hour']}:{parts['minute']}:{parts['second'] or '00'}{half}")
