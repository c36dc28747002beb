"""Reads the pages of the manual, so that tests can hold their examples against the product."""

import re
from dataclasses import dataclass
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


@dataclass(frozen=True)
class Passage:
    """A page, or a section of one."""

    markdown: str

    @classmethod
    def of_page(cls, name):
        return cls((DOCS / f"{name}.md").read_text(encoding="utf-8"))

    def section(self, heading):
        """What stands under this heading, up to the next of any level."""
        found = re.search(rf"^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)", self.markdown, re.MULTILINE | re.DOTALL)
        assert found, f"there is no heading {heading}"
        return Passage(found[1])

    @property
    def text(self):
        """On one line, so that it does not matter where the page's lines break."""
        return " ".join(self.markdown.split())

    def says(self, *phrases):
        missing = [phrase for phrase in phrases if phrase not in self.text]
        assert not missing, f"the manual does not say {missing}"

    def blocks(self, language):
        return re.findall(rf"```{language}\n(.*?)```", self.markdown, re.DOTALL)

    def table(self, first_heading):
        """The rows below the headings, of the table that begins with this one."""
        for lines in re.findall(r"(?:^\|.*\n)+", self.markdown, re.MULTILINE):
            headings, _, *rows = [_cells(line) for line in lines.splitlines()]
            if headings[0] == first_heading:
                return rows
        raise AssertionError(f"there is no table that begins with {first_heading}")


def _cells(line):
    return [cell.strip() for cell in line.strip("|").split("|")]
