"""The pages that show and change a problem with periods, groups of limits, hard limits and columns."""

import html
import re

import pytest

from elbowroom.formats.native import write_json
from tests.app.test_next_version import instance_id_in, next_version, options_of, problem_at, run_of, save, text_of
from tests.engine.test_recipe_edits import CLIENTS, DEPOTS, month
from tests.support import upload


@pytest.fixture
def client(server_on):
    return server_on("sqlite").client


def uploaded(client, instance):
    return upload(client, write_json(instance), "month.json")


def untouched(page):
    """The text fields of a form, as a browser would send them."""
    fields = re.findall(r'<input (?:class="amount" )?name="([^"]+)" value="([^"]*)"', page.text)
    return {name: html.unescape(value) for name, value in fields}


def choice(page, text):
    return html.unescape(re.search(rf'<option value="([^"]*)">{text}', page.text)[1])


def by_hand(client, instance_id):
    return [line["text"] for line in client.get(f"/api/instances/{instance_id}/changes").json()["by_hand"]]


def test_an_entry_is_one_line_with_one_switch_however_many_limits_it_holds(client):
    instance_id = uploaded(client, month({f"Order {number}": "Acme" for number in range(300)}))
    path = f"/instances/{instance_id}/rules"
    page = client.get(path)
    assert "600 hard limits" in page.text and "the other 500" in page.text
    assert re.findall(r'name="(remove_\w+)"', page.text) == ["remove_group", "remove_rule"]
    assert instance_id_in(client.post(path, data=untouched(page))) == instance_id
    saved = instance_id_in(client.post(path, data=untouched(page) | {"remove_group": "1", "remove_rule": "1"}))
    assert by_hand(client, saved) == ["“Load” is removed.", "The rule “Once” is removed."]


def test_a_limit_by_a_columns_value_and_an_option_reach_the_next_version(client):
    path = f"/instances/{uploaded(client, month())}/rules"
    form = {"amount": "4", "periods": "each", "hard": "1", "jobs_with": choice(client.get(path), "Client Acme")}
    saved = instance_id_in(client.post(path, data=form))
    assert by_hand(client, saved) == [
        "The rule “Added limit 1”: at most 4 units for each agent and period, counting the jobs whose Client is Acme."
    ]
    run_id = run_of(client, saved)
    assert "lift_limits=Load" in client.get(f"/runs/{run_id}/problem").text
    save(client, run_id, "Looser", query="budget=0&lift=2&lift_limits=Load")

    later = month({"Shed": "Acme"} | CLIENTS, DEPOTS, ("June", "July"))
    following = next_version(client, run_id, write_json(later), "month.json")["instances"][0]["id"]
    added = problem_at(client, f"/instances/{following}").rules[1].limits
    assert len(added) == 6 and {limit.jobs for limit in added} == {(0, 1, 2)}
    assert "1 new period: July" in text_of(client.get(f"/instances/{following}"))
    assert [option["name"] for option in options_of(client, run_of(client, following))] == ["Looser"]


@pytest.mark.parametrize("by_pair", [False, True])
def test_the_editor_has_a_field_for_each_period_and_none_for_a_sum(client, by_pair):
    sizes = [[1, 2, 3], [1, 2, 3], [1, 2, 3 + by_pair]]
    periods = {"names": ["May", "June"], "sizes": [sizes, sizes], "capacities": [[9, 9, 9], [8, 8, 8]]}
    instance_id = uploaded(client, month(periods=periods))
    path = f"/instances/{instance_id}/edit?periods={int(by_pair)}"
    form = untouched(client.get(path))
    assert (form["capacity.1"], form["capacity.7"]) == ("", "8")
    assert instance_id_in(client.post(path, data=form)) == instance_id
    size = "size.2.1.2" if by_pair else "period_job_sizes.2.2"
    assert form[size] == "2"
    saved = instance_id_in(client.post(path, data=form | {"capacity.2": "1 less", "capacity.7": "5", size: "6"}))
    changed = problem_at(client, f"/instances/{saved}")
    assert changed.capacities_by_period.tolist() == [[9, 8, 9], [5, 7, 8]]
    assert changed.sizes_by_period[:, 0, 1].tolist() == [2, 6]
