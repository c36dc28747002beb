"""Chooses the decision on which to cut a node in two. Any open one would be right, but a good one saves work.

A good decision lowers the bound of both halves. How much is estimated by pseudo-costs. Setting a column to 0 or 1 moves
it some distance from its value in the linear program's solution, and the bound then falls by some loss. The pseudo-cost
of that setting is its mean loss per unit of distance, over the times that it has been made. The column with the largest
product of its two estimated losses is chosen.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.model.tables import Flags, Integers
from elbowroom.solvers.linear.propagation import Reals
from elbowroom.solvers.linear.relaxation import WHOLE_TOLERANCE, Relaxation
from elbowroom.solvers.task_form import TaskForm

# No pseudo-cost counts as less than this fraction of the usual one, so that a 0 does not wipe out a product.
_LEAST_FRACTION_OF_USUAL = 1e-3
# Added to every column's weight, for the sake of jobs without size.
_LEAST_WEIGHT = 0.01


class Fixing(NamedTuple):
    """A decision, set to 0 or 1. For a column that can be larger, 0 means at most `split`, and 1 means more."""

    column: int
    value: int
    split: int = 0


class Cut(NamedTuple):
    """Where a node is cut in two."""

    column: int
    in_solution: float  # How much of the solution lies in the upper half
    split: int = 0


class PseudoCosts:
    def __init__(self) -> None:
        self._totals: dict[Fixing, float] = {}  # Of the losses per unit of distance
        self._counts: dict[Fixing, int] = {}

    def record(self, fixing: Fixing, loss: float, distance: float) -> None:
        self._totals[fixing] = self._totals.get(fixing, 0.0) + max(loss, 0) / distance
        self._counts[fixing] = self._counts.get(fixing, 0) + 1

    def best_column(self, columns: Integers, solution: Reals, weights: Reals) -> int:
        """A fixing that has never been made is taken to cost the usual amount, times its column's weight."""
        usual = self._usual()

        def product_of_losses(column: int) -> float:
            product = 1.0
            for value in (0, 1):
                pseudo_cost = self._mean(Fixing(column, value), default=usual * weights[column])
                distance = abs(value - solution[column])
                product *= max(pseudo_cost, usual * _LEAST_FRACTION_OF_USUAL) * distance
            return product

        return max(columns.tolist(), key=product_of_losses)

    def _mean(self, fixing: Fixing, default: float) -> float:
        if fixing not in self._counts:
            return default
        return self._totals[fixing] / self._counts[fixing]

    def _usual(self) -> float:
        """The mean over all fixings, or 1 while none has lost anything."""
        total = sum(self._totals.values())
        if total == 0:
            return 1.0
        return total / sum(self._counts.values())


def branching_column(
    relaxation: Relaxation, open_columns: Integers, pseudo_costs: PseudoCosts, weighty: Integers
) -> int:
    """One of the open decisions of the node that was bounded last. An agent's use comes before any pair.

    `weighty` are further open 0-or-1 columns, which go first where the solution has them in part. Patterns come last,
    since ruling one out leaves many like it, and hardly lowers the bound.
    """
    form = relaxation.form
    weighty = weighty[_is_fractional(relaxation.solution[weighty])]
    if len(weighty):
        return pseudo_costs.best_column(weighty, relaxation.solution, _weights(form))

    open_pairs = open_columns[open_columns < len(form.pairs)]
    open_uses = open_columns[(open_columns >= len(form.pairs)) & (open_columns < form.first_pattern)]
    columns = next(each for each in (open_uses, open_pairs, open_columns) if len(each))
    values = relaxation.solution[columns]

    is_fractional = _is_fractional(values)
    if is_fractional.any():
        return pseudo_costs.best_column(columns[is_fractional], relaxation.solution, _weights(form))

    # The solution is whole, but the node has too many plans to list. The most even cut is on a pair that the solution
    # has, and that costs least to give up.
    is_unchosen_pair = (values < 0.5) & (columns < len(form.pairs))
    dearness = np.abs(relaxation.state.reduced[columns])
    return int(columns[np.lexsort((dearness, is_unchosen_pair))[0]])


def _is_fractional(values: Reals) -> Flags:
    return np.abs(values - 0.5) < 0.5 - WHOLE_TOLERANCE


def _weights(form: TaskForm) -> Reals:
    """(columns,): a guess at how much each matters. For a pair, it is its job's size against the mean."""
    weights = np.ones(len(form.upper))
    if len(form.pairs):
        sizes = form.instance.arrays.size.max(axis=1)[form.job]
        weights[form.pairs] = sizes / max(sizes.mean(), 1)
    return weights + _LEAST_WEIGHT
