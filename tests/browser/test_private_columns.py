"""The owner chooses what a link shows, and sees it for themselves."""

from playwright.sync_api import expect

from tests.app.canaries import canaries_in, run_with_canaries
from tests.browser.checks import assert_accessible
from tests.support import TOKEN


def test_sharing_a_column_copying_a_link_and_viewing_as_a_guest(page, guarded):
    run = f"{guarded.url}/runs/{run_with_canaries(guarded.client)}"

    def copied_at(address):
        page.goto(address)
        page.get_by_role("button", name="Copy link").click()
        expect(page.locator("#toast")).to_contain_text("Link copied")
        return page.evaluate("navigator.clipboard.readText()")

    page.goto(f"{guarded.url}/sign-in?token={TOKEN}")
    page.goto(run)
    page.get_by_role("link", name="What a link shows").click()
    page.get_by_role("checkbox", name="Zqclient").check()
    page.get_by_role("button", name="Share the ticked columns").click()
    expect(page.locator("#columns")).to_contain_text("Saved.")
    assert_accessible(page)

    grouped = f"{run}?view=table&group=job%5BZqclient%5D"
    assert copied_at(grouped) == grouped
    assert copied_at(f"{grouped}&sort=-job[Zqmark]&show=zqboss&find=Zqkim") == grouped
    expect(page.locator("#toast")).to_contain_text("It leaves out")
    assert copied_at(f"{run}/ask?q=Zqkim+sings+badly") == f"{run}/ask"
    assert copied_at(f"{run}/ask/sentence?read.1=drop&read.1.jobs=1&typed=Zqkim&add=drop") == f"{run}/ask"
    answer = copied_at(f"{run}/ask?q=what+if+we+lose+Zqacme")
    assert "drop=1" in answer and not canaries_in(answer)
    expect(page.locator("#asked q")).to_have_text("what if we lose Zqacme")

    page.get_by_role("link", name="What a link shows").click()
    page.get_by_role("button", name="View this run as a guest").click()
    expect(page.get_by_text("You are viewing this run as a guest")).to_be_visible()
    page.goto(grouped)
    assert canaries_in(page.content()) == {"zqclient", "zqacme", "zqbolt", "zqcore"}
    page.get_by_role("button", name="Back to your own view").click()
    expect(page.get_by_role("checkbox", name="Zqclient")).to_be_checked()
