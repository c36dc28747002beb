"""A number that was typed into a form."""

from decimal import Decimal

from elbowroom.formats.notation import written
from elbowroom.formats.sheets import tidy
from elbowroom.model.decimals import MAX_DECIMALS, places
from elbowroom.model.errors import InputError, quoted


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
