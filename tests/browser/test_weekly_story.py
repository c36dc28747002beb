"""A week of a planner and two colleagues: from today's plan to an approved one on paper, and to the next file."""

import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import DEVICES, ask, move_a_job, name_it, number, open_tab, sheet, upload_and_run
from tests.support import TOKEN, needs

NOTE = "Sales is content: the cinema stays with Airport."


def printed(page, tmp_path):
    """The page's text as a PDF has it, on one line."""
    page.pdf(path=tmp_path / "report.pdf")
    text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "report.pdf", "-"], text=True)
    return " ".join(text.split())


def save_a_demand(colleague, run, question, name):
    colleague.goto(run)
    ask(colleague, question)
    name_it(colleague, name)


def option_named(page, name):
    return page.locator(".option", has=page.get_by_role("link", name=name, exact=True))


@pytest.mark.parametrize("device", DEVICES)
def test_the_weekly_story(new_page, guarded, device, tmp_path):
    needs(shutil.which("pdftotext"), "there is no pdftotext on the PATH")
    planner = new_page(**DEVICES[device])
    colleague = new_page(**DEVICES[device])

    # Today's plan
    planner.goto(f"{guarded.url}/sign-in?token={TOKEN}")
    upload_and_run(planner, sheet())
    run = planner.url
    expect(planner.locator("#verdict")).to_contain_text("2,900 EUR more than the plan in use")
    expect(planner.locator("#moves tbody tr")).to_have_count(6)

    # Two people's demands, combined
    save_a_demand(colleague, run, "Why not the cinema on Airport?", "Sales")
    save_a_demand(colleague, run, "What if Old Town crew loses 10%?", "Operations")
    open_tab(planner, "Options")
    planner.get_by_label("Pick Sales").check()
    planner.get_by_label("Pick Operations").check()
    alone = number(option_named(planner, "Operations").locator(".option-figure").inner_text())
    planner.get_by_role("button", name="Combine").click()
    expect(planner.locator("[hx-trigger^=every]")).to_have_count(0)
    expect(planner.locator("#reply .badge")).to_have_text("Proven")
    cost_of_sales = planner.get_by_role("row", name="Sales").locator("td strong").first.inner_text()
    assert_accessible(planner)
    planner.get_by_label("Name of this combination").fill("Both")
    planner.get_by_role("button", name="Save").click()
    planner.get_by_role("link", name="Open the plan").click()
    combined = number(planner.locator("#figure").inner_text())
    assert alone - combined == number(cost_of_sales) > 0

    # A move by hand, and the approval
    figure = f"{combined + move_a_job(planner, device):,} EUR"
    expect(planner.get_by_role("heading", name="Both, changed")).to_be_visible()
    expect(planner.locator(".kept .chip")).to_have_text(["Cinema on Airport crew"])
    expect(planner.locator("#nearest h2")).to_have_text("The nearest plan that fits and keeps its promises")
    planner.get_by_label("Name of this option").fill("Week 19")
    planner.get_by_role("button", name="Approve").click()
    expect(planner.get_by_role("heading", name="Approved: Week 19")).to_be_in_viewport()
    expect(planner.locator("#figure")).to_have_text(figure)
    verdict = planner.locator("#verdict").inner_text()
    assumption = planner.locator(".assumed .chip").inner_text()
    moves = [" ".join(row.split()) for row in planner.locator("#moves tbody tr").all_inner_texts()]
    assert "54 hours" in assumption and len(moves) > 2

    # A guest's note, and the report on paper
    open_tab(colleague, "Options")
    approved = option_named(colleague, "Week 19")
    approved.get_by_text("Leave a note").click()
    approved.get_by_label("Note", exact=True).fill(NOTE)
    approved.get_by_label("Your name").fill("Sales")
    approved.get_by_role("button", name="Add note").click()
    expect(approved.locator("blockquote")).to_have_text(NOTE)
    assert_accessible(colleague)
    approved.get_by_role("link", name="Report to print").click()
    expect(colleague.get_by_role("heading", name="Other options")).to_be_visible()
    assert_accessible(colleague)
    report = printed(colleague, tmp_path)
    expected = ["Week 19", "Approved on", figure, verdict, assumption, "Cinema on Airport crew", NOTE, *moves]
    assert [text for text in expected if text not in report] == []
    assert "Print the report" not in report and "What matters" not in report

    # Next week: the cinema has a new name, and Old Town crew has more hours
    def confirm_the_new_name():
        planner.get_by_label("Cinema is now Cinema Royal").check()
        assert_accessible(planner)

    planner.get_by_role("link", name="Next version").click()
    next_week = sheet(renamed={"Cinema": "Cinema Royal"}, capacities={"Old Town crew": 70})
    upload_and_run(planner, next_week, confirm_the_new_name)
    expect(planner.locator("#gain")).to_contain_text(f"The plan in use is worth {figure}")
    open_tab(planner, "Options")
    both = option_named(planner, "Both")
    expect(both.locator(".badge")).to_have_text("Proven")
    expect(both.locator(".kept .chip")).to_have_text(["Cinema Royal on Airport crew"])
    expect(both.locator(".assumed .chip")).to_contain_text(["63 hours"])
    expect(option_named(planner, "Week 19")).to_contain_text(NOTE)
    expect(planner.locator(".option.approved")).to_have_count(0)

    colleague.reload()
    assert printed(colleague, tmp_path) == report
