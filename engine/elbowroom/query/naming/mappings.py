"""A query as a mapping, which may have names, made into the numbered parameters that an address has.

    {"close": "Derby", "force": {"Roof": "South"}, "capacity": {"North": "down5pct"}}
    close=3&force.1=2&capacity.1=down5pct

What follows a term's name in an address becomes the keys of a nested mapping. So a term's key forms and its syntax say
how it is written here, and a new term needs nothing added.

An entry that is right as an address has it, such as `{"close": "2"}`, means what it does there. Programs rely on that.
"""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import cache, partial
from itertools import islice
from typing import Any

from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import as_object, each_of, is_a_collection
from elbowroom.model.frames.reading import is_series, label_of
from elbowroom.model.goals import joined_goals
from elbowroom.model.instance import Instance
from elbowroom.model.rules import JOBS
from elbowroom.query.naming.names import NAME, Names, is_digits, references_in
from elbowroom.query.orders.room import LimitSlack
from elbowroom.query.parsing import parse_term
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.asked import Asked
from elbowroom.query.terms.controls import OrderBy
from elbowroom.query.terms.group_limits import GroupBound, GroupLimit
from elbowroom.query.terms.loosenings import Lift, Lifting, LiftLimits
from elbowroom.query.terms.pairs import NO_AGENT, Force
from elbowroom.query.terms.syntax import Counted, Figure, NumberOf, SeveralJobs
from elbowroom.query.terms.term import OF_LIMIT, KeyForm, Term, WhatIf
from elbowroom.query.terms.totals import TotalBound

Parameter = tuple[str, str]

# A mapping with just these two keys gives one value to several jobs or agents.
_FOR = "for"
_VALUE = "value"
_GROUP_FIELDS = ("amount", "jobs", "agents", "each", "of")
_MAX_PARAMETERS = 200_000  # A short `where` may stand for thousands.


def as_texts(value: Any) -> list[str]:
    """A value as an address has it. A list repeats its key."""
    repeats = value if isinstance(value, list | tuple) else [value]
    return [NO_AGENT if each is None else str(each) for each in repeats]


class ByName:
    def __init__(self, instance: Instance, *, names_come_first: bool = False) -> None:
        """With `names_come_first`, even `{"close": "2"}` is a name. That is for callers that no release has had."""
        self._instance = instance
        self._names_come_first = names_come_first
        self._names = cache(partial(Names, instance=instance))
        self.doubts: list[str] = []  # One for each text that was taken as a position, and is another's name

    def parameters(self, query: Mapping[Any, Any]) -> list[Parameter]:
        found = (parameter for key, value in query.items() for parameter in self._entry(str(key), value))
        try:
            parameters = list(islice(found, _MAX_PARAMETERS + 1))
        except RecursionError:
            raise InputError("The query is nested too deeply.") from None
        if len(parameters) > _MAX_PARAMETERS:
            raise InputError(f"The query comes to more than {_MAX_PARAMETERS:,} terms.")
        return parameters

    def order(self, keys: Any, place: str) -> str:
        """From its text or a list of its keys, in which `slack.` may be followed by a limit's name."""
        if is_a_collection(keys):
            return joined_goals(self._order_key(str(key), place) for key in keys)
        return ",".join(self._order_key(key, place) for key in str(keys).split(","))

    def _order_key(self, key: str, place: str) -> str:
        name, _, limit = key.strip().partition(".")
        if name != LimitSlack.name or not limit or is_digits(limit):
            return key
        return f"{name}.{self._names(Counted.LIMIT).position(limit, place)}"

    def _entry(self, key: str, value: Any) -> Iterator[Parameter]:
        name, _, rest = key.partition(".")
        if name not in TERMS:
            raise InputError(
                f"{quoted(key)} is not a query parameter.{nearest_hint(name, TERMS)} "
                f"The parameters are {', '.join(TERMS)}."
            )
        kind = TERMS[name]
        if self._is_as_in_an_address(kind, key, value):
            self._doubt_numbered_names(kind, key, value)
            yield from ((key, text) for text in as_texts(value))
        elif issubclass(kind, TotalBound):
            totals = value if isinstance(value, Mapping) and not rest else {rest: value}
            yield from ((f"{name}.{measure}", str(total)) for measure, total in totals.items())
        else:
            yield from self._nested(kind, _in_the_key(kind, rest), value)

    def _is_as_in_an_address(self, kind: type[Term], key: str, value: Any) -> bool:
        if self._names_come_first and isinstance(kind.syntax, NumberOf):
            return False
        is_a_list_of_keys = kind is OrderBy and len(set(as_texts(value))) > 1
        if is_a_list_of_keys:
            return False
        try:
            for text in as_texts(value):
                parse_term(key, text, self._instance, kind.only_for or "answer")
        except InputError:
            return False
        return True

    def _doubt_numbered_names(self, kind: type[Term], key: str, value: Any) -> None:
        if not isinstance(kind.syntax, NumberOf):
            return
        for given in value if isinstance(value, list | tuple) else [value]:
            text = str(given)
            if type(given) is int or not is_digits(text):  # An integer of numpy's has come from data, as a name does.
                continue
            names = self._names(kind.syntax.counted)
            if names.called(text) not in ([], [int(text)]):
                self.doubts.append(
                    f'In {key}, "{text}" is a position, and means {quoted(names.names[int(text) - 1])}. '
                    f'For the {names.counted} that is called {text}, write {{"{NAME}": "{text}"}}.'
                )

    def _nested(self, kind: type[Term], path: tuple[Any, ...], value: Any) -> Iterator[Parameter]:
        """`path` has the names or positions that follow the term's name, so far."""
        may_go_deeper = len(path) < max(map(len, self._key_forms(kind)))
        if may_go_deeper and is_series(value) and hasattr(value, "items"):
            for label, inner in value.items():
                yield from self._nested(kind, (*path, {NAME: label_of(label)}), inner)
        elif may_go_deeper and isinstance(value, Mapping) and set(value) == {_FOR, _VALUE}:
            counted = next(form[len(path)] for form in self._key_forms(kind) if len(form) > len(path))
            for position in self._names(counted).positions(value[_FOR], kind.name):
                yield from self._nested(kind, (*path, position), value[_VALUE])
        elif may_go_deeper and isinstance(value, Mapping):
            for key, inner in value.items():
                keys = key if isinstance(key, tuple) else (key,)
                yield from self._nested(kind, (*path, *keys), inner)
        elif may_go_deeper and isinstance(value, list | tuple):
            for each in value:
                yield from self._nested(kind, path, each)
        else:
            yield from self._terms(kind, path, value)

    def _terms(self, kind: type[Term], path: tuple[Any, ...], value: Any) -> Iterator[Parameter]:
        key = self._key(kind, path)
        place = " ".join([kind.name, *(quoted(each.get(NAME) if isinstance(each, dict) else each) for each in path)])
        if kind is Force and is_a_collection(value) and not each_of(value):
            raise InputError(f"In {place}, the list of agents is empty. To leave the job out, give null or None.")
        if issubclass(kind, WhatIf) and str(value).startswith("+"):
            raise InputError(f"In {place}, write a rise as up{str(value)[1:20]}, or a new figure without its sign.")
        if kind is Asked and isinstance(value, Mapping) and Asked.name not in value:
            for asked_key, text in self.parameters(value):
                yield asked_key, text
                yield key, f"{asked_key}:{text}"
        elif issubclass(kind, Lifting):
            yield from (self._lifting(kind, each) for each in each_of(value))
        else:
            for text in self._texts(kind, value, place):
                self._check(kind, key, text, place)
                yield key, text

    def _check(self, kind: type[Term], key: str, text: str, place: str) -> None:
        """A refusal speaks of the names that were given, and not of their numbers."""
        try:
            parse_term(key, text, self._instance, kind.only_for or "answer")
        except InputError as error:
            raise InputError(str(error).replace(key, place, 1)) from None

    # Its key

    def _key_forms(self, kind: type[Term]) -> tuple[KeyForm, ...]:
        """With periods, an agent's capacity in one of them may go by the two names."""
        if OF_LIMIT in kind.key_forms and self._instance.periods is not None:
            return *kind.key_forms, (Counted.AGENT, Counted.PERIOD)
        return kind.key_forms

    def _key(self, kind: type[Term], path: tuple[Any, ...]) -> str:
        forms = self._key_forms(kind)
        form = next((form for form in forms if len(form) == len(path)), None)
        if form is None:
            spellings = " or ".join(_spelling(kind, form) for form in forms)
            raise InputError(f"Write {kind.name} as {spellings}.")
        numbers = [self._names(counted).position(each, kind.name) for counted, each in zip(form, path, strict=True)]
        if form not in kind.key_forms:
            agent, period = numbers
            numbers = [int(self._instance.capacity_numbers[agent - 1, period - 1]) + 1]
        return ".".join([kind.name, *map(str, numbers)])

    # Its text

    def _texts(self, kind: type[Term], value: Any, place: str) -> list[str]:
        if isinstance(kind.syntax, NumberOf):
            texts = (text for each in references_in(value) for text in self._numbers(kind.syntax, each, place))
            return list(dict.fromkeys(texts))
        if isinstance(kind.syntax, SeveralJobs):
            return self._groups_of_jobs(value, place)
        if issubclass(kind, GroupLimit):
            return [self._group_bound(each, place) for each in each_of(value)]
        if kind is OrderBy:
            return [self.order(value, place)]
        if isinstance(value, Mapping):
            raise InputError(f"{place} takes a single value, such as {kind.syntax.example}, and no mapping.")
        return as_texts(value)

    def _numbers(self, syntax: NumberOf, given: Any, place: str) -> list[str]:
        names = self._names(syntax.counted)
        if given is None and syntax.or_word == NO_AGENT:
            return [NO_AGENT]
        if isinstance(given, str) and given == syntax.or_word and not names.has_exactly(given):
            return [given]
        return [str(position) for position in names.positions(given, place)]

    def _groups_of_jobs(self, value: Any, place: str) -> list[str]:
        """A list of jobs is one group, and a list of lists is several."""
        if isinstance(value, str):
            raise InputError(f'{place} takes a list of two or more jobs, such as ["Roof", "Porch"].')
        entries = references_in(value)
        groups = entries if all(map(is_a_collection, entries)) else [entries]
        return [",".join(map(str, self._names(Counted.JOB).positions(group, place))) for group in groups]

    def _group_bound(self, given: Any, place: str) -> str:
        if isinstance(given, str):
            return given
        fields = as_object(given, place, _GROUP_FIELDS)
        if "amount" not in fields:
            raise InputError(f'{place} needs an amount, as in {{"amount": 2, "jobs": ["Roof", "Porch"]}}.')
        if fields.get("each") not in (None, "agent"):
            raise InputError(f'In {place}, each must be "agent", or left out for all the agents together.')
        bound = GroupBound(
            amount=Decimal(Figure().canonical(str(fields["amount"]), f"{place}.amount", self._instance)),
            jobs=self._members(Counted.JOB, fields.get("jobs"), place),
            agents=self._members(Counted.AGENT, fields.get("agents"), place),
            on_each_agent=fields.get("each") is not None,
            measure=str(fields.get("of") or JOBS),
        )
        return str(bound)

    def _members(self, counted: Counted, given: Any, place: str) -> tuple[int, ...]:
        if given is None:
            return ()
        positions = self._names(counted).positions(given, place)
        if not positions:  # A bound that lists none is on all.
            raise InputError(f"In {place}, the list of {counted}s is empty. For all of them, leave it out.")
        return tuple(positions)

    def _lifting(self, kind: type[Term], given: Any) -> Parameter:
        """Whether a recipe's entry became a rule or a group of limits is no concern of the one who lifts it."""
        rules = self._names(Counted.RULE)
        groups = self._instance.limit_groups
        if not isinstance(given, str) or (is_digits(given) and given not in groups):
            return Lift.name, str(rules.position(given, kind.name))
        if given in groups and (kind is LiftLimits or not rules.called(given)):
            return LiftLimits.name, given
        if rules.called(given):
            return Lift.name, str(rules.position(given, kind.name))
        hint = nearest_hint(given, [*groups, *rules.names]) or " This problem has none."
        raise InputError(f"In {kind.name}, no rule or group of limits is called {quoted(given)}.{hint}")


def _in_the_key(kind: type[Term], rest: str) -> tuple[int | str, ...]:
    """What follows the first dot, as in `force.3` or `budget.North`. A number there is a position."""
    if not rest:
        return ()
    takes_several = max(map(len, kind.key_forms)) > 1
    parts = rest.split(".") if takes_several else [rest]
    return tuple(int(part) if is_digits(part) else part for part in parts)


def _spelling(kind: type[Term], form: KeyForm) -> str:
    """Such as `{JOB: {AGENT: 4.5}}`."""
    text = kind.syntax.counted.upper() if isinstance(kind.syntax, NumberOf) else kind.syntax.example
    for counted in reversed(form):
        text = f"{{{counted.upper()}: {text}}}"
    return text
