"""Somebody who follows a tutorial in a browser, and does only what its text says."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect

from tests.browser import steps
from tests.manual.pages import Passage


class Reader:
    def __init__(self, page, tutorial):
        self.page = page
        self._tutorial = Passage.of_page(tutorial)
        self._section = None
        self._seen = ""

    @contextmanager
    def following(self, heading):
        """By the end of the section, each of its words in bold has to have been on the screen."""
        self._section = self._tutorial.section(heading)
        self._seen = ""
        yield self._section
        self.look()
        labels = re.findall(r"\*\*(.+?)\*\*", self._section.text)
        missing = [label for label in labels if label not in self._seen]
        assert not missing, f"the tutorial names {missing}, which no page has shown"

    def look(self):
        self.page.wait_for_load_state()
        self._seen += " ".join(self.page.locator("body").inner_text().split())

    def reads(self, pattern):
        """What the tutorial has in the pattern's group."""
        found = re.search(pattern, self._section.text)
        assert found, f"the tutorial has nothing like {pattern}"
        return found[1]

    def sees(self, selector, *texts):
        """Each text is there, and not as part of a longer number."""
        for text in texts:
            whole = re.compile(rf"(?<![\d,]){re.escape(text)}(?!,?\d)")
            expect(self.page.locator(selector).first).to_contain_text(whole, use_inner_text=True)
        self.look()

    def press(self, label, within=None):
        """A button or a link that leads to another page."""
        self._section.says(f"**{label}**")
        area = within or self.page
        # A control's name may go on, as that of a tab does with its count.
        name = re.compile(rf"^{re.escape(label)}\b")
        control = area.get_by_role("button", name=name).or_(area.get_by_role("link", name=name)).first
        expect(control).to_be_visible()
        self.look()
        with self.page.expect_navigation():
            control.click()

    def type(self, field, text):
        self._section.says(f"`{text}`")
        self.page.get_by_label(field).fill(text)

    def ask(self, question):
        """From the Plan tab, so that it stands alone."""
        self.press("Plan", within=self.page.get_by_role("navigation", name="This run"))
        self.type("Your question", question)
        self.press("Ask", within=self.page.locator("main"))
        self.sees("#answer", "Proven")

    def download(self, link):
        """The file, as a field for uploads takes it."""
        self.look()
        with self.page.expect_download() as download:
            link.click()
        content = download.value.path().read_bytes()
        return {"name": download.value.suggested_filename, "mimeType": "application/octet-stream", "buffer": content}

    def upload(self, file):
        self.page.locator("input[type=file]").set_input_files(file)
        self.press("Upload")

    def start_the_run(self):
        self.press("Start run")
        expect(self.page.locator("#run-status")).to_have_text("Done")

    def answer(self, gap, text):
        self._section.says(text)
        steps.answer(self.page, gap, text)
        self.look()
