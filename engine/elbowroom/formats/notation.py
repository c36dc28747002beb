"""Numbers as people write them: either decimal mark, separators between thousands, and a currency or a unit."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from elbowroom.formats.sheets import Cell
from elbowroom.model.decimals import PLAIN_NUMBER

_UNLIMITED = frozenset(["inf", "+inf", "infinity", "+infinity", "∞", "+∞", "unlimited"])
_MARKERS = _UNLIMITED | {
    *("", "-", "--", "---", "–", "—", "−", "x", "×", "✗", "n/a", "na", "n.a.", "n.a", "#n/a", "#nv"),
    *("nan", "-nan", "-inf", "-infinity", "-∞", "null", "none", "forbidden", "not allowed"),
}
_SIGNS = "".join(chr(code) for code in range(0x2100) if unicodedata.category(chr(code)) == "Sc")
_CURRENCY = (
    rf"[A-Z]{{0,2}}[{_SIGNS}￥]|EUR|USD|GBP|CHF|SEK|NOK|DKK|PLN|CZK|HUF|JPY|CNY|INR|CAD|AUD|BRL|kr\.?|zł|Kč|Fr\.|Rs\.?"
)
_WRITTEN = re.compile(
    rf"(?P<sign>[-+(]?) ?(?P<before>{_CURRENCY})? ?(?P<inner_sign>[-+(]?)(?P<digits>[0-9.,][0-9.,' ]{{0,60}}?)"
    rf"(?P<exponent>[eE][-+]?[0-9]{{1,3}})?(?P<inner_end>\)?) ?(?P<after>{_CURRENCY}|%|h|hrs?|hours?|min|days?|kg|t)?"
    r"(?P<end>[-)]?)"
)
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
        return "comma" if self.point is None else "point" if self.comma is None else None

    def number(self, mark: str) -> Decimal:
        return getattr(self, self.only_mark or mark)


def is_marker(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MARKERS


def is_unlimited(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _UNLIMITED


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
    parts = _WRITTEN.fullmatch(cell.replace("−", "-").replace("’", "'").removeprefix("'"))
    if not parts or (parts["before"] and parts["after"]):
        return None
    signs = parts["sign"] + parts["inner_sign"] + parts["inner_end"] + parts["end"]
    if signs not in ("", "+", "-", "()"):
        return None
    digits, exponent = parts["digits"].strip(), parts["exponent"] or ""
    point, comma = (
        _with_a_point(text, "-" * (signs in ("-", "()")), exponent)
        for text in (digits, digits.translate(str.maketrans(".,", ",.")))
    )
    unit = parts["before"] or parts["after"] or ""
    return None if point is None and comma is None else Written(point, comma, _SAME_CURRENCY.get(unit, unit))


def _with_a_point(digits: str, sign: str, exponent: str) -> Decimal | None:
    whole, point, fraction = digits.partition(".")
    # Groups of three, or of two before the last as in India.
    if not exponent and re.fullmatch(r"[1-9]\d{0,2}(([,' ])\d{3})(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3}", whole):
        whole = re.sub(r"\D", "", whole)
    text = sign + whole + point + fraction + exponent
    return Decimal(text) if PLAIN_NUMBER.fullmatch(text) else None
