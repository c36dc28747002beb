"""How the user's headings, words and numbers are written in a formula, where they stay text."""

import re

from elbowroom.formats.notation import written
from elbowroom.model.decimals import plain

BLANK = '""'

_PLAIN_HEADING = re.compile(r'[^\[\]"#][^\[\]"]*')
_ONE_TERM = re.compile(r"[\d.]+|\w+\[[^\]]*\]|[A-Z]+\([^()]*\)")
_LARGEST_NUMBER = 10**15


def text(words: str) -> str:
    return '"' + words.replace('"', '""') + '"'


def cell(side: str, heading: str) -> str:
    return f"{side}[{heading if _PLAIN_HEADING.fullmatch(heading) else text(heading)}]"


def call(function: str, *arguments: str) -> str:
    return f"{function}({', '.join(arguments)})"


def term(formula: str) -> str:
    """In brackets, unless it needs none beside an operator."""
    return formula if _ONE_TERM.fullmatch(formula) else f"({formula})"


def number(typed: str) -> str | None:
    """As our pages print it, so 1,200 is 1200. `None` for what is no number."""
    form = written(typed.strip())
    if form is None or abs(form.number("point")) >= _LARGEST_NUMBER:
        return None
    return plain(form.number("point"))
