"""Numbers, counts and lists as a sentence has them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from elbowroom.formats.plurals import capitalised as capitalised
from elbowroom.formats.plurals import plural as plural
from elbowroom.model.decimals import Number, plain
from elbowroom.model.direction import isolated

_CURRENCY_SIGNS = ("£", "$", "€", "¥")


def figure(number: Number | Decimal | str) -> str:
    return format(Decimal(plain(Decimal(str(number)))), ",f").replace("-", "−")


def signed(number: Number | Decimal) -> str:
    return f"+{figure(number)}" if number > 0 else figure(number)


def in_unit(written: str, unit: str) -> str:
    """A figure with its unit, which goes before the digits if it is a currency's sign: "−£1,200", "1,200 GBP"."""
    if unit not in _CURRENCY_SIGNS:
        return f"{written} {isolated(unit)}".strip()
    digits = written.lstrip("+−")
    return f"{written.removesuffix(digits)}{unit}{digits}"


def minus(one: Number | Decimal | str, other: Number | Decimal | str) -> Decimal:
    """A difference without a float's noise."""
    return Decimal(str(one)) - Decimal(str(other))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def with_article(noun: str) -> str:
    """By its spelling: "a project", "an elective", "a unit", "an 11th choice"."""
    starts_with_a_vowel = re.match(r"[aeio]|u(?!ni|s[ae]|t[ie])|hour|8|1[18]th", noun, re.IGNORECASE)
    return f"{'an' if starts_with_a_vowel else 'a'} {noun}"


def may_be_a_person(noun: str) -> bool:
    """By its ending, as with "consultant", "reviewer" or "tutor". A "server" passes too."""
    return re.search(r"(ant|er|or|ist|ian|ee|nurse|person|man)$", noun, re.IGNORECASE) is not None


def percent(share: float) -> str:
    """Never rounds to 0% or 100% what is not."""
    if 0 < share < 0.01:
        return "under 1%" if share < 0.0001 else f"{share:.2%}"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def listed(items: Iterable[str], most: int = 6, joiner: str = "and", rest: str = "more") -> str:
    """With semicolons where commas could not keep the items apart, as with "Patel, Isla" and "Rossi, Noah"."""
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} {rest}"]
    if len(names) < 2:
        return "".join(names)
    *earlier, last = names
    if len(names) > 2 and sum(", " in name for name in names) > 1:
        return f"{'; '.join(earlier)}; {joiner} {last}"
    return f"{', '.join(earlier)} {joiner} {last}"


def natural_order(name: str) -> str:
    """A sort key by which Year 9 comes before Year 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name.casefold())


def shortened(text: str, most: int) -> str:
    """At most so many characters, the ellipsis included."""
    return text if len(text) <= most else f"{text[: most - 1]}…"


def sentence(text: str) -> str:
    return f"{capitalised(text)}."


def decimals_of(numbers: Iterable[Number | Decimal | str | None]) -> int:
    """As many as a column of them needs for its points to line up."""
    return max((len(figure(each).partition(".")[2]) for each in numbers if each not in (None, "")), default=0)


def aligned(number: Number | Decimal | str, decimals: int, sign: bool = False) -> str:
    exact = Decimal(str(number))
    minus_sign = "−" if exact else ""  # A -0 has none.
    text = format(exact, f",.{max(decimals, decimals_of([exact]))}f").replace("-", minus_sign)
    return f"+{text}" if sign and exact > 0 else text
