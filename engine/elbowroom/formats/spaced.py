"""Text with spaces between its cells, which has to be told from a list of names such as "Arlo Marsh"."""

import re
from collections import Counter
from collections.abc import Sequence
from statistics import mode

from elbowroom.formats.comments import SIGNS, is_a_heading
from elbowroom.formats.notation import is_marker, is_number
from elbowroom.formats.report import ImportReport, Topic

Words = list[str]

_WORD = re.compile(r'"([^"]{0,1000})"(?!\S)|(\S+)')
_GUTTER = re.compile(" {2,}")
_COMMENT_AT_THE_END = re.compile(r"(?<=\S) {1,100}(?:#|//|%) (?!\d).*")
_LINES_JUDGED = 500
_MAX_TITLES = 4
_MOST = 0.7
_MAX_ALIGNED_WIDTH = 2000


def is_spaced(lines: Sequence[str]) -> bool:
    """`lines` are the first that are neither empty nor comments."""
    rows = [_words(line) for line in lines]
    rows = rows[_title_count(rows) :]
    body = rows[1:] if len(rows) > 2 and _has_a_header(rows) else rows
    wide = [row for row in body if len(row) > 1]
    if len(rows) < 2 or len(wide) < _MOST * len(body):
        return False
    if _are_aligned(lines) or any(re.match(r'"[^"]+" \S', line) for line in lines):
        return True
    starts_differ = len({row[0] for row in wide}) == len(wide)
    if _share([_is_a_figure(row[-1]) for row in wide]) >= _MOST:
        # "Room 1" and "Room 2" are names.
        has_headings = len(rows[0]) > 1 and all(map(is_a_heading, rows[0]))
        return has_headings or starts_differ or _share([len(row) > 2 and _has_more(row, wide) for row in wide]) >= _MOST
    if all(row[0].isdecimal() for row in wide) and len({len(row) for row in wide}) == 1:
        return True
    if _share([all(map(_has_a_digit, row)) for row in wide]) >= _MOST:
        return True
    return _lists_choices(wide) or (all(len(row) == len(rows[0]) for row in wide) and _heads_columns(rows[0]))


def without_end_comments(lines: Sequence[str]) -> list[str]:
    """The first line may have "#" as a heading, unless it has figures."""
    cut = [_COMMENT_AT_THE_END.sub("", line) if any(sign in line for sign in SIGNS) else line for line in lines]
    if lines and not _is_a_figure(cut[0].split()[-1]):
        cut[0] = lines[0]
    return cut


def spaced_rows(text: str, report: ImportReport) -> list[Words]:
    """The cells of each line. A comment is split too, since it may be the header."""
    lines = text.split("\n")
    data = {number: line for number, line in enumerate(lines) if _is_data(line)}
    cells = _cells(without_end_comments(list(data.values())), report)
    rows = dict(zip(data, cells, strict=True))
    widest = max(map(len, rows.values()), default=0)
    return [rows[number] if number in rows else _comment(line, widest) for number, line in enumerate(lines)]


def _is_data(line: str) -> bool:
    """ "#12" is a name. Dashes rule a line under a header."""
    text = line.lstrip()
    return bool(text.strip(" -=")) and (not text.startswith(SIGNS) or text[1:2].isdigit())


def _comment(line: str, widest: int) -> Words:
    words = _words(line) if line.strip(" -=") else []
    if words[:1] == ["#"] and len(words) == widest and all(map(is_a_heading, words[1:2])):
        return words  # The sign is a heading.
    if len(words) > 1 and not words[0].strip("#/%"):
        words = [f"{words[0]} {words[1]}", *words[2:]]
    if words[:1] == ["# of"]:
        words = _joined(words, 1)
    return words if len(words) <= widest else [line]


def _cells(lines: list[str], report: ImportReport) -> list[Words]:
    if not lines:
        return []
    rows = [_words(line) for line in lines]
    if titles := _title_count(rows):
        return [[line] for line in lines[:titles]] + _cells(lines[titles:], report)
    if _are_aligned(lines[:_LINES_JUDGED]):
        apart = [[cell.strip('"') for cell in _GUTTER.split(line.strip())] for line in lines]
        if _are_even(apart):
            return apart
        if not _are_even(rows) and (aligned := _by_position(lines)):
            return aligned
    if _are_even(rows):
        return rows
    rows = _with_whole_names(rows)
    _doubt_uneven(rows, report)
    return rows


def _title_count(rows: list[Words]) -> int:
    """Above rows of figures, the last line of words is the header, and those before it are titles."""
    for count in reversed(range(1, min(_MAX_TITLES, len(rows) - 3) + 1)):
        header = rows[count]
        body = rows[count + 1 :]
        has_figures_above = any(len(row) > 1 and all(map(_is_a_figure, row[1:])) for row in rows[:count])
        is_header = len(header) > 1 and not any(map(_is_a_figure, header))
        if is_header and not has_figures_above and all(_ends_in_figures([row]) for row in body[:3]):
            return count
    return 0


def _words(line: str) -> Words:
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _are_even(rows: Sequence[Words]) -> bool:
    return len({len(row) for row in rows}) == 1


def _are_aligned(lines: Sequence[str]) -> bool:
    return _share(["  " in line.strip() for line in lines]) >= _MOST


def _by_position(lines: list[str]) -> list[Words] | None:
    """Columns of fixed width, where a cell may be blank. Nothing if they do not line up."""
    width = max(map(len, lines))
    if width > _MAX_ALIGNED_WIDTH:
        return None
    taken = bytearray(b" " * width)
    for line in lines:
        for cell in re.finditer(r"\S+(?: (?!\d+(?: \d|$))\S+)*", line):
            taken[cell.start() : cell.end()] = b"x" * len(cell[0])
    spans = [column.span() for column in re.finditer(b"x+", taken)]
    rows = [[line[start:stop].strip() for start, stop in spans] for line in lines]
    cells = (cell for row in rows[:_LINES_JUDGED] for cell in row)
    is_run_together = any("  " in cell or (" " in cell and all(map(is_number, cell.split()))) for cell in cells)
    return None if is_run_together else rows


def _with_whole_names(rows: list[Words]) -> list[Words]:
    """Before numbers, a name may have several words. A header may lack its corner, or have "Choice 1"."""
    header, body = (rows[0], rows[1:]) if _has_a_header(rows) else (None, rows)
    if not _ends_in_figures(body):
        return rows if header is None else [_fitted(header, max(map(len, body))), *body]
    words_first = [sum(not _is_a_figure(word) for word in row) for row in body]
    is_numbered = len({row[0] for row in body[:-1]}) == 1 and len(body) > 2  # "Job 1", "Job 2"
    if is_numbered:
        body = [_joined(row, 2) if row[0] == body[0][0] else row for row in body]
    elif len(set(words_first)) > 1 or (header is not None and len(header) < mode(map(len, body))):
        body = [_joined(row, 1) for row in body]
    if header is None:
        return body
    width = max(map(len, body))
    header = _fitted(header, width)
    return [["", *header] if len(header) == width - 1 else header, *body]


def _has_a_header(rows: list[Words]) -> bool:
    first = rows[0]
    body = rows[1:]
    if _ends_in_figures(body) and not _ends_in_figures([first]):
        return True
    return first[0] == "" or (is_a_heading(first[0]) and first[0] != body[0][0])


def _joined(row: Words, least: int) -> Words:
    """With all that stands before its first figure as one cell."""
    length = next((place for place in range(least, len(row)) if _is_a_figure(row[place])), len(row))
    return [" ".join(row[:length]), *row[length:]]


def _fitted(header: Words, width: int) -> Words:
    if len(header) <= width:
        return header
    joined = re.findall(r"\S+(?: \d+\b)?", " ".join(header))
    return joined if len(joined) <= width else header


def _doubt_uneven(rows: list[Words], report: ImportReport) -> None:
    """A list of choices may end early. Among figures under headings, nothing says which one is missing."""
    if _are_even(rows) or not _has_a_header(rows):
        return
    if len(rows[0]) > max(map(len, rows[1:])) or _ends_in_figures(rows[1:]):
        report.doubt(
            Topic.GOAL,
            "Spaces separate the cells, and the lines differ in length. Each was filled from the left, "
            "which is wrong if a cell before the last is blank or has a space in it.",
        )


def _ends_in_figures(rows: Sequence[Words]) -> bool:
    return _share([len(row) > 1 and _is_a_figure(row[-1]) for row in rows[:_LINES_JUDGED]]) >= _MOST


def _has_more(row: Words, rows: Sequence[Words]) -> bool:
    """Whether the row has more in it than a numbered name, such as "Meeting room 2"."""
    if _is_a_figure(row[-2]):
        return True
    return len(row) == len(rows[0]) and any(row[1] != other[1] for other in rows)


def _lists_choices(rows: Sequence[Words]) -> bool:
    """After each name come words that others have too, in another order."""
    later = [word for row in rows for word in row[1:]]
    counts = Counter(later)
    places = {(word, place) for row in rows for place, word in enumerate(row[1:])}
    moves = len(places) >= 1.3 * len(counts)
    return moves and _share([counts[word] > 1 for word in later]) >= _MOST


def _heads_columns(words: Words) -> bool:
    """ "Student Choice", but not "Student name", which is one heading."""
    return sum(map(is_a_heading, words)) > 1 and (len(words) > 2 or words[1].casefold() not in ("name", "names", "id"))


def _is_a_figure(word: str) -> bool:
    return is_number(word) or is_marker(word)


def _has_a_digit(word: str) -> bool:
    return any(map(str.isdigit, word))


def _share(flags: Sequence[bool]) -> float:
    return sum(flags) / max(1, len(flags))
