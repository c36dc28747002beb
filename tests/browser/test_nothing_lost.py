"""Keys, clicks and moves count once each, however slow the line. And what is on the screen is on paper."""

import json
import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.app.test_true_pages import ROOFS
from tests.browser.steps import answer, choose_file, go_on, open_the_grid
from tests.engine.formats.files import GRID, as_csv
from tests.support import TOKEN, Server, finished_run, hard_numbers, needs, orlib_file, upload

LAST_SCRIPT = "/static/charts.js"  # While it is held back, a page shows but has not finished loading.
LIKE_SAFARI = "delete Element.prototype.moveBefore; delete Document.prototype.moveBefore;"
SMALL_JOBS = [
    ["Order", "Hours", "North", "South"],
    ["Hospital ventilation refit", 120, 9000, 10],
    ["Warehouse mezzanine floor", 110, 10, 7600],
    ["Handrail bracket 4711", 2, 90, 80],
    ["Handrail bracket 4712", 2, 140, 80],
    ["Balcony railing upstairs", 3, 500, 640],
    ["Capacity", None, 140, 130],
]


class SlowLine:
    """Holds back the requests that match, until they are let through."""

    def __init__(self, page, pattern):
        # A route that is added while a page loads is sometimes ignored by that page.
        assert page.url == "about:blank", "Slow the line down before the first page opens."
        self._page = page
        self._held = []
        self._is_open = False
        page.route(re.compile(pattern), self._hold_or_pass)

    def _hold_or_pass(self, route):
        if self._is_open:
            route.continue_()
        else:
            self._held.append(route)

    def wait_for_a_request(self):
        for _ in range(800):
            if self._held:
                return
            self._page.wait_for_timeout(50)
        raise AssertionError("No request came.")

    def open(self):
        self._is_open = True
        for route in self._held:
            route.continue_()


def grid_of(server):
    instance_id = upload(server.client, as_csv(GRID).encode(), "orders.csv")
    return server.url + server.client.get(f"/instances/{instance_id}/setup?grid=1").headers["location"]


def test_the_mapping_form_keeps_what_is_typed_while_it_is_read_again(page, server):
    line = SlowLine(page, r"/uploads/\w+$")
    page.goto(grid_of(server) + "?decimal=point")
    page.locator("#mapping").get_by_label("Goal").select_option("min")
    line.wait_for_a_request()
    page.get_by_label("Your word for a job").click()
    page.keyboard.type("shiment")
    for _ in "ment":
        page.keyboard.press("ArrowLeft")
    line.open()
    expect(page.locator("#understood")).to_contain_text("lowest")
    page.keyboard.type("p")
    expect(page.get_by_label("Your word for a job")).to_have_value("shipment")
    page.keyboard.press("Tab")
    expect(page.locator("#understood")).to_contain_text("4 shipments")


def test_a_choice_made_before_the_page_has_loaded_is_read(page, server):
    scripts = SlowLine(page, LAST_SCRIPT)
    page.goto(grid_of(server), wait_until="commit")
    page.locator("#mapping").get_by_label("Goal").select_option("min")
    scripts.open()
    expect(page.locator("#understood")).to_contain_text("lowest")


def test_a_filter_typed_before_the_page_has_loaded_is_applied(page, server):
    scripts = SlowLine(page, LAST_SCRIPT)
    page.goto(f"{server.url}/runs/{finished_run(server.client)}/explore?order=objective", wait_until="commit")
    page.get_by_label("Over in all, at most").fill("0")
    scripts.open()
    expect(page.locator("#total")).to_have_text("6 stored plans match")
    expect(page).to_have_url(re.compile("budget=0"))


def test_the_board_works_before_the_page_has_loaded(page, server):
    scripts = SlowLine(page, LAST_SCRIPT)
    run_id = finished_run(server.client, json.dumps(ROOFS).encode(), "roofs.json")
    page.goto(plan_page(server, run_id), wait_until="commit")
    page.get_by_role("button", name="Roof", exact=True).click()
    expect(page.locator(".drop-here").first).to_be_visible()
    scripts.open()


def test_a_file_can_be_dropped_on_a_page_that_was_read_again(page, server):
    choose_file(page, server, b"Job,Size,North\nRoof,5,soon\nWall,5,8\nCapacity,,9\n")
    open_the_grid(page)
    page.locator("#mapping").get_by_label("Goal").select_option("min")
    expect(page.locator("#mapping option[value=min][selected]")).to_be_attached()
    with_file = """text => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text], "orders.csv"));
        return transfer;
    }"""
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": page.evaluate_handle(with_file, as_csv(GRID))})
    expect(page.locator("#understood")).to_contain_text("4 orders")


def test_places_for_one_group(page, server):
    choose_file(page, server, b"Student,1st choice,2nd choice\nAna,Art,Bees\nBo,Art,Kelp\nCy,Bees,Art\nDi,Kelp,Art\n")
    go_on(page)
    answer(page, "The room that each agent has: the number", "4")
    page.locator("details:has([aria-label='The room that Art has']) summary").click()
    answer(page, "The room that Art has", "3")
    expect(page.locator("#understood")).to_contain_text("4 students, 3 agents of 3 to 4 places")


@pytest.fixture(scope="module")
def slow_run(server):
    """Its studies and questions take long, so its pages keep refreshing."""
    run_id = finished_run(server.client, orlib_file(*hard_numbers()), time_limit=1, heap_size=20)
    plan = server.client.get(f"/api/runs/{run_id}/plans?budget=0&offset=5").json()["plans"][0]["id"]
    yield run_id, plan
    server.client.delete(f"/api/runs/{run_id}")


@pytest.mark.parametrize(
    ("path", "label"), [("", "Your question"), ("/ask?budget=0&slack=3&time_limit=60", "Name of this option")]
)
def test_a_field_keeps_its_keys_while_the_page_refreshes(page, server, slow_run, path, label):
    run_id, plan = slow_run
    server.client.post(f"/api/runs/{run_id}/in-use", data={"plan": plan})
    page.add_init_script(LIKE_SAFARI)
    page.goto(f"{server.url}/runs/{run_id}{path}")
    page.evaluate("window.swaps = 0; document.addEventListener('htmx:afterSwap', () => window.swaps++)")
    page.get_by_label(label).click()
    page.keyboard.type("what if R2 loses five", delay=120)
    assert page.evaluate("window.swaps") > 0
    expect(page.get_by_label(label)).to_have_value("what if R2 loses five")


def test_a_double_click_starts_one_run_and_stores_one_note(page, server):
    def double_click(name):
        """As a hand does it: the first click is well on its way."""
        twice = "button => (button.click(), setTimeout(() => button.click(), 8))"
        page.get_by_role("button", name=name).evaluate(twice)

    def runs():
        return len(server.client.get("/api/runs?limit=1000").json()["runs"])

    choose_file(page, server, as_csv([["Profit"], *GRID]).encode())
    before = runs()
    double_click("Start run")
    expect(page.locator("#run-status")).to_have_text("Done")
    assert runs() == before + 1
    page.get_by_label("Name of this option").fill("The best")
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Leave a note").click()
    page.get_by_label("Note", exact=True).fill("Fine by us.")
    page.get_by_label("Your name").fill("Sales")
    double_click("Add note")
    expect(page.locator(".notes li")).to_have_count(1)
    page.reload()
    expect(page.locator(".notes li")).to_have_count(1)


def plan_page(server, run_id):
    plan = server.client.get(f"/api/runs/{run_id}/plans?budget=0").json()["plans"][0]["id"]
    return f"{server.url}/runs/{run_id}/plans/{plan}"


def test_moves_on_a_slow_line_all_count(page, server):
    line = SlowLine(page, "/move")
    page.goto(plan_page(server, finished_run(server.client, json.dumps(ROOFS).encode(), "roofs.json")))
    for job, agent in (("Windows", 1), ("Roof", 2), ("Kitchen", 1), ("Windows", 2)):
        page.get_by_role("button", name=job, exact=True).hover()
        page.mouse.down()
        page.locator(f".board [data-agent='{agent}'] strong").hover()
        page.mouse.up()
    line.wait_for_a_request()
    assert page.get_by_text("Approve", exact=True).evaluate("button => button.form.inert")
    line.open()
    expect(page.locator("#figure")).to_have_text("1,750")
    expect(page.get_by_role("button", name="Approve")).to_be_enabled()
    expect(page.locator("[inert]")).to_have_count(0)
    page.reload()
    expect(page.locator(".board [data-agent='2'] .piece")).to_have_text(["Roof", "Windows"])


def test_a_guest_sees_who_wrote_a_note_and_when(page, tmp_path):
    with Server(tmp_path, token=TOKEN) as server:
        run_id = finished_run(server.client)
        plan = plan_page(server, run_id).rpartition("/")[2]
        server.client.post(f"/api/runs/{run_id}/shortlist", json={"plan": plan, "author": "Sales", "note": "Fine."})
        page.goto(f"{server.url}/runs/{run_id}/shortlist")
        expect(page.get_by_text(re.compile(r"Sales, \d{4}-\d\d-\d\d"))).to_be_visible()


def test_every_job_can_be_read_on_the_screen_and_on_paper(page, server, tmp_path):
    needs(shutil.which("pdftotext"), "there is no pdftotext on the PATH")
    run_id = finished_run(server.client, as_csv(SMALL_JOBS).encode(), "jobs.csv", {"sense": "max"})
    plan = plan_page(server, run_id)
    server.client.post(f"/api/runs/{run_id}/chosen", json={"plan": plan.rpartition("/")[2]})
    for address in (plan, f"{server.url}/runs/{run_id}", f"{server.url}/runs/{run_id}/report"):
        page.goto(address)
        assert page.locator(".piece").evaluate_all("all => all.every((one) => one.scrollWidth <= one.clientWidth)")
        page.pdf(path=tmp_path / "page.pdf")
        printed = subprocess.check_output(["pdftotext", "-raw", tmp_path / "page.pdf", "-"], text=True)
        assert [row[0] for row in SMALL_JOBS[1:-1] if row[0] not in " ".join(printed.split())] == []
