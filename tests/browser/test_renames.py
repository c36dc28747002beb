from playwright.sync_api import expect

from tests.app.test_next_version import decided_run, renamed_table


def test_a_ticked_rename_counts_when_enter_starts_the_run(new_page, server):
    run_id, _ = decided_run(server.client)
    page = new_page(viewport={"width": 390, "height": 800})
    page.goto(f"{server.url}/runs/{run_id}/next")
    sheet = {"name": "week 13.csv", "mimeType": "text/csv", "buffer": renamed_table()}
    page.locator("input[type=file]").set_input_files(sheet)
    page.get_by_role("button", name="Upload").click()
    expect(page.locator("#by-hand")).to_contain_text("no longer applies, since Roof is gone")
    expect(page.get_by_label("Roof is now ROOF")).to_be_checked()
    page.get_by_label("North is now Nord").check()

    page.get_by_text("Other settings").click()
    page.get_by_label("Plans in each list").fill("5")
    page.keyboard.press("Enter")
    expect(page.locator("#run-status")).to_have_text("Done")
    page.get_by_role("link", name="The problem").click()
    expect(page.locator("#rules")).to_contain_text("ROOF and Path stay apart")
    expect(page.locator("#changes")).to_contain_text("Roof is now ROOF and North is now Nord")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
