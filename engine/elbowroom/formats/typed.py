"""A number that was typed into a form."""

import re
from decimal import Decimal

from elbowroom.formats.notation import written
from elbowroom.formats.sheets import tidy
from elbowroom.model.decimals import MAX_DECIMALS, places
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.figure_change import Change

_NUMBER = r"(?P<number>[\d.,]{1,20}) ?"
_PERCENT = r"(?P<percent>%|pct|percent)"
_STEPS = (
    re.compile(rf"{_NUMBER}{_PERCENT}? ?(?P<way>more|less|fewer)"),
    re.compile(rf"(?P<way>up|down) ?{_NUMBER}{_PERCENT}?"),
    re.compile(rf"(?P<way>[-+−]) ?{_NUMBER}{_PERCENT}"),
)
_UPWARDS = ("more", "up", "+")
_MAX_STEP = 10**9


def typed_step(text: str) -> Change | None:
    """A change by a share or an amount: "10% less", "-10%", "5 more" or "up5". A sign alone makes a plain number."""
    for pattern in _STEPS:
        if match := pattern.fullmatch(tidy(text).casefold()):
            number = typed_number(match["number"], f"The change {quoted(text)}")
            if number > _MAX_STEP:
                raise InputError(f"The change {quoted(text)} is too large. Give the new figure instead.")
            signed = number if match["way"] in _UPWARDS else -number
            return Change("percent" if match["percent"] else "by", signed)
    return None


def refuse_a_plus_sign(text: str) -> None:
    """In a field that takes "+10%" as a change, "+2" may be a change as well as a new figure."""
    if match := re.fullmatch(rf"\+ ?{_NUMBER}", tidy(text)):
        number = match["number"]
        raise InputError(
            f'{quoted(text)} can be read in two ways. Write "{number} more", or {number} for a new figure.'
        )


def typed_amount(text: str, subject: str) -> Decimal:
    if (number := typed_number(text, subject)) < 0:
        raise InputError(f"{subject} is negative: {quoted(text)}.")
    return number


def typed_number(text: str, subject: str) -> Decimal:
    if (form := written(tidy(text))) is None:
        raise InputError(f"{subject} must be a number, not {quoted(text)}.")
    if form.is_ambiguous and "," in text:
        raise InputError(f"{subject} is ambiguous: write {quoted(text)} as {form.point} or as {form.comma}.")
    if places(form.number("point")) > MAX_DECIMALS:
        raise InputError(f"{subject} has more than {MAX_DECIMALS} decimal places: {quoted(text)}.")
    return form.number("point")
