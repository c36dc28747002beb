"""A coordinator's class, from the upload to a draw, to each student's own page, and to publishing again."""

import csv
import hashlib
import re

from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import DEVICES, open_tab, upload_and_run
from tests.support import TOKEN, shared_file

SEED = "3 11 19 24 38 47"


def class_list(coordinator):
    """The downloaded table's rows."""
    with coordinator.expect_download() as download:
        coordinator.get_by_role("link", name="Download the student results as CSV").click()
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_projects_story(new_page, guarded):
    coordinator = new_page(**DEVICES["desktop"])
    student = new_page(**DEVICES["phone"])

    def shorten_the_run():
        coordinator.get_by_text("Other settings").click()
        coordinator.locator("[name=time_limit]").fill("2")

    coordinator.goto(f"{guarded.url}/sign-in?token={TOKEN}")
    files = [shared_file(f"recipes/projects/{name}") for name in ("projects.xlsx", "recipe.json")]
    upload_and_run(coordinator, files, shorten_the_run)
    run_id = re.search("/runs/([0-9a-f]+)", coordinator.url)[1]

    # Three goals, by their counts of choices
    open_tab(coordinator, "Options")
    coordinator.get_by_role("link", name="Compare goals and draw").click()
    goals = coordinator.locator("#goals-compared")
    expect(goals.get_by_role("columnheader")).to_have_text(
        ["The lowest total", "The most first choices", "The fairest plan"]
    )
    expect(goals.locator(".badge")).to_have_text(["Proven"] * 3)
    first_choices = goals.get_by_role("row", name=re.compile("^First choice")).get_by_role("cell")
    lowest_total, most_firsts, fairest = map(int, first_choices.all_inner_texts())
    assert most_firsts > max(lowest_total, fairest)

    with coordinator.expect_navigation():
        coordinator.get_by_role("button", name="Use these goals: the most first choices").click()
    coordinator.get_by_label("Seed").fill(SEED)
    coordinator.get_by_label("Priority").select_option("Average")
    coordinator.get_by_role("button", name="Make the draw").click()
    expect(coordinator.get_by_role("heading", name="The drawn plan")).to_be_visible()
    expect(coordinator.locator("#draw .badge").first).to_have_text("Proven")
    coordinator.get_by_role("button", name="Approve this plan").click()

    coordinator.get_by_role("link", name="Publish the results").click()
    expect(coordinator.get_by_role("heading", name="What people will read")).to_be_visible()
    expect(coordinator.locator("#preview .warning")).to_have_count(0)
    assert_accessible(coordinator)
    coordinator.get_by_role("button", name="Publish", exact=True).click()
    rows = class_list(coordinator)
    assert_accessible(coordinator)
    assert sum(row["Choice"] == "First choice" for row in rows) == most_firsts

    # A student who got their third choice reads why, and sees nobody else.
    own = next(row for row in rows if row["Choice"] == "Third choice")
    student.goto(own["Private link"])
    expect(student.locator(".answer")).to_have_text(f"You have {own['Result']}, your third choice.")
    expect(student.locator(".reasons li")).to_contain_text(["your first choice", "your second choice"])
    expect(student.locator("main")).to_contain_text("These reasons are proven.")
    expect(student.locator("main")).to_contain_text(re.compile("Turns went by “.?Average.?”"))
    expect(student.locator("main")).to_contain_text(hashlib.sha256(f"{SEED}\n{own['Name']}".encode()).hexdigest())
    for reason in student.locator(".reasons p").all_inner_texts():
        assert reason in own["Reason"]
    seen = student.content()
    assert set(re.findall(r"Student \d+", seen)) == {own["Name"]}
    assert run_id not in seen
    expect(student.get_by_role("link")).to_have_count(0)
    assert_accessible(student)

    # Another withdraws.
    leaver = next(row for row in rows if row["Choice"] == "First choice")
    coordinator.get_by_role("checkbox", name=leaver["Name"], exact=True).check()
    coordinator.get_by_role("button", name="See who would move").click()
    expect(coordinator.locator("#withdrawal .badge")).to_have_text("Proven")
    expect(coordinator.locator(".answer")).to_contain_text("1 student is withdrawn")
    foreseen = coordinator.get_by_role("region", name="Who would move").get_by_role("rowheader").all_inner_texts()
    coordinator.get_by_role("button", name="Approve this plan").click()
    expect(coordinator.locator("#published")).to_contain_text("It is no longer the approved plan.")
    coordinator.get_by_text("Publish again…").click()
    with coordinator.expect_navigation():
        coordinator.get_by_role("button", name="Replace the published results").click()

    changed = coordinator.get_by_role("region", name="Who changed").get_by_role("rowheader").all_inner_texts()
    pairs = list(zip(rows, class_list(coordinator), strict=True))
    assert changed == foreseen
    assert changed[0] == leaver["Name"]
    assert len(changed) <= 2  # Another may have to keep the supervisor at their least load.
    assert {before["Name"] for before, after in pairs if before["Result"] != after["Result"]} == set(changed)
    assert all(before["Private link"] == after["Private link"] for before, after in pairs)
    student.reload()
    news = "has changed" if own["Name"] in changed else "has not changed"
    expect(student.locator("main")).to_contain_text(f"Your result {news}")
    student.goto(leaver["Private link"])
    expect(student.locator(".answer")).to_contain_text("withdrawn")
