"""The solver's words and our internal names, and all that a reader meets on a page or in a workbook."""

import io
import re

import openpyxl

from tests.app.outcomes.markup import Element, parse

_JARGON = re.compile(
    r"""
    \b(?: heaps? | (?:in)?feasib\w+ | slacks? | objectives? | bounds? | instances? | violations? | incumbent | anchor
        | maximi[sz]e[sd]? | minimi[sz]e[sd]? | optim(?:um|al) | constraints? | query | queries | scenarios?
        | highs | weighted | jobs? | agents? | resources? | fi2pop | lagrangian | generations? | [fi]oi )\b
    | \b[a-z]+_[a-z_]+\b                 # A parameter or a field, such as max_changes
    | \b[a-z][\w.]*=\w                   # A query, such as budget=0
    | \b(?:least|most)\.\w               # A goal as a file has it
    | \b(?:job|agent|row)\[              # A formula
    | (?-i: \bR\d+\b | \bz\b | \bNone\b(?=[,)]) | \bnan\b )
    | \bplan\ (?=\w*\d)[0-9a-f]{6,}\b    # A plan's id
    | \b(?:min|max)\ \w+\ (?:minimum|maximum)\b
    """,
    re.IGNORECASE | re.VERBOSE,
)
_READ_ALOUD = ("title", "aria-label", "placeholder", "alt", "label")
# What is to be copied or typed is no prose.
_VERBATIM = ("script", "style", "code", "pre", "textarea")
_CONTEXT = 40


def jargon_in(texts):
    """Each with the words around it."""
    found = set()
    for text in texts:
        for match in _JARGON.finditer(text):
            found.add(f"{match[0]}: {text[max(0, match.start() - _CONTEXT) : match.end() + _CONTEXT]}")
    return found


def texts_of_page(html):
    return list(texts_in(parse(html)))


def texts_in(element):
    if element.tag in _VERBATIM:
        return
    yield from filter(None, map(element.attributes.get, _READ_ALOUD))
    for part in element.content:
        if isinstance(part, Element):
            yield from texts_in(part)
        else:
            yield " ".join(part.split())


def texts_of_workbook(content):
    """Its sheets' names, and their headings along the top and down the side."""
    texts = []
    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True):
        top, *rows = [row for row in sheet.iter_rows(values_only=True) if row] or [()]
        cells = [sheet.title, *top, *(row[0] for row in rows)]
        texts += [cell for cell in cells if isinstance(cell, str)]
    return texts
