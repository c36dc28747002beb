from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.support import shared_file


def test_from_a_problem_with_rules_to_a_shared_answer(new_page, server):
    page = new_page()
    page.goto(server.url)
    page.locator("input[type=file]").set_input_files(shared_file("problems/crews-5x32.json"))
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("button", name="Start run").click()
    expect(page.locator("#run-status")).to_have_text("Done", timeout=120_000)
    expect(page.locator("#best")).to_contain_text("78,380")

    page.get_by_role("link", name="The problem").click()
    page.get_by_role("link", name="What does it cost?").first.click()
    expect(page.locator(".answer").first).to_contain_text("The rule costs nothing")
    page.locator("#starters > details > summary").click()
    for place, job in enumerate(("5", "29")):
        page.locator("#rule").get_by_label("Job").nth(place).select_option(job)
    page.locator("#rule").get_by_label("How").select_option(label="together")
    page.locator("#rule button").click()
    expect(page.locator(".answer").first).to_contain_text("is worth 78,080, against 78,380 without it")
    assert "together=5%2C29&lift=1" in page.url
    page.get_by_role("button", name="Copy link").click()
    expect(page.locator("#toast")).to_contain_text("Link copied")
    colleague = new_page(viewport={"width": 375, "height": 700})
    colleague.goto(page.evaluate("navigator.clipboard.readText()"))
    expect(colleague.locator(".answer").first).to_contain_text("78,080")
    assert_accessible(colleague)


def test_the_students_wishes_take_a_rule_of_ones_own(page, server):
    page.goto(server.url + server.client.post("/example?name=wishes").headers["location"])
    expect(page.locator("#run-status")).to_have_text("Done")
    page.get_by_role("link", name="The problem").click()
    page.get_by_role("link", name="Limits and rules").click()
    assert_accessible(page)
    page.get_by_label("Or use at most this many topics").fill("6")
    page.get_by_role("button", name="Save and run").click()
    expect(page.locator("#run-status")).to_have_text("Done")
    page.get_by_role("link", name="The problem").click()
    expect(page.locator("#rules").get_by_text("At most 6 topics are used", exact=True)).to_be_visible()
