import re

from playwright.sync_api import expect

from tests.support import TINY, Server, finished_run, shared_file


def test_from_upload_to_a_link_that_outlives_the_server(new_page, tmp_path):
    page, file = new_page(), shared_file("orlib/gap4.txt")
    with Server(tmp_path) as server:
        page.goto(server.url)
        page.locator("input[type=file]").set_input_files(file)
        page.get_by_role("button", name="Upload", exact=True).click()
        page.get_by_role("link", name="Problem 2").click()
        page.get_by_label("Highest value").check()
        page.get_by_label("As in the paper").check()
        page.get_by_text("Other settings").click()
        page.get_by_label("Seed").fill("1")  # The paper's search alone misses the optimum with some seeds.
        page.get_by_role("button", name="Start run").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        expect(page.locator("#run-status")).to_have_text("Done")
        expect(page.locator("#best")).to_have_text("644")

        page.get_by_role("link", name="Ask", exact=True).click()
        page.get_by_label("Your question").fill("what does it take to reach z>650")
        page.keyboard.press("Enter")
        expect(page.locator(".answer").first).to_contain_text(re.compile(r"\d more units reach 65\d"))
        expect(page.locator("table.plans tbody tr").first).to_contain_text("over")

        page.get_by_role("link", name="Explore", exact=True).click()
        page.get_by_label("Spare on R2, at least").fill("3")
        page.get_by_label("Over in all, at most").fill("0")
        expect(page).to_have_url(re.compile(r"\?budget=0&slack\.2=3&heap=foi-objective$"))
        page.locator("#pair [name=term_of]").select_option(label="Job 25")
        page.locator("#pair [name=term_value]").select_option(label="R2")
        page.get_by_role("button", name="Must go there").click()
        expect(page.get_by_role("link", name="Remove: Job 25 on R2")).to_be_visible()
        page.get_by_role("button", name="Copy link").click()
        expect(page.locator("#toast")).to_contain_text("Link copied")
        link, table = page.evaluate("navigator.clipboard.readText()"), page.locator("table.plans").inner_text()

    with Server(tmp_path, port=server.port):
        colleague = new_page()
        colleague.goto(link)
        assert link.endswith("/explore?heap=foi-objective&slack.2=3&budget=0&force.25=2")
        assert colleague.locator("table.plans").inner_text() == table


def test_the_example_runs_in_one_click(page, server):
    page.goto(server.url)
    page.get_by_role("button", name="Run the example").click()
    expect(page.locator("#run-status")).to_have_text("Done")
    expect(page.locator("#best")).to_contain_text("EUR")
    page.get_by_role("link", name="Explore", exact=True).click()
    page.get_by_role("link", name="Solver statistics", exact=True).click()
    expect(page.locator(".chart .barlayer .point").first).to_be_attached()
    expect(page.locator(".chart .js-line").first).to_be_visible()


def test_mistakes_are_explained_and_what_was_typed_stays(page, server):
    page.goto(server.url)
    page.locator("input[type=file]").set_input_files({"name": "a.txt", "mimeType": "text/plain", "buffer": TINY[:20]})
    page.get_by_role("button", name="Upload", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("The file ends at line 3")

    page.goto(f"{server.url}/runs/{finished_run(server.client)}/explore?order=objective")
    page.get_by_label("Over in all, at most").fill("-3")
    expect(page.get_by_role("alert")).to_contain_text("“Over, at most” must not be negative")
    expect(page.get_by_label("Over in all, at most")).to_have_value("-3")
    page.get_by_label("Over in all, at most").fill("0")
    expect(page.locator("#total")).to_have_text("6 stored plans match")
    page.get_by_label("Value above").fill("27")
    expect(page.locator("#results")).to_contain_text("Without “within capacity”, 1 plan would match")
    page.go_back()
    expect(page.locator("#total")).to_have_text("6 stored plans match")
    expect(page.get_by_label("Value above")).to_have_value("")
