"""A problem as guests see it differs only in its words."""

import gc
import weakref
from dataclasses import replace

import numpy as np

import elbowroom
from elbowroom.formats.native import write_json
from elbowroom.model.columns import Ban, Label
from elbowroom.model.rules import Limit, Rule, RuleKind
from elbowroom.model.sharing import UNSHARED_CONDITION, Headings, as_shared

BOSS = ("agent[Boss]",)


def problem():
    """R2 may take neither of the first two jobs."""
    plain = elbowroom.make_instance(
        [[5, 4, 3], [None, None, 2]],
        [[1, 1, 1], [1, 1, 1]],
        [3, 3],
        job_columns={"Mark": [58, 51, 70], "Boss": ["secret", "secret", None]},
        agent_columns={"Boss": ["Kim", "Lou"]},
    )
    limits = (
        Limit("size", (0,), 2, group="Load", label=Label("Kim", BOSS)),
        Limit("size", (0,), 3, group="Load", label=Label("secret", ("Fares[From]",))),
        Limit("size", (0,), 4, group="Load", label=Label("Kim, secret", (*BOSS, "job[Boss]"))),
    )
    apart = Rule(RuleKind.APART, (0, 2), label=Label("secret", ("job[Boss]",)))
    rules = (Rule(RuleKind.ALL, members=(apart,), label=apart.label), Rule(RuleKind.LIMITS, limits=limits))
    bans = (
        Ban(Label('agent[Boss] = "Kim"', BOSS), np.array([[0, 0, 0], [1, 0, 0]], bool)),
        Ban(Label("job[Mark] > 60", ("job[Mark]",)), ~plain.allowed),
    )
    return replace(plain, extra_limits=limits, rules=rules, bans=bans)


def test_a_label_stays_only_if_all_that_it_quotes_is_shared():
    shown = as_shared(problem(), Headings(agents=("Boss",)))
    assert shown.limit_names[2:] == ("Load: Kim", "Load: R1", "Load: R1 (2)")
    text = write_json(shown).decode()
    assert "secret" not in text and "Mark" not in text and "Fares" not in text


def test_private_bans_tell_nothing_of_pairs_that_a_shared_one_explains():
    shared, private = as_shared(problem(), Headings(agents=("Boss",))).bans
    assert shared.condition.columns == BOSS
    assert private.condition == UNSHARED_CONDITION
    assert np.argwhere(private.pairs).tolist() == [[1, 1]]


def test_it_is_made_once_shares_the_tables_and_goes_with_its_problem():
    whole = problem()
    tables = whole.arrays, whole.hard_tallies
    shown = as_shared(whole)
    assert as_shared(whole) is shown
    assert as_shared(shown) is shown
    assert shown.arrays is tables[0] and shown.hard_tallies is tables[1]

    remains = [weakref.ref(whole), weakref.ref(shown)]
    del whole, shown
    gc.collect()
    assert [each() for each in remains] == [None, None]
