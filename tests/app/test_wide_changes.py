"""Query terms that change a whole job, agent or table."""

from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.query.change import Change
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query
from elbowroom_app.language.changes import present


@given(
    st.sampled_from(["values", "values.2", "agent_values.1", "sizes", "sizes.3", "agent_sizes.2", "capacities"]),
    st.sampled_from(["up", "down", ""]),
    st.decimals(0, 150, places=5),
    st.booleans(),
)
def test_a_wide_change_is_the_same_change_to_each_figure(key, side, amount, is_percent):
    instance = elbowroom.make_instance([[-3.5, 7, None], [1, 2.25, 9]], [[2, 3.5, None], [1, 0, 4]], [5, 7.5])
    text, (name, _, number) = f"{side}{amount:f}{'pct' * (is_percent and bool(side))}", key.partition(".")
    changed, change = changed_instance(instance, Query.parse({key: text}, instance)), Change.parse(text, key, True)
    pairs = [(job, agent) for job in (1, 2, 3) for agent in (1, 2) if (job, agent) != (3, 1)]
    hit = {f"capacity.{agent}": name == "capacities" for agent in (1, 2)} | {
        f"{field}.{job}.{agent}": field in name and number in ("", str(agent if "agent" in name else job))
        for field in ("value", "size")
        for job, agent in pairs
    }
    for figure, is_hit in hit.items():
        old = Decimal(str(present(instance, figure)))
        new = change.of(old) if figure.startswith("value") else max(0, change.of(old))
        assert Decimal(str(present(changed, figure))) == (new if is_hit else old)
