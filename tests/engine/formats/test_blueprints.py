"""The one builder, on blueprints that no reader made."""

from dataclasses import replace
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Decimal

import numpy as np
import pytest

import elbowroom
from elbowroom.formats.blueprint import Blueprint, GivenLimit, GivenRule, MeasureSizes, Numbers, build
from elbowroom.formats.native import write_json
from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError
from elbowroom.model.rules import Limit, Rule, RuleKind


def whole(numbers, decimals=0):
    return Numbers(np.array(numbers), decimals)


SMALL = Blueprint(
    name="Problem",
    sense="max",
    agents=["Ann", "Bo"],
    jobs=["Roof", "Door", "Wall"],
    values=whole([[900, 400, 300], [750, 123, 200]], 1),
    sizes=whole([8, 5, 2]),
    capacities=whole([16, 14]),
    allowed=np.array([[True, True, True], [True, False, True]]),
    optional=np.zeros(3, bool),
    place=lambda agent, job: f"Cell {agent}, {job}",
)


def built(**changes):
    report = ImportReport()
    return build(replace(SMALL, **changes), report), report.warnings


def test_it_makes_what_the_json_fields_make():
    instance, warnings = built(
        periods=["May", "June"],
        sizes=whole([[[8, 5, 2]], [[1, 0, 3]]]),
        measures=[MeasureSizes("Travel", "km", whole([[25], [10]], 1))],
        limits=[GivenLimit(Limit("jobs", (0,), 0), Decimal(2))],
        rules=[GivenRule(Rule(RuleKind.LIMITS), [GivenLimit(Limit("Travel", (0, 1), 0), Decimal("7.25"))])],
        opening_costs=whole([0, 5]),
        needs=np.array([[1, 2], [1, 1], [0, 1]]),
        current=[[1, 0], [], [1]],
    )
    expected = elbowroom.make_instance(
        [[90, 40, 30], [75, None, 20]],
        [[9, 5, 5], [9, None, 5]],
        [32, 28],
        agents=SMALL.agents,
        jobs=SMALL.jobs,
        periods={"names": ["May", "June"], "sizes": [[8, 5, 2], [1, 0, 3]], "capacities": [[16, 14], [16, 14]]},
        measures={"Travel": {"unit": "km", "sizes": [[2.5] * 3, [1] * 3]}},
        limits=[{"measure": "jobs", "agents": ["Ann"], "at_most": 2}],
        rules=[{"limits": [{"measure": "Travel", "at_most": 7.25}]}],
        opening_costs=[0, 5],
        needs=[[1, 2], 1, [0, 1]],
        current=[["Ann", "Bo"], None, "Bo"],
    )
    assert write_json(instance) == write_json(expected)
    assert (instance.value_decimals, instance.size_decimals, warnings) == (0, 2, [])


@pytest.mark.parametrize(("down", "rule"), [(True, ROUND_DOWN), (False, ROUND_HALF_EVEN)])
def test_whole_arrays_round_as_single_decimals_do(down, rule):
    scaled = np.random.default_rng(1).integers(-400, 400, 500) * 25
    decimals = [Decimal(int(number)).scaleb(-8) for number in scaled]
    expected = [int(number.quantize(Decimal("1e-6"), rule).scaleb(6)) for number in decimals]
    largest_changed = max(number for number in decimals if number != round(number, 6))
    for numbers in (Numbers(scaled, 8), Numbers.of_decimals(decimals), Numbers.of_floats(scaled / 1e8)):
        rounded, (example, became) = numbers.rounded(6, down=down)
        assert rounded.scaled_to(6).tolist() == expected
        assert (example, became) == (largest_changed, largest_changed.quantize(Decimal("1e-6"), rule))


def test_long_decimals_are_rounded_with_a_warning_and_noise_without_one():
    thirds, warnings = built(sizes=Numbers.of_floats(np.full(3, 2 / 3)), capacities=whole(2))
    assert thirds.scaled_sizes[0].tolist() == [666666] * 3
    assert warnings == ["Sizes and capacities were rounded down to 6 decimal places: 0.66666666666667 became 0.666666."]
    for large in (0, 10**10):
        noisy, warnings = built(values=Numbers.of_floats(np.array([0.1 + 0.2, 0.7 + 0.1, large])))
        assert (noisy.scaled_values[0, :2].tolist(), noisy.value_decimals, warnings) == ([3, 8], 1, [])


def test_needs_of_one_at_most_only_say_who_may_stay_out():
    nobody_for_the_wall = SMALL.allowed & [True, True, False]
    instance, _ = built(needs=np.array([[1, 1], [1, 1], [0, 1]]), allowed=nobody_for_the_wall)
    assert instance.is_plain
    assert instance.optional.tolist() == [False, False, True]


def test_one_short_period_is_pointed_out_though_the_totals_fit():
    _, warnings = built(periods=["May", "June"], capacities=whole([[50, 50], [7, 7]]))
    assert warnings[0].startswith('The jobs need at least 15 in "June", and the capacities add up to 14,')


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"allowed": SMALL.allowed & [True, False, True]}, 'Cell 0, 1 and on: no agent may take "Door"'),
        ({"values": Numbers.of_floats(np.array([1, 2, 1e30]))}, r"Cell 0, 2: the value 1E\+30 is too large.*exactly.$"),
        ({"periods": ["May", "June"], "sizes": whole(5 * 10**15)}, "sizes are too large"),
        ({"periods": [str(number) for number in range(401)]}, "401 periods are past the limit"),
        ({"needs": np.array([[1, 1], [3, 2], [1, 1]])}, '"Door" must allow at least one agent, least before most'),
        ({"needs": np.array([[1, 1], [2, 2], [1, 1]])}, '"Door" needs 2 agents, and only 1 may take it'),
        ({"measures": [MeasureSizes("Travel", "", whole([1, -1, 1]))]}, '"Travel" is negative for "Door"'),
        ({"opening_costs": whole([1, -1])}, 'opening cost of "Bo" is negative'),
        ({"limits": [GivenLimit(Limit("Tea", (0,), 0), Decimal(1))]}, 'names the measure "Tea"'),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        built(**changes)
