"""What is known of a front: the points that have been found, and the regions that are proven to have no plan.

A plan has two scores, and larger is better in both. The **cone** of a corner (a, b) holds the plans that reach both a
and b. The points are plans that no other found plan beats, and they form a staircase. A plan is **covered** if some
point is as good in both scores. Scores are whole numbers, so the plans that are not covered are exactly those in the
cones of the staircase's corners: one between each two neighbours, and one beyond each end.

    second │  ○ · · ·           ● points
           │  ●───┐○ · · ·      ○ corners
           │      ●─────┐○ ·
           │            ●
           └──────────────── first

So the front is complete once the cone of every corner is proven empty. A point at (a, b) is proven once those of
(a + 1, b) and (a, b + 1) are.
"""

from collections.abc import Callable

import numpy as np

from elbowroom.analysis.front.goals import Goals
from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import no_plans
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.criteria import Criteria

Corner = tuple[int, int]
OPEN = -UNLIMITED  # In a corner: any score will do
EVERYWHERE: Corner = (OPEN, OPEN)


class Staircase:
    """Its points go from the best in the first score to the best in the second."""

    def __init__(self, criteria: Criteria, goals: Goals, empty: list[Corner]) -> None:
        self.criteria = criteria
        self.goals = goals
        self.plans = no_plans(criteria.instance)
        self.scores: Integers = np.zeros((0, 2), np.int64)  # (points, 2)
        self.empty: Integers = np.array(empty, np.int64).reshape(-1, 2)  # Corners, by rising first score

    def add(self, plans: Batch) -> int:
        """Returns how many became points. Only a match can, and one that ties with a point leaves it in its place."""
        scores = np.stack([goal.scores(self.criteria, plans) for goal in self.goals], axis=1)
        is_new = ~_is_reached(-scores, -self.scores)
        if not is_new.any():
            return 0
        new_rows = np.flatnonzero(is_new & self.criteria.matches(plans))
        new_rows = new_rows[np.argsort(-plans.gain[new_rows], kind="stable")]  # The objective settles their ties.
        all_scores = np.concatenate([self.scores, scores[new_rows]])
        kept = _least(-all_scores)
        gained = int((kept >= len(self.scores)).sum())
        self.plans = Batch.join([self.plans, plans[new_rows]])[kept]
        self.scores = all_scores[kept]
        return gained

    @property
    def corners(self) -> Integers:
        """(points + 1, 2). Corner `n` lies between the points `n - 1` and `n`."""
        corners = np.full((len(self.scores) + 1, 2), OPEN)
        corners[:-1, 0] = self.scores[:, 0] + 1
        corners[1:, 1] = self.scores[:, 1] + 1
        return corners

    def beyond(self, axis: int) -> Integers:
        """For each point, the corner of the plans that beat it in this score and match it in the other."""
        corners = self.scores.copy()
        corners[:, axis] += 1
        return corners

    def scores_within(self, cone: Corner) -> Integers:
        is_within = (self.scores >= cone).all(axis=1)
        return self.scores[is_within]

    def open_corners_within(self, cone: Corner) -> Integers:
        """Their cones hold all plans of this one that are not covered."""
        corners: Integers = np.maximum(self.corners, cone)
        return corners[~self.is_empty(corners)]

    def is_empty(self, corners: Integers) -> Flags:
        return _is_reached(corners, self.empty)

    @property
    def proven(self) -> Flags:
        return self.is_empty(self.beyond(0)) & self.is_empty(self.beyond(1))

    @property
    def is_complete(self) -> bool:
        return bool(self.is_empty(self.corners).all())

    @property
    def is_contradicted(self) -> bool:
        """Whether a point lies where no plan was said to be."""
        return bool(self.is_empty(self.scores).any())

    def rule_out(self, cone: Corner, has_none: Callable[[Integers], Flags]) -> None:
        """Takes in a search of this cone. For corners within it, `has_none` says if they have only covered plans."""
        uncovered = np.concatenate([self.corners, self.beyond(0), self.beyond(1)])
        within = np.maximum(uncovered, cone)
        empty = np.concatenate([self.empty, within[has_none(within)]])
        self.empty = empty[_least(empty)]

    def forget_proofs(self) -> None:
        self.empty = self.empty[:0]


def _least(pairs: Integers) -> Integers:
    """The rows that no other is at or below in both numbers, by rising first number. Of equal ones, the earliest."""
    order = np.lexsort((pairs[:, 1], pairs[:, 0]))
    second = pairs[order, 1]
    is_a_record = np.ones(len(pairs), bool)
    is_a_record[1:] = second[1:] < np.minimum.accumulate(second)[:-1]
    return order[is_a_record]


def _is_reached(pairs: Integers, least: Integers) -> Flags:
    """Whether each pair is at or above one of `least` in both numbers. Those are in the order that `_least` gives."""
    if not len(least):
        return np.zeros(len(pairs), bool)
    nearest = np.searchsorted(least[:, 0], pairs[:, 0], side="right") - 1
    return np.asarray((nearest >= 0) & (least[nearest, 1] <= pairs[:, 1]))
