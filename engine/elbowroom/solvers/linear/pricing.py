"""The bound that a set of prices proves, whatever they are and wherever they came from.

The program maximises `objective = Σ cost × x`: a "cost" is just a column's coefficient there. Each column x has two
finite bounds. Each row's *activity*, which is its entries times the columns, must lie between its two *sides*.

Give each row a price y, and call `cost - Σ y × (the column's entry in that row)` a column's reduced cost. Then for any
values x of the columns, by mere rearrangement,

    objective = Σ y × (the row's activity) + Σ (reduced cost) × x.

Each term is a fixed number times something that has two ends. It is largest at the upper end if that number is
positive, and else at the lower end. With every term at its largest, the sum is an upper bound on the objective. In a
real plan some terms are smaller, and `propagation.py` adds up those losses.

Good prices make the bound tight, and bad ones make it weak, but none make it wrong. That is why a proof does not rest
on the tolerances of the solver that proposed them.
"""

from elbowroom.model.decimals import UNLIMITED
from elbowroom.solvers.kernels.jit import kernel
from elbowroom.solvers.linear.propagation import INDEX, VALUE, Reals, Sparse, State

# Larger prices could make a sum overflow.
_LARGEST_PRICE = 1e100
# One floating-point operation errs by at most 2**-53 of the sum of all terms' absolute values. An entry, a column or a
# row takes a few operations here, and a few more when a search adds up its losses. The margin allows for eight each.
_ERROR_PER_TERM = 2.0**-50


@kernel
def price_columns(state: State, columns: Sparse, costs: Reals) -> float:
    """Sets the reduced costs under the state's prices, and returns the bound, with room for rounding.

    A price is set to 0 first if it is not a sane number, or if its row has no side in the direction that it favours.
    """
    bound = 0.0
    magnitude = 0.0  # The sum of all terms' absolute values, which no partial sum can exceed

    for row in range(len(state.price)):
        side = state.at_most[row] if state.price[row] > 0 else state.at_least[row]
        is_sane = abs(state.price[row]) < _LARGEST_PRICE  # False for NaN too
        if abs(side) >= UNLIMITED or not is_sane:
            state.price[row] = 0.0
        bound += state.price[row] * side
        magnitude += abs(state.price[row] * side)

    for column in range(len(costs)):
        reduced_cost = costs[column]
        column_magnitude = abs(costs[column])
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            row = columns.entries[entry, INDEX]
            charge = state.price[row] * columns.entries[entry, VALUE]
            reduced_cost -= charge
            column_magnitude += abs(charge)
        state.reduced[column] = reduced_cost
        better_end = state.upper[column] if reduced_cost > 0 else state.lower[column]
        bound += reduced_cost * better_end
        magnitude += column_magnitude * state.upper[column]  # No column is ever negative.

    entries = columns.starts[len(costs)]
    terms = entries + len(costs) + len(state.price)
    return bound + magnitude * _ERROR_PER_TERM * terms
