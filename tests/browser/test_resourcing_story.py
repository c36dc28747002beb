"""A resource manager's workbook, from its recipe to a link for a colleague, and to a trade between two goals."""

import json

from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import DEVICES, ask, number, open_tab, upload_and_run
from tests.support import TOKEN, shared_file

WEEKS = ["w/c 04 Jan", "w/c 11 Jan", "w/c 18 Jan", "w/c 25 Jan", "w/c 01 Feb", "w/c 08 Feb"]


def test_the_resourcing_story(new_page, guarded):
    manager = new_page(**DEVICES["desktop"])
    colleague = new_page(**DEVICES["phone"])

    def change_the_recipe_and_shorten_the_run():
        expect(manager.locator("#recipe")).to_contain_text("It forbids 512 of the 975 pairs.")
        manager.get_by_text("What the recipe says").click()
        manager.get_by_text("Edit the recipe").click()
        recipe = manager.get_by_label("The recipe, as JSON")
        changed = json.loads(recipe.input_value()) | {"value_unit": "pounds"}
        del changed["goals"]
        recipe.fill(json.dumps(changed))
        manager.get_by_role("button", name="Start run").click()
        expect(manager.get_by_text("Your changes have not been read yet.")).to_be_visible()
        with manager.expect_navigation():
            manager.get_by_role("button", name="Read it again").click()
        assert_accessible(manager)
        manager.get_by_text("Other settings").click()
        manager.locator("[name=time_limit]").fill("4")

    manager.goto(f"{guarded.url}/sign-in?token={TOKEN}")
    files = [shared_file(f"recipes/resourcing/{name}") for name in ("resourcing.xlsx", "recipe.json")]
    upload_and_run(manager, files, change_the_recipe_and_shorten_the_run)

    # Who works how much in each week
    expect(manager.locator("main")).to_contain_text("136,671 pounds")
    grid = manager.locator("table", has=manager.get_by_role("columnheader", name=WEEKS[0])).first
    expect(grid.get_by_role("columnheader")).to_have_text(["Consultant", *WEEKS, "In all"])
    expect(grid.locator("tbody tr")).to_have_count(25)
    assert_accessible(manager)

    open_tab(manager, "Ask")
    ask(manager, "What happens if everything takes 20% longer?")
    expect(manager.locator("#answer")).to_contain_text("The best plan no longer fits")
    expect(manager.locator("#answer")).to_contain_text("131,931 pounds")
    ask(manager, "What if we lose Client D?")
    expect(manager.locator("#answer")).to_contain_text("the 3 roles of Client D are dropped")
    expect(manager.locator("#answer")).to_contain_text("122,784 pounds")
    assert_accessible(manager)

    # The colleague gets the same answer, and no word of the clients.
    manager.get_by_role("button", name="Copy link").click()
    expect(manager.locator("#toast")).to_contain_text("Link copied")
    colleague.goto(manager.evaluate("navigator.clipboard.readText()"))
    expect(colleague.locator("#answer")).to_contain_text("122,784 pounds")
    colleague.locator("#loads > summary").click()
    expect(colleague.get_by_role("columnheader", name=WEEKS[-1]).first).to_be_attached()
    assert "Client D" not in colleague.content()
    assert_accessible(colleague)

    # The margin first, and then the travel
    manager.get_by_role("link", name="The problem").click()
    manager.locator("[name='goal.1']").select_option(label="The highest value")
    manager.locator("[name='goal.2']").select_option(label="The least Travel")
    manager.get_by_role("button", name="Set the goals").click()
    expect(manager.locator("#goals-in-words")).to_have_text("The highest value, then the least Travel.")
    open_tab(manager, "Plan")
    expect(manager.locator("#figure")).to_have_text("136,671 pounds")
    expect(manager.locator("main")).to_contain_text("20,920 GBP")

    # What one costs in the other. The manager need not wait until it has filled in.
    manager.get_by_role("link", name="trade-off").click()
    expect(manager.locator("#front .answer")).to_contain_text("pounds of value saves")
    rows = manager.get_by_role("region", name="The plans", exact=True).locator("tbody tr")
    expect(rows.first).to_contain_text("136,671")
    expect(rows.first).to_contain_text("20,920")
    expect(manager.locator("#front .chart svg").first).to_be_visible()
    assert_accessible(manager)

    manager.locator("tr.quoted").first.get_by_role("link", name="Save as option").click()
    name = manager.get_by_label("Name of this option")
    margin, travel = name.input_value().removeprefix("Value ").split(", Travel ")
    assert number(margin) < 136_671
    assert number(travel) < 20_920
    assert_accessible(manager)
    name.fill("Less on the road")
    manager.get_by_role("button", name="Save", exact=True).click()
    option = manager.locator(".option", has_text="Less on the road")
    expect(option.locator(".option-figure")).to_have_text(margin)
    expect(option).to_contain_text(f"at most {travel} of Travel")

    # Its search would go on, and slow the other stories.
    run_id = manager.url.split("/")[4]
    assert guarded.client.delete(f"/api/runs/{run_id}").status_code == 204
