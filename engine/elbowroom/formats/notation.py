"""Numbers as people write them: either decimal mark, separators between thousands, and a currency or a unit."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from elbowroom.formats.sheets import Cell, text_of
from elbowroom.model.decimals import PLAIN_NUMBER

_UNLIMITED = frozenset(["inf", "+inf", "infinity", "+infinity", "∞", "+∞", "unlimited"])
_MARKERS = _UNLIMITED | {
    *("", "-", "--", "---", "–", "—", "−", "x", "×", "✗", "n/a", "na", "n.a.", "n.a", "#n/a", "#nv"),
    *("nan", "-nan", "-inf", "-infinity", "-∞", "null", "none", "forbidden", "not allowed"),
}
_MARKERS_THAT_MAY_BE_NAMES = frozenset(["x", "na", "nan", "inf"])
_YES = frozenset(
    [
        "yes",
        "y",
        "true",
        "ok",
        "ja",
        "j",
        "oui",
        "si",
        "sí",
        "wahr",
        "x",
        "×",
        "✓",
        "✔",
        "☑",
        "✅",
        "✔️",
        "√",
        "•",
        "*",
        "+",
        "available",
        "qualified",
        "allowed",
        "can",
    ]
)
_NO = frozenset(["no", "n", "false", "nein", "non", "falsch", "✗", "✘", "❌", "☐", "unavailable", "cannot"])
_FAULT = re.compile(r"=.|#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|WERT!|BEZUG!)")
_CLOCK = re.compile(r"(\d{1,5})(?::| ?h ?)([0-5]\d)(?::([0-5]\d)| ?m(?:in)?)?", re.ASCII)
_SIGNS = "".join(chr(code) for code in range(0x2100) if unicodedata.category(chr(code)) == "Sc")
_CURRENCY = (
    rf"[A-Z]{{0,2}}[{_SIGNS}￥]|EUR|USD|GBP|CHF|SEK|NOK|DKK|PLN|CZK|HUF|JPY|CNY|INR|CAD|AUD|BRL|kr\.?|zł|Kč|Fr\.|Rs\.?"
)
_WRITTEN = re.compile(
    rf"(?P<sign>[-+(]?) ?(?P<before>{_CURRENCY})? ?(?P<inner_sign>[-+(]?)(?P<digits>[0-9.,][0-9.,' ]{{0,60}}?)"
    rf"(?P<exponent>[eE][-+]?[0-9]{{1,3}}|[kK](?![a-zč]))?(?P<inner_end>\)?) ?"
    rf"(?P<after>{_CURRENCY}|%|h|hrs?|hours?|mins?|minutes|days?|d|weeks?|kg|t|FTE|km|GB)?"
    r"(?P<end>[-)]?)"
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SWAPPED_MARKS = str.maketrans(".,", ",.")
_SAME_CURRENCY = {"EUR": "€", "USD": "$", "US$": "$", "GBP": "£", "hr": "h", "hrs": "h", "hour": "h", "hours": "h"}


@dataclass(frozen=True)
class Written:
    """A cell's number if the decimal mark is a point, and if it is a comma. `None` where it cannot be."""

    point: Decimal | None
    comma: Decimal | None
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return None not in (self.point, self.comma) and self.point != self.comma

    @property
    def only_mark(self) -> str | None:
        if self.point is None:
            return "comma"
        return "point" if self.comma is None else None

    def number(self, mark: str) -> Decimal:
        return getattr(self, self.only_mark or mark)


def is_marker(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MARKERS


def may_be_a_name(cell: Cell) -> bool:
    """Among numbers it says that there is none. Among names it may be one: group X, the region NA, a Nan."""
    return isinstance(cell, str) and cell.casefold() in _MARKERS_THAT_MAY_BE_NAMES


def is_unlimited(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _UNLIMITED


def mark_of(cell: Cell) -> bool | None:
    """Whether it says yes or no. `None` if it says neither."""
    if not isinstance(cell, str) or cell in ("0", "1"):
        return {"0": False, "1": True}.get(text_of(cell))
    text = cell.casefold()
    if text in _YES:
        return True
    if text in _NO or text in _MARKERS:
        return False
    return None


def is_fault(cell: Cell) -> bool:
    """An error, or a formula without a result: it stands where a number was meant."""
    return isinstance(cell, str) and bool(_FAULT.match(cell))


def is_number(cell: Cell) -> bool:
    return cell != "" and written(cell) is not None


def is_text(cell: Cell) -> bool:
    return not (is_marker(cell) or is_number(cell))


@lru_cache(20_000)
def written(cell: Cell) -> Written | None:
    if not isinstance(cell, str):
        # A spreadsheet shows 15 digits. What lies beyond them is the noise of binary arithmetic.
        number = Decimal(int(cell)) if cell.is_integer() and abs(cell) < 2**53 else Decimal(f"{cell:.15g}")
        return Written(number, number)
    if len(cell) > 90:
        return None
    if cell.isascii() and cell.isdigit():
        return Written(Decimal(cell), Decimal(cell))
    if not cell.isascii():
        cell = cell.translate(_FULL_WIDTH)
    if clock := _CLOCK.fullmatch(cell):
        hours = Decimal(3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)) / 3600
        return Written(hours, hours, "h")
    parts = _WRITTEN.fullmatch(cell.replace("−", "-").replace("’", "'").removeprefix("'"))
    if not parts or (parts["before"] and parts["after"]):
        return None
    signs = parts["sign"] + parts["inner_sign"] + parts["inner_end"] + parts["end"]
    if signs not in ("", "+", "-", "()"):
        return None
    digits = parts["digits"].strip()
    exponent = parts["exponent"] or ""
    if exponent in ("k", "K"):
        if not (parts["before"] or parts["after"]):  # Without a currency, 5K may be a race or a class.
            return None
        exponent = "e3"
    sign = "-" if signs in ("-", "()") else ""
    point = _with_a_point(digits, sign, exponent)
    comma = _with_a_point(digits.translate(_SWAPPED_MARKS), sign, exponent)
    if point is None and comma is None:
        return None
    unit = parts["before"] or parts["after"] or ""
    return Written(point, comma, _SAME_CURRENCY.get(unit, unit))


def _with_a_point(digits: str, sign: str, exponent: str) -> Decimal | None:
    whole, point, fraction = digits.partition(".")
    # Groups of three, or of two before the last as in India.
    if not exponent and re.fullmatch(r"[1-9]\d{0,2}(([,' ])\d{3})(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3}", whole):
        whole = re.sub(r"\D", "", whole)
    text = sign + whole + point + fraction + exponent
    return Decimal(text) if PLAIN_NUMBER.fullmatch(text) else None
