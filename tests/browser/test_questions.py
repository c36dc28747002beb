import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.support import ended


@pytest.fixture(scope="module")
def run(server):
    """The example's address."""
    path = server.client.post("/example").headers["location"]
    ended(server.client, path.removeprefix("/runs/"))
    return server.url + path


def answered(page, pattern, status="Proven"):
    expect(page.locator("#answer .badge").first).to_have_text(status)
    expect(page.locator("#answer .answer")).to_have_text(re.compile(pattern))


def fill_in(form, gaps):
    for label, value in gaps.items():
        gap = form.get_by_label(label, exact=True).last
        if gap.evaluate("gap => gap.tagName") == "SELECT":
            gap.select_option(label=value)
        else:
            gap.fill(value)


@pytest.mark.parametrize(
    ("starter", "gaps", "pattern", "status"),
    [
        ("reach", {"Number": "55,500"}, r"more hours? reach", "Proven"),
        ("why-not", {"Order": "Bakery", "Crew": "Airport crew"}, "Bakery on Airport crew costs", "Proven"),
        ("why-not", {"Order": "Sawmill", "Crew": "Old Town crew"}, "data does not allow", "Proven impossible"),
        (
            "why-not",
            {"Question": "Why", "Order": "Ferry terminal", "Crew": "Harbour crew"},
            "not on Harbour crew costs",
            "Proven",
        ),
        ("what-if", {"Crew": "Hillside crew", "Number": "20"}, "no longer fits.*smallest repair", "Proven"),
        ("close", {}, "No plan fits without Harbour crew. It becomes possible", "Proven impossible"),
        ("spend", {"Number": "4"}, r"Put \d on", "Proven"),
        ("room", {"Number": "2"}, "at least 2 hours spare on every", "Proven"),
        ("room", {"Number": "30"}, "The most that can be had", "Proven impossible"),
        ("different", {}, "Any two of these 5 plans differ", "Best found"),
    ],
)
def test_each_sentence_with_reload_and_back(page, run, starter, gaps, pattern, status):
    page.goto(f"{run}/ask")
    form = page.locator(f"#{starter}")
    fill_in(form, gaps)
    form.get_by_role("button", name="Find out").click()
    answered(page, pattern, status)
    sentence = page.locator("#answer .answer").inner_text()

    page.reload()
    assert page.locator("#answer .answer").inner_text() == sentence
    page.get_by_role("link", name="Plan", exact=True).click()
    page.go_back()
    expect(page.locator("#answer .answer")).to_have_text(sentence)


def test_a_typed_question_shows_how_it_was_read(page, run):
    page.goto(run)
    page.get_by_label("Your question").fill("what if the old town crew loses 5%?")
    page.keyboard.press("Enter")
    expect(page.locator(".question")).to_have_text("What if Old Town crew has 5% less (57 hours instead of 60)?")
    answered(page, "The new best")
    page.get_by_role("link", name="Open the plan").click()
    expect(page.locator(".assumed")).to_contain_text("Old Town crew has 5% less (57 hours instead of 60)")


def test_check_my_plan_compare_and_decide(page, run):
    page.goto(run)
    page.get_by_role("link", name="Open this plan").click()
    page.locator("#move [name=term_of]").select_option(label="Ferry terminal")
    page.locator("#move [name=term_value]").select_option(label="Airport crew")
    page.get_by_role("button", name="Move it").click()
    expect(page.locator("#verdict")).to_contain_text("more hours on Airport crew")
    expect(page.locator("#nearest .badge")).to_have_text("Proven")
    expect(page.locator("#nearest")).to_contain_text("Moving 1 order gives a plan that fits")

    page.get_by_role("link", name="Compare with the plan in use").click()
    expect(page.get_by_role("heading", name="These 2 plans differ in 7 of 24 orders")).to_be_visible()
    page.go_back()
    page.get_by_label("Name of this option").fill("Ferry by Airport")
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Rename", exact=True).click()
    page.get_by_label("New name").fill("Airport takes the ferry")
    page.get_by_role("button", name="Rename it").click()
    page.get_by_text("Leave a note").click()
    page.get_by_label("Note", exact=True).fill("Needs <overtime>")
    page.get_by_label("Your name").fill("Planning")
    page.get_by_role("button", name="Add note").click()
    page.get_by_role("button", name="Approve").click()
    page.get_by_role("link", name="Report to print").click()
    page.emulate_media(media="print")
    expect(page.locator("blockquote")).to_have_text("Needs <overtime>")
    expect(page.locator(".approved h2")).to_have_text("Airport takes the ferry")
    expect(page.locator(".loads > li")).to_have_count(5)
    expect(page.get_by_role("button")).to_have_count(0)


def test_later_questions_are_answered_under_a_what_if(page, run):
    page.goto(f"{run}/ask")
    for question, heading in [
        ("what if harbour loses 10%", "What if Harbour crew has 10% less (64.8 hours instead of 72)?"),
        ("why not the cinema on airport?", "What would it cost to have Cinema on Airport crew?"),
    ]:
        page.get_by_label("Your question").fill(question)
        page.keyboard.press("Enter")
        expect(page.locator(".question")).to_have_text(heading)
    answered(page, "costs 200 EUR: the best such plan is worth 54,100 EUR, against 54,300 EUR without it")
    page.get_by_role("link", name="Remove: Cinema on Airport crew").click()
    answered(page, "54,300 EUR")
    page.get_by_label("Your question").fill("what is the bottleneck?")
    page.keyboard.press("Enter")
    expect(page.locator("#looked-up .answer")).to_have_text(
        "Under these assumptions, Old Town crew is the bottleneck: 12 more hours would gain 1,300 EUR."
    )


def test_the_curve_and_the_map_lead_to_their_evidence(page, run):
    page.goto(f"{run}/rankings")
    expect(page.locator("#rankings:not([hx-get])")).to_be_visible()
    page.locator("#curve .point").last.click(force=True)
    expect(page.locator(".headline .badge")).to_have_text("Over capacity")
    page.get_by_role("link", name="What matters", exact=True).click()
    page.get_by_role("link", name="What every choice costs").click()
    expect(page.locator(".tabs [aria-current]")).to_have_text("What matters")
    expect(page.locator("#map:not([hx-get])")).to_be_visible()
    cell = page.locator(".map td.over3 a").first
    cost = cell.inner_text()
    cell.click()
    answered(page, f"costs {cost} EUR")


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (390, "dark")])
def test_axe_finds_nothing_serious_and_nothing_overflows(new_page, server, run, width, scheme):
    page, api = (
        new_page(viewport={"width": width, "height": 800}, color_scheme=scheme),
        run.replace("/runs/", "/api/runs/"),
    )
    first, second = (plan["id"] for plan in server.client.get(f"{api}/plans?limit=2").json()["plans"])
    server.client.post(f"{api}/shortlist", json={"plan": second, "author": "Planning", "note": "Worth a look."})
    pages = ["", "/explore", "/ask", "/ask?better_than=55500&order=violation", "/ask?budget=3", "/jobs", "/options"]
    pages += ["/rankings", "/report", "?view=table&group=agent", "/next", "/in-use", "/ask?budget=0&close=2"]
    pages += ["/search", f"/plans/{first}", f"/compare?plan={first}&plan={second}", "/plans/missing"]
    instance = f"{server.url}/instances/{server.client.get(api).json()['instance_id']}"
    for address in [server.url, instance, *(run + each for each in pages)]:
        page.goto(address)
        expect(page.locator("[hx-trigger^=every], .chart:not(.js-plotly-plot)")).to_have_count(0)
        assert_accessible(page)


def test_readings_appear_while_typing_and_work_by_keyboard(page, run):
    page.goto(run)
    page.locator("#question").press_sequentially("why n")
    expect(page.locator("#readings form").first.get_by_label("Question", exact=True)).to_have_value("yes")
    page.locator("#question").fill("what if the club cancels")
    second = page.locator("#readings form").nth(1)
    expect(second).to_contain_text("we drop")
    expect(second.get_by_label("Order").locator(":checked")).to_have_text("Rowing club")
    assert_accessible(page)
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#answer")).to_contain_text("What if Rowing club is dropped?")


@pytest.mark.parametrize("scripts", [True, False])
def test_one_correction_and_one_click_finish_a_question_that_was_not_sure(new_page, run, scripts):
    page = new_page(viewport={"width": 390, "height": 800}, java_script_enabled=scripts)
    typed = "what if harbour loses 10% <b>zorbishly</b>"
    page.goto(f"{run}/ask?{urlencode({'q': typed})}")
    first = page.locator("#readings form").first
    expect(first.locator("mark")).to_contain_text("zorbishly")
    fill_in(first, {"Crew": "Old Town crew"})
    first.get_by_role("button").click()
    expect(page.locator(".question")).to_have_text("What if Old Town crew has 10% less (54 hours instead of 60)?")
    expect(page.locator("#asked q")).to_have_text(typed)

    # A change to the reading takes the place of the question, and is not added to it.
    fill_in(page.locator("#asked"), {"Crew": "Airport crew", "Add to this question": "one order fewer"})
    if not scripts:
        page.get_by_role("button", name="Ask again").click()
    form = page.locator("#asked form, #draft form")
    fill_in(form, {"Order": "Bakery"})
    form.get_by_role("button").click()
    expect(page.locator(".question")).to_contain_text("Airport crew has 10% less")
    expect(page.locator(".question")).to_contain_text("Bakery is dropped")
    expect(page.locator(".question")).not_to_contain_text("Old Town")
    if scripts:
        assert_accessible(page)
