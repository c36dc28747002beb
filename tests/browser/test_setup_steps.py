"""Real workbooks, set up in the four steps without their recipes. And nothing is lost while a step refreshes."""

import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import elbowroom
from elbowroom.formats.setup.same_problem import are_the_same_problem
from tests.app.test_next_version import problem_at
from tests.browser.checks import assert_accessible
from tests.browser.steps import DEVICES, answer, choose_file, go_on, refreshed
from tests.browser.test_nothing_lost import LIKE_SAFARI, SlowLine
from tests.support import shared_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # Of the samples' own slips

WISHES = b"Student,1st choice,2nd choice\nAna,Art,Bees\nBo,Art,Kelp\nCy,Bees,Art\nDi,Kelp,Art\n"


def upload(page, server, *names):
    page.goto(server.url)
    page.locator("input[type=file]").set_input_files([shared_file(f"recipes/{name}") for name in names])
    with page.expect_navigation():
        page.get_by_role("button", name="Upload", exact=True).click()


def run_gives(page, server, objective):
    page.get_by_role("button", name="Start run").click()
    run = cancelled_run(page, server)
    found = server.client.get(f"/api{run}/answer?budget=0&order=objective&time_limit=60").json()
    assert (found["status"], found["plans"][0]["objective"]) == ("proven", objective)


def cancelled_run(page, server):
    """Its own lists would take long, and are not needed."""
    page.wait_for_url("**/runs/*")
    run = urlsplit(page.url).path
    page.goto("about:blank")
    server.client.post(f"/api{run}/cancel")
    return run


def assert_is_the_recipes_problem(server, path, folder):
    expected = elbowroom.load(sorted(shared_file(f"recipes/{folder}").iterdir()))
    assert are_the_same_problem(problem_at(server.client, path), expected)


def test_projects_on_a_phone(new_page, server):
    page = new_page(**DEVICES["phone"])
    upload(page, server, "projects/projects.xlsx")
    expect(page.locator("#sentences")).to_contain_text("3 earlier answers")
    assert_accessible(page)
    assert page.locator("#check").bounding_box()["y"] < page.locator("#at-hand").bounding_box()["y"]
    go_on(page, steps=2)
    answer(page, "What it counts as where nothing was chosen", "10")
    go_on(page, steps=2)
    run_gives(page, server, 236)


def test_resourcing(page, server):
    upload(page, server, "resourcing/resourcing.xlsx")
    go_on(page)
    answer(page, "Whether each role may stay out", "may stay out")
    go_on(page, steps=2)
    expect(page.get_by_role("alert")).to_contain_text("Which is better")
    expect(page.get_by_label("Which is better")).to_be_focused()
    assert_accessible(page)
    answer(page, "Which is better", "More")
    go_on(page)
    answer(page, "Place 1 from the lowest", "Junior")
    answer(page, "Place 2 from the lowest", "Consultant")
    answer(page, "What Travel is for", "gives a total that each plan shows")
    answer(page, "How often it counts", "in each period in which the role runs")
    go_on(page)
    expect(page.get_by_role("button", name="Start run")).to_be_visible()
    assert_is_the_recipes_problem(server, urlsplit(page.url).path, "resourcing")


def test_electives_by_keyboard_alone(page, server):
    def tab_to(name):
        for _ in range(60):
            page.keyboard.press("Tab")
            if re.search(name, page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText")):
                return
        raise AssertionError(f"Tab does not reach {name}.")

    def press(name):
        tab_to(f"^{name}$")
        with page.expect_navigation():
            page.keyboard.press("Enter")

    page.goto(server.url)
    with page.expect_file_chooser() as chooser:
        page.locator("input[type=file]").press("Space")
    chooser.value.set_files([shared_file(f"recipes/electives/{name}.csv") for name in ("wishes", "activities")])
    press("Upload")
    press("Next")
    tab_to("each pupil gets$")
    for key in ("ArrowDown", "ArrowDown", "ArrowUp"):
        page.keyboard.press(key)
        refreshed(page)
    press("Next")
    tab_to("was not chosen")
    page.keyboard.press("ArrowDown")
    refreshed(page)
    tab_to("last resort")
    page.keyboard.type("9")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    press("Finish")
    press("Start run")
    assert_is_the_recipes_problem(server, cancelled_run(page, server), "electives")


def test_typing_goes_on_through_a_slow_refresh(page, server):
    page.add_init_script(LIKE_SAFARI)
    line = SlowLine(page, "/setup$")
    choose_file(page, server, WISHES)
    fold = page.locator("#sentences details").first
    fold.locator("summary").click()
    noun = page.get_by_label("Your word for one of them")
    noun.fill("pul")
    line.wait_for_a_request()
    page.keyboard.press("ArrowLeft")
    page.keyboard.type("p")
    line.open()
    refreshed(page)
    page.keyboard.type("i")
    refreshed(page)
    expect(noun).to_have_value("pupil")
    expect(noun).to_be_focused()
    expect(fold).to_have_attribute("open", "")
    expect(page.locator("#understood")).to_contain_text("4 pupils")

    go_on(page)
    page.go_back()
    expect(noun).to_have_value("pupil")
    page.reload()
    expect(noun).to_have_value("pupil")
