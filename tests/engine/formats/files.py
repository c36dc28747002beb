"""One small problem, and ways to save tables of it."""

import csv
import io
import struct
import zipfile

import openpyxl
import xlwt
from odf import opendocument, table, text

import elbowroom
from elbowroom.formats import read

AGENTS, JOBS = ["Malmö", "Besançon", "Porto"], ["0007", "Café", "B 2", "0010"]
VALUES = [[1200.5, 30, None, 8], [950, None, 41.25, 9], [1100, 35, 40, -3]]
SIZES, CAPACITIES = [7.5, 4, 2, 10], [12, 11.5, 10]
CLEAN = elbowroom.make_instance(VALUES, [SIZES] * 3, CAPACITIES, agents=AGENTS, jobs=JOBS)

BY_JOB = [list(row) for row in zip(*VALUES, strict=True)]
GRID = [
    ["Order", "Size", *AGENTS],
    *([job, size, *row] for job, size, row in zip(JOBS, SIZES, BY_JOB, strict=True)),
    ["Capacity", None, *CAPACITIES],
]
PAIRS = [["Job", "Agent", "Value", "Size", "Capacity"]] + [
    [job, agent, value, size, capacity]
    for job, size, row in zip(JOBS, SIZES, BY_JOB, strict=True)
    for agent, capacity, value in zip(AGENTS, CAPACITIES, row, strict=True)
    if value is not None
]
VALUE_TABLE = [["Order", *AGENTS], *([job, *row] for job, row in zip(JOBS, BY_JOB, strict=True))]
SIZE_TABLE = [
    ["Order", *AGENTS[::-1]],
    *([job, *[size] * 3] for job, size in zip(JOBS[::-1], SIZES[::-1], strict=True)),
]
CAPACITY_TABLE = [["Plant", "Capacity"], *map(list, zip(AGENTS[::-1], CAPACITIES[::-1], strict=True))]


def content_of(instance):
    """What an instance says, whatever the order of its jobs and agents."""
    pairs = {
        (instance.jobs[job], instance.agents[agent]): (
            instance.objective(instance.arrays.gain[job, agent]),
            instance.amount(instance.scaled_sizes[agent, job]),
        )
        for agent, job in zip(*instance.allowed.nonzero(), strict=True)
    }
    return pairs, dict(zip(instance.agents, instance.capacities, strict=True)), sorted(instance.jobs)


def reading(content, **options):
    return read(content.encode() if isinstance(content, str) else content, "file", options)


def instance_in(content, **options):
    return reading(content, **options).instances[0]


def is_clean(content, **options):
    return content_of(instance_in(content, **options)) == content_of(CLEAN)


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def changed(rows, changes):
    return [[changes.get((r, c), cell) for c, cell in enumerate(row)] for r, row in enumerate(rows)]


def as_csv(rows, separator=",", number=str, blank=""):
    content = io.StringIO()
    cells = ([blank if c is None else c if isinstance(c, str) else number(c) for c in row] for row in rows)
    csv.writer(content, delimiter=separator).writerows(cells)
    return content.getvalue()


def as_xlsx(sheets, touch=lambda workbook: None):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    touch(workbook)
    return _saved(workbook)


def as_xls(sheets, touch=lambda workbook: None):
    workbook = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    touch(workbook)
    return _saved(workbook)


def as_ods(sheets):
    document = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        document.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for cell in row or [None]:
                kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
                line.addElement(box := table.TableCell(**{} if cell is None else kind))
                box.addElement(text.P(text=str(cell))) if cell is not None else None
    return _saved(document)


def as_xlsb(rows, merges=()):
    """One sheet, Plan. A cell is text, a number, bytes with an error's code, or a number in a tuple to show as 0007."""

    def record(kind, body=b""):
        head = b""
        for number in (kind, len(body)):
            head += bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])
        return head + body

    def wide(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell(column, content):
        if isinstance(content, tuple):
            return record(5, struct.pack("<IId", column, 1, content[0]))
        place = struct.pack("<II", column, 0)
        if isinstance(content, bytes):
            return record(3, place + content)
        if isinstance(content, str):
            return record(6, place + wide(content))
        return record(5, place + struct.pack("<d", content))

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        sheet += b"".join(cell(column, content) for column, content in enumerate(row) if content is not None)
    sheet += record(146) + b"".join(record(176, struct.pack("<4I", *merge)) for merge in merges) + record(130)
    formats = record(615, struct.pack("<I", 1)) + record(44, struct.pack("<H", 164) + wide("0000")) + record(616)
    styles = b"".join(record(47, struct.pack("<HH", 0, number_format) + bytes(12)) for number_format in (0, 164))
    sheets = record(143) + record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Plan")) + record(144)
    relationship = '<Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
    parts = {
        "[Content_Types].xml": "<Types/>",
        "xl/workbook.bin": record(131) + sheets + record(157, bytes(26)) + record(132),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{relationship}</Relationships>",
        "xl/styles.bin": record(278) + formats + record(617, struct.pack("<I", 2)) + styles + record(618) + record(279),
        "xl/worksheets/sheet1.bin": sheet,
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def _saved(workbook):
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
