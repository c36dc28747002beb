"""Takes the README's picture, from one of Home's examples: `python -m tests.browser.screenshot`."""

import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.conftest import launch
from tests.support import Server

PICTURE = Path(__file__).parents[2] / "docs" / "screenshot.png"
# Low enough to share the README's first screen with its text.
WINDOW = {"width": 1280, "height": 622}
# A first start has to compile.
PATIENCE_MILLISECONDS = 300_000


def main():
    with tempfile.TemporaryDirectory() as data, Server(data) as server, sync_playwright() as playwright:
        page = launch(playwright.chromium).new_page(viewport=WINDOW, color_scheme="light")
        page.goto(server.url)
        page.get_by_role("button", name="Plan the weeks").click()
        expect(page.locator("#run-status")).to_have_text("Done", timeout=PATIENCE_MILLISECONDS)
        # Parts of the page fill in after the run has ended.
        page.reload(wait_until="networkidle")
        page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
