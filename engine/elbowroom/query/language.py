"""The query language: parsed and checked once, then shared by the filter, the exact search and the pages."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple
from urllib.parse import parse_qsl, urlencode

from elbowroom.model.decimals import MAX_DECIMALS, parse_decimal, places, plain
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance
from elbowroom.query.change import Change
from elbowroom.query.heaps import HEAP_NAMES, HEAP_ORDERS

Purpose = Literal["plans", "answer"]
QueryText = str | Mapping[str, Any] | Iterable[tuple[str, Any]]

ORDERS = ("objective", "violation", "slack", "changes", "net", "placed", "worst", "balance")
TARGETS = ("better_than", "no_worse_than")
ADDED_RULES = ("apart", "together", "max_agents")
AGENT_BOUNDS = ("min_jobs", "max_jobs", "min_load")
# What shapes who may do what, as opposed to how good or how loaded a plan is.
CHOICES = ("force", "forbid", *ADDED_RULES, *AGENT_BOUNDS, "each_no_worse_than")
CONDITIONS = (*TARGETS, "slack", "budget", *CHOICES, "close", "max_changes", "unplaced")
# Each changes all of a table, a job or an agent at once. They apply in this order, and before single figures.
WIDE_CHANGES = ("capacities", "values", "agent_values", "sizes", "agent_sizes")
WHAT_IFS = (*WIDE_CHANGES, "capacity", "value", "size")
LOOSENINGS = ("drop", "optional", "lift")
# What a plan takes along to its own page, to Compare and to the shortlist.
ASSUMPTIONS = ("close", *WHAT_IFS, *LOOSENINGS, "price")
MAX_PLANS = 10_000
MAX_ANSWER_SECONDS = 60
# In `force` and `forbid`, the agent of a job that stays unassigned.
NO_AGENT = "none"
ALL_JOBS, CURRENT = "all", "current"

_REPEATING = ("force", "forbid", "close", "apart", "together", *LOOSENINGS)

# For each parameter, the kinds of number that may follow its name.
_FORMS: dict[str, tuple[tuple[str, ...], ...]] = {
    "heap": ((),),
    "better_than": ((),),
    "no_worse_than": ((),),
    "slack": ((), ("limit",)),
    "budget": ((), ("limit",)),
    "force": (("job",),),
    "forbid": (("job",),),
    "close": ((),),
    "drop": ((),),
    "optional": ((),),
    "unplaced": ((),),
    "apart": ((),),
    "together": ((),),
    "max_agents": ((),),
    "lift": ((),),
    "min_jobs": ((), ("agent",)),
    "max_jobs": ((), ("agent",)),
    "min_load": ((), ("agent",)),
    "each_no_worse_than": ((),),
    "near": ((),),
    "max_changes": ((),),
    "capacities": ((),),
    "values": ((), ("job",)),
    "agent_values": (("agent",),),
    "sizes": ((), ("job",)),
    "agent_sizes": (("agent",),),
    "capacity": (("limit",),),
    "value": (("job", "agent"),),
    "size": (("job", "agent"),),
    "price": ((), ("limit",)),
    "order": ((),),
    "limit": ((),),
    "offset": ((),),
    "time_limit": ((),),
}


class Term(NamedTuple):
    """One parameter. `slack.4=11` is `Term("slack", (4,), "11")`: numbers count from 1, and the text is canonical."""

    name: str
    numbers: tuple[int, ...]
    text: str

    @property
    def key(self) -> str:
        return ".".join([self.name, *map(str, self.numbers)])

    @property
    def decimal(self) -> Decimal:
        return Decimal(self.text)

    @property
    def listed(self) -> list[int]:
        """The jobs of `apart` or `together`."""
        return [int(number) for number in self.text.split(",")]


@dataclass(frozen=True)
class Query:
    """Checked terms in a fixed order, so that two spellings of one query are equal."""

    terms: tuple[Term, ...] = ()

    @classmethod
    def parse(cls, source: QueryText, instance: Instance, purpose: Purpose = "plans") -> "Query":
        terms = {_term(key, text, instance, purpose) for key, text in _pairs(source)}
        query = cls(tuple(sorted(terms, key=lambda term: (list(_FORMS).index(term.name), term))))
        for earlier, later in zip(query.terms, query.terms[1:], strict=False):
            if earlier.key == later.key and earlier.name not in _REPEATING:
                raise InputError(f"{later.key} is given twice, as {earlier.text} and as {later.text}.")
        if purpose == "answer" and query.window(10).stop > (most := _most_answers(instance)):
            raise InputError(f"For this problem, limit and offset together may be at most {most:,} in an answer.")
        if query.order == "net" and not query.named("price"):
            raise InputError("order=net needs a price for extra capacity, such as price=2.")
        return query

    def __str__(self) -> str:
        return urlencode(self.pairs(), safe=",")

    def pairs(self) -> list[tuple[str, str]]:
        return [(term.key, term.text) for term in self.terms]

    def named(self, *names: str) -> tuple[Term, ...]:
        return tuple(term for term in self.terms if term.name in names)

    def get(self, key: str) -> str | None:
        return next((term.text for term in self.terms if term.key == key), None)

    def only(self, *names: str) -> "Query":
        return Query(self.named(*names))

    def without(self, *unwanted: str | Term) -> "Query":
        """Drop single terms, or every term of a name."""
        return Query(tuple(term for term in self.terms if term not in unwanted and term.name not in unwanted))

    def adding(self, instance: Instance, *pairs: tuple[str, Any]) -> "Query":
        """With more terms, beside any of the same name."""
        return Query.parse([*self.pairs(), *pairs], instance, "answer")

    def lacks_unplaced(self, instance: Instance) -> bool:
        """With `place_most`, a target also asks for as few unfilled places as the best plan has."""
        return instance.place_most and bool(self.named(*TARGETS)) and not self.named("unplaced")

    def changed(self, instance: Instance, changes: Mapping[str, Any]) -> "Query":
        """With these parameters set, or dropped where the value is `None`."""
        kept = [pair for pair in self.pairs() if pair[0] not in changes]
        added = [(key, plain(value) if isinstance(value, float | Decimal) else value) for key, value in changes.items()]
        return Query.parse(kept + [pair for pair in added if pair[1] is not None], instance, "answer")

    @property
    def time_limit(self) -> float:
        return float(self.get("time_limit") or 10)

    @property
    def order(self) -> str:
        return self.get("order") or HEAP_ORDERS.get(self.get("heap") or "", "objective")

    @property
    def ordered_limit(self) -> int | None:
        """The N of `order=slack.N`."""
        return int(self.order.removeprefix("slack.")) if self.order.startswith("slack.") else None

    @property
    def favours_empty_plans(self) -> bool:
        """In its order, a plan gets better by leaving jobs out."""
        return self.order.partition(".")[0] in ("slack", "worst", "balance")

    @property
    def closed(self) -> list[int]:
        """The agents that take no job, from 1."""
        return [int(term.text) for term in self.named("close")]

    @property
    def measures_changes(self) -> bool:
        return self.order == "changes" or bool(self.named("near", "max_changes"))

    def window(self, default_limit: int) -> slice:
        offset = int(self.get("offset") or 0)
        return slice(offset, offset + int(self.get("limit") or default_limit))


def kinds_of_numbers(term: Term) -> tuple[str, ...]:
    """What each number in its key counts: "job", "agent" or "limit"."""
    return next(form for form in _FORMS[term.name] if len(form) == len(term.numbers))


def _most_answers(instance: Instance) -> int:
    return min(MAX_PLANS, 20_000_000 // (len(instance.places.job) + len(instance.limits)))


def _pairs(source: QueryText) -> list[tuple[str, str]]:
    if isinstance(source, str):
        return parse_qsl(source.removeprefix("?"), keep_blank_values=True)
    items = source.items() if isinstance(source, Mapping) else source
    return [
        (str(key), NO_AGENT if each is None else str(each))
        for key, value in items
        for each in (value if isinstance(value, list | tuple) else [value])
    ]


def _term(key: str, text: str, instance: Instance, purpose: Purpose) -> Term:
    name, *suffixes = key.split(".")
    if name not in _FORMS:
        raise InputError(f"{quoted(key)} is not a query parameter. The parameters are {', '.join(_FORMS)}.")
    kinds = next((form for form in _FORMS[name] if len(form) == len(suffixes)), None)
    if kinds is None:
        spellings = " or ".join(".".join([name, *map(str.upper, form)]) for form in _FORMS[name])
        raise InputError(f"{quoted(key)} is not a query parameter. Write {spellings}.")
    if name == ("time_limit" if purpose == "plans" else "heap"):
        raise InputError(f"{name} applies only to {'answer' if purpose == 'plans' else 'plans'}.")
    counts = {"limit": len(instance.limits), "agent": len(instance.agents), "job": len(instance.jobs)}
    numbers = tuple(
        _whole(suffix, f"The {kind} in {quoted(key)}", 1, counts[kind])
        for kind, suffix in zip(kinds, suffixes, strict=True)
    )
    if name in ("value", "size") and not instance.allowed[numbers[1] - 1, numbers[0] - 1]:
        job, agent = quoted(instance.jobs[numbers[0] - 1]), quoted(instance.agents[numbers[1] - 1])
        raise InputError(f"{key} cannot be changed, because {job} is not allowed on {agent}.")
    return Term(name, numbers, _canonical_text(name, key, text.strip(), instance))


def _canonical_text(name: str, key: str, text: str, instance: Instance) -> str:
    if name in WIDE_CHANGES:
        return str(Change.parse(text, key))
    match name:
        case "heap":
            return _one_of(text, key, HEAP_NAMES)
        case "order" if text.startswith("slack."):
            limit = _whole(text.removeprefix("slack."), "The limit in order", 1, len(instance.limits))
            return f"slack.{limit}"
        case "order":
            return _one_of(text, key, ORDERS)
        case "near" if text == CURRENT:
            if instance.current is None:
                raise InputError("near=current needs a plan in use, and this problem has none.")
            return text
        case "near":
            if not re.fullmatch(r"[0-9a-f]{16}", text):
                raise InputError(f"near must be the id of a plan, or current, not {quoted(text)}.")
            return text
        case "force" | "forbid":
            return text if text == NO_AGENT else str(_whole(text, f"The agent in {key}", 1, len(instance.agents)))
        case "close":
            return str(_whole(text, "The agent in close", 1, len(instance.agents)))
        case "optional" if text == ALL_JOBS:
            return text
        case "drop" | "optional":
            return str(_whole(text, f"The job in {key}", 1, len(instance.jobs)))
        case "lift" if not instance.rules:
            raise InputError("lift names one of the problem's rules, and this problem has none.")
        case "lift":
            return str(_whole(text, "The rule in lift", 1, len(instance.rules)))
        case "apart" | "together":
            jobs = {_whole(job.strip(), f"Each job in {key}", 1, len(instance.jobs)) for job in text.split(",")}
            if len(jobs) < 2:
                raise InputError(f"{key} needs at least two different jobs, such as {key}=1,3, not {quoted(text)}.")
            return ",".join(map(str, sorted(jobs)))
        case "limit":
            return str(_whole(text, key, 1, MAX_PLANS))
        case "offset" | "max_changes" | "unplaced" | "max_agents" | "min_jobs" | "max_jobs":
            return str(_whole(text, key, 0, 1_000_000))
    number = parse_decimal(text, key)
    if name == "time_limit" and not 0 < number <= MAX_ANSWER_SECONDS:
        raise InputError(f"time_limit must be more than 0 and at most {MAX_ANSWER_SECONDS} seconds, not {text}.")
    if number < 0 and name not in (*TARGETS, "value", "each_no_worse_than"):
        raise InputError(f"{key} must not be negative: {text}.")
    most_places = MAX_DECIMALS if name in (*WHAT_IFS, "price") else 20
    if places(number) > most_places:
        raise InputError(f"{key} may have at most {most_places} decimal places: {text}.")
    return plain(number)


def _whole(text: str, what: str, least: int, most: int) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text) or not least <= int(text) <= most:
        raise InputError(f"{what} must be a whole number from {least} to {most:,}, not {quoted(text)}.")
    return int(text)


def _one_of(text: str, key: str, choices: tuple[str, ...]) -> str:
    if text not in choices:
        raise InputError(f"{key} must be one of {', '.join(choices)}, not {quoted(text)}.")
    return text
