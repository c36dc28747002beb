"""What it costs to go beyond each limit, in whole numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np

from elbowroom.model.decimals import UNLIMITED, places, scale_down
from elbowroom.model.errors import InputError
from elbowroom.model.instance import Instance
from elbowroom.model.tables import Integers


@dataclass(frozen=True)
class Prices:
    """A plan's net gain is `gain * gain_factor - overflows @ per_unit`, in units of 10**-decimals.

    A price times an overflow has more decimal places than a value has. `gain_factor` brings values to that scale.
    """

    per_unit: Integers  # (limits,)
    gain_factor: int
    decimals: int

    @classmethod
    def of(cls, instance: Instance, general: Decimal | None, by_limit: Mapping[int, Decimal]) -> Self:
        """`general` prices a unit of violation. A limit's own price, by its number from 0, takes the place of that."""
        given = list(by_limit.values())
        if general is not None:
            given.append(general)
        price_decimals = max(map(places, given))
        decimals = max(instance.value_decimals, instance.violation_decimals + price_decimals)

        scaled_general = scale_down(general or 0, decimals - instance.violation_decimals)
        per_unit = [scaled_general * weight for weight in instance.limit_table.weight.tolist()]
        for limit, price in by_limit.items():
            per_unit[limit] = scale_down(price, decimals - instance.size_decimals)

        gain_factor = 10 ** (decimals - instance.value_decimals)
        largest_net = instance.value_range * gain_factor + _largest_payment(instance, per_unit)
        if max(largest_net, *per_unit) > UNLIMITED // 4:
            raise InputError("The price is too large, or has too many decimal places, to work with exactly.")
        return cls(np.array(per_unit, np.int64), gain_factor, decimals)


def _largest_payment(instance: Instance, per_unit: list[int]) -> int:
    """No plan pays more. It is added up in Python's integers, which cannot overflow."""
    table = instance.limit_table
    agents = len(instance.agents)
    heaviest_loads = [int(usage.max(axis=1) @ instance.places.most) for usage in instance.usage]
    # A job's size is shared among its agent's capacities, so together they are over by no more than the whole load.
    payment = heaviest_loads[0] * max(per_unit[limit] for limit in instance.capacity_numbers.ravel().tolist())
    for limit in range(agents, agents + len(instance.extra_limits)):
        largest_overflow = max(heaviest_loads[table.measure[limit]], int(table.amount[limit]))
        payment += largest_overflow * per_unit[limit]
    return payment
