"""Looks for the point, a list of prices and weights, at which a bound of `dual_function.py` is lowest.

Every point gives a valid bound, so nothing here can make a proof wrong. A better point only makes the search faster.

The bound is convex but has creases, and its lowest point lies where many of them meet. Steps straight down the slope
zigzag across a crease and make little headway along it. We have two remedies.

With few prices, we use Shor's r-algorithm. It keeps one direction for as long as that leads downhill. Once it does
not, we have crossed a crease, and the difference between the slopes on its two sides points across it. The algorithm
then rescales space so that later moves across that crease are shorter, and takes the steepest direction in the new
space. The rescalings add up in a square matrix, which is why this is only for few prices.

With many prices, we take subgradient steps with momentum. Each direction is the new slope plus most of the previous
direction, so that the zigzags cancel.

In both, the *stride* scales the length of a move. It grows while things go well and shrinks when they do not. A move
may make the bound worse, so we remember the best point seen.
"""

from typing import NamedTuple

import numpy as np

from elbowroom.solvers.kernels.jit import inner_kernel, kernel, loose_kernel
from elbowroom.solvers.lagrangian.dual_function import knapsack_bound, linear_bound
from elbowroom.solvers.lagrangian.knapsacks import WEIGHTS, Core, Reals
from elbowroom.solvers.work import SLICE, WorkLimit

# The longest point for which the r-algorithm is used.
MAX_SHOR_LENGTH = 260

# In the r-algorithm, each crease makes later moves across it this many times shorter.
_DILATION = 2.5
# Its stride shrinks when one move was enough to cross a crease, and grows when several were not.
_SHOR_SHRINK = 0.95
_SHOR_GROWTH = 1.3
_MOVES_BEFORE_GROWTH = 3

# The share of the previous direction that a subgradient step keeps.
_MOMENTUM = 0.8
# Its stride grows with each new best bound on the way down, and shrinks after many moves with none.
_MOMENTUM_GROWTH = 1.05
_MOMENTUM_SHRINK = 0.75
_STALLS_BEFORE_SHRINK = 15

_TINY = 1e-200  # Keeps a divisor above 0

# The entries of `_Descent.state`.
_BEST_BOUND = 0
_STRIDE = 1
_MOVES = 2  # In the present direction
_STALLS = 3  # Moves since the best bound or the stride last fell
_EVALUATIONS = 4
_STATE_LENGTH = 5

# The rows of `_Descent.vectors`.
_SLOPE = 0
_DIRECTION = 1  # It points uphill, and the point moves against it
_LAST_SLOPE = 2  # Where the direction was last chosen
_ACROSS = 3  # Scratch
_RESCALED_SLOPE = 4  # Scratch
_VECTORS = 5


class DualFunction(NamedTuple):
    """Which bound to lower, and what it takes to evaluate."""

    core: Core
    is_linear: bool  # Otherwise it is the knapsack bound
    row_cells: int  # The scratch space that the knapsacks need
    evaluation_work: float


class _Descent(NamedTuple):
    """All that the kernel keeps between two calls."""

    is_linear: bool
    point: Reals  # (length,)
    best_point: Reals  # (length,)
    scales: Reals  # (length,)
    space: Reals  # (length, length): the r-algorithm's rescaling. Empty for subgradient steps
    vectors: Reals  # (_VECTORS, length)
    profit: Reals  # (pairs,): scratch
    rows: Reals  # Scratch for the knapsacks
    state: Reals  # (_STATE_LENGTH,)


def minimise(
    function: DualFunction,
    start: Reals,
    scales: Reals,
    work_limit: WorkLimit,
    *,
    stride: float,
    precision: float,
    evaluations: float,
    enough: float,
) -> Reals:
    """The best point found in about this many evaluations of the bound.

    `scales` has the typical size of each entry of the point, and a scale of 0 holds its entry still. The first `stride`
    and the `precision` are in those scales. We stop early once a move is shorter than `precision`, or the bound is
    below `enough`.
    """
    length = len(start)
    uses_shor = length <= MAX_SHOR_LENGTH and evaluations > 1
    state = np.zeros(_STATE_LENGTH)
    state[_BEST_BOUND] = np.inf
    state[_STRIDE] = stride
    descent = _Descent(
        is_linear=function.is_linear,
        point=start.copy(),
        best_point=start.copy(),
        scales=scales,
        space=np.eye(length if uses_shor else 0),
        vectors=np.zeros((_VECTORS, length)),
        profit=np.empty(len(function.core.job)),
        rows=np.empty(function.row_cells),
        state=state,
    )
    move_work = function.evaluation_work + 0.5 * descent.space.size + 100
    finished = False
    while not finished and state[_EVALUATIONS] < max(1, evaluations):
        done = state[_EVALUATIONS]
        batch = max(1, int(min(evaluations - done, SLICE / move_work)))
        finished = _descend(function.core, descent, batch, float(enough), float(precision))
        work_limit.spend((state[_EVALUATIONS] - done) * move_work + 30_000)
    return descent.best_point


@loose_kernel
def _dot(one: Reals, other: Reals) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@loose_kernel
def _turn(
    space: Reals, slope: Reals, last_slope: Reals, across: Reals, rescaled_slope: Reals, direction: Reals
) -> None:
    """The r-algorithm's turn at a crease: rescale `space`, and write the steepest `direction` in it.

    With B for `space`, g for the slope and r for the unit vector along Bᵀ (g - last g), this is

        B ← B + (1 / dilation - 1) (B r) rᵀ,    direction ← B Bᵀ g / |Bᵀ g|,

    arranged so that the matrix is read only twice.
    """
    length = len(slope)
    for index in range(length):
        across[index] = 0.0
        rescaled_slope[index] = 0.0
    for row in range(length):
        line = space[row]
        slope_change = slope[row] - last_slope[row]
        steepness = slope[row]
        for index in range(length):
            across[index] += slope_change * line[index]
            rescaled_slope[index] += steepness * line[index]

    shrink = (1 / _DILATION - 1) / (_dot(across, across) + _TINY)
    has_crossed = _dot(last_slope, last_slope) > 0
    if not has_crossed:  # This is the first direction.
        shrink = 0.0
    correction = shrink * _dot(across, rescaled_slope)
    for index in range(length):
        rescaled_slope[index] += correction * across[index]
    norm = np.sqrt(_dot(rescaled_slope, rescaled_slope)) + _TINY

    for row in range(length):
        line = space[row]
        factor = shrink * _dot(line, across)
        for index in range(length):
            line[index] += factor * across[index]
        direction[row] = _dot(line, rescaled_slope) / norm
        last_slope[row] = slope[row]


@inner_kernel
def _steer_by_shor(space: Reals, vectors: Reals, state: Reals, still_downhill: bool) -> None:
    """Set the direction and the stride of the r-algorithm's next move."""
    if not still_downhill:
        if state[_MOVES] == 1:
            state[_STRIDE] *= _SHOR_SHRINK
        state[_MOVES] = 0
        _turn(
            space,
            vectors[_SLOPE],
            vectors[_LAST_SLOPE],
            vectors[_ACROSS],
            vectors[_RESCALED_SLOPE],
            vectors[_DIRECTION],
        )
    state[_MOVES] += 1
    if state[_MOVES] >= _MOVES_BEFORE_GROWTH:
        state[_STRIDE] *= _SHOR_GROWTH


@inner_kernel
def _steer_by_momentum(
    slope: Reals, steepness: float, direction: Reals, state: Reals, improved: bool, still_downhill: bool
) -> None:
    """Set the direction and the stride of the next subgradient step."""
    if improved:
        state[_STALLS] = 0
        if still_downhill:
            state[_STRIDE] *= _MOMENTUM_GROWTH
    else:
        state[_STALLS] += 1
        if state[_STALLS] >= _STALLS_BEFORE_SHRINK:
            state[_STRIDE] *= _MOMENTUM_SHRINK
            state[_STALLS] = 0
    for index in range(len(direction)):
        direction[index] = _MOMENTUM * direction[index] + slope[index] / steepness


@kernel
def _descend(core: Core, descent: _Descent, evaluations: int, enough: float, precision: float) -> bool:
    """Evaluate the bound and move, up to this many times. Returns whether there is no use in going on."""
    point = descent.point
    state = descent.state
    slope = descent.vectors[_SLOPE]
    direction = descent.vectors[_DIRECTION]
    length = len(point)
    for _ in range(evaluations):
        if descent.is_linear:
            bound = linear_bound(core, point, descent.profit, slope)
        else:
            bound = knapsack_bound(core, point, descent.profit, descent.rows, slope)
        state[_EVALUATIONS] += 1
        improved = bound < state[_BEST_BOUND]
        if improved:
            state[_BEST_BOUND] = bound
            for index in range(length):
                descent.best_point[index] = point[index]

        for index in range(length):
            slope[index] *= descent.scales[index]
        for index in range(length - WEIGHTS, length):
            if point[index] < 0:  # The bound uses a weight's absolute value.
                slope[index] = -slope[index]
        steepness = np.sqrt(_dot(slope, slope))
        can_improve = bound >= enough and steepness > 0  # False for a NaN too
        if not can_improve:
            return True

        still_downhill = _dot(direction, slope) > 0
        if len(descent.space):
            _steer_by_shor(descent.space, descent.vectors, state, still_downhill)
        else:
            _steer_by_momentum(slope, steepness, direction, state, improved, still_downhill)
        if state[_STRIDE] * np.sqrt(_dot(direction, direction)) < precision:
            return True
        for index in range(length):
            point[index] -= state[_STRIDE] * direction[index] * descent.scales[index]
    return False
