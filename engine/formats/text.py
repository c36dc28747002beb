"""Bytes to text, however the file was saved."""

import codecs

import charset_normalizer

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes) -> str:
    """The file's text, with every line ending as a line feed."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        guess = charset_normalizer.from_bytes(content[:100_000]).best()
        text = content.decode(guess.encoding if guess else "cp1252", errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError("This is not a text file.")
    return text.rstrip("\0\x1a").replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked(content: bytes) -> str:
    """Digits and separators in UTF-16 leave every other byte zero."""
    head = content[:2000]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
