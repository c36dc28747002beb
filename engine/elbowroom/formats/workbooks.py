"""Excel and OpenDocument workbooks.

A few bytes of a workbook can make its parser allocate gigabytes, and a failed allocation aborts the process. So the
parser runs in a process of its own, with memory in proportion to the file. Linux refuses it any more. Windows and macOS
do not, so it is also watched from here.
"""

import contextlib
import io
import marshal
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor, wait
from functools import lru_cache
from pathlib import Path
from subprocess import PIPE, Popen
from typing import NamedTuple

import psutil
from xlsxwriter.utility import xl_rowcol_to_cell

from elbowroom.formats.bundles import DAMAGED_ZIP
from elbowroom.formats.file_limits import MAX_PARSER_SECONDS, MAX_UNPACKED_BYTES, PAST_THE_LIMITS, Allowance
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import Cell, Sheet, tidy
from elbowroom.model.errors import InputError, quoted

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SECONDS_BETWEEN_LOOKS = 0.02  # In which the parser can fill a few tens of megabytes.
_MAX_ERRORS_NAMED = 8
_DAMAGED = "The workbook is damaged or cut short, or is not a workbook. Open it, and save it again as xlsx."
_REFUSALS = {
    "damaged": _DAMAGED,
    "password": "The workbook is protected by a password. Save a copy without one.",
    "large": f"The workbook's sheets are, or claim to be, {PAST_THE_LIMITS}. Look for stray cells far from the table.",
}


class Workbook(NamedTuple):
    sheets: list[Sheet]
    hidden: list[str]  # The names of those that were not read


class _ParsedSheet(NamedTuple):
    """As the parser's process hands it over."""

    name: str
    is_visible: bool
    numbers: list[int]
    rows: list[list[Cell]]
    errors: list[tuple[int, int]] | None
    prose: dict[int, str]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(content: bytes, report: ImportReport, allowance: Allowance) -> Workbook:
    """The sheets that hold anything. Hidden ones count only if nothing else does."""
    unpacked = _unpacked_bytes(content, allowance) if content.startswith(_ZIP) else 3 * len(content)
    found = _parse_apart(content, memory=min(3 * 2**30, 200 * 2**20 + 20 * unpacked), allowance=allowance)
    allowance.spend(len(found), sum(len(row) for sheet in found for row in sheet.rows))
    if not found:
        raise InputError("The workbook is empty.")
    report.notes.append("A workbook.")
    workbook = Workbook([], [])
    tidied = lru_cache(100_000)(tidy)
    shows_any = any(parsed.is_visible for parsed in found)
    for parsed in found:
        if shows_any and not parsed.is_visible:
            workbook.hidden.append(parsed.name)
            continue
        _doubt_errors(parsed.name, parsed.errors, report)
        cells = ([tidied(cell) if isinstance(cell, str) else cell for cell in row] for row in parsed.rows)
        kept = {number: row for number, row in zip(parsed.numbers, cells, strict=True) if row.count("") < len(row)}
        if not kept:
            continue
        sheet = Sheet.of(tidy(parsed.name), list(kept.values()), list(kept))
        if parsed.prose:
            report.notes.append(f"{sheet.line(str(min(parsed.prose) + 1))} has a paragraph of text, which is no data.")
        workbook.sheets.append(sheet.with_remarks({number: tidy(text) for number, text in parsed.prose.items()}))
    return workbook


def _doubt_errors(sheet: str, errors: list[tuple[int, int]] | None, report: ImportReport) -> None:
    if errors is None:
        report.doubt(
            Topic.GOAL,
            f"Sheet {quoted(sheet)} could not be checked for errors such as #DIV/0!. "
            "Any were read as blank, so as forbidden. To be sure, save it as xlsx.",
        )
    elif errors:
        cells = ", ".join(xl_rowcol_to_cell(*position) for position in errors[:_MAX_ERRORS_NAMED])
        if len(errors) > _MAX_ERRORS_NAMED:
            cells += f" and {len(errors) - _MAX_ERRORS_NAMED:,} more"
        report.doubt(
            Topic.GOAL,
            f"Sheet {quoted(sheet)} has an error such as #DIV/0! in {cells}. That was read as blank, so as forbidden.",
        )


def _unpacked_bytes(content: bytes, allowance: Allowance) -> int:
    """Reading each part proves that it is no larger than it says."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            total = sum(part.file_size for part in archive.infolist())
            allowance.unpacked_bytes -= total
            if allowance.unpacked_bytes < 0:
                raise InputError(
                    f"The upload unpacks to {(MAX_UNPACKED_BYTES - allowance.unpacked_bytes) // 2**20:,} MB, "
                    f"which is past the limit of {MAX_UNPACKED_BYTES // 2**20} MB."
                )
            stored = {part.compress_type for part in archive.infolist()} <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
            if not stored or archive.testzip() is not None:
                raise InputError(_DAMAGED)
    except InputError:
        raise
    except DAMAGED_ZIP:
        raise InputError(_DAMAGED) from None
    return total


def _parse_apart(content: bytes, memory: int, allowance: Allowance) -> list[_ParsedSheet]:
    script = Path(__file__).with_name("workbook_parser") / "__main__.py"
    command = [sys.executable, "-P", str(script), str(memory), str(allowance.cells)]
    deadline = time.monotonic() + allowance.seconds
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as parser, ThreadPoolExecutor(1) as thread:
        exchange = thread.submit(parser.communicate, content)
        try:
            while not wait([exchange], _SECONDS_BETWEEN_LOOKS).done:
                if _memory_in_use(parser) > memory:
                    raise InputError(_REFUSALS["large"])
                if time.monotonic() > deadline:
                    raise InputError(f"Reading the workbook went past the limit of {MAX_PARSER_SECONDS} seconds.")
        finally:
            for process in _processes_of(parser):
                with contextlib.suppress(psutil.Error):
                    process.kill()
            parser.kill()  # Even where the system hides its processes from psutil.
    allowance.seconds = deadline - time.monotonic()
    output, complaint = exchange.result()
    if parser.returncode:
        raise InputError(_REFUSALS["large" if b"alloc" in complaint or b"Memory" in complaint else "damaged"])
    outcome = marshal.loads(output)
    if isinstance(outcome, str):
        raise InputError(_REFUSALS[outcome])
    return [_ParsedSheet(*sheet) for sheet in outcome]


def _processes_of(parser: Popen) -> list[psutil.Process]:
    """Those still running. In a virtual environment on Windows, python.exe only launches the Python that works."""
    with contextlib.suppress(psutil.Error):
        if parser.poll() is None:
            process = psutil.Process(parser.pid)
            return [*process.children(recursive=True), process]
    return []


def _memory_in_use(parser: Popen) -> int:
    with contextlib.suppress(psutil.Error):  # It has just ended.
        return sum(process.memory_info().rss for process in _processes_of(parser))
    return 0
