"""How the text of a term is written. A term picks one of these, and gets its checks and messages with it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar

from elbowroom.model.decimals import MAX_DECIMALS, parse_decimal, places, plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance

_MAX_COUNT = 1_000_000
# A condition only compares with its number, so that may be finer than any figure of the problem.
_MAX_CONDITION_DECIMALS = 20


class Counted(StrEnum):
    """What a number in a term refers to. Each counts from 1."""

    JOB = "job"
    AGENT = "agent"
    LIMIT = "limit"
    RULE = "rule"
    PERIOD = "period"


def how_many(counted: Counted, instance: Instance) -> int:
    things = {
        Counted.JOB: instance.jobs,
        Counted.AGENT: instance.agents,
        Counted.LIMIT: instance.limits,
        Counted.RULE: instance.rules,
        Counted.PERIOD: instance.period_names,
    }
    return len(things[counted])


# Gives the number that a job, agent, limit or rule has in the next version of a problem, or raises `KeyError`.
Renumber = Callable[[Counted, int], int]


class Syntax(ABC):
    is_verbatim: ClassVar[bool] = False  # Spaces at its ends are part of the text

    @abstractmethod
    def canonical(self, text: str, key: str, instance: Instance) -> str:
        """The one spelling of the text, or an `InputError` that names the key and what is wrong."""

    @property
    @abstractmethod
    def schema(self) -> dict[str, Any]:
        """For the OpenAPI description."""

    @property
    @abstractmethod
    def example(self) -> str:
        """A text that suits a small problem. The tests try every term with it."""

    def renumbered(self, text: str, renumber: Renumber) -> str:
        """The same text for the next version of the problem. Only a text that refers to something changes."""
        return text


@dataclass(frozen=True)
class Whole(Syntax):
    """A count, such as of jobs."""

    least: int = 0
    most: int = _MAX_COUNT

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        return str(whole_number(text, key, self.least, self.most))

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "integer", "minimum": self.least, "maximum": self.most}

    @property
    def example(self) -> str:
        return "2"


@dataclass(frozen=True)
class Figure(Syntax):
    """A decimal in the user's units: a size, a price or, if it may be negative, a value."""

    may_be_negative: bool = False
    enters_the_problem: bool = False  # It becomes one of the problem's figures, and may be no finer than those

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        number = parse_decimal(text, key)
        if number < 0 and not self.may_be_negative:
            raise InputError(f"{key} must not be negative: {text}.")
        most_places = MAX_DECIMALS if self.enters_the_problem else _MAX_CONDITION_DECIMALS
        if places(number) > most_places:
            raise InputError(f"{key} may have at most {most_places} decimal places: {text}.")
        return plain(number)

    @property
    def schema(self) -> dict[str, Any]:
        if self.may_be_negative:
            return {"type": "number"}
        return {"type": "number", "minimum": 0}

    @property
    def example(self) -> str:
        return "4.5"


@dataclass(frozen=True)
class Changed(Syntax):
    """A `Change`: `up10pct`, `down5`, or a new figure."""

    may_be_negative: bool = False

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        return str(Change.parse(text, key, self.may_be_negative))

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": "^((up|down)[0-9]+(pct)?|[0-9]+)$"}

    @property
    def example(self) -> str:
        return "up50pct"


@dataclass(frozen=True)
class FigureOrChange(Figure):
    """One of the problem's figures anew, in any spelling that a `Figure` has, or a change to it such as `down10pct`."""

    enters_the_problem: bool = True

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        if text.startswith(("up", "down")):
            return str(Change.parse(text, key))
        return super().canonical(text, key, instance)

    @property
    def schema(self) -> dict[str, Any]:
        return {"anyOf": [super().schema, {"type": "string", "pattern": "^(up|down)[0-9]+(pct)?$"}]}


@dataclass(frozen=True)
class NumberOf(Syntax):
    """The number of a job, an agent or a rule, or perhaps one word in its place."""

    counted: Counted
    or_word: str | None = None

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        if text == self.or_word:
            return text
        count = how_many(self.counted, instance)
        if not count:
            raise InputError(f"{key} names one of the problem's {self.counted}s, and this problem has none.")
        return str(whole_number(text, f"The {self.counted} in {key}", 1, count))

    @property
    def schema(self) -> dict[str, Any]:
        if self.or_word:
            return {"type": "string", "pattern": f"^({self.or_word}|[0-9]+)$"}
        return {"type": "integer", "minimum": 1}

    @property
    def example(self) -> str:
        return "1"

    def renumbered(self, text: str, renumber: Renumber) -> str:
        if text == self.or_word:
            return text
        return str(renumber(self.counted, int(text)))


@dataclass(frozen=True)
class SeveralJobs(Syntax):
    """Two or more, with commas between them."""

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        jobs = {whole_number(job.strip(), f"Each job in {key}", 1, len(instance.jobs)) for job in text.split(",")}
        if len(jobs) < 2:
            raise InputError(f"{key} needs at least two different jobs, such as {key}=1,3, not {quoted(text)}.")
        return ",".join(map(str, sorted(jobs)))

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": "^[0-9]+(,[0-9]+)+$"}

    @property
    def example(self) -> str:
        return "1,3"

    def renumbered(self, text: str, renumber: Renumber) -> str:
        return ",".join(str(renumber(Counted.JOB, int(job))) for job in text.split(","))


@dataclass(frozen=True)
class OneOf(Syntax):
    """One word from a list."""

    choices: Sequence[str]

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        if text not in self.choices:
            raise InputError(f"{key} must be one of {', '.join(self.choices)}, not {quoted(text)}.")
        return text

    @property
    def schema(self) -> dict[str, Any]:
        return {"enum": list(self.choices)}

    @property
    def example(self) -> str:
        return self.choices[0]


@dataclass(frozen=True)
class GroupName(Syntax):
    """The name of a group of limits."""

    def canonical(self, text: str, key: str, instance: Instance) -> str:
        if not instance.limit_groups:
            raise InputError(f"{key} names one of a recipe's limits, and this problem has none.")
        if text not in instance.limit_groups:
            known = ", ".join(map(quoted, instance.limit_groups))
            raise InputError(f"{key} must be one of {known}, not {quoted(text)}.")
        return text

    @property
    def schema(self) -> dict[str, Any]:
        return {"type": "string"}

    @property
    def example(self) -> str:
        return "Load"


def whole_number(text: str, what: str, least: int, most: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text) or not least <= int(text) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {quoted(text)}.")
    return int(text)
