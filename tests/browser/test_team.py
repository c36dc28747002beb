"""An owner and a colleague, on a server with a token."""

from playwright.sync_api import expect

from tests.browser.checks import assert_accessible
from tests.browser.conftest import launch
from tests.support import TOKEN, Server, finished_run, upload


def test_share_rename_replace_and_delete(new_page, tmp_path):
    with Server(tmp_path, token=TOKEN) as server:
        run = f"{server.url}/runs/{finished_run(server.client)}"
        owner, guest = new_page(), new_page(viewport={"width": 390, "height": 800})
        owner.goto(f"{run}/manage")
        assert_accessible(owner)
        owner.get_by_label("The owner’s token").fill(TOKEN)
        owner.get_by_role("button", name="Sign in").click()
        owner.get_by_label("What colleagues see").fill("Week <12>")
        assert_accessible(owner)
        owner.get_by_role("button", name="Save").click()
        expect(owner.get_by_role("heading", name="Week <12>")).to_be_visible()
        owner.get_by_role("button", name="Copy link").click()
        expect(owner.locator("#toast")).to_contain_text("this computer only")

        guest.goto(owner.evaluate("navigator.clipboard.readText()"))
        expect(guest.get_by_role("link", name="Next version")).to_have_count(0)
        guest.get_by_text("Ask from your own assistant").click()
        guest.get_by_role("button", name="Copy address").click()
        expect(guest.locator("#toast")).to_contain_text("copied")
        assert guest.evaluate("navigator.clipboard.readText()") == f"{run}/mcp"
        assert_accessible(guest)
        guest.get_by_label("Name of this option").fill("The best")
        guest.get_by_role("button", name="Save").click()
        expect(guest.get_by_text("1 option.")).to_be_visible()
        expect(guest.get_by_role("button", name="Approve")).to_have_count(0)
        guest.get_by_role("link", name="What matters").click()
        expect(guest.locator(".js-plotly-plot").first).to_be_visible()

        owner.get_by_role("link", name="The problem").click()
        owner.get_by_role("link", name="Manage").click()
        owner.get_by_text("Replace the link").click()
        owner.get_by_role("button", name="End the old link").click()
        expect(owner.get_by_text("The link is replaced")).to_be_visible()
        guest.reload()
        expect(guest.get_by_role("alert")).to_contain_text("its link replaced")
        guest.goto(owner.get_by_label("This run’s link").input_value())
        expect(guest.locator("#best")).to_have_text("27")

        owner.get_by_role("link", name="Delete this run").click()
        expect(owner.locator("main")).to_contain_text("1 option and 0 notes")
        assert_accessible(owner)
        assert len(server.client.get("/api/runs").json()["runs"]) == 1
        owner.get_by_role("button", name="Delete the run").click()
        upload(server.client, filename="draft.txt")
        owner.get_by_role("link", name="Files without a run").click()
        assert server.client.get("/api/runs").json()["runs"] == []
        owner.get_by_text("Delete", exact=True).click()
        assert_accessible(owner)
        owner.get_by_role("button", name="Delete the file").click()
        expect(owner.get_by_text("There are none")).to_be_visible()
        owner.get_by_role("button", name="Sign out").click()
        expect(owner.get_by_role("button", name="Sign in")).to_be_visible()


def test_forms_work_over_plain_http_where_browsers_send_no_fetch_metadata(browser, tmp_path):
    """As on an office network. The browser maps the name to loopback."""
    with Server(tmp_path, "--public-url", "http://plans.test", token=TOKEN) as server:
        heap_settings = f"--host-resolver-rules=MAP plans.test:80 127.0.0.1:{server.port}"
        with launch(browser.browser_type, heap_settings, "--no-proxy-server") as mapped:
            page = mapped.new_page()
            page.goto(f"http://plans.test/sign-in?token={TOKEN}")
            with page.expect_request("**/example") as sent:
                page.get_by_role("button", name="Run the example").click()
            assert "sec-fetch-site" not in sent.value.all_headers()
            expect(page.locator("#run-status")).to_have_text("Done")
