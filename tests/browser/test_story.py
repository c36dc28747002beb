"""A crew closes: from the ways out to a decision and next week's file, as the planner and as the manager."""

import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import DEVICES, ask, move_a_job, name_it, number, sheet, upload_and_run
from tests.support import TOKEN


@pytest.mark.parametrize("device", DEVICES)
def test_the_story(new_page, guarded, device):
    page = new_page(**DEVICES[device])
    page.goto(f"{guarded.url}/sign-in?token={TOKEN}")
    upload_and_run(page, sheet())
    run = page.url
    expect(page.locator("#verdict")).to_contain_text("2,900 EUR more than the plan in use")
    expect(page.locator("#advice")).to_contain_text("5 moves get 86% of the gain, and 6 get all of it.")

    ask(page, "What if Hillside crew closes?")
    ways = page.locator("#ways-out li")
    expect(ways.first).to_contain_text(re.compile(r"Allow 14 more hours.*is worth", re.DOTALL))
    expect(ways.last).to_contain_text(re.compile(r"Leave 1 order out: .*less than the best plan", re.DOTALL))
    ways.last.get_by_role("link", name="Assume this").click()
    name_it(page, "Orders wait")
    page.get_by_role("link", name="Remove: orders may stay out").click()
    page.get_by_label("Price of 1 extra hour").fill("200")
    page.get_by_role("button", name="Add this price").click()
    expect(page.locator("#answer .answer")).to_contain_text("After paying for it")
    ask(page, "Why not Cinema on Harbour crew?")
    assert "/ask?force.22=1&close=2&price=200&order=net" in page.url
    name_it(page, "Overtime")
    assert_accessible(page)

    page.get_by_role("link", name="Options", exact=True).click()
    expect(page.locator(".asked-list")).to_contain_text("What if Hillside crew closes?")
    page.get_by_label("Pick Overtime").check()
    page.get_by_label("Pick Orders wait").check()
    page.get_by_role("button", name="Compare").click()
    compared = number(page.get_by_role("row", name="Margin after paying").get_by_role("cell").last.inner_text())
    page.get_by_role("link", name="Overtime", exact=True).click()
    expect(page.locator("#figure")).to_have_text(f"{compared:,} EUR")
    net = f"{compared + move_a_job(page, device, closed=2):,} EUR"
    expect(page.locator("#figure")).to_have_text(net)
    assert_accessible(page)
    page.get_by_role("button", name="Approve").click()

    manager = new_page(**DEVICES[device])
    manager.goto(run)
    assumptions = ["Hillside crew is closed", "1 extra hour costs 200 EUR"]
    promise = "Cinema on Harbour crew"
    expect(manager.locator("#decision")).to_contain_text("Which crew gets which of 24 orders, for the highest margin.")
    expect(manager.get_by_role("heading", name="Approved: Overtime, changed")).to_be_in_viewport()
    expect(manager.locator("#approved")).to_have_text(net)
    expect(manager.locator(".assumed .chip")).to_have_text(assumptions)
    expect(manager.locator(".kept .chip")).to_have_text([promise])
    expect(manager.locator(".board [data-agent='1']")).to_contain_text("Cinema")
    assert not re.search(r"\b(jobs?|agents?|FI2Pop|FoI)\b", manager.inner_text("body"), re.IGNORECASE)
    assert_accessible(manager)
    as_it_was = manager.inner_text("#decision")
    with manager.expect_download() as download:
        manager.get_by_role("link", name="Excel").first.click()
    book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
    in_words = {row[:2] for row in book["Assumptions"].values}
    assert {("Margin after paying", net), *(("Assumes", each) for each in assumptions)} <= in_words
    assert "Cinema" in [row[0] for row in book["Who does what"].values]
    manager.get_by_role("link", name="Report to print").click()
    manager.emulate_media(media="print")
    expect(manager.locator(".approved #figure")).to_have_text(net)
    expect(manager.locator(".approved .assumed .chip")).to_have_text(assumptions)

    def see_what_changed():
        for text in ("1 new order: Windmill", "1 order gone: Sawmill", "70 hours, where it was 72", "Overtime"):
            expect(page.locator("#changes")).to_contain_text(text)
        expect(page.locator("#changes")).to_contain_text("The approved plan is now the plan in use.")

    page.get_by_role("link", name="Next version").click()
    upload_and_run(page, sheet(replaced="Windmill", capacities={"Harbour crew": 70}), see_what_changed)
    expect(page.locator("#gain")).to_contain_text("Its smallest repair moves")
    page.locator("#gain tbody a").first.click()
    expect(page.locator(".headline .badge")).to_have_text("Fits")
    manager.emulate_media(media="screen")
    manager.goto(run)
    assert manager.inner_text("#decision") == as_it_was and "Windmill" not in manager.content()


def test_a_job_is_moved_by_keyboard(page, server):
    page.goto(server.url)
    page.get_by_role("button", name="Run the example").click()
    expect(page.locator("#run-status")).to_have_text("Done")
    page.get_by_role("link", name="Open this plan").click()
    page.get_by_role("button", name="Ferry terminal").focus()
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Move Ferry terminal to Old Town crew: −700 EUR")).to_be_focused()
    expect(page.get_by_role("button", name="Move Ferry terminal to Hillside crew: Not allowed")).to_be_disabled()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("more hours on Riverside crew")
    expect(page.get_by_role("button", name="Ferry terminal")).to_be_focused()
    page.go_back()
    expect(page.locator(".headline .badge")).to_have_text("Fits")
