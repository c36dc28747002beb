"""A query: parsed and checked once, then shared by the filter, the exact search and the pages."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode

from elbowroom.model.decimals import plain
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.query.drafts import ProblemDraft
from elbowroom.query.heaps import HEAP_ORDERS
from elbowroom.query.lottery import Lottery
from elbowroom.query.merit import counts_places
from elbowroom.query.naming.mappings import ByName, as_texts
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.lists import ends_in_lottery, goal_keys, order_text
from elbowroom.query.orders.profiles import Profile
from elbowroom.query.parsing import parse_term
from elbowroom.query.terms import TERMS
from elbowroom.query.terms.agents import Close
from elbowroom.query.terms.controls import MAX_PLANS, OrderBy
from elbowroom.query.terms.draws import Priority, Seed
from elbowroom.query.terms.limits import FITS, Price
from elbowroom.query.terms.moves import CURRENT, Near
from elbowroom.query.terms.pairs import Force
from elbowroom.query.terms.targets import Target, Unplaced
from elbowroom.query.terms.term import Condition, Purpose, Term

QueryText = str | Mapping[str, Any] | Iterable[tuple[str, Any]]
# A class or a family of terms, or a term's name, which is how a template picks terms.
TermKind = type[Term] | str
SomeTerm = TypeVar("SomeTerm", bound=Term)

PLANS_IN_AN_ANSWER = 10
_DEFAULT_SECONDS = 10
# A bound on an answer's memory: its plans, times their places and limits.
_MAX_ANSWER_CELLS = 20_000_000
_POSITION_OF_NAME = {name: position for position, name in enumerate(TERMS)}


@dataclass(frozen=True)
class Query:
    """Checked terms in a fixed order, so that two spellings of one query are equal."""

    terms: tuple[Term, ...] = ()

    @classmethod
    def parse(cls, source: QueryText, instance: Instance, purpose: Purpose = "plans") -> "Query":
        terms = {parse_term(key, text, instance, purpose) for key, text in _pairs(source, instance)}
        query = cls(tuple(sorted(terms, key=_position)))
        for earlier, later in pairwise(query.terms):
            if earlier.key == later.key and not earlier.repeats:
                raise InputError(f"{later.key} is given twice, as {earlier.text} and as {later.text}.")
        if purpose == "answer":
            query._check_size_of_answer(instance)
        if query.lacks_price:
            raise InputError(f"order={query.get('order')} needs a price for extra capacity, such as price=2.")
        query._check_draw()
        query._check_profiles(instance)
        return query

    @classmethod
    def of_a_caller(cls, source: QueryText, instance: Instance, purpose: Purpose = "plans") -> "Query":
        """For a public function. Its caller is warned of a text that counts as a position and is a name too."""
        if not isinstance(source, Mapping):
            return cls.parse(source, instance, purpose)
        by_name = ByName(instance)
        try:
            query = cls.parse(by_name.parameters(source), instance, purpose)
        except InputError as error:  # A notebook would print a dozen of our frames above the message.
            raise error.with_traceback(None) from None
        for doubt in by_name.doubts:
            warnings.warn(doubt, stacklevel=3)
        return query

    def __str__(self) -> str:
        return urlencode(self.pairs(), safe=",:")

    def pairs(self) -> list[tuple[str, str]]:
        return [(term.key, term.text) for term in self.terms]

    # Picking terms

    def all(self, kind: type[SomeTerm]) -> tuple[SomeTerm, ...]:
        return tuple(term for term in self.terms if isinstance(term, kind))

    def has(self, *kinds: TermKind) -> bool:
        return bool(self.only(*kinds).terms)

    def get(self, key: str) -> str | None:
        """The text of the first term with this key."""
        return next((term.text for term in self.terms if term.key == key), None)

    def only(self, *kinds: TermKind) -> "Query":
        return Query(tuple(term for term in self.terms if _is_among(term, kinds)))

    def without(self, *unwanted: TermKind | Term) -> "Query":
        """Drops single terms, or every term of a kind. A draw's seed and priority go with its order."""
        if any(_is_among(order, unwanted) for order in self.all(OrderBy)):
            unwanted = (*unwanted, Seed, Priority)
        return Query(tuple(term for term in self.terms if not _is_among(term, unwanted)))

    @property
    def conditions(self) -> list[tuple[Condition, ...]]:
        """Each thing that it asks of a plan. That is one term, or all `force` terms on a job, which mean either."""
        groups: dict[str | Term, list[Condition]] = {}
        for term in self.terms:
            if isinstance(term, Condition):
                group = term.key if isinstance(term, Force) else term
                groups.setdefault(group, []).append(term)
        return [tuple(terms) for terms in groups.values()]

    # Making other queries

    def adding(self, instance: Instance, *pairs: tuple[str, Any]) -> "Query":
        """With more terms, beside any of the same name."""
        return Query.parse([*self.pairs(), *pairs], instance, "answer")

    def changed(self, instance: Instance, changes: Mapping[str, Any]) -> "Query":
        """With these parameters set, or dropped where the value is `None`. A new order may end its draw."""
        if "order" in changes and not ends_in_lottery(str(changes["order"])):
            changes = {Seed.name: None, Priority.name: None, **changes}
        pairs: list[tuple[str, Any]] = [(key, text) for key, text in self.pairs() if key not in changes]
        for key, value in changes.items():
            if isinstance(value, float | Decimal):
                pairs.append((key, plain(value)))
            elif value is not None:
                pairs.append((key, value))
        return Query.parse(pairs, instance, "answer")

    def applied_to(self, instance: Instance) -> Instance:
        problem = ProblemDraft(instance)
        for term in self.terms:
            term.change_problem(problem)
        return problem.finished()

    def under_goals(self, instance: Instance) -> "Query":
        """In the order of the problem's goals, unless it has an order of its own.

        As a goal, `changes` counts from the plan in use.
        """
        if self.has(OrderBy) or not instance.goals:
            return self
        goals = goal_keys(self.applied_to(instance))  # A what-if may make too many values for one of them.
        if self.needs_reference and not self.has(Near):  # Its own moves count from the best plan, and must go on so.
            goals = tuple(goal for goal in goals if not goal.needs_reference)
        if goals in ((), (Objective(),)):
            return self
        if self.has(Near) or not any(goal.needs_reference for goal in goals):
            return self._ordered_by(goals)
        return Query((*self.terms, Near((), CURRENT)))._ordered_by(goals)

    def lottery(self, instance: Instance) -> Lottery:
        """Of a query that draws. It needs the problem with its columns."""
        return Lottery.of(instance, self.get(Seed.name) or "", self.get(Priority.name))

    def without_draw(self) -> "Query":
        """The query whose ties its draw settles."""
        return self._ordered_by(self.order_keys) if self.draws else self

    def _ordered_by(self, keys: Iterable[OrderKey]) -> "Query":
        terms = (*self.without(OrderBy).terms, OrderBy((), order_text(keys)))
        return Query(tuple(sorted(terms, key=_position)))

    # What it amounts to

    @property
    def order_keys(self) -> tuple[OrderKey, ...]:
        """The goals that it names, without `lottery`. Failing those, its heap's key, or else the objective."""
        for order in self.all(OrderBy):
            if keys := order.order_keys:
                return keys
        if heap := self.get("heap"):
            return (HEAP_ORDERS[heap],)
        return (Objective(),)

    @property
    def order_key(self) -> OrderKey:
        """The goal that leads its order."""
        return self.order_keys[0]

    @property
    def draws(self) -> bool:
        """Whether its order ends in `lottery`."""
        return any(order.draws for order in self.all(OrderBy))

    @property
    def must_fit(self) -> bool:
        return FITS in self.terms

    @property
    def closed(self) -> list[int]:
        """The agents that take no job, from 1."""
        return [term.agent for term in self.all(Close)]

    @property
    def needs_reference(self) -> bool:
        """Whether it counts changes from some plan."""
        return any(key.needs_reference for key in self.order_keys) or any(term.needs_reference for term in self.terms)

    @property
    def lacks_price(self) -> bool:
        """Only a query that has just lost a term can."""
        return any(key.needs_prices for key in self.order_keys) and not self.has(Price)

    def lacks_unplaced(self, instance: Instance) -> bool:
        """Where places count, a target also asks for as few unfilled ones as the best plan has, by default."""
        return counts_places(instance) and self.has(Target) and not self.has(Unplaced)

    @property
    def time_limit(self) -> float:
        return float(self.get("time_limit") or _DEFAULT_SECONDS)

    def window(self, default_limit: int = PLANS_IN_AN_ANSWER) -> slice:
        """The ranks that it asks for."""
        offset = int(self.get("offset") or 0)
        return slice(offset, offset + int(self.get("limit") or default_limit))

    def _check_draw(self) -> None:
        if self.draws and not self.has(Seed):
            raise InputError("lottery needs a seed, such as seed=2027. Announce it before the draw.")
        for kind in (Seed, Priority):
            if self.has(kind) and not self.draws:
                raise InputError(f"{kind.name} applies only to a draw. End the order in lottery, or leave it out.")

    def _check_profiles(self, instance: Instance) -> None:
        """They refuse a problem with too many different values, and a what-if may add some."""
        profiles = [key for key in self.order_keys if isinstance(key, Profile)]
        if profiles:
            changed = self.applied_to(instance)
            for profile in profiles:
                profile.parts(changed)

    def _check_size_of_answer(self, instance: Instance) -> None:
        cells_of_a_plan = len(instance.places.job) + len(instance.limits)
        most = min(MAX_PLANS, _MAX_ANSWER_CELLS // cells_of_a_plan)
        if self.window().stop > most:
            raise InputError(f"For this problem, limit and offset together may be at most {most:,} in an answer.")


def _position(term: Term) -> tuple[int, tuple[int, ...], str, str]:
    return _POSITION_OF_NAME[term.name], term.numbers, term.key, term.text


def _is_among(term: Term, kinds: Iterable[TermKind | Term]) -> bool:
    for kind in kinds:
        if isinstance(kind, Term):
            is_meant = term == kind
        elif isinstance(kind, str):
            is_meant = type(term) is TERMS[kind]  # A name that no term has is a mistake, and raises.
        else:
            is_meant = isinstance(term, kind)
        if is_meant:
            return True
    return False


def _pairs(source: QueryText, instance: Instance) -> list[tuple[str, str]]:
    if isinstance(source, str):
        return parse_qsl(source.removeprefix("?"), keep_blank_values=True)
    if isinstance(source, Mapping):
        return ByName(instance).parameters(source)
    if not isinstance(source, Iterable):
        raise InputError('A query is a mapping such as {"budget": 0}, or a text such as "budget=0".')
    return [(str(key), text) for key, value in source for text in as_texts(value)]
