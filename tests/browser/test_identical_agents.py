from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.support import shared_file


def start_page(page, server, name):
    page.goto(server.url)
    page.locator("input[type=file]").set_input_files(shared_file(f"problems/{name}.json"))
    page.get_by_role("button", name="Upload").click()


def test_identical_trucks_get_lists_worth_reading(page, server):
    start_page(page, server, "trucks-6x40")
    expect(page.get_by_label("List a plan once")).to_be_checked()
    expect(page.get_by_label("Stretch by at most")).to_have_value("500")
    assert_accessible(page)
    page.get_by_role("button", name="Start run").click()
    expect(page.locator("#run-status")).to_have_text("Done")
    expect(page.get_by_text("swaps of identical agents aside")).to_be_visible()
    page.goto(f"{page.url}/explore?heap=ioi-objective")
    expect(page.get_by_role("heading", name="All four lists are complete")).to_be_visible()
    expect(page.locator("#total")).to_have_text("2,000 stored plans match")
    expect(page.get_by_text("Plans that only swap identical agents count as one.")).to_be_visible()


def test_where_total_slack_is_fixed_the_balanced_plans_are_offered(page, server):
    start_page(page, server, "shipping-6x40")
    expect(page.get_by_label("List a plan once")).to_have_count(0)
    page.get_by_role("button", name="Start run").click()
    expect(page.locator("#run-status")).to_have_text("Done")
    page.goto(f"{page.url}/explore?heap=foi-slack")
    expect(page.get_by_text("spare in all, since each job has one size")).to_be_visible()
    page.get_by_role("link", name="See the most balanced plans").click()
    assert "order=balance" in page.url and "no_worse_than=" in page.url
