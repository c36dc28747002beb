"""What every key of an order has. `docs/architecture.md` walks through adding one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from elbowroom.model.decimals import Number
from elbowroom.model.evaluation import sum_over_places
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Batch, Plan
from elbowroom.model.tables import Integers
from elbowroom.query.basis import Basis
from elbowroom.query.program_keys import ProgramKey
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Wording


@dataclass(frozen=True)
class OrderKey(ABC):
    """One thing that plans can be ranked by. It gives each plan a score: a whole number, and larger is better."""

    name: ClassVar[str]  # What `order=` calls it

    # It uses `Basis.reference`, which the query then has to supply.
    needs_reference: ClassVar[bool] = False
    # It uses `Basis.prices`, so a query without a price is refused.
    needs_prices: ClassVar[bool] = False

    def __str__(self) -> str:
        return self.name

    @property
    def is_coarse(self) -> bool:
        """It takes few values near its best, so a great many plans tie on it. A search tries its levels in turn."""
        return False

    @property
    def favours_empty_plans(self) -> bool:
        """A plan gets a better score by leaving jobs out, so pages warn of that, and hold the number placed."""
        return False

    def parts(self, instance: Instance) -> "tuple[OrderKey, ...]":
        """The keys that it stands for in a rank. Raises `InputError` if the problem cannot be ranked by it."""
        return (self,)

    @abstractmethod
    def scores(self, basis: Basis, batch: Batch) -> Integers:
        """(plans,). This is the key's definition, which all else must agree with."""

    @abstractmethod
    def in_program(self, form: QueryForm) -> Sum | ProgramKey:
        """The score as a sum over the form's columns or, if it is no sum, as a key that the form can demand."""

    @abstractmethod
    def in_units(self, basis: Basis, score: int) -> Number | None:
        """A score as the user's figure, which is how an answer gives its `bound`."""

    @abstractmethod
    def phrase(self, words: Wording) -> str:
        """It completes "Which plan has the …?", as "most spare capacity" does."""

    @abstractmethod
    def bound_sentence(self, words: Wording, bound: Number, first: Plan | None) -> str:
        """What is known of an answer that is not proven: no match does better than `bound`, from `in_units`.

        It is empty where the bound says nothing. `first` is the best match that was found.
        """

    def standing(self, words: Wording, plan: Plan, figure: Number | None) -> str:
        """How a plan does on this key, whose `figure` is from `in_units`. It is empty if that needs no saying.

        It completes "It …", as "moves 3 jobs" does.
        """
        return ""

    def plan_fields(self, basis: Basis, batch: Batch) -> dict[str, list[Any]]:
        """Fields of `Plan` that are filled only under this key, each with an entry for every plan."""
        return {}

    def terms_for_as_good(self, basis: Basis, plan: Plan) -> dict[str, Any] | None:
        """Query terms that only plans meet whose score is at least this plan's, or `None` if no terms say that.

        With them, a page can search the ties for the one that moves the fewest jobs.
        """
        return None

    def tells_plans_apart(self, instance: Instance) -> bool:
        """False where all plans of the problem tie on it, so that Explore need not offer it."""
        return True


class PairScores(NamedTuple):
    """A plan's score is the constant, plus the table's entry for each of its places."""

    table: Integers  # (jobs, agents + 1). The last column is for an unfilled place.
    constant: int = 0


@dataclass(frozen=True)
class PairSumKey(OrderKey):
    """A key that adds up over a plan's pairs. On a plain problem, the fast search by knapsacks can rank by it.

    A job with several agents has several pairs, and each counts. A key that counts such a job once overrides `scores`
    and `in_program`, as `Changes` does.
    """

    @abstractmethod
    def pair_scores(self, basis: Basis) -> PairScores: ...

    def adds_up(self, instance: Instance) -> bool:
        """False on a problem where it has no `pair_scores` after all."""
        return True

    def scores(self, basis: Basis, batch: Batch) -> Integers:
        table, constant = self.pair_scores(basis)
        return sum_over_places(basis.instance, table, batch.assignments) + constant

    def in_program(self, form: QueryForm) -> Sum:
        table, constant = self.pair_scores(form.basis)
        return form.over_places(table)._replace(constant=constant)
