"""The brute force refuses what it does not know, and the random queries try all that it does."""

from random import Random

import pytest

from tests.engine import reference, rules_reference

PLAIN = reference.Problem([[9, 8, 7], [2, 6, 3]], [[2, 2, 2], [2, 2, 2]], [4, 4])
WITH_A_RULE = rules_reference.Problem(rules_reference.with_rules(PLAIN).fields | {"rules": [{"apart": ["1", "2"]}]})
RECIPE_PARTS = {
    "periods": {"names": ["May"], "sizes": [[2, 2, 2]], "capacities": [[4, 4]]},
    "limits": [{"group": "Load", "measure": "jobs", "agents": ["A"], "at_most": 2}],
}
WITH_EVERY_PART = rules_reference.Problem(WITH_A_RULE.fields | RECIPE_PARTS)
# These speak of a run's plans or of an answer's pages and words, so the tests that need them add them.
NOT_DRAWN = {"seed", "priority", "heap", "near", "limit", "offset", "time_limit", "asked"}


def test_an_unknown_term_is_refused():
    with pytest.raises(NotImplementedError, match="colour"):
        WITH_A_RULE.under([("colour", "red")])
    with pytest.raises(NotImplementedError, match="colour"):
        WITH_A_RULE.meets(WITH_A_RULE.every_plan()[0], "colour.1", "red", near=None)
    with pytest.raises(NotImplementedError, match="colour"):
        reference.matches(PLAIN, PLAIN.every_plan()[0], [("colour", "red")], near=None)


def test_an_unknown_order_is_refused():
    pairs = [("order", "colour")]
    with pytest.raises(NotImplementedError, match="colour"):
        WITH_A_RULE.under(pairs).query_key(WITH_A_RULE.every_plan()[0], near=None)
    with pytest.raises(NotImplementedError, match="colour"):
        reference.query_key(PLAIN.every_plan()[0], pairs, near=None)


def test_random_queries_have_every_term_and_order():
    random = Random(0)
    terms = set()
    orders = set()
    for _ in range(300):
        pairs = rules_reference.random_query(WITH_EVERY_PART, random)
        if random.random() < 0.5:
            pairs = rules_reference.with_goals(WITH_EVERY_PART, pairs, random)
        terms.update(key.partition(".")[0] for key, _ in pairs)
        orders.update(goal.partition(".")[0] for goal in dict(pairs)["order"].split(","))
    assert terms == rules_reference.KNOWN_TERMS - NOT_DRAWN
    assert orders == rules_reference.KNOWN_ORDERS
