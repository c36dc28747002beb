from axe_playwright_python.sync_playwright import Axe


def assert_accessible(page):
    """axe finds nothing serious, and the page is no wider than its window."""
    page.wait_for_load_state()
    serious = [each for each in Axe().run(page).response["violations"] if each["impact"] in ("serious", "critical")]
    assert not [(page.url, each["id"], each["nodes"][0]["html"]) for each in serious]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
