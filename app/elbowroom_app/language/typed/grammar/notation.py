"""Reads the notation that `lexicon.txt`, `phrases.txt` and `clauses.txt` share. Each explains itself at its top."""

import re
from collections.abc import Iterator
from decimal import Decimal
from importlib.resources import files
from itertools import product
from typing import Any, NamedTuple

from elbowroom_app.language.typed.grammar.phrase import FLIPS, GUESS, NOTS, Features

_ELEMENT = re.compile(r"\([^)]*\)\??|\S+")
_NUMBERS = ("amount", "factor", "rank", GUESS)
_SETS = ("of",)


class Section(NamedTuple):
    name: str
    features: Features
    lines: list[str]


def sections(file: str) -> Iterator[Section]:
    """A heading starts in the first column, and its lines are indented. A line that is indented further goes on."""
    text = files(__package__).joinpath(file).read_text(encoding="utf-8")
    kept = [line for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    unwrapped = re.sub(r"\n {8}", " ", "\n".join(kept))
    for block in re.split(r"\n(?=\S)", unwrapped):
        heading, *lines = block.splitlines()
        name, _, settings = heading.partition(" ")
        yield Section(name, features_of(settings), [line.strip() for line in lines])


def features_of(text: str) -> dict[str, Any]:
    features: dict[str, Any] = {}
    for setting in text.split():
        name, has_value, value = setting.partition("=")
        if not has_value:
            features[name] = True
        elif name in (NOTS, FLIPS):
            features[name] = int(value)
        elif name in _NUMBERS:
            features[name] = Decimal(value)
        elif name in _SETS:
            features[name] = frozenset(value.split("|"))
        else:
            features[name] = value
    return features


def sequences(pattern: str) -> list[tuple[str, ...]]:
    """Every row of elements that `a b? (c|d e)` stands for."""
    choices = []
    for element in _ELEMENT.findall(pattern):
        is_optional = element.endswith("?") and len(element) > 1
        options = (element[:-1] if is_optional else element).strip("()").split("|")
        choices.append([*options, ""] if is_optional else options)
    return [tuple(" ".join(row).split()) for row in product(*choices)]
