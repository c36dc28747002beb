import re

from axe_playwright_python.sync_playwright import Axe


def assert_accessible(page):
    """axe finds nothing serious, the page is no wider than its window, and no two sentences touch."""
    page.wait_for_load_state()
    serious = [each for each in Axe().run(page).response["violations"] if each["impact"] in ("serious", "critical")]
    assert not [(page.url, each["id"], each["nodes"][0]["html"]) for each in serious]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    prose = page.inner_text("body")
    for code in page.locator("code").all_inner_texts():  # Such as the goal `least.Travel`
        prose = prose.replace(code, " ") if "." in code else prose
    assert not re.findall(r"\w+[a-z0-9][.?][A-Z][a-z]+", prose), page.url
