"""One walk in WebKit and in Firefox, through all that rests on a browser's own ways: typing, dragging and lists."""

import pytest

from tests.browser.test_setup_steps import WISHES
from tests.browser.webdriver import ARROW_DOWN, ARROW_LEFT, ENTER, firefox, webkit
from tests.support import ENDLESS, hard_numbers, orlib_file, start_run, upload

COUNT_REFRESHES = "window.refreshes = 0; document.addEventListener('htmx:afterSwap', () => window.refreshes++)"


@pytest.fixture(scope="module", params=[webkit, firefox])
def browser(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("browser")) as started:
        yield started


def test_the_example_is_asked_changed_by_hand_saved_and_approved(browser, server):
    browser.open(server.url)
    browser.click("button", "Run the example")
    browser.find("#run-status", "Done")
    browser.wait_for("!document.querySelector('[hx-trigger]')")
    assert browser.read("#figure") == "55,150 EUR"
    assert browser.run("return document.documentElement.scrollWidth <= innerWidth")

    lane = ".board [data-agent='5']"
    browser.press_and_move(browser.find("button.piece", "Bakery"), browser.find(f"{lane} strong"))
    effect = browser.read(f"{lane}.aimed .drop-here")
    browser.release()
    browser.find("h2", "The plan in use, with")
    browser.find(f"{lane} .piece", "Bakery")
    change = int(effect.split()[0].replace("−", "-").replace(",", ""))
    figure = f"{55_150 + change:,} EUR"
    assert browser.read("#figure") == figure

    browser.click("#deciding [name=name]")
    browser.type(f"By hand{ENTER}")
    browser.find(".option", "By hand")
    browser.click(".option button", "Approve")
    browser.find(".approved", "By hand")
    browser.click(".tabs a", "Plan")
    browser.wait_for("document.querySelector('#approved') && !document.querySelector('[hx-trigger]')")
    assert browser.read("#approved") == figure

    browser.click("#question")
    browser.type("what if harbour crew loses 5%")
    browser.find("#readings form", "Harbour crew")
    browser.type(ENTER)
    browser.find("#answer .badge", "Proven")


def test_a_question_is_typed_while_its_page_refreshes(browser, server):
    run_id = start_run(server.client, upload(server.client, orlib_file(*hard_numbers())), **ENDLESS)
    try:
        browser.open(f"{server.url}/runs/{run_id}/ask?budget=0&order=objective&time_limit=60")
        browser.run(COUNT_REFRESHES)
        browser.click("#question")
        for keys in ("why not job ", f" on R2{ARROW_LEFT * 6}", "12"):
            browser.type(keys)
            browser.wait_for("window.refreshes > arguments[0]", browser.run("return window.refreshes"))
        assert browser.read("#question", "value") == "why not job 12 on R2"
        assert browser.has_focus("#question")
    finally:
        browser.open("about:blank")
        server.client.delete(f"/api/runs/{run_id}")


def test_the_set_up_steps_keep_what_is_typed_and_chosen(browser, server, tmp_path):
    def understood():
        browser.find("#setup:not([aria-busy])")
        return browser.read("#understood")

    file = tmp_path / "wishes.csv"
    file.write_bytes(WISHES)
    browser.open(server.url)
    browser.choose_file(file)
    browser.click("#upload button")
    browser.click("#sentences details summary")
    noun = "[aria-label='Your word for one of them']"
    browser.run("arguments[0].focus(); arguments[0].select()", browser.find(noun))
    browser.type(f"pul{ARROW_LEFT}")
    assert "4 puls" in understood()
    browser.type("pi")
    assert "4 pupils" in understood()

    browser.click("#setup button", "Next")
    choice = "select[aria-label='Whether each pupil may stay out']"
    browser.run("arguments[0].focus()", browser.find(choice))
    browser.type(ARROW_DOWN)
    browser.wait_for("location.search.includes('optional=allow')")
    assert browser.has_focus(choice)
    browser.click(f"{choice} option", "as few as possible")
    browser.wait_for("!location.search.includes('optional=allow')")
    browser.open(browser.run("return location.href"))
    assert browser.read(choice, "selectedIndex") == 2
