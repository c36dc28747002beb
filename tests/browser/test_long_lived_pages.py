"""Addresses stay short, and pages stop refreshing once their run is gone."""

from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from tests.support import ENDLESS, finished_run, hard_numbers, orlib_file, start_run, upload

AGENTS = 400


@pytest.fixture(scope="module")
def wide_run(server):
    values = [[1 + (agent * (job + 3)) % 97 for job in range(2)] for agent in range(AGENTS)]
    content = orlib_file(values, [[1, 1]] * AGENTS, [2] * AGENTS)
    return finished_run(server.client, content, method="fi2pop", trials=1, generations=2, heap_size=20)


def sent_by(page, action, path):
    with page.expect_request(lambda request: path in request.url) as sent:
        action()
    return parse_qsl(urlsplit(sent.value.url).query, keep_blank_values=True)


def test_empty_fields_are_not_sent(server, page):
    run = f"{server.url}/runs/{finished_run(server.client)}"
    page.goto(f"{run}/explore")
    sent = sent_by(page, lambda: page.get_by_label("Over on R2, at most").fill("0"), "/explore?")
    assert sent == [("budget.2", "0"), ("heap", "foi-objective")]
    page.goto(f"{run}/ask")
    page.locator("#spend").get_by_label("Number").fill("2")
    sent = sent_by(page, page.locator("#spend button").click, "/sentence?")
    assert sent == [("read.1", "extra"), ("read.1.amount", "2")]


@pytest.mark.parametrize("scripts", [True, False])
def test_many_agents_are_picked_and_not_listed(server, new_page, wide_run, scripts):
    page = new_page(java_script_enabled=scripts)
    page.goto(f"{server.url}/runs/{wide_run}/explore")
    for agent in ("R399", "R7"):
        page.get_by_label("Chosen resource", exact=True).select_option(label=agent)
        page.get_by_label("Spare on the chosen resource").fill("1")
        assert len(sent_by(page, page.get_by_role("button", name="Apply").click, "/explore?")) < 20  # Of 400
        expect(page.get_by_label(f"Spare on {agent}, at least", exact=True)).to_have_value("1")
    assert dict(parse_qsl(urlsplit(page.url).query)) == {"heap": "foi-objective", "slack.7": "1", "slack.399": "1"}


def test_a_question_picks_its_resources(server, wide_run):
    form = f"/runs/{wide_run}/ask/form/spend?budget=5&row1.budget=0&row2=9&row2.price=3&row3=4"
    asked = urlsplit(server.client.get(f"{form}&row1=400").headers["location"]).query
    assert dict(parse_qsl(asked)) == {"budget": "5", "budget.400": "0", "price.9": "3", "order": "net"}
    refused = server.client.get(form)
    assert (refused.status_code, "Choose from the list" in refused.text) == (422, True)
    assert refused.text.count("<input") < AGENTS / 4


def test_a_deleted_run_is_said_to_be_gone_and_no_longer_polled(server, new_page):
    run_id = start_run(server.client, upload(server.client, orlib_file(*hard_numbers())), **ENDLESS)
    pages = {path: new_page() for path in ("", "/explore")}
    for path, page in pages.items():
        page.goto(f"{server.url}/runs/{run_id}{path}")
    assert server.client.delete(f"/api/runs/{run_id}").is_success
    for page in pages.values():
        expect(page.get_by_role("alert")).to_contain_text("It may have been deleted")
        expect(page.locator("[hx-trigger^=every], #run-status")).to_have_count(0)
    requests = []
    pages[""].on("request", requests.append)
    pages[""].wait_for_timeout(1200)  # Two turns of its refresh
    assert not requests
