"""What every term of a query has, and the families that terms come in. `docs/architecture.md` walks through adding one.

A term is one parameter of a query. `slack.4=11` is `Slack(numbers=(4,), text="11")`. Its class is the one place that
says how it parses, what it does, whether it lasts into a scenario, and how it is worded.

| Family | Does | For instance |
|---|---|---|
| `Condition` | Asks something of a plan, and so only ever takes plans away | `budget`, `max_changes` |
| `Choice` | A condition on who may do what, which a planner can put a price on | `force`, `min_jobs` |
| `Assumption` | Changes the problem or its prices, so a plan's figures depend on it | `capacity`, `drop` |
| `Control` | Says how to search, rank or page, and nothing about a plan | `order`, `limit` |
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import ClassVar, Literal, Self

from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags
from elbowroom.query.basis import Basis
from elbowroom.query.drafts import CriteriaDraft, ProblemDraft
from elbowroom.query.query_form import QueryForm
from elbowroom.query.terms.syntax import Counted, Renumber, Syntax
from elbowroom.query.wording import Amount, Wording

# A query filters a run's stored "plans", or searches all plans for an "answer".
Purpose = Literal["plans", "answer"]

# What the numbers after a term's name refer to.
KeyForm = tuple[Counted, ...]
BARE: KeyForm = ()
OF_JOB: KeyForm = (Counted.JOB,)
OF_AGENT: KeyForm = (Counted.AGENT,)
OF_LIMIT: KeyForm = (Counted.LIMIT,)
OF_PAIR: KeyForm = (Counted.JOB, Counted.AGENT)
# A period comes last in a key that has one.
IN_PERIOD: KeyForm = (Counted.PERIOD,)


@dataclass(frozen=True)
class Term(ABC):
    numbers: tuple[int, ...]  # Those in its key, from 1
    text: str  # In its one canonical spelling

    # How it parses

    name: ClassVar[str]
    syntax: ClassVar[Syntax]  # Of its text
    key_forms: ClassVar[tuple[KeyForm, ...]] = (BARE,)  # `(BARE, OF_LIMIT)` allows `slack` and `slack.4`
    repeats: ClassVar[bool] = False  # A query may have the same key with several texts
    only_for: ClassVar[Purpose | None] = None

    def check(self, instance: Instance) -> None:
        """Raises `InputError` for what its key and its syntax alone do not rule out."""
        return

    # What it does. The problem is changed first, by all terms, and the criteria are then built on the changed one.

    needs_reference: ClassVar[bool] = False  # It uses `Basis.reference`, which the query then has to supply

    def change_problem(self, problem: ProblemDraft) -> None:
        return

    def add_to(self, criteria: CriteriaDraft) -> None:
        return

    # Whether it lasts

    @abstractmethod
    def lasts(self, beside: Sequence["Term"]) -> bool:
        """Whether it stays from one question to the next, and in a scenario. `beside` are all terms of its query."""

    def is_replaced_by(self, new: "Term") -> bool:
        """Whether a later question that has the new term does without this one."""
        return new.key == self.key and not self.repeats

    # How it is worded

    @abstractmethod
    def phrase(self, words: Wording) -> str:
        """For a chip, or a list in a sentence: "at most 3 jobs moved". It has no capital and no full stop."""

    def phrase_beside(self, words: Wording, others: Sequence["Term"]) -> str:
        """The same, for a term whose meaning depends on the other terms of its query."""
        return self.phrase(words)

    # The same for every term

    @property
    def key(self) -> str:
        return ".".join([self.name, *map(str, self.numbers)])

    @property
    def decimal(self) -> Decimal:
        return Decimal(self.text)

    @property
    def key_form(self) -> KeyForm:
        return next(form for form in self.key_forms if len(form) == len(self.numbers))

    def renumbered(self, renumber: Renumber) -> Self:
        """The same term about the next version of the problem. It has yet to be checked against that."""
        numbers = tuple(map(renumber, self.key_form, self.numbers))
        return replace(self, numbers=numbers, text=self.syntax.renumbered(self.text, renumber))


class Condition(Term):
    """It only takes plans away. So the run's bounds still hold under it, and it can be part of a conflict."""

    @abstractmethod
    def add_to(self, criteria: CriteriaDraft) -> None: ...

    @property
    def spares_closed_agents(self) -> bool:
        """Whether it asks something of each open agent that an agent without jobs would fail.

        To close an agent then makes the query easier in one way, which the search for a conflict has to know.
        """
        return False


class RowCondition(Condition):
    """A condition with its own test and its own rows. Most new conditions are of this kind."""

    def add_to(self, criteria: CriteriaDraft) -> None:
        criteria.constraints.append(self)

    @abstractmethod
    def holds(self, basis: Basis, batch: Batch) -> Flags:
        """(plans,). This is the condition's definition."""

    @abstractmethod
    def add_rows(self, form: QueryForm) -> None:
        """Rows that every plan meets for which it holds, and that no other plan does."""


class Choice(Condition):
    """It shapes who may do what, and not how good or how loaded a plan is. Asked alone, its cost is the answer."""

    def lasts(self, beside: Sequence[Term]) -> bool:
        return True


class Assumption(Term):
    """A plan takes it along to its own page, to Compare and to the shortlist."""

    @abstractmethod
    def change_problem(self, problem: ProblemDraft) -> None: ...

    def lasts(self, beside: Sequence[Term]) -> bool:
        return True

    def may_loosen(self, instance: Instance) -> bool:
        """Whether a plan that fits may beat the run's bound under it. To say so is always safe."""
        return True


class WhatIf(Assumption):
    """It changes the problem's figures."""

    @property
    def change(self) -> Change:
        return Change.parse(self.text, self.key, may_be_negative=True)  # Its syntax has checked the sign.

    def _how_much(self, words: Wording, with_unit: Callable[[Amount], str]) -> str:
        """Such as "20 hours", "5 hours less" or "10% more"."""
        change = self.change
        if not change.is_relative:
            return with_unit(change.amount)
        size = abs(change.amount)
        amount = f"{words.figure(size)}%" if change.how == "percent" else with_unit(size)
        return f"{amount} less" if change.amount < 0 else f"{amount} more"


class Loosening(Assumption):
    """It lets a plan off something that the problem asks for."""


class Control(Term):
    def lasts(self, beside: Sequence[Term]) -> bool:
        return False

    def phrase(self, words: Wording) -> str:
        return f"{self.key}={self.text}"
