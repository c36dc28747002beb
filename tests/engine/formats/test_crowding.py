"""Choices that leave somebody without a place."""

import itertools
import random
import re
from collections import Counter

import elbowroom
from elbowroom.formats.certainty.crowding import crowding_in
from tests.engine.formats.files import reading

CROWDED = "Name,First choice,Second choice\nAnn,Judo,Art\nBo,Art,Judo\nCy,Judo,Art\nDi,Golf,Polo\nEd,Polo,Golf\n"
PLACES = "Judo=1,Art=1,Golf=2,Polo=2"


def test_choices_that_leave_no_plan_are_a_doubt_that_a_last_resort_settles():
    (doubt,) = reading(CROWDED, capacity=PLACES).report.doubts
    assert "at least 1 of the 5" in doubt.text
    assert reading(CROWDED, capacity=PLACES, last_resort="9").report.sure
    assert reading(CROWDED, capacity="2").report.sure


def test_the_count_is_that_of_brute_force():
    crowded = 0
    for seed in range(150):
        draw = random.Random(seed)
        options = [draw.sample(range(4), draw.choice([1, 1, 2])) for _ in range(6)]
        places = draw.choice([[1, 1, 2, 2], [0, 2, 2, 3], [1, 2, 2, 2]])
        values = [[1 if agent in own else None for own in options] for agent in range(4)]
        instance = elbowroom.make_instance(values, values, places)
        most = max(
            sum(min(count, places[agent]) for agent, count in Counter(plan).items())
            for plan in itertools.product(*options)
        )
        said = re.search(r"at least (\d+)", crowding_in(instance))
        assert (int(said[1]) if said else 0) == 6 - most, seed
        crowded += bool(said)
    assert 30 < crowded < 140
