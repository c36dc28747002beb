"""A formula's text, cut into numbers, texts, references, words and signs."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from elbowroom.model.errors import quoted

_TEXT = r'"(?P<text>(?:[^"]|"")*+)"'
_TOKEN = re.compile(
    rf"{_TEXT}"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<word>[^\W\d][\w.]*)"
    r"|(?P<sign><>|<=|>=|[-+*/^&=<>(),])"
)
_QUOTED_HEADING = re.compile(rf"\[\s*{_TEXT}\s*\]")
_HINTS = {
    '"': "this text has no closing quote.",
    ";": "put commas between a function's arguments, and a point in a number.",
    "!": 'write <> for "is not", and NOT(...) for "not".',
    "%": "write a percentage as a fraction, such as 0.2.",
    **dict.fromkeys("–—−", "write a minus as a plain hyphen: -."),
    **dict.fromkeys("'“”„‘’", 'put text between straight double quotes, as in "Senior".'),
}


class TokenKind(Enum):
    CONSTANT = auto()
    NUMBER = auto()
    WORD = auto()
    HEADING = auto()
    QUOTED_HEADING = auto()
    SIGN = auto()
    END = auto()


class Token(NamedTuple):
    kind: TokenKind
    text: str
    position: int


class Unreadable(Exception):
    """The parser adds which formula it is."""

    def __init__(self, reason: str, position: int) -> None:
        self.reason = reason
        self.position = position


def tokens_of(text: str) -> Iterator[Token]:
    position = 0
    while position < len(text):
        if text[position].isspace():
            position += 1
            continue
        token, position = _heading(text, position) if text[position] == "[" else _plain_token(text, position)
        yield token
    yield Token(TokenKind.END, "", len(text))


def _plain_token(text: str, start: int) -> tuple[Token, int]:
    found = _TOKEN.match(text, start)
    if found is None:
        letter = text[start]
        raise Unreadable(_HINTS.get(letter, f"{quoted(letter)} has no meaning in a formula."), start)
    if found["text"] is not None:
        return Token(TokenKind.CONSTANT, found["text"].replace('""', '"'), start), found.end()
    kind = TokenKind[str(found.lastgroup).upper()]
    return Token(kind, found[0], start), found.end()


def _heading(text: str, start: int) -> tuple[Token, int]:
    """It may hold brackets of its own, in pairs, as `[Cost [EUR]]` does. Any other heading can be put in quotes."""
    if in_quotes := _QUOTED_HEADING.match(text, start):
        return Token(TokenKind.QUOTED_HEADING, in_quotes["text"].replace('""', '"'), start), in_quotes.end()
    open_brackets = 0
    for position in range(start, len(text)):
        open_brackets += {"[": 1, "]": -1}.get(text[position], 0)
        if open_brackets == 0:
            return Token(TokenKind.HEADING, text[start + 1 : position], start), position + 1
    raise Unreadable("this [ is never closed.", start)
