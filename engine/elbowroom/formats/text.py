"""Bytes to text, however the file was saved."""

import codecs
import re
import unicodedata
from itertools import islice, pairwise

import charset_normalizer

from elbowroom.formats.report import ImportReport
from elbowroom.model.errors import InputError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp850": "DOS",
    "mac_roman": "Old Macintosh",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
}
_LATIN_PAGES = list(CODE_PAGES)[:4]
_NOT_TEXT = "This is not a text file or a workbook. Upload xlsx, xls, ods, CSV, TSV, JSON or an OR-Library file."


def decode(content: bytes, asked: str, report: ImportReport) -> str:
    """The file's text, with every line ending as a line feed."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or asked or _unmarked(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if asked or encoding not in ("utf-8", "utf-8-sig"):
            raise InputError(f"The file is not valid {encoding} text: it breaks at byte {error.start + 1:,}.") from None
        content = content.removeprefix(codecs.BOM_UTF8)
        text = _with_stray_bytes(content, report) or _in_a_code_page(content, report)
    except (LookupError, ValueError):
        raise InputError(f"encoding must name one, such as utf-8 or cp1250, not {quoted(asked)}.") from None
    text = text.rstrip("\0\x1a")
    if re.search("[\0\ud800-\udfff]", text):
        raise InputError(_NOT_TEXT)
    if asked and not marked:
        report.applied["encoding"] = asked
    return text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked(content: bytes) -> str:
    """Digits and separators in UTF-16 leave every other byte zero."""
    head = content[:2000]
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _with_stray_bytes(content: bytes, report: ImportReport) -> str | None:
    """UTF-8 into which a few bytes of a code page have been pasted."""
    text = content.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) < 4 * stray:
        return None
    line = text.count("\n", 0, text.index("\ufffd")) + 1
    report.warnings.append(f"The file is UTF-8, but for bytes that show as \ufffd. The first is on line {line:,}.")
    return text


def _in_a_code_page(content: bytes, report: ImportReport) -> str:
    """No file says which code page it is in, so this is a guess, and the warning says so.

    A table is mostly digits, which misleads a general detector. So only the words with other letters are judged.
    """
    if b"\0" in content.rstrip(b"\0") or content.startswith((b"%PDF", b"\x89PNG")):
        raise InputError(_NOT_TEXT)
    every_word = (match[0] for match in re.finditer(rb'[^\s,;"]{1,80}', content[:5_000_000]))
    words = list(dict.fromkeys(islice((word for word in every_word if not word.isascii()), 2000)))
    odd = {page: sum(_is_odd(word.decode(page, "replace")) for word in words) for page in _LATIN_PAGES}
    page = min(odd, key=odd.__getitem__)
    if odd[page] > len(words) / 3 or sum(map(_is_foreign, words)) > len(words) / 2:
        guess = charset_normalizer.from_bytes(b" ".join(words), cp_isolation=list(CODE_PAGES)[6:]).best()
        page = guess.encoding if guess and guess.encoding in CODE_PAGES else page
    samples = ", ".join(quoted(word.decode(page, "replace"), 20) for word in words[:3])
    such_as = f" such as {samples}" if samples else ""
    report.applied["encoding"] = page
    report.warnings.append(
        f"The file does not say its encoding, and was read as {CODE_PAGES[page]} ({page}). "
        f"If names{such_as} look wrong, set the encoding."
    )
    return content.decode(page, errors="replace")


def _is_foreign(word: bytes) -> bool:
    """Hardly a letter of it is ASCII, as no word in a Latin script is."""
    return len(word) > 2 and sum(byte > 127 for byte in word) > 0.8 * len(word)


def _is_odd(word: str) -> bool:
    """Unlike a word in a Latin script: a symbol or a capital among its letters, or accents throughout."""
    if "\ufffd" in word or (len(word) > 2 and sum(not letter.isascii() for letter in word) > 0.8 * len(word)):
        return True
    for left, right in pairwise(word.rstrip(")²³")):
        if left.islower() and right.isupper() and not right.isascii():
            return True
        for symbol, beside in ((left, right), (right, left)):
            is_symbol = not (symbol.isascii() or symbol.isalpha() or symbol in "’–—€\xa0")
            if is_symbol and unicodedata.category(beside).startswith("L"):
                return True
    return False
