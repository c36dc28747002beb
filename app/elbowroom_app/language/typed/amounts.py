"""Amounts as people type them: "53.5k", "1,250", "47 500", "twenty five", "-4", "10%". The grammar adds their units."""

import re
from collections.abc import Sequence
from decimal import Decimal

from elbowroom.model.instance import Instance
from elbowroom_app.language.typed.pieces import AMOUNT, PERCENT, Found, Piece

_SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen"
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
NUMBER_WORDS = {word: number for number, word in enumerate(f"{_SMALL} seventeen eighteen nineteen".split())}
NUMBER_WORDS |= {word: 10 * tens for tens, word in enumerate(_TENS, 2)}
NUMBER_WORDS |= {"hundred": 100, "thousand": 1000, "couple": 2, "dozen": 12}
MULTIPLES = {"k": 1000, "grand": 1000, "thousand": 1000, "million": 10**6, "mio": 10**6, "hundred": 100}
PERCENT_SIGNS = ("%", "percent", "pct", "pc")
_SIGNS = {"+": 1, "-": -1}
_CURRENCIES = ("$", "€", "£")
_AFTER_A_NOUN = ("and", "so", "who", "but")  # "They are a couple and ..."
_LOOKED_AT = 8  # Tokens


def amount_at(words: Sequence[str], instance: Instance) -> Found | None:
    """At the head of these tokens. A bare "one" is left to the grammar, since it is seldom an amount."""
    ahead = [*words[:_LOOKED_AT], *[""] * _LOOKED_AT]
    sign = _SIGNS.get(ahead[0], 0)
    at = 0
    if sign:
        at = 2 if ahead[1] in _CURRENCIES else 1
    word = ahead[at]
    if word == "one" and ahead[at + 1] not in (*PERCENT_SIGNS, *MULTIPLES):
        return None
    if word == "couple" and ahead[at + 1] in _AFTER_A_NOUN:
        return None
    if word in NUMBER_WORDS:
        amount = Decimal(NUMBER_WORDS[word])
    elif word[-1:].isdecimal():
        amount = Decimal(re.sub(r",(?=\d{3})", "", word).replace(",", "."))
    else:
        return None
    at += 1

    if word in _TENS and 0 < NUMBER_WORDS.get(ahead[at], 0) < 10 and ahead[at] != "couple":
        amount += NUMBER_WORDS[ahead[at]]
        at += 1
    while re.fullmatch(r"[1-9]\d{0,2}", word) and re.fullmatch(r"\d{3}", ahead[at]):  # 47 500
        amount = amount * 1000 + int(ahead[at])
        at += 1
    may_have_a_thousands_point = re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", word) and ahead[at] not in ("%", *MULTIPLES)
    if may_have_a_thousands_point and _means_thousands(amount, instance):
        amount *= 1000
    if ahead[at] in MULTIPLES:
        amount *= MULTIPLES[ahead[at]]
        at += 1

    if ahead[at : at + 2] == ["per", "cent"]:
        return Found(at + 2, [Piece(PERCENT, amount=amount, sign=sign)])
    if ahead[at] in PERCENT_SIGNS:
        return Found(at + 1, [Piece(PERCENT, amount=amount, sign=sign)])
    return Found(at, [Piece(AMOUNT, amount=amount, sign=sign)])


def _means_thousands(amount: Decimal, instance: Instance) -> bool:
    """ "48.000" does, where the problem has no such decimals and its values are that large."""
    total = int(abs(instance.scaled_values).max()) * len(instance.jobs) / 10**instance.value_decimals
    return max(instance.value_decimals, instance.size_decimals) < 3 and amount * 500 < total
