"""The units that headings and cells name, and how they convert."""

import re
from decimal import Decimal

from elbowroom.formats.options import MAX_UNIT_LENGTH
from elbowroom.formats.vocabulary import words_of

_SPELLINGS = {
    "seconds": "sec secs second seconds",
    "minutes": "mins minute minutes minuten",
    "hours": "h hr hrs hour hours std stunden heure heures hora horas uren",
    "days": "d day days tage jours dias",
    "weeks": "wk wks week weeks wochen",
    "months": "month months",
    "FTE": "fte ftes",
    "g": "g gram grams",
    "kg": "kg kgs kilo kilos kilograms",
    "t": "t ton tons tonne tonnes",
    "lb": "lb lbs pounds",
    "litres": "l litre litres liter liters",
    "m³": "m3 cbm",
    "MB": "mb",
    "GB": "gb",
    "TB": "tb",
    "units": "unit units pcs pieces",
    **{f"{noun}s": f"{noun} {noun}s" for noun in ("pallet", "seat", "place", "slot", "credit", "shift", "core")},
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# A working day or week has no fixed length, so those are asked about.
_FAMILIES = (
    {"seconds": 1, "minutes": 60, "hours": 3600},
    {"g": 1, "kg": 1000, "t": 10**6},
    {"litres": 1, "m³": 1000},
    {"MB": 1, "GB": 1000, "TB": 10**6},
)
_COUNTS = ("units", "seats", "places", "slots")  # These say little of what is counted, so they clash with nothing.
_USUAL_FACTORS = {("days", "hours"): "8", ("weeks", "hours"): "40", ("weeks", "days"): "5", ("FTE", "hours"): "40"}
_CURRENCY = r"\b(?:EUR|USD|GBP|CHF)\b|[€$£]"


def standard(unit: str) -> str:
    """One spelling for each unit, or empty for what is none that we know."""
    return {"%": "%", "min": "minutes", "m³": "m³"}.get(unit.casefold()) or _UNITS.get(unit.casefold(), "")


def is_unit(text: str) -> bool:
    bare = text.strip("()[] ").removeprefix("in ")
    return bool(standard(re.split(" ?/| per ", bare)[0]) or re.fullmatch(rf"k?(?:{_CURRENCY})(?:/\w+)?|km|pts", bare))


def amount_unit(heading: str) -> str:
    """ "hours" for "Effort (h)" and for "Hours per week"."""
    for bracketed in re.findall(r"[(\[](?:in )?([^)\]/ ]+)", heading):
        if unit := standard(bracketed):
            return unit
    words = words_of(re.split(r"(?i)/|\bper\b|\ba\b|\beach\b", heading)[0])
    if "%" in heading:
        return "%"
    for word in words:
        is_a_stray_letter = len(word) == 1 and word != "h"
        names_a_time = word in ("day", "week", "month", "shift", "second")  # As in "Week 12" and "Day shift"
        if word in _UNITS and not is_a_stray_letter and not names_a_time:
            return _UNITS[word]
    return ""


def shown_unit(heading: str, is_value: bool) -> str:
    """As the heading spells it: "Cost (EUR)", "Profit in EUR", "Hours"."""
    if named := re.search(rf"[(\[](?:in )?([^\s\d)\]][^\s)\]]{{0,{MAX_UNIT_LENGTH - 1}}})[)\]]|({_CURRENCY})", heading):
        return named[1] or named[2]
    return "" if is_value else amount_unit(heading)


def priced_per(heading: str) -> str:
    """ "hours" for "Hourly rate" and "EUR/h". Empty if it is no price for each unit of something."""
    if named := re.search(r"(?i)(?:\bper\b|\bpro\b|\bje\b|/) ?(\w+)", heading):
        return standard(named[1]) or ("units" if named[1].casefold() in ("item", "piece") else "")
    words = set(words_of(heading))
    kinds = {
        "hourly": "hours",
        "monthly": "months",
        "weekly": "weeks",
        "stundensatz": "hours",
        "daily": "days",
        "day": "days",
        "unit": "units",
    }
    return next((unit for word, unit in kinds.items() if word in words), "")


def differ(one: str, other: str) -> bool:
    return bool(one and other) and one != other and one not in _COUNTS and other not in _COUNTS


def ratio(unit: str, other: str) -> Decimal | None:
    """How many of `other` one `unit` is, where that is the same for everybody."""
    for family in (*_FAMILIES, {"%": 1, "FTE": 100}):
        if unit in family and other in family:
            return Decimal(family[unit]) / family[other]
    return None


def usual_factor(unit: str, other: str) -> str:
    if (other, unit) in _USUAL_FACTORS:
        return str(1 / Decimal(_USUAL_FACTORS[other, unit]))
    return _USUAL_FACTORS.get((unit, other), "1")
