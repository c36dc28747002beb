"""A planner's own table: pasted or uploaded, corrected, edited, and downloaded."""

from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.engine.formats.files import GRID, as_csv, as_xlsx, changed


def choose_file(page, server, content, name="orders.csv"):
    page.goto(server.url)
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})
    page.get_by_role("button", name="Upload", exact=True).click()


def test_a_marker_is_pointed_out_and_corrected_without_uploading_again(page, server):
    choose_file(
        page, server, as_csv(changed(GRID, {(4, 4): 3}), blank="-1").replace("Capacity,-1", "Capacity,").encode()
    )
    expect(page.locator(".notice.warning")).to_contain_text("the value -1 stands out")
    page.get_by_text("Correct how it was read").click()
    assert_accessible(page)
    page.get_by_label("Also marks a forbidden pair").fill("-1")
    page.locator("#correction").get_by_label("Goal").select_option("min")
    page.get_by_label("Jobs may stay out").select_option("allow")
    page.get_by_label("Role of column E").select_option("ignore")
    page.get_by_role("button", name="Read it again").click()
    expect(page.locator(".page-head")).to_contain_text("2 agents, 4 jobs, minimise")
    expect(page.locator("main")).to_contain_text("2 pairs are forbidden. Jobs may stay out")
    expect(page.locator(".notice.warning")).to_have_count(0)


def test_what_is_ambiguous_is_asked(page, server):
    unclear = changed(GRID, {(0, 1): "Bulk"})
    choose_file(page, server, as_xlsx({"March": unclear[:3] + unclear[-1:], "April": unclear}), "orders.xlsx")
    expect(page.locator(".answer")).to_have_text("Which sheet holds the values?")
    page.get_by_role("button", name="April").click()
    assert_accessible(page)
    page.get_by_role("button", name="It holds the jobs' sizes").click()
    expect(page.locator(".page-head")).to_contain_text("3 agents, 4 jobs")


def test_paste_mend_edit_and_download(page, server):
    cells = "Job\tSize\tNorth\tSouth\nRoof\t5\t9\t2\nWall\t5\t8\tsoon\nCapacity\t\t4\t5\n"
    page.goto(server.url)
    page.get_by_text("Or paste cells").click()
    page.locator("textarea").fill(cells)
    page.get_by_role("button", name="Upload", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text('Cell D3: the value "soon" is not a number')
    page.locator("textarea").fill(page.locator("textarea").input_value().replace("soon", "3"))
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_role("button", name="Start run").click()
    expect(page.locator("h2.headline")).to_have_text("No plan fits")
    expect(page.locator(".answer")).to_contain_text("The least extra capacity that would do is 1 more unit on North")
    first_run = page.url

    page.get_by_role("link", name="Edit it and run again").click()
    assert_accessible(page)
    page.get_by_label("Unit of values").fill("EUR")
    page.get_by_label("Capacity of North").fill("five")
    page.get_by_role("button", name="Save and run").click()
    expect(page.get_by_role("alert")).to_contain_text('The capacity of "North" must be a number')
    page.get_by_label("Capacity of North").fill("5")
    page.get_by_role("button", name="Save and run").click()
    expect(page.locator("#run-status")).to_have_text("Done")
    expect(page.locator("#best")).to_have_text("12 EUR")

    page.get_by_role("link", name="Open this plan").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.path().read_text().splitlines()[1:] == ["Roof,North,9,5,North", "Wall,South,3,5,South"]
    page.goto(first_run)
    expect(page.locator("h2.headline")).to_have_text("No plan fits")
