"""Figures of 16 digits and more come back as they went in."""

import json
import pickle
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

import elbowroom
from elbowroom.analysis.sensitivity.study import Outcome
from elbowroom.formats import exact_json
from elbowroom.model.decimals import MAX_TOTAL, unscale

LONG = "8999999999.000001"


@given(st.integers(MAX_TOTAL - 10**15, MAX_TOTAL) | st.integers(-(10**18), 10**18), st.integers(0, 6))
def test_a_figure_keeps_its_digits_wherever_it_goes(scaled, decimals):
    figure, exact = unscale(scaled, decimals), Decimal(scaled).scaleb(-decimals)
    outcome = Outcome(status="proven", bound=None, objective=figure)
    stored = exact_json.loads(exact_json.dumps({"points": [outcome.model_dump()]}))
    copies = [figure, pickle.loads(pickle.dumps(figure)), Outcome.model_validate(stored["points"][0]).objective]
    assert [Decimal(f"{copy}") for copy in copies] == [exact] * 3
    assert (Decimal(str(-figure)), Decimal(str(abs(figure)))) == (-exact, abs(exact))
    assert figure < unscale(scaled + 1, decimals) and figure != unscale(scaled + 1, decimals)


def test_a_plan_is_no_worse_than_itself():
    values = [[Decimal(LONG)], [Decimal("8999999999.000002")]]
    result = elbowroom.search(elbowroom.make_instance(values, [[1], [1]], [1, 0]), method="bound")
    assert str(result.best.objective) == str(result.bound) == LONG
    answer = elbowroom.answer(result, {"budget": 0, "no_worse_than": result.best.objective})
    assert (answer.status, answer.plans[0].id) == ("proven", result.best.id)
    assert elbowroom.answer(result, {"budget": 0, "better_than": result.best.objective}).status == "impossible"
    assert json.loads(json.dumps(answer.to_json()))["plans"][0]["objective"] == float(LONG)  # It is still a float.


def test_exact_json_is_plain_json_where_nothing_is_long():
    content = {"a": [1, 2.5, None, "é"], "b": {"c": (True, 1e-7)}}
    assert exact_json.dumps(content) == json.dumps(content)
    assert exact_json.dumps(content | {"d": [Decimal(LONG)]}) == f'{json.dumps(content)[:-1]}, "d": [{LONG}]}}'
