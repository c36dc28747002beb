import pytest

import elbowroom
from elbowroom.formats import read
from elbowroom.model.evaluation import evaluate
from elbowroom.query.settings import Settings
from tests.support import TINY, random_instance, shared_file


def test_decimals_are_exact():
    instance = elbowroom.make_instance([[0.1, 0.2]], [[0.1, 0.2]], [0.3])
    plan = evaluate(instance, [0, 0]).plan(0, instance)
    assert (plan.objective, plan.slack, plan.feasible) == (0.3, (0,), True)


def test_plan_ids_never_change():
    instance = read(TINY, "tiny.txt", {}).instances[0]
    assert evaluate(instance, [0, 1, 0, 1]).ids == ["b5399d2b1ca45687"]


def test_a_file_holds_one_problem_or_many():
    assert [each.name for each in read(b"2\n" + TINY + TINY, "a.txt", {}).instances] == ["a-1", "a-2"]
    assert read(TINY.replace(b"\n", b" "), "a.txt", {}).instances[0].capacities == [4, 4]


def test_every_or_library_file_reads():
    files = [*shared_file("orlib").glob("gap*.txt"), *shared_file("orlib/large").iterdir()]
    assert len(files) > 20
    assert all(read(file.read_bytes(), file.name, {}).instances for file in files)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b" \n", "empty"),
        (TINY[:-8], "ends at line 5, in the sizes"),
        (TINY.replace(b"6", b"six"), 'Line 3: "six" is not a number'),
        (TINY.replace(b"2 2 2 2\n4", b"2 2 -2 2\n4"), "Line 5: the size of job 3 on agent 2 is negative"),
        (TINY + b"7 7\n", "Line 7: 2 more numbers"),
    ],
)
def test_a_bad_file_is_refused_with_cause_and_place(content, named):
    with pytest.raises(elbowroom.InputError, match=named):
        read(content, "a.txt", {})


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        ({"mutation": 2}, "mutation must be at most 1"),
        ({"trials": 0}, "trials must be at least 1"),
        ({"trials": True}, "trials must be"),
        ({"heap": 5}, '"heap" is not a setting'),
        ({"preset": "slow"}, "quick, thorough or paper"),
        ({"within_percent": 1, "min_objective": 1}, "not both"),
    ],
)
def test_a_bad_setting_is_refused_by_name(asked, named):
    with pytest.raises(elbowroom.InputError, match=named):
        Settings.resolve(asked, random_instance(3, 9))


def test_explicit_settings_override_the_preset():
    settings = Settings.resolve({"preset": "paper", "trials": 3, "infeasible_mutation": 0.2}, random_instance(3, 90))
    assert (settings.trials, settings.generations) == (3, 5000)
    assert (settings.feasible_mutation, settings.infeasible_mutation) == (0.09, 0.2)


@pytest.mark.parametrize("sense", ["max", "min"])
def test_a_gain_packs_the_unfilled_places_and_the_value(sense):
    instance = elbowroom.make_instance([[7, -2]], [[1, 1]], [1], sense=sense, optional=True, place_most=True)
    best_first = [(unplaced, value) for unplaced in range(3) for value in range(10, -11, -1)]
    gains = [instance.join_gain(unplaced, value) for unplaced, value in best_first]
    assert gains == sorted(set(gains), reverse=True)
    assert [instance.split_gain(gain) for gain in gains] == best_first
    assert instance.join_gain(2, 7) == -73
    assert elbowroom.make_instance([[7, -2]], [[1, 1]], [1], optional=True).join_gain(2, 7) == 7
