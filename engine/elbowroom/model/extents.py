"""How large a plan's figures can be, and in what steps they move.

Proofs rest on both. If every gain is a multiple of 5, then a bound of 104 proves a plan of 100 the best. A figure is a
sum of the problem's numbers, each taken a whole number of times, so it is a multiple of their greatest common divisor.
That holds only while every number that can enter the sum is counted here. So for a problem with an unknown part each
step is 1, which is true of all whole numbers, and the range is refused.
"""

import numpy as np

from elbowroom.model.definition import Definition
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, require_known
from elbowroom.model.tables import Integers

KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS


def value_range(problem: Definition) -> int:
    """No plan's scaled objective is farther from 0. It is summed in Python's integers, which cannot overflow."""
    require_known(problem.parts, KNOWN_PARTS, __name__)
    largest_values = np.abs(problem.scaled_values).max(axis=0).tolist()
    place_counts = problem.places.most.tolist()
    total = sum(value * count for value, count in zip(largest_values, place_counts, strict=True))
    if problem.scaled_opening_costs is not None:
        total += sum(problem.scaled_opening_costs.tolist())
    return total


def value_step(problem: Definition) -> int:
    """Every plan's scaled objective is a multiple of this."""
    if not problem.parts <= KNOWN_PARTS:
        return 1
    if problem.scaled_opening_costs is None:
        return _common_divisor(problem.scaled_values)
    return _common_divisor(np.append(problem.scaled_values, problem.scaled_opening_costs))


def size_step(problem: Definition) -> int:
    """Every scaled slack of a capacity is a multiple of this."""
    if not problem.parts <= KNOWN_PARTS:
        return 1
    return _common_divisor(np.append(problem.sizes_by_period, problem.capacities_by_period))


def slack_steps(problem: Definition) -> Integers:
    """(limits,): every scaled slack of a limit is a multiple of its step. The limits on one measure share theirs."""
    if not problem.parts <= KNOWN_PARTS:
        return np.ones(len(problem.limits), np.int64)
    table = problem.limit_table
    sizes = [problem.sizes_by_period, *(measure.scaled_sizes for measure in problem.measures)]
    by_measure = np.array([np.gcd.reduce(of_measure, axis=None) for of_measure in sizes])
    np.gcd.at(by_measure, table.measure, table.amount)
    return np.maximum(by_measure, 1)[table.measure]


def _common_divisor(numbers: Integers) -> int:
    """The greatest, or 1 if all the numbers are 0."""
    return max(int(np.gcd.reduce(numbers, axis=None)), 1)
