import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import TOKEN, Server, needs

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

expect.set_options(timeout=40_000)


def launch(chromium, *flags):
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    executable = needs(next(found, None), "there is no Chromium on the PATH")
    return chromium.launch(executable_path=executable, args=[*QUIET, *flags])


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright.chromium)


@pytest.fixture
def new_page(browser):
    """Opens a page in a browser profile of its own. A script error or a request to another host fails the test."""
    contexts, faults = [], []

    def open_page(**options):
        contexts.append(browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data")) as server:
        yield server


@pytest.fixture(scope="package")
def guarded(tmp_path_factory):
    """Its owner signs in, and everyone else is a guest."""
    with Server(tmp_path_factory.mktemp("data"), token=TOKEN) as server:
        yield server
