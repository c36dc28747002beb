"""Keeps a user's text from turning the words around it.

Unicode has invisible marks that set the direction of all that follows, so one in a name would mirror the rest of a
sentence, figures included. Plain Hebrew or Arabic letters also pull the figures and names beside them out of order.
"""

import re

# Text between these two takes its direction from its own letters, and has no effect on what is around it.
_ISOLATE = "\u2068"
_END_ISOLATE = "\u2069"
_OPEN_ENDED = re.compile("[\u202a-\u202e]")  # Embeddings and overrides, whose effect can run on past the name
_ISOLATES = re.compile("[\u2066-\u2069]")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff]")


def isolated(name: str) -> str:
    """A name as it goes into a sentence. Most names stay as they are."""
    if name.isascii():
        return name
    name = without_isolates(_OPEN_ENDED.sub("", name))
    return f"{_ISOLATE}{name}{_END_ISOLATE}" if _RIGHT_TO_LEFT.search(name) else name


def contained(text: str) -> str:
    """Any text for a page, with no mark whose effect would outlast it."""
    if text.isascii():
        return text
    text = _OPEN_ENDED.sub("", text)
    open_isolates = 0
    for mark in _ISOLATES.findall(text):
        if mark != _END_ISOLATE:
            open_isolates += 1
        elif open_isolates:
            open_isolates -= 1
    return without_isolates(text) if open_isolates else text


def without_isolates(text: str) -> str:
    """For where a name stands alone, or the marks would show as boxes."""
    return text if text.isascii() else _ISOLATES.sub("", text)
