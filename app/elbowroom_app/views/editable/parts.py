"""What a sentence is made of: plain words, and the gaps between them."""

from dataclasses import dataclass
from typing import NamedTuple


class Option(NamedTuple):
    value: str  # What is sent
    text: str


class OptionGroup(NamedTuple):
    heading: str  # Empty for options that stand by themselves
    options: list[Option]


@dataclass(frozen=True)
class Choice:
    """A drop-down."""

    field: str
    label: str
    value: str
    groups: list[OptionGroup]
    kind: str = "choice"


@dataclass(frozen=True)
class Entry:
    """A box to type in."""

    field: str
    label: str
    value: str
    placeholder: str = ""  # What leaving it empty means. Without one, it has to be filled in.
    names: str = ""  # "jobs" or "agents", if it takes one of their names
    kind: str = "entry"


@dataclass(frozen=True)
class Unseen:
    """What the plain words already say."""

    field: str
    value: str
    kind: str = "unseen"


Gap = Choice | Entry | Unseen
Part = str | Gap


def one_of(field: str, label: str, value: str, options: dict[str, str]) -> Choice:
    """`options` has the text of each value."""
    listed = [Option(str(each), text) for each, text in options.items()]
    return Choice(field, label, str(value), [OptionGroup("", listed)])
