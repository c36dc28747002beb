"""A goal as one figure of a plan: its heading in a table, and how a sentence gives it and trades it."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.rules import SIZE
from elbowroom.query.measures import MeasureTotal
from elbowroom.query.orders.bottlenecks import Balance, Worst
from elbowroom.query.orders.goals import Net, Objective, Placed
from elbowroom.query.orders.key import OrderKey
from elbowroom.query.orders.moves import Changes
from elbowroom.query.orders.profiles import AtValue
from elbowroom.query.orders.room import LimitSlack, TotalSlack, Violation
from elbowroom.query.orders.totals import Total
from elbowroom_app.language.figures import capitalised, figure, in_unit
from elbowroom_app.language.words import Words

_PERCENT = "%"
_FINEST_PERCENT = Decimal("0.01")


@dataclass(frozen=True)
class GoalFigure:
    noun: str  # "margin", "crews used"
    unit: str = ""
    is_an_amount: bool = False  # Some of it can be given up, or saved. Any other figure rises and falls.
    counted: Callable[[int], str] | None = None  # For a count: "3 crews used"
    is_a_share: bool = False

    @classmethod
    def of(cls, goal: OrderKey, words: Words) -> Self:
        instance = words.instance
        objective = words.noun.lower()
        match goal:
            case Objective():
                return cls(objective, instance.value_unit, is_an_amount=True)
            case Net():
                return cls(f"net {objective}", instance.value_unit, is_an_amount=True)
            case Total():
                return cls.of_total(goal.measure, words)
            case Placed():
                noun = "places unfilled" if instance.takes_several else f"{words.job_nouns} left out"
                return cls(noun, counted=words.unplaced)
            case Changes():
                return cls(f"{words.job_nouns} moved", counted=lambda number: f"{words.jobs(number)} moved")
            case AtValue():
                return cls(words.pairs_at(goal.value), counted=lambda number: words.pairs_at(goal.value, number))
            case Worst():
                return cls(f"worst {objective} of any {words.job_noun}", instance.value_unit)
            case Balance():
                return cls(f"load of the fullest {words.agent_noun}", _PERCENT, is_a_share=True)
            case TotalSlack():
                return cls("spare capacity", instance.size_unit, is_an_amount=True)
            case LimitSlack():
                number = goal.limit + 1
                return cls(f"room on {words.limits.name(number)}", words.limits.unit(number), is_an_amount=True)
            case Violation() if words.limits.only_capacities:
                return cls("extra capacity", instance.size_unit, is_an_amount=True)
            case Violation():
                return cls("excess over the limits")
        return cls(f"figure for the {goal.phrase(words)}")

    @classmethod
    def of_total(cls, measure: str, words: Words) -> Self:
        instance = words.instance
        total = MeasureTotal(instance, measure)
        if total.is_a_count:
            return cls(total.noun(words), counted=lambda number: total.amount(words, number))
        if measure == SIZE:
            return cls("load", instance.size_unit, is_an_amount=True)
        unit = next(each.unit for each in instance.measures if each.name == measure)
        return cls(total.noun(words), unit, is_an_amount=True)

    @property
    def heading(self) -> str:
        title = capitalised(self.noun)
        return f"{title} ({isolated(self.unit)})" if self.unit and not self._is_its_own_unit else title

    def shown(self, number: Number | None) -> Decimal | None:
        """From the goal's `in_units`, which gives a share as a fraction, and an infinite one as `None`."""
        if number is None:
            return None
        exact = Decimal(str(number))
        return (exact * 100).quantize(_FINEST_PERCENT) if self.is_a_share else exact

    def level(self, number: Decimal | None) -> str:
        """Such as "margin 1,200 GBP"."""
        if self.counted and number is not None:
            return self.counted(int(number))
        return f"{self.noun} {'without end' if number is None else self._with_unit(number)}"

    def conceding(self, before: Decimal, after: Decimal) -> str:
        """The subject of a sentence: "giving up 1,200 GBP of margin"."""
        if not self.is_an_amount:
            return f"letting {self._subject} {'rise' if after > before else 'fall'} {self._span(before, after)}"
        return f"{'accepting another' if after > before else 'giving up'} {self._amount(abs(after - before))}"

    def winning(self, before: Decimal, after: Decimal) -> str:
        """Its predicate: "saves 3,400 GBP of Travel"."""
        if not self.is_an_amount:
            return f"{'raises' if after > before else 'lowers'} {self._subject} {self._span(before, after)}"
        return f"{'gains' if after > before else 'saves'} {self._amount(abs(after - before))}"

    @property
    def _subject(self) -> str:
        return f"the number of {self.noun}" if self.counted else f"the {self.noun}"

    @property
    def _is_its_own_unit(self) -> bool:
        return self.unit.casefold() == self.noun.casefold()

    def _span(self, before: Decimal, after: Decimal) -> str:
        return f"from {self._with_unit(before)} to {self._with_unit(after)}"

    def _amount(self, number: Decimal) -> str:
        if self._is_its_own_unit:
            return f"{figure(number)} {self.noun}"
        return f"{self._with_unit(number)} {'of' if self.unit else 'in'} {self.noun}"

    def _with_unit(self, number: Decimal) -> str:
        if not self.unit or self._is_its_own_unit:
            return figure(number)
        return f"{figure(number)}{_PERCENT}" if self.unit == _PERCENT else in_unit(figure(number), self.unit)
