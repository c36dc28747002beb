"""Enough of a document tree to read our own pages."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from elbowroom.model.direction import without_isolates

_WITHOUT_AN_END = {"br", "hr", "img", "input", "link", "meta"}


@dataclass
class Element:
    tag: str
    attributes: dict
    content: list = field(default_factory=list)  # Elements and text

    @property
    def children(self):
        return [each for each in self.content if isinstance(each, Element)]

    @property
    def text(self):
        pieces = [each if isinstance(each, str) else f" {each.text} " for each in self.content]
        return " ".join(without_isolates("".join(pieces)).split())

    def all(self, selector):
        """A selector is a tag, a `.class` or an `#id`. Several, with spaces between them, lie within each other."""
        first, _, rest = selector.partition(" ")
        found = [each for each in self._descendants() if each._matches(first)]
        if not rest:
            return found
        return [inner for outer in found for inner in outer.all(rest)]

    def first(self, selector):
        return next(iter(self.all(selector)), None)

    def texts(self, selector):
        return [each.text for each in self.all(selector)]

    def link(self, text):
        """The address of the link with this text."""
        return next(each.attributes["href"] for each in self.all("a") if each.text == text)

    def field(self, name):
        return next((each for each in self.all("input") if each.attributes.get("name") == name), None)

    def _descendants(self):
        for child in self.children:
            yield child
            yield from child._descendants()

    def _matches(self, selector):
        if selector.startswith("#"):
            return self.attributes.get("id") == selector[1:]
        if selector.startswith("."):
            return selector[1:] in self.attributes.get("class", "").split()
        return self.tag == selector


class _TreeBuilder(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("document", {})]

    def handle_starttag(self, tag, attrs):
        element = Element(tag, dict(attrs))
        self.open[-1].content.append(element)
        if tag not in _WITHOUT_AN_END:
            self.open.append(element)

    def handle_endtag(self, tag):
        if tag not in _WITHOUT_AN_END:
            assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].content.append(data)


def parse(html):
    builder = _TreeBuilder()
    builder.feed(html)
    return builder.open[0]
