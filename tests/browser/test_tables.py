"""A planner's own table: pasted or uploaded, corrected, edited, and downloaded."""

from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.steps import answer, choose_file, go_on, open_the_grid, refreshed
from tests.engine.formats.files import GRID, as_csv, as_xlsx, changed


def test_a_marker_is_pointed_out_and_corrected_without_uploading_again(page, server):
    choose_file(
        page, server, as_csv(changed(GRID, {(4, 4): 3}), blank="-1").replace("Capacity,-1", "Capacity,").encode()
    )
    open_the_grid(page)
    expect(page.locator(".notice.warning")).to_contain_text("-1 stands out")
    assert_accessible(page)
    page.get_by_label("Also marks a forbidden pair").fill("-1")
    page.locator("#mapping").get_by_label("Goal").select_option("min")
    page.get_by_label("Jobs may stay out").select_option("fewest")
    page.get_by_label("Role of column E").select_option("ignore")
    page.get_by_role("button", name="Read it again").click()
    expect(page.locator("#understood")).to_have_text(
        "4 orders of 2 to 10 units, 2 agents of 11.5 to 12 units, as many placed as possible, then lowest cost; "
        "with 2 pairs ruled out."
    )
    expect(page.locator(".notice.warning")).to_have_count(0)


def test_what_is_ambiguous_is_asked(page, server):
    unclear = changed(GRID, {(0, 1): "Bulk"})
    choose_file(page, server, as_xlsx({"March": unclear[:3] + unclear[-1:], "April": unclear}), "orders.xlsx")
    expect(page.locator("#sentences")).to_contain_text("Which sheet holds the values?")
    answer(page, "The sheet to read", "April")
    assert_accessible(page)
    page.get_by_role("combobox", name="Bulk").select_option(label="it holds the jobs' sizes")
    expect(page.locator("#understood")).to_contain_text("4 orders of 2 to 10 units, 3 agents")


def test_a_foreign_sheet_is_mapped_by_keyboard_alone(page, server):
    choose_file(page, server, b"Munka,Ido,Eszak,Del\nTeto,8,90,75\nKonyha,6,62,70\nAblak,5,41,45\nKeret,,16,14\n")
    open_the_grid(page)

    def pick(label, letters):
        expect(page.get_by_label(label)).to_be_visible()
        for _ in range(60):
            if page.evaluate("document.activeElement.ariaLabel") == label:
                break
            page.keyboard.press("Tab")
        with page.expect_response(lambda response: response.request.method == "GET"):
            page.keyboard.type(letters)
        expect(page.get_by_label(label)).to_have_class("picked")

    pick("Role of column B", "Size")
    expect(page.get_by_label("Role of column B")).to_be_focused()
    pick("Role of row 5", "Capacity")
    expect(page.locator("#understood")).to_have_text(
        "3 munkas of 5 to 8 units, 2 agents of 14 to 16 units, highest value."
    )


def test_ranges_are_dragged_and_the_mapping_reads_next_weeks_file(page, server):
    content = b"Job,N,S,N,S\nRoof,9,7,2,3\nWall,6,8,4,5\nPath,1,2,1,1\nCapacity,,,6,6\n"
    choose_file(page, server, content)
    open_the_grid(page)
    page.locator(".sheet [data-line='2'] td").nth(3).drag_to(page.locator(".sheet [data-line='4'] td").nth(4))
    expect(page.get_by_label("Any row, column or range")).to_have_value("D2:E4")
    page.get_by_label("Its role").select_option("size")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#understood")).to_contain_text("3 jobs of 1 to 5 units, 2 agents of 6 units")
    page.get_by_role("button", name="On to the steps").click()
    go_on(page, steps=2)
    answer(page, "Which is better", "More")
    go_on(page, steps=2)
    with page.expect_download() as download:
        page.get_by_role("link", name="Save the mapping").click()
    page.goto(server.url)
    files = {
        "mapping.json": download.value.path().read_bytes(),
        "next.csv": content.replace(b"Path", b"Door,1,1,2,2\nPath"),
    }
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": each} for name, each in files.items()]
    page.locator("input[type=file]").set_input_files(chosen)
    page.get_by_role("button", name="Upload", exact=True).click()
    expect(page.locator("#understood")).to_contain_text("4 jobs of 1 to 5 units, 2 agents of 6 units")


def test_words_and_capacities_are_typed_in(page, server):
    choose_file(page, server, b"Pupil,Art,Chess\nAna,Love it,Meh\nBo,Meh,Love it\nCy,Love it,No way\n")
    go_on(page)
    answer(page, "The room that each has", "2")
    page.get_by_text("Some have more room, or less").click()
    page.get_by_role("textbox", name="Chess").fill("1")
    refreshed(page)
    go_on(page)
    answer(page, "What Love it counts as", "5")
    answer(page, "What Meh counts as", "1")
    expect(page.locator("#understood")).to_have_text("So far: 3 pupils, 2 agents of 1 to 2 places.")
    answer(page, "Which is better", "More")
    expect(page.locator("#understood")).to_have_text(
        "3 pupils, 2 agents of 1 to 2 places, highest value; with 1 pair ruled out."
    )


def test_paste_mend_edit_and_download(page, server):
    cells = "Profit\nJob\tSize\tNorth\tSouth\nRoof\t5\t9\t2\nWall\t5\t8\tsoon\nCapacity\t\t4\t5\n"
    page.goto(server.url)
    page.get_by_text("Or paste cells").click()
    page.locator("textarea").fill(cells)
    page.get_by_role("button", name="Upload", exact=True).click()
    open_the_grid(page)
    expect(page.get_by_role("alert")).to_contain_text('Cell D4: the value "soon" is not a number')
    page.locator("textarea").fill(page.locator("textarea").input_value().replace("soon", "3"))
    page.get_by_role("button", name="Upload", exact=True).click()
    page.get_by_role("button", name="Start run").click()
    expect(page.locator("h2.headline")).to_have_text("No plan fits")
    expect(page.locator(".answer")).to_contain_text("To make one fit, the least extra capacity is 1 more unit on North")
    first_run = page.url

    page.get_by_role("link", name="The problem").click()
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
