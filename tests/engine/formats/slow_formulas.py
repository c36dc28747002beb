"""Formulas worked out for one pair at a time, in fractions. It shares no code with the product.

A formula is a tuple: an operator or a function with its arguments, ("text", ...), or a side with a heading.
A value is `None` for a blank, a bool, a Fraction, a str as it was written, or a list.
"""

import math
import re
from decimal import Decimal
from fractions import Fraction

PRECEDENCE = {"=": 1, "<>": 1, "<": 1, "<=": 1, ">": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
RANKS = {"2nd": 2, "Third choice": 3}


class Fails(Exception):
    pass


class NotCovered(Exception):
    """The result is inexact, or is text that reads as a number in a way that this does not know."""


def spelt(formula, above=0):
    """With no more brackets than a spreadsheet needs."""
    head, *parts = formula
    if head == "number":
        return parts[0]
    if head == "text":
        return '"' + parts[0].replace('"', '""') + '"'
    if head in ("job", "agent"):
        return f"{head}[{parts[0]}]"
    if head == "minus":
        return "-" + spelt(parts[0], 5)
    if head in PRECEDENCE:
        own = PRECEDENCE[head]
        text = f"{spelt(parts[0], own - 1)} {head} {spelt(parts[1], own)}"
        return text if own > above else f"({text})"
    return f"{head}({', '.join(map(spelt, parts))})"


def number_in(value):
    if isinstance(value, bool | Fraction):
        return Fraction(value)
    text = value.strip()
    if re.fullmatch(r"-?\d{1,9}(\.\d{1,9})?", text):
        return Fraction(text)
    if clock := re.fullmatch(r"(\d{1,5}):([0-5]\d)", text):
        return int(clock[1]) + Fraction(int(clock[2]), 60)
    if text.upper() in ("TRUE", "FALSE") or text == "-" or (re.search(r"\d", text) and not re.search("[a-z]", text)):
        raise NotCovered
    return None


def is_blank(value):
    return value is None or (isinstance(value, str) and not value.strip())


def number(value):
    if is_blank(value):
        return None
    if number_in(value) is None:
        raise Fails
    return number_in(value)


def truth(value):
    found = number(value)
    return None if found is None else found != 0


def text(value):
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Fraction):
        if 10**6 % value.denominator:
            raise NotCovered
        return format(Decimal(value.numerator) / value.denominator, "f")
    return value or ""


def identity(value):
    if is_blank(value):
        return None
    if isinstance(value, bool):
        return str(value).lower()
    found = number_in(value)
    return " ".join(value.lower().split()) if found is None else found


def arithmetic(operator, left, right):
    if left is None or right is None:
        return None
    if operator == "^" and (right.denominator > 1 or abs(right) > 6):
        raise NotCovered
    try:
        result = {
            "+": lambda: left + right,
            "-": lambda: left - right,
            "*": lambda: left * right,
            "/": lambda: left / right,
            "^": lambda: left ** int(right),
        }[operator]()
    except ZeroDivisionError:
        raise Fails from None
    if max(abs(result.numerator), result.denominator) > 10**7:
        raise NotCovered
    return result


def ordered(operator, left, right):
    if is_blank(left) or is_blank(right):
        return None
    if number_in(left) is None and number_in(right) is None:
        left, right = identity(left), identity(right)
    else:
        left, right = number(left), number(right)
    return {"<": left < right, "<=": left <= right, ">": left > right, ">=": left >= right}[operator]


def rounded(value, digits):
    scale = Fraction(10) ** max(-9, min(9, int(digits)))
    if abs(digits) > 9:
        raise NotCovered
    return (-1 if value < 0 else 1) * math.floor(abs(value) * scale + Fraction(1, 2)) / scale


def position(wanted, others):
    flat = [item for other in others for item in (other if isinstance(other, list) else [other])]
    found = [place for place, item in enumerate(flat, 1) if identity(item) == identity(wanted)]
    return Fraction(found[0]) if found else None


def ordinal(value):
    if is_blank(value):
        return None
    rank = RANKS.get(value) or number_in(value)
    if rank is None or rank < 1 or rank % 1:
        raise Fails
    return Fraction(rank)


def look_up(rows, heading, key_heading, key):
    if is_blank(heading) or is_blank(key):
        return None
    headings = [each for each in rows[0] if identity(each) == identity(heading)]
    found = [row for row in rows if identity(row[key_heading]) == identity(key)]
    if not headings or len(found) > 1:
        raise Fails
    return found[0][headings[0]] if found else None


def work_out(formula, job, agent, table):
    """`job` and `agent` are rows by heading, with their #name and #row. `table` is what LOOKUP reads."""

    def of(part):
        return work_out(part, job, agent, table)

    head, *parts = formula
    if head in ("number", "text"):
        return parts[0]
    if head in ("job", "agent"):
        row = job if head == "job" else agent
        return row[agent["#name"] if parts[0] == "#agent" else parts[0]]
    if head == "IF":
        return of(parts[1]) if truth(single(of(parts[0]))) else of(parts[2])
    if head == "IFBLANK":
        return of(parts[1]) if is_blank(first := of(parts[0])) else first
    if head == "ISBLANK":
        return is_blank(of(parts[0]))
    if head in ("MATCH", "ISIN"):
        wanted, *others = map(of, parts)
        if is_blank(single(wanted)):
            return None
        return position(wanted, others) if head == "MATCH" else position(wanted, others) is not None
    if head in ("SHARED", "COUNTUNIQUE"):
        return Fraction(len(set.intersection(*(items(of(part)) for part in parts))))
    return with_all_arguments(head, [single(of(part)) for part in parts], table)


def items(value):
    return set(map(identity, value if isinstance(value, list) else [value])) - {None}


def single(value):
    if isinstance(value, list):
        raise Fails
    return value


def with_all_arguments(head, values, table):
    if head in "+-*/^":
        return arithmetic(head, *map(number, values))
    if head in ("=", "<>"):
        return (identity(values[0]) == identity(values[1])) == (head == "=")
    if head in ("<", "<=", ">", ">="):
        return ordered(head, *values)
    if head == "&":
        return text(values[0]) + text(values[1])
    if head in ("TEXTSPLIT", "TEXTBEFORE"):
        pieces = text(values[0]).split(values[1])
        return None if is_blank(values[0]) else pieces if head == "TEXTSPLIT" else pieces[0]
    if head == "ORDINAL":
        return ordinal(values[0])
    if head == "LOOKUP":
        return look_up(table, *values[1:])
    if head in ("AND", "OR", "NOT"):
        truths = list(map(truth, values))
        if head != "NOT" and (head == "OR") in truths:
            return head == "OR"
        return None if None in truths else not truths[0] if head == "NOT" else head == "AND"
    numbers = list(map(number, values))
    if None in numbers:
        return None
    if head == "INT":
        return Fraction(math.floor(numbers[0]))
    if head == "ROUND":
        return rounded(*numbers)
    return {"minus": lambda: -numbers[0], "ABS": lambda: abs(numbers[0])}.get(
        head, lambda: min(numbers) if head == "MIN" else max(numbers)
    )()
