"""How good a plan is by the problem's own goals, in the user's units.

Most problems have one goal, the objective. With `place_most`, fewer unfilled places come before any objective. Code
that compares two plans asks here, and so need not know which kind of problem it has.
"""

from decimal import Decimal
from typing import Any, NamedTuple, Self

from elbowroom.model.instance import Instance, Standing


class Merit(NamedTuple):
    """It compares as a tuple, and larger is better. The difference of two merits is a merit too."""

    places: int  # The unfilled places, negated. It is 0 where the problem does not count them.
    value: Decimal  # The objective, negated if it is a cost

    @classmethod
    def of(cls, instance: Instance, plan: Standing) -> Self:
        places = -plan.unplaced if counts_places(instance) else 0
        return cls(places, instance.sign * Decimal(str(plan.objective)))

    @classmethod
    def of_gain(cls, instance: Instance, gain: int) -> Self:
        """From a gain as heaps and studies store it, with the unfilled places packed into it."""
        unplaced, scaled_value = instance.split_gain(gain)
        return cls(-unplaced, Decimal(scaled_value).scaleb(-instance.value_decimals))

    def over(self, baseline: "Merit") -> "Merit":
        """How many more places it fills than the baseline, and how much better its objective is."""
        return Merit(self.places - baseline.places, self.value - baseline.value)

    def first_goal(self, instance: Instance) -> int | Decimal:
        """The part that ranks first, for whatever has room for one figure only, such as a chart's axis."""
        if counts_places(instance):
            return self.places
        return self.value


# The difference of two plans that are as good as each other.
NO_DIFFERENCE = Merit(0, Decimal(0))


def counts_places(instance: Instance) -> bool:
    """Whether a plan that fills more places is better than any that fills fewer."""
    return instance.place_most


def as_full_as(instance: Instance, merit: Merit) -> dict[str, Any]:
    """The query terms that keep a plan from leaving more places unfilled. None is needed where they do not count."""
    if counts_places(instance):
        return {"unplaced": -merit.places}
    return {}


def improving_on(instance: Instance, merit: Merit) -> dict[str, Any]:
    """The query terms for the next goal to reach: one more place while any is unfilled, and then a better objective."""
    unplaced = -merit.places
    if unplaced:
        return {"unplaced": unplaced - 1}
    return {"better_than": instance.sign * merit.value} | as_full_as(instance, merit)
